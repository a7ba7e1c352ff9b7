"""Fixtures that run commands against the Pico's firmware, with simulated sensors.

The computer's clock is made to follow the board's time, so nothing depends on the real one.
"""

from datetime import UTC, datetime

import pytest

from ctdo_tools.device.board import set_clock
from ctdo_tools.targets.emulators.pico.port import serial_port
from devtools.wired_pico import WiredPico
from helpers import cast
from helpers.support import ROOT

NOON = datetime(2027, 3, 1, 12, tzinfo=UTC).timestamp()
SWITCHED = "POWER = Pin(15, Pin.OUT)\nWARM_UP_MS = 200\n"


@pytest.fixture
def board(need, monkeypatch):
    """A Pico at its REPL, with ctdo frozen in and `more` added to the shipped config."""
    need("pico-frozen")
    with WiredPico(cast.sensors(), firmware="pico-frozen", clock=0) as pico:

        def configure(more, runs=False):
            files = {
                "config.py": (ROOT / "boards/rpi_pico/config.py").read_bytes() + more.encode()
            }
            if runs:
                files["main.py"] = (ROOT / "firmware/main.py").read_bytes()
            pico.usb = "open"
            pico.enter_repl()
            pico.write_files(files)
            return pico

        monkeypatch.setattr(set_clock, "time", lambda: NOON + pico.now_ms / 1000)
        yield configure


@pytest.fixture
def command(ctdo, tmp_path):
    """Run a command on a Pico, and see that it restarts the board however it ends."""

    def run(pico, *words):
        pico.resets.clear()
        with serial_port(pico, tmp_path / "tty") as port:
            result = ctdo(*words, port)
        pico.run_until(lambda: pico.resets, 1000)
        assert pico.resets == ["reset"]
        pico.usb = "open"
        return result

    return run
