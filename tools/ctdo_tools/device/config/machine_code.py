"""Kernels that are machine code, which suit one kind of chip and cannot be imported here."""

import contextlib
import sys
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any

from ctdo import compute
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.kernels.codegen.wrapper import machine_of


def modules(board: Board) -> dict[str, str]:
    """The machine that each needs, by the module's name: the package's, and the board's own."""
    paths = mpy_compiler.firmware_sources() | {path.name: path for path in board.extra_files()}
    found = {
        mpy_compiler.module_name(name): machine_of(p.read_bytes()) for name, p in paths.items()
    }
    return {name: machine for name, machine in found.items() if machine}


def objection(machine: str, board: Board) -> str:
    """Why the board cannot run that code, or nothing if it may."""
    if machine == "fpu":
        suits = board.arch == mpy_compiler.FPU_ARCH
        return "" if suits else f"needs an Arm FPU, and this board is {board.arch}"
    suits = board.arch == "armv6m" and board.chip in ("", "rp2040")
    return "" if suits else f"needs an RP2040, and this board is {board.chip or board.arch}"


@contextlib.contextmanager
def stood_in(names: Iterable[str]) -> Iterator[None]:
    """Each imports as `ctdo.compute` within the block. The self-test runs the real one."""
    stand_in: Any = SimpleNamespace(compute=compute, in_place=lambda _: lambda *_: 0, WIDTH=9)
    added = [name for name in names if name not in sys.modules]
    sys.modules.update(dict.fromkeys(added, stand_in))
    try:
        yield
    finally:
        for name in added:
            del sys.modules[name]
