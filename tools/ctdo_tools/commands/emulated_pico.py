"""`python -m ctdo_tools.targets.pico PATH`: a blank Pico to flash, with simulated sensors."""

import argparse
import contextlib
import signal
import sys
import threading
from pathlib import Path

from ctdo_tools.common.console import note
from ctdo_tools.targets.emulators.pico.board import Pico
from ctdo_tools.targets.emulators.pico.port import serial_port
from ctdo_tools.targets.simulation import devices

_HOUR_MS = 3_600_000
_WATER = devices.through([(45.0, 19.0, 5.0, 235.0), (38.0, 10.0, 100.0, 180.0)], _HOUR_MS)


def main() -> None:
    """Run the emulated Pico until Ctrl-C or SIGTERM."""
    parser = argparse.ArgumentParser(prog="python -m ctdo_tools.targets.pico", description=__doc__)
    parser.add_argument("path", type=Path, help="where its serial port is to appear")
    path = parser.parse_args().path
    if path.is_symlink() or path.exists() or not path.parent.is_dir():
        parser.error(f"{path} must be a new name in a folder that exists")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with Pico([devices.SBE37(_WATER), devices.Aanderaa4831(_WATER)]) as pico:
        pico.run_until(lambda: pico.connected)
        with serial_port(pico, path), contextlib.suppress(KeyboardInterrupt):
            note(f"an emulated Pico with simulated sensors is on {path}; Ctrl-C stops it")
            threading.Event().wait()
