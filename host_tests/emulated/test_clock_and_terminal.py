"""`ctdo clock` and `ctdo terminal` against the Pico's own firmware, with simulated sensors.

The computer's clock is made to follow the board's time, so nothing depends on the real one.
"""

import contextlib
import os
import re
import shutil
import sys
import termios
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from pytest import approx

from ctdo_tools.commands import clock
from ctdo_tools.device.transport import session
from ctdo_tools.targets.emulators.pico.board import Pico
from ctdo_tools.targets.emulators.pico.port import serial_port
from ctdo_tools.targets.simulation.peripherals import Device
from helpers import cast
from helpers.support import ROOT, edit

NOON = datetime(2027, 3, 1, 12, tzinfo=UTC).timestamp()
DS3231 = """
from machine import I2C
from ctdo.sensors.ds3231 import DS3231
CLOCK = DS3231(I2C(0, sda=Pin(8), scl=Pin(9)))
"""
SWITCHED = "POWER = Pin(15, Pin.OUT)\nWARM_UP_MS = 200\n"
# Status codes as in Atlas's EZO-EC datasheet: 254 is "still processing", 1 done, and 2 refused.
EZO_ON_I2C = """
from ctdo.sensors.atlas import EzoEC
from ctdo.sensors.te import TSYS01
class Bus:
    def writeto(self, address, data):
        known = {b"Cal,dry": b"\\1", b"Cal,?": b"\\1?CAL,2"}
        self.replies = [b"\\xfe", known.get(data, b"\\2")] if address == 100 else []
    def readfrom(self, address, count):
        return (self.replies.pop(0) + bytes(count))[:count]
SENSORS = [TSYS01(Bus()), EzoEC(Bus())]
"""


@pytest.fixture
def board(need, monkeypatch):
    """A Pico at its REPL, with ctdo frozen in and `more` added to the shipped config."""
    need("pico-frozen")
    with Pico(cast.sensors(), firmware="pico-frozen", clock=0) as pico:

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

        monkeypatch.setattr(clock, "time", lambda: NOON + pico.now_ms / 1000)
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


@pytest.fixture
def piped(monkeypatch, tmp_path):
    def pipe(data):
        (tmp_path / "typed").write_bytes(data)
        monkeypatch.setattr(sys, "stdin", stack.enter_context((tmp_path / "typed").open()))

    with contextlib.ExitStack() as stack:
        yield pipe


def ahead_s(text):
    size, way = re.search(r"([\d.]+) s (ahead|behind)", text).groups()
    return float(size) * (1 if way == "ahead" else -1)


def test_a_ds3231_is_shown_and_set(board, command):
    pico = board(DS3231)
    status, out, _ = command(pico, "clock", "--set")
    before, after = out.splitlines()
    assert status == 0
    assert before.startswith("DS3231: no date: ")
    assert "2027-03-01 12:00" in after
    assert pico.clock_s == approx(clock.time(), abs=0.3)

    board(DS3231, runs=True)
    pico.clock_s = clock.time() - 42.5
    pico.write_files({"ctdo.clock": b"%d" % (NOON + 3600)})
    status, out, _ = command(pico, "clock")
    assert status == 1
    assert ahead_s(out) == approx(-42.5, abs=0.3)
    assert "has gone back" in out
    pico.run_until(lambda: b"$PCTDO" in pico.console)
    assert pico.clock_s == approx(clock.time() - 42.5, abs=0.01)


def test_a_ctds_clock_is_trusted_again_only_when_it_is_right(board, command):
    def line(_):
        now = datetime.fromtimestamp(clock.time() + error_s, UTC)
        return f"19.0000, 4.50000, 5.000, {now:%d %b %Y, %H:%M:%S}\r\n".encode()

    pico = board(f"{SWITCHED}CLOCK = SENSORS[0]")
    pico.write_files({"ctdo.clock": b"the clock jumped by 3600 s"})
    pico.sensors_on_pin, pico.sensors[0].line, error_s = 15, line, 3600
    status, out, err = command(pico, "clock", "--set")
    assert status == 2, out + err
    assert "SBE37: 2027" in out, out + err
    assert ahead_s(out) == approx(3600, abs=2)
    assert "ctdo terminal" in err
    pico.enter_repl()
    assert "ctdo.clock" in pico.execute("import os; print(os.listdir())")
    error_s = 0
    assert command(pico, "clock", "--set")[0] == 0
    pico.enter_repl()
    assert "ctdo.clock" not in pico.execute("import os; print(os.listdir())")


