"""`ctdo clock` against the Pico's firmware, with a simulated DS3231 or CTD."""

import re
from datetime import UTC, datetime

import pytest
from pytest import approx

from ctdo_tools.device.board import set_clock
from helpers import pico_commands
from helpers.pico_commands import NOON, SWITCHED

board, command = pico_commands.board, pico_commands.command  # fixtures

DS3231 = """
from machine import I2C
from ctdo.sensors.ds3231 import DS3231
CLOCK = DS3231(I2C(0, sda=Pin(8), scl=Pin(9)))
"""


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
    assert pico.clock_s == approx(set_clock.time(), abs=0.3)

    board(DS3231, runs=True)
    pico.clock_s = set_clock.time() - 42.5
    pico.write_files({"ctdo.clock": b"%d" % (NOON + 3600)})
    status, out, _ = command(pico, "clock")
    assert status == 1
    assert ahead_s(out) == approx(-42.5, abs=0.3)
    assert "has gone back" in out
    pico.run_until(lambda: b"$PCTDO" in pico.console)
    assert pico.clock_s == approx(set_clock.time() - 42.5, abs=0.01)


def test_a_ctds_clock_is_trusted_again_only_when_it_is_right(board, command):
    def line(_):
        now = datetime.fromtimestamp(set_clock.time() + error_s, UTC)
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
    monkeypatch.setattr(set_clock, "time", lambda: 86400.0)
    status, _, err = ctdo("clock", tmp_path / "no port", "--set")
    assert status == 2
    assert "says 1970-01-02" in err
