"""Measure what a kernel costs: in MicroPython on a board that has just been reset, and in C."""

import functools
import math
import tempfile
from pathlib import Path
from typing import NamedTuple

from ctdo import kernels
from ctdo.kernels import ocean
from ctdo.salinity import conductivity
from ctdo_tools.kernels.codegen import fpu, rp2040
from ctdo_tools.kernels.codegen.kernel import reduced
from ctdo_tools.targets.c import calls
from ctdo_tools.targets.emulators.pico.target import EmulatedPico
from ctdo_tools.targets.emulators.qemu import EmulatedCortex
from devtools import bare_c

_CALLS = 2000  # enough for dozens of collections

Board = EmulatedCortex | EmulatedPico


class KernelCost(NamedTuple):
    """The work and the bytes of garbage for one sample."""

    work: float  # cycles on the Pico, and instructions in QEMU
    garbage: int


def open_board(name: str) -> Board:
    """Start an emulated board, with the baseline and the benchmark's modules on it."""
    board = EmulatedPico() if name == "pico" else EmulatedCortex(name, counting=True)
    board.add_module(Path(__file__).with_name("baseline.py"), "baseline")
    board.add_module(Path(__file__).parent / "on_target/bench.py", "bench")
    if back_end := {"m4f": fpu, "pico": rp2040}.get(name):
        ocean_kernel = reduced(Path(ocean.__file__).read_text(encoding="utf-8"))
        with tempfile.TemporaryDirectory() as work:
            Path(work, "ocean.py").write_text(back_end.source(ocean_kernel), encoding="utf-8")
            board.add_module(Path(work, "ocean.py"), "compiled_ocean")
    return board


def sample(salinity: float) -> tuple[float, float, float, float]:
    """Return the arguments of `compute` for water of this salinity."""
    return round(conductivity(salinity, 10.0, 100.0), 3), 10.0, 100.0, 250.0


def kernel(board: Board, setup: str, salinity: float = 35.0, samples: int = 0) -> KernelCost:
    """Measure the `f` that `setup` defines. With `samples`, f() computes that many at once."""
    board.reset()
    loop, count = ("without", _CALLS // min(samples, 10)) if samples else ("with", _CALLS)
    board.run(f"import bench\nsample = {sample(salinity)}\n{setup}")
    output = board.run(
        f"bench.measure({board.name!r}, bench.{loop}_arguments, f, sample, {count})"
    )
    work, garbage = output.split()
    return KernelCost(float(work) / (samples or 1), int(garbage))


def footprint(board: Board, module: str) -> tuple[int, int]:
    """Return the bytes of .mpy loaded, and of heap kept, by importing `compute` from `module`."""
    board.reset()
    used = "(gc.collect(), gc.mem_alloc())[1]"
    kept = board.run(f"import gc\na = {used}\nfrom {module} import compute\nprint({used} - a)")
    files = board.run("import sys\nprint(*[m.__file__ for m in sys.modules.values()])").split()
    if isinstance(board, EmulatedCortex):  # its disk is a folder here
        sizes = [(board.folder / "lib" / f.removeprefix("/host/")).stat().st_size for f in files]
    else:  # its frozen modules are in no folder
        sizes = [int(board.run(f"import os\nprint(os.stat({f!r})[6])")) for f in files if "/" in f]
    return sum(sizes), int(kept)


@functools.cache
def in_c(core: str, name: str, salinity: float) -> bare_c.BareRun:
    """Measure a shipped kernel's C header on a core of `bare_c.COMPILERS`, with no interpreter.

    Its `flash` is what it adds to a program, with the float routines that it brings in.
    """
    row, header = sample(salinity), calls.header(name)
    ran, empty = (bare_c.run(core, header, each, [row]) for each in ("compute", "nothing"))
    for got, right in zip(ran.results[0], kernels.load(name)(*row), strict=True):
        if not math.isclose(got, right, rel_tol=2e-6, abs_tol=2e-6):
            raise AssertionError(f"{name} in C on {core} gives {got}, not {right}")
    return ran._replace(flash=ran.flash - empty.flash)