@pytest.mark.parametrize(
    "more, status, words",
    [
        ("", 2, "has no CLOCK"),
        ("from machine import RTC\nCLOCK = RTC()", 1, "loses its time at every restart"),
        (DS3231.replace("0, sda=Pin(8), scl=Pin(9)", "1"), 2, "check its wiring"),
    ],
)
def test_a_clock_that_cannot_be_set(board, command, more, status, words):
    found, _, err = command(board(more), "clock", "--set")
    assert found == status
    assert words in err


def test_an_unset_computer_sets_nothing(ctdo, monkeypatch, tmp_path):
    monkeypatch.setattr(clock, "time", lambda: 86400.0)
    status, _, err = ctdo("clock", tmp_path / "no port", "--set")
    assert status == 2
    assert "says 1970-01-02" in err


class Parrot(Device):
    chatter = b"awake\r\n"

    def __init__(self):
        self.heard = b""

    def answer(self, command, time_ms):
        self.heard += command
        return command


def test_piped_lines_reach_a_switched_sensor_and_an_ezo(board, command, piped):
    pico = board(SWITCHED)
    pico.sensors_on_pin, pico.sensors[1] = 15, Parrot()
    controls = bytes(range(10)) * 40  # with Ctrl-C and Ctrl-D, and more than the UART's buffer
    piped(b"Get All\r\n" + controls + b"\n")
    status, out, _ = command(pico, "terminal", "--sensor", "aanderaa", "--wait", 0.8)
    assert pico.sensors[1].heard == b"Get All\r\n" + controls + b"\r\n"
    assert status == 0
    assert out.encode() == Parrot.chatter + pico.sensors[1].heard

    status, _, err = command(pico, "terminal")
    assert status == 2
    assert "1  SBE37\n  2  Aanderaa" in err

    piped(b"Cal,dry\nCal,?\nnonsense")
    status, out, _ = command(board(EZO_ON_I2C), "terminal", "--wait", 0.01)
    assert out.split() == ["Cal,dry", "*OK", "Cal,?", "?CAL,2", "*OK", "nonsense", "*ER"]


def test_a_keyboard_may_idle_past_the_lease_and_sampling_resumes(board, command, monkeypatch):
    def typist():
        try:
            while not pico.resets and termios.tcgetattr(theirs) == modes:
                time.sleep(0.01)
            end_ms = pico.now_ms + 4500
            while pico.now_ms < end_ms and not pico.resets:
                time.sleep(0.01)
            os.write(ours, b"\x03DS\r")
            while not pico.sensors[0].heard.endswith(b"\r") and not pico.resets:
                time.sleep(0.01)
        finally:
            os.write(ours, b"\x1d")

    monkeypatch.setattr(session, "_LEASE_S", 4)
    monkeypatch.setattr(session, "_RENEW_S", 0.1)
    pico = board(SWITCHED, runs=True)
    pico.sensors[0] = Parrot()
    ours, theirs = os.openpty()
    modes = termios.tcgetattr(theirs)
    with open(ours, "wb"), open(theirs) as keyboard, ThreadPoolExecutor(1) as thread:
        monkeypatch.setattr(sys, "stdin", keyboard)
        typing = thread.submit(typist)
        status, _, err = command(pico, "terminal", "--sensor", 1)
        typing.result()
        assert status == 0
        assert "Ctrl-]" in err
        assert termios.tcgetattr(theirs) == modes
    assert pico.sensors[0].heard == b"\x03DS\r"
    pico.run_until(lambda: b"$PCTDO" in pico.console)


def test_the_relay_gives_up_when_its_host_has_gone(board):
    pico = board("")
    for name in ("lease", "terminal"):
        pico.execute((ROOT / f"tools/ctdo_tools/device/on_board/{name}.py").read_text())
    pico.type(b"import config; _relay(config.SENSORS[1], _lease(5, 8000))\x04")
    pico.read_until(b"4831".hex().encode())
    pico.usb = "closed"
    pico.run_until(lambda: pico.resets, 6000)


@pytest.mark.parametrize("name", ["rpi_pico", "esp32"])
def test_the_manuals_sd_cards_pass_the_check(ctdo, tmp_path, name):
    example = re.search(
        rf"(?s)```python\n# {name}\n(.*?)```", (ROOT / "docs/boards.md").read_text()
    )
    folder = shutil.copytree(ROOT / "boards" / name, tmp_path / name)
    edit(folder / "config.py", 'LOG_FOLDER = "log"', f'{example[1]}LOG_FOLDER = "/sd/log"')
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 0, err
    assert "warning" not in err, err
    assert "MB a day" in err, err
