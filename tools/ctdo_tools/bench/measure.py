"""The measurements, each on a board that has just been reset."""

import re
from dataclasses import dataclass
from pathlib import Path

from ctdo.salinity import conductivity
from ctdo_tools import paths
from ctdo_tools.on_board import devices
from ctdo_tools.targets import bundle
from ctdo_tools.targets.emulated import Emulated

_CALLS = 2000  # enough for dozens of collections
_APPLICATION_S = 240
_LABELS = (
    b"O2Concentration[uM] AirSaturation[%] Temperature[Deg.C] CalPhase[Deg] TCPhase[Deg]"
    b" C1RPh[Deg] C2RPh[Deg] C1Amp[mV] C2Amp[mV] RawTemp[mV]"
)
_INSTALL = """
import emulator, os
buffer = bytearray(8192)
for folder in %r:
    os.mkdir(folder)
for name in %r:
    with open(name, "wb") as file:
        file.write(buffer[: emulator.read("lib/" + name, 0, buffer)])
"""


@dataclass(frozen=True)
class Cost:
    instructions: float
    garbage: int


def open_board(name: str) -> Emulated:
    board = Emulated(name, counting=True)
    board.add_module(Path(__file__).with_name("baseline.py"), "baseline")
    return board


def kernel(board: Emulated, setup: str, salinity: float = 35.0, samples: int = 0) -> Cost:
    """`setup` defines `f`. With `samples`, f() computes that many of the `sample` given it."""
    board.reset()
    sample = (round(conductivity(salinity, 10.0, 100.0), 3), 10.0, 100.0, 250.0)
    loop, calls = ("without", _CALLS // min(samples, 10)) if samples else ("with", _CALLS)
    board.run(f"from ctdo_tools.on_board import bench\nsample = {sample}\n{setup}")
    output = board.run(
        f"bench.measure({board.name!r}, bench.{loop}_arguments, f, sample, {calls})"
    )
    instructions, garbage = output.split()
    return Cost(float(instructions) / (samples or 1), int(garbage))


def footprint(board: Emulated, module: str) -> tuple[int, int]:
    """Bytes of .mpy loaded, and of heap kept, by importing `compute` from `module`."""
    board.reset()
    used = "(gc.collect(), gc.mem_alloc())[1]"
    kept = board.run(f"import gc\na = {used}\nfrom {module} import compute\nprint({used} - a)")
    files = board.run("import sys\nprint(*[m.__file__ for m in sys.modules.values()])").split()
    sizes = ((board.folder / "lib" / name.removeprefix("/host/")).stat().st_size for name in files)
    return sum(sizes), int(kept)


def _wordy(ctd: bytes, optode: bytes) -> tuple[bytes, bytes]:
    """The same lines from a CTD that echoes and prompts, and an optode with its text on."""
    product, serial, *values = optode.split(b"\t")
    pairs = (b"\t".join(pair) for pair in zip(_LABELS.split(), values, strict=True))
    return b"TS\r\n" + ctd + b"S>", b"\t".join((b"MEASUREMENT", product, serial, *pairs))


def application(
    board: Emulated, seconds: int = _APPLICATION_S, wordy: bool = False, lived_in: bool = False
) -> tuple[float, int]:
    """Instructions a sample, and the most heap kept, by main.py with the Pico's config."""
    config = paths.project_file("boards/rpi_pico/config.py").read_text(encoding="utf-8")
    config = re.sub(r"INTERVAL_MS = \d+", "INTERVAL_MS = 1000", config)
    main = paths.project_file("firmware/main.py").read_text(encoding="utf-8")
    board.reset()
    (board.folder / "flash").write_bytes(b"")
    board.run("from ctdo_tools.on_board import disk\ndisk.mount()")
    for name, text in (("config.py", config), ("main.py", main)):
        board.run(f"with open({name!r}, 'w') as f:\n    f.write({text!r})")
    if "frozen" not in board.name:
        names = [name.removesuffix("py") + "mpy" for name in bundle.firmware_sources()]
        board.run(_INSTALL % (sorted({name.rpartition("/")[0] for name in names}), names))
    board.reset()
    water = devices.through([(38.0, 10.0, 100.0, 250.0), (37.0, 9.0, 104.0, 240.0)], 4)
    lines = [
        (devices.SBE37(water).line(at), devices.Aanderaa4831(water).line(at)) for at in range(4)
    ]
    lines = [_wordy(*pair) for pair in lines] if wordy else lines
    board.run("from ctdo_tools.on_board import bench, disk\ndisk.mount()")
    if lived_in:
        board.run("heap = bench.lived_in()")
    *output, last = board.run(
        f"bench.application({board.name!r}, {lines}, {seconds})"
    ).splitlines()
    logged = board.run("print(sum(',0*' in r for r in open('log/00001.log')))")
    if int(logged) < seconds:
        raise AssertionError(f"only {logged.strip()} good records were logged: {output[-1]}")
    instructions, kept = last.split()
    return float(instructions) / seconds, int(kept)
