"""Check a config.py on the host, as its board will at start-up."""

import contextlib
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from ctdo import compute, kernels
from ctdo.instrument import record, settings
from ctdo.instrument.loop import Instrument
from ctdo_tools.common.console import note
from ctdo_tools.common.encodings import read_source
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.config import i2c_addresses, imports, run_config, warnings
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.kernels.codegen.wrapper import machine_of
from ctdo_tools.targets.simulation import peripherals

if TYPE_CHECKING:
    from ctdo._types import Hardware, Settings


@dataclass(frozen=True)
class Config:
    """A config that has passed every check that the board makes at start-up."""

    source: bytes
    settings: "Settings"
    hardware: "Hardware"
    modules: set[str]  # that start-up imported
    needs_fpu: bool


def _machine_code_modules(board: Board) -> dict[str, str]:
    """Return the chip that each machine-code module needs: the package's, and the user's."""
    paths = mpy_compiler.firmware_sources() | {path.name: path for path in board.extra_files()}
    found = {
        mpy_compiler.module_name(name): machine_of(p.read_bytes()) for name, p in paths.items()
    }
    return {name: machine for name, machine in found.items() if machine}


def _wrong_chip(machine: str, board: Board) -> str:
    """Return why the board cannot run that machine's code, or "" if it can."""
    if machine == "fpu":
        suits = board.arch == mpy_compiler.FPU_ARCH
        return "" if suits else f"needs an Arm FPU, and this board is {board.arch}"
    suits = board.arch == "armv6m" and board.chip in ("", "rp2040")
    return "" if suits else f"needs an RP2040, and this board is {board.chip or board.arch}"


@contextlib.contextmanager
def _mocked_kernels(names: Iterable[str]) -> Iterator[None]:
    """Mock machine code, which cannot be imported here. The self-test runs the real code."""
    mock: Any = SimpleNamespace(compute=compute, in_place=lambda _: lambda *_: 0, WIDTH=9)
    added = [name for name in names if name not in sys.modules]
    sys.modules.update(dict.fromkeys(added, mock))
    try:
        yield
    finally:
        for name in added:
            del sys.modules[name]


def check(source: bytes, path: Path, board: Board) -> Config:
    """Start a config on mock hardware. Raise for an error, and print any warnings."""
    mocks = run_config.MockHardware(board.port, board.chip)
    machines = _machine_code_modules(board)
    try:
        with _mocked_kernels(machines), imports.watching() as modules:
            names = run_config.run(source, path, mocks)
            found, hardware = settings.read(names)
            i2c_addresses.check(hardware)
            Instrument(names, peripherals.Time())
        header = record.header(found, (0,) * 6)
    except (ValueError, TypeError) as error:
        raise UserError(f"{path}: {error}") from error
    user_modules = {
        each.stem for each in board.extra_files() if each.suffix
    }  # all of which are copied
    used = {name: machine for name, machine in machines.items() if name in modules | user_modules}
    for name, machine in used.items():
        if cause := _wrong_chip(machine, board):
            raise UserError(f'{path}: the kernel "{name.rpartition(".")[2]}" {cause}')
    if board.port == "rp2" and found.get("deep_sleep") and found["clock"] == "RTC":
        raise UserError(f"{path}: DEEP_SLEEP needs a DS3231 here, as a Pico's RTC is lost in it")
    mpy_compiler.compiled(source, "config.py", board.arch)  # MicroPython's grammar is the smaller
    suspicious = warnings.general(source, mocks.parts, hardware["sensors"], found)
    suspicious += warnings.output(
        hardware["output"], board.port, len(header), found["interval_ms"]
    )
    suspicious += warnings.deployment(found, hardware, board.port)
    if (kernel := found["kernel"]) in user_modules & set(kernels.NAMES):
        suspicious.append(f'KERNEL "{kernel}" is built in. To use your {kernel}.py, rename it')
    for text in suspicious:
        note(f"warning: {path}: {text}")
    return Config(source, found, hardware, modules, "fpu" in used.values())


def check_folder(board: Board) -> Config:
    """Check the config.py in a board's folder."""
    return check(read_source(board.config), board.config, board)
