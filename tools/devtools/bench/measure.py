"""The kernels' measurements, each on a board that has just been reset."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from ctdo.kernels import ocean
from ctdo.salinity import conductivity
from ctdo_tools.kernels.codegen import fpu, rp2040
from ctdo_tools.kernels.codegen.kernel import reduced
from ctdo_tools.targets.emulators.pico.target import EmulatedPico
from ctdo_tools.targets.emulators.qemu import Emulated

_CALLS = 2000  # enough for dozens of collections

Board = Emulated | EmulatedPico


@dataclass(frozen=True)
class Cost:
    work: float  # cycles on the Pico, and instructions in QEMU
    garbage: int


def open_board(name: str) -> Board:
    board = EmulatedPico() if name == "pico" else Emulated(name, counting=True)
    board.add_module(Path(__file__).with_name("baseline.py"), "baseline")
    board.add_module(Path(__file__).parent / "on_target/bench.py", "bench")
    if back_end := {"m4f": fpu, "pico": rp2040}.get(name):
        table = reduced(Path(ocean.__file__).read_text(encoding="utf-8"))
        with tempfile.TemporaryDirectory() as work:
            Path(work, "table.py").write_text(back_end.source(table), encoding="utf-8")
            board.add_module(Path(work, "table.py"), "compiled_ocean")
    return board


def sample(salinity: float) -> tuple[float, float, float, float]:
    return round(conductivity(salinity, 10.0, 100.0), 3), 10.0, 100.0, 250.0


def kernel(board: Board, setup: str, salinity: float = 35.0, samples: int = 0) -> Cost:
    """`setup` defines `f`. With `samples`, f() computes that many of the `sample` given it."""
    board.reset()
    loop, calls = ("without", _CALLS // min(samples, 10)) if samples else ("with", _CALLS)
    board.run(f"import bench\nsample = {sample(salinity)}\n{setup}")
    output = board.run(
        f"bench.measure({board.name!r}, bench.{loop}_arguments, f, sample, {calls})"
    )
    work, garbage = output.split()
    return Cost(float(work) / (samples or 1), int(garbage))


def footprint(board: Board, module: str) -> tuple[int, int]:
    """Bytes of .mpy loaded, and of heap kept, by importing `compute` from `module`."""
    board.reset()
    used = "(gc.collect(), gc.mem_alloc())[1]"
    kept = board.run(f"import gc\na = {used}\nfrom {module} import compute\nprint({used} - a)")
    files = board.run("import sys\nprint(*[m.__file__ for m in sys.modules.values()])").split()
    if isinstance(board, Emulated):  # its disk is a folder here
        sizes = [(board.folder / "lib" / f.removeprefix("/host/")).stat().st_size for f in files]
    else:  # its frozen modules are in no folder
        sizes = [int(board.run(f"import os\nprint(os.stat({f!r})[6])")) for f in files if "/" in f]
    return sum(sizes), int(kept)
