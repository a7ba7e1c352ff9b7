"""Measure main.py and the shipped configs, with simulated sensors."""

import re
from pathlib import Path

from ctdo_tools.common import paths
from ctdo_tools.data.logs import sentences
from ctdo_tools.device.board import payload
from ctdo_tools.device.config import board_folder, check
from ctdo_tools.targets.emulators.qemu import EmulatedCortex
from ctdo_tools.targets.simulation import devices
from ctdo_tools.targets.simulation.peripherals import Device
from devtools.simulation import serial_devices
from devtools.wired_pico import WiredPico

_START_UP_MS = 10_000
_COUNT_MS = 240_000
_WEIGH_MS = 70_000  # long enough for a sync of the log, and a round of status lines
_WATER = devices.through([(38.0, 10.0, 100.0, 250.0), (37.0, 9.0, 140.0, 240.0)], _COUNT_MS)
_ON_UARTS: dict[str, dict[int, Device]] = {
    "rpi_pico2": {0: serial_devices.RBR(_WATER), 1: serial_devices.SBE63(_WATER)},
    "pyboard": {4: serial_devices.SBE49(_WATER), 6: devices.Aanderaa4831(_WATER)},
    "esp32": {},
}
_LABELS = (
    b"O2Concentration[uM] AirSaturation[%] Temperature[Deg.C] CalPhase[Deg] TCPhase[Deg]"
    b" C1RPh[Deg] C2RPh[Deg] C1Amp[mV] C2Amp[mV] RawTemp[mV]"
)
# As boot.py, in a run of its own: collecting would distort the count of cycles.
_WEIGH = b"""
import gc, machine
def weigh(_):
    gc.collect()
    print("heap", gc.mem_alloc(), gc.mem_free())
timer = machine.Timer(period=997, callback=weigh)
"""


class _WordyOptode(devices.Aanderaa4831):
    """The optode with its text on."""

    def line(self, time_ms: int) -> bytes:
        product, serial, *values = super().line(time_ms).split(b"\t")
        pairs = (b"\t".join(pair) for pair in zip(_LABELS.split(), values, strict=True))
        return b"\t".join((b"MEASUREMENT", product, serial, *pairs))


def flashed(name: str, frozen: bool = False, minimal: bool = False) -> dict[str, bytes]:
    """Return the files that `ctdo flash` would put on a board. If `frozen`, without ctdo."""
    board = board_folder.find(name)
    config = check.check_folder(board)
    files = next(payload.choices(board, config, minimal)).files
    return ({"main.py": files["main.py"]} if frozen else files) | {"config.py": config.source}


def start(pico: WiredPico, files: dict[str, bytes]) -> None:
    """Write the files, and run the board past its start-up."""
    pico.enter_repl()
    pico.write_files(files)
    pico.cut_power()
    pico.run(_START_UP_MS)
    pico.console.clear()


def _good_samples(output: str) -> int:
    """Count the records, and raise if any is flagged. The first seconds' may lack a reading."""
    found = map(sentences.parse, output.split("\n")[:-1])
    samples = [each.values for each in found if isinstance(each, sentences.Record)]
    flagged = [each for each in samples if each["flags"] and each["time_ms"] > _START_UP_MS]
    if not samples or flagged or "$PCTDS,1,0,start-up" in output or "stopped" in output:
        raise AssertionError(f"the instrument is not running well: {output[-300:]!r}")
    return len(samples)


def on_pico(frozen: bool = False, wordy: bool = False) -> tuple[float, int, int]:
    """Return the cycles awake for each sample, the most heap kept, and the heap's size."""
    optode = (_WordyOptode if wordy else devices.Aanderaa4831)(_WATER)
    firmware = "pico-frozen" if frozen else "pico"
    with WiredPico([devices.SBE37(_WATER), optode], firmware=firmware) as pico:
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


def on_qemu(name: str, heap: int) -> int:
    """Return the most heap that another board's config keeps, run in a heap of this size."""
    files = (paths.project_file("firmware/main.py"), board_folder.find(name).config)
    lines = {n: (each.line(0), each.period_ms, each.baud) for n, each in _ON_UARTS[name].items()}
    with EmulatedCortex("m4f") as board:
        if name == "pyboard":  # its disk holds only a minimal install, whose files are leaner
            for module, data in flashed(name, minimal=True).items():
                if module.startswith("ctdo/"):
                    (board.folder / "lib" / module).write_bytes(data)
        for disk in ("flash", "card"):
            (board.folder / disk).touch()
        board.add_module(Path(__file__).parent / "on_target/config_heap.py", "config_heap")
        mount = "import config_heap\nconfig_heap.mount()\n"
        board.run(mount)
        for path in files:
            board.run(f"with open({path.name!r}, 'wb') as f:\n f.write({path.read_bytes()!r})")
        board.reset()
        output = board.run(f"{mount}config_heap.run({lines}, {heap}, {_START_UP_MS + _WEIGH_MS})")
    _good_samples(output)
    return int(output.split()[-2])
