"""main.py and the shipped configs with simulated sensors: the Pico's on its own firmware."""

import re
from pathlib import Path

from ctdo_tools.common import paths
from ctdo_tools.data.logs import sentences
from ctdo_tools.device.board import payload
from ctdo_tools.device.config import board_folder, check
from ctdo_tools.targets.emulators.pico.board import Pico
from ctdo_tools.targets.emulators.qemu import Emulated
from ctdo_tools.targets.simulation import devices
from ctdo_tools.targets.simulation.peripherals import Device

_SETTLE_MS = 10_000
_COUNT_MS = 240_000
_WEIGH_MS = 70_000  # long enough for a sync of the log, and a round of status lines
_WATER = devices.through([(38.0, 10.0, 100.0, 250.0), (37.0, 9.0, 140.0, 240.0)], _COUNT_MS)
_ON_UARTS: dict[str, dict[int, Device]] = {
    "rpi_pico2": {0: devices.RBR(_WATER), 1: devices.SBE63(_WATER)},
    "pyboard": {4: devices.SBE49(_WATER), 6: devices.Aanderaa4831(_WATER)},
    "esp32": {},
}
_LABELS = (
    b"O2Concentration[uM] AirSaturation[%] Temperature[Deg.C] CalPhase[Deg] TCPhase[Deg]"
    b" C1RPh[Deg] C2RPh[Deg] C1Amp[mV] C2Amp[mV] RawTemp[mV]"
)
# As boot.py, in a run of its own: collecting would spoil the count of cycles.
_WEIGH = b"""
import gc, machine
def weigh(_):
    gc.collect()
    print("heap", gc.mem_alloc(), gc.mem_free())
timer = machine.Timer(period=997, callback=weigh)
"""


class _WordyOptode(devices.Aanderaa4831):
    """With its text on."""

    def line(self, time_ms: int) -> bytes:
        product, serial, *values = super().line(time_ms).split(b"\t")
        pairs = (b"\t".join(pair) for pair in zip(_LABELS.split(), values, strict=True))
        return b"\t".join((b"MEASUREMENT", product, serial, *pairs))


def flashed(name: str, frozen: bool = False) -> dict[str, bytes]:
    board = board_folder.find(name)
    config = check.check(board.config.read_bytes(), board.config, board)
    files = next(payload.choices(board, config, minimal=False)).files
    return ({"main.py": files["main.py"]} if frozen else files) | {"config.py": config.source}


def start(pico: Pico, files: dict[str, bytes]) -> None:
    pico.enter_repl()
    pico.write_files(files)
    pico.cut_power()
    pico.run(_SETTLE_MS)
    pico.console.clear()


def _good_samples(output: str) -> int:
    """Those of the first seconds may lack a sensor's reading."""
    found = map(sentences.parse, output.split("\n")[:-1])
    samples = [each.values for each in found if isinstance(each, sentences.Record)]
    flagged = [each for each in samples if each["flags"] and each["time_ms"] > _SETTLE_MS]
    if not samples or flagged or "$PCTDS,1,0,start-up" in output or "stopped" in output:
        raise AssertionError(f"the instrument is not running well: {output[-300:]!r}")
    return len(samples)


def on_pico(frozen: bool = False, wordy: bool = False) -> tuple[float, int, int]:
    """Cycles awake for each sample, the most heap kept, and the heap's size."""
    optode = (_WordyOptode if wordy else devices.Aanderaa4831)(_WATER)
    firmware = "pico-frozen" if frozen else "pico"
    with Pico([devices.SBE37(_WATER), optode], firmware=firmware) as pico:
        start(pico, flashed("rpi_pico", frozen))
        before = pico.cycles
        pico.run(_COUNT_MS)
        cycles = (pico.cycles - before) / _good_samples(pico.console.decode())
        start(pico, {"boot.py": _WEIGH})
        pico.run(_WEIGH_MS)
        _good_samples(pico.console.decode())
        weights = re.findall(rb"heap (\d+) (\d+)\r", pico.console)
    kept, free = max((int(kept), int(free)) for kept, free in weights)
    return cycles, kept, kept + free


def _as_flashed(name: str) -> dict[str, bytes]:
    """A pyboard's disk has room only for a minimal install, whose files are a little leaner."""
    if name != "pyboard":
        return {}
    board = board_folder.find(name)
    config = check.check(board.config.read_bytes(), board.config, board)
    files = next(payload.choices(board, config, minimal=True)).files
    return {path: data for path, data in files.items() if path.startswith("ctdo/")}


def on_qemu(name: str, heap: int) -> int:
    """The most heap that another board's config keeps, run in a heap of this size."""
    files = (paths.project_file("firmware/main.py"), board_folder.find(name).config)
    lines = {n: (each.line(0), each.period_ms, each.baud) for n, each in _ON_UARTS[name].items()}
    with Emulated("m4f") as board:
        for module, data in _as_flashed(name).items():
            (board.folder / "lib" / module).write_bytes(data)
        for disk in ("flash", "card"):
            (board.folder / disk).touch()
        board.add_module(Path(__file__).parent / "on_target/weigh.py", "weigh")
        mount = "import weigh\nweigh.mount()\n"
        board.run(mount)
        for path in files:
            board.run(f"with open({path.name!r}, 'wb') as f:\n f.write({path.read_bytes()!r})")
        board.reset()
        output = board.run(f"{mount}weigh.run({lines}, {heap}, {_SETTLE_MS + _WEIGH_MS})")
    _good_samples(output)
    return int(output.split()[-2])
