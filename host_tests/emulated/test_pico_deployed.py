"""The shipped mooring and profiler on the Pico's own firmware, with simulated sensors."""

import contextlib
import re
from datetime import datetime
from unittest import mock

import pytest
from pytest import approx

from ctdo_tools.data.logs import sentences
from ctdo_tools.device.board import set_clock
from ctdo_tools.targets.emulators.pico.port import serial_port
from ctdo_tools.targets.simulation import devices
from devtools.bench.controller import Controller, Legato, ask
from devtools.wired_pico import WiredPico
from helpers import waters
from helpers.support import ROOT, csv_rows, dated, parsed, records
from moorings import START_S, tidal_water

MINUTE_MS = 60_000
POWER_PIN = 15


@pytest.fixture
def deployed(need):
    """A Pico with ctdo frozen in and a shipped config, just powered up."""
    need("pico-frozen")
    with contextlib.ExitStack() as stack:

        def make(name, sensors, more=""):
            pico = stack.enter_context(
                WiredPico(sensors, firmware="pico-frozen", clock=START_S + 615)
            )
            config = (ROOT / "boards" / name / "config.py").read_bytes() + more.encode()
            pico.enter_repl()
            pico.write_files(
                {"main.py": (ROOT / "firmware/main.py").read_bytes(), "config.py": config}
            )
            pico.cut_power()
            pico.resets.clear()
            pico.console.clear()
            pico.run_until(lambda: b"$PCTD" in pico.console, 5000)
            assert b"start-up" not in pico.console
            return pico

        yield make


@pytest.fixture
def mooring(deployed):
    def make(more=""):
        pico = deployed("mooring", [devices.SBE37(rising), devices.Aanderaa4831(rising)], more)
        pico.sensors_on_pin, pico.volts[26] = POWER_PIN, 2.0
        return pico

    return make


def rising(time_ms):
    """Its pressure is the emulator's time in minutes, which dates each sample independently."""
    c, t, _, o2 = tidal_water(time_ms)
    return c, t, time_ms / MINUTE_MS, o2


def fetched_and_replayed(ctdo, pico, folder):
    origin_s = pico.clock_s - pico.now_ms / 1000
    computer = mock.patch.object(set_clock, "time", lambda: origin_s + pico.now_ms / 1000)
    with computer, serial_port(pico, folder / "tty") as port:
        status, _, err = ctdo("fetch", port, "--to", folder / "logs", "--erase")
        assert status == 0, err
    status, out, err = ctdo("replay", folder / "logs", "--check", 0.002)
    assert status == 0, err
    return csv_rows(out), err


def assert_dated(rows, origin_s, interval_s):
    """The CTD is asked 0.5 s into each sample."""
    for row in rows:
        unix_s = datetime.fromisoformat(row["utc"]).timestamp()
        assert unix_s == approx(origin_s + 60 * float(row["pressure"]) - 0.5, abs=2), row
        assert (unix_s % interval_s, row["flags"], row["battery_v"]) == (0, "0", "12.00"), row


def test_a_mooring_through_power_cuts(ctdo, mooring, tmp_path):
    pico = mooring()
    origin_s = pico.clock_s - pico.now_ms / 1000
    pico.run(1000 * (-pico.clock_s % 900 + 5))
    pico.cut_power(7 * 60 * MINUTE_MS + 870_000)
    pico.run_until(lambda: POWER_PIN in pico.pins, 16 * MINUTE_MS)
    pico.run_until(lambda: pico.writing)
    pico.cut_power(870_000)
    pico.run_until(lambda: POWER_PIN in pico.pins, 16 * MINUTE_MS)
    on_ms = pico.now_ms
    pico.run_until(lambda: POWER_PIN not in pico.pins)
    assert pico.sensors[0].sleeps_at_ms <= pico.now_ms  # it heard QS before the power went
    assert pico.resets == ["power"] * 2
    assert 4000 < pico.now_ms - on_ms < 7500

    rows, summary = fetched_and_replayed(ctdo, pico, tmp_path)
    assert 2 <= len(rows) <= 3
    assert "power" in summary
    assert_dated(rows, origin_s, 900)
    assert sorted(path.name for path in tmp_path.glob("logs/0*")) == [
        f"0000{n}.pak" for n in "123"
    ]


@pytest.mark.parametrize("how", ["CLOCK", "machine.deepsleep"])
def test_a_mooring_that_boots_for_each_wake(ctdo, mooring, tmp_path, how):
    pico = mooring(f"DEEP_SLEEP = {how}\nINTERVAL_MS = 60_000")
    origin_s, pico.power_by_alarm = pico.clock_s - pico.now_ms / 1000, how == "CLOCK"
    pico.run(1000 * (150 - pico.clock_s % 60))  # to halfway between the second wake and the third
    assert len(pico.resets) >= 1
    assert "watchdog" not in pico.resets
    assert pico.powered == (how != "CLOCK")
    assert POWER_PIN not in pico.pins
    pico.power_by_alarm = False  # USB is plugged in
    pico.cut_power()
    pico.run(3000)
    rows, _ = fetched_and_replayed(ctdo, pico, tmp_path)
    assert [row["sequence"] for row in rows] == list("01")
    assert_dated(rows, origin_s, 60)
    assert len(list(tmp_path.glob("logs/0*"))) == 1


def test_output_has_left_before_the_power_is_cut(deployed):
    slow = "OUTPUT = UART(1, 1200, tx=Pin(4), rx=Pin(5), txbuf=2048)"
    listener = Controller()
    listener.baud = 1200
    more = f"SENSORS.pop()\n{slow}\nDEEP_SLEEP = CLOCK\nINTERVAL_MS = 60_000\nprint('$PCTD')"
    pico = deployed("mooring", [devices.SBE37(rising), listener], more)
    pico.power_by_alarm = True
    pico.run_until(lambda: not pico.powered, 2 * MINUTE_MS)
    assert len(records(b"".join(data for _, data in pico.sent[1]).splitlines())) == 1


def test_a_clock_in_12_hour_mode_still_gives_the_power_back(deployed):
    """Another tool left it so. The datasheet has the alarm compare the hour's whole register."""
    twelve = "_bus = I2C(0, sda=Pin(8), scl=Pin(9))\n_bus.writeto_mem(0x68, 2, b'\\x63')\n"
    more = f"{twelve}DEEP_SLEEP = CLOCK\nINTERVAL_MS = 60_000"
    pico = deployed("mooring", [devices.SBE37(rising), devices.Aanderaa4831(rising)], more)
    pico.power_by_alarm = True
    pico.run_until(lambda: not pico.powered, 2 * MINUTE_MS)
    pico.run_until(lambda: pico.powered, MINUTE_MS)
    assert pico.clock_s % 86400 // 3600 == 15


def test_a_clock_that_a_reset_left_holding_the_bus_is_freed(mooring):
    pico = mooring("INTERVAL_MS = 10_000")
    pico.jam_clock()
    pico.cut_power()
    pico.console.clear()
    pico.run_until(lambda: b"$PCTDO" in pico.console and pico.console.endswith(b"\n"))
    assert dated(bytes(pico.console).splitlines())[0]["unix_ms"]


def test_each_start_says_why_the_board_reset(instrument):
    pico, causes = instrument("WATCHDOG_MS = 4000"), []
    for program in ("machine.reset()", "time.sleep(20)", ""):
        causes.append(re.search(rb'"reset":"(.*?)"', pico.console)[1])
        if program:
            pico.enter_repl()
            pico.type(f"import machine, time\n{program}\n\x04".encode())
            pico.run_until(lambda: b"$PCTDO" in pico.console)
    assert causes == [b"power", b"software", b"watchdog"]


def test_a_controller_polls_through_a_cast(deployed):
    sea = waters.thermocline(deep_pct=60, width_ms=9000)
    water = waters.sensed(lambda ms: sea(4 * ms))
    pico = deployed("profiler", [Legato(water), Controller()], "LOG_SYNC_S = 2")
    ask(pico, b"time %d" % START_S)
    origin_ms, found = 1000 * START_S - pico.now_ms, []
    for _ in range(12):
        asked_ms = pico.now_ms
        found += dated(ask(pico, b"sample")[0])
        truths = [sea(4 * (asked_ms + ms)).o2_sat_pct for ms in (200, 0)]
        assert truths[0] - 0.01 < found[-1]["o2_sat_pct"] < truths[1] + 0.01
        assert found[-1]["unix_ms"] == approx(origin_ms + asked_ms, abs=200)
        assert b"the commands are" in ask(pico, b"\xff\x00noise")[0][0]
        pico.run(400)
    assert [(r["salinity"], r["flags"]) for r in found] == [(approx(35, abs=1e-3), 0)] * 12
    assert found[0]["temperature"] - found[-1]["temperature"] > 8
    assert parsed(ask(pico, b"header")[0], sentences.Header)
    assert not pico.resets
