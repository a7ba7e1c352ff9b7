"""Dates, on a simulated DS3231, RTC and CTD. The calendar is checked against Python's own."""

import random
from datetime import UTC, datetime

import pytest

from ctdo import _calendar
from ctdo.instrument import clocks
from ctdo.sensors.ds3231 import DS3231
from ctdo.sensors.seabird import SBE37
from ctdo_tools.data.logs import sentences
from ctdo_tools.targets.simulation import devices
from helpers.support import dated, parsed
from moorings import CLOCK_ADDRESS, START_S, Mooring, tidal_water
from rigs import Rig

HOUR_MS = 3_600_000
pytestmark = pytest.mark.usefixtures("on_a_disk")


def reasons(rig):
    return [each.text for each in parsed(rig.lines, sentences.Utc) if each.unix_s is None]


def test_the_calendar():
    rng = random.Random(1)
    edges = [946684800, 951782399, 951782400, 1709251199, 1798761599, 1798761600, 4102444799]
    for unix_s in edges + [rng.randrange(edges[0], edges[-1]) for _ in range(3000)]:
        t = datetime.fromtimestamp(unix_s, UTC)
        assert _calendar.parts(unix_s) == (*t.timetuple()[:3], t.weekday(), *t.timetuple()[3:6])
        assert _calendar.unix_s(*t.timetuple()[:6]) == unix_s
    with pytest.raises(ValueError):
        _calendar.unix_s(2027, 2, 29, 0, 0, 0)


@pytest.mark.parametrize(
    "line, expected",
    [
        (b"24.8339,  0.97795,   -9.262, 21 Dec 2026, 03:04:05", START_S),
        (b"# 8.1990, 3.62531, 12.203, 21 Dec 2026 03:04:05, 27.1182, 11.5", START_S),
        (b"24.8339, 0.97795, 12-21-2026, 03:04:05", START_S),
        (b"Ready: 2026-12-21 03:04:05.875, 38.6671, 22.0217", START_S),
        (b"sch_fast_CTD 2026-12-21 03:04:05.125 38.6671142e+000", START_S),
        (b"53000, 23.2246, 10.1527", None),
        (b"24.8339, 0.97795, 21 Dec 2026, 03:64:05", None),
        (b"24.8339, 0.97795, 21 D\xffc 2026, 03:04:05", None),
    ],
)
def test_the_time_in_a_ctds_line(line, expected):
    assert clocks.time_in(line) == expected


@pytest.mark.parametrize("hour, expected", [(0x03, 3), (0x52, 0), (0x72, 12), (0x63, 15)])
def test_a_ds3231s_registers(hour, expected):
    """As its datasheet lays them out, in 24-hour and 12-hour mode."""

    class Bus:
        writeto = print
        readfrom = staticmethod(lambda *_: bytes([5, 4, hour, 1, 0x21, 0x12, 0x26, *[0] * 9]))

    assert DS3231(Bus).read() == (START_S + 3600 * (expected - 3), "")


@pytest.mark.parametrize("fast", [0, 80e-6, -80e-6])
def test_every_record_is_dated_and_on_the_quarter_hour_as_the_clock_drifts(fast):
    rig, errors = Mooring(fast=fast), []

    def check(record):
        began_ms = rig.time.now - record["time_ms"]
        errors.append(record["unix_ms"] - (rig.chip.unix_ms() - began_ms))

    found = dated(rig.boot(ON_RECORD=check).run(24 * HOUR_MS).lines)
    assert len(found) == 96
    assert not any(record["flags"] for record in found)
    assert max(map(abs, errors)) < 1600
    assert max((record["unix_ms"] + 2000) % 900_000 for record in found) <= 4000
    assert sum(record["unix_ms"] % 900_000 == 0 for record in found) > 85


def test_an_unset_or_stopped_clock_gives_no_date():
    unset, stopped = Mooring(unix_s=946684800), Mooring()
    stopped.chip.registers[15] = 0x80
    for rig, words in ((unset, "not set"), (stopped, "oscillator has stopped")):
        found = dated(rig.boot().run(HOUR_MS).lines)
        assert [record["unix_ms"] for record in found] == [None] * 4
        assert words in reasons(rig)[0]
        rig.config["CLOCK"].set(START_S)
        assert dated(rig.run(HOUR_MS).lines)[-1]["unix_ms"] > 1000 * START_S


@pytest.mark.parametrize("jump_s", [10, -10, 86400])
def test_a_jump_gives_no_date_until_the_clock_is_set_even_after_a_restart(jump_s):
    rig = Mooring().boot().run(HOUR_MS)
    rig.chip.origin_ms += 1000 * jump_s
    rig.run(HOUR_MS).boot().run(HOUR_MS)
    assert [bool(record["unix_ms"]) for record in dated(rig.lines)] == [True] * 4 + [False] * 8
    (reason,) = set(reasons(rig))
    assert int(reason.removeprefix("the clock jumped by ")[:-2]) == pytest.approx(jump_s, abs=1)
    clocks.forget()
    assert dated(rig.boot().run(HOUR_MS).lines)[-1]["unix_ms"]


def test_one_misreading_costs_one_date_and_a_short_bus_fault_none():
    rig = Mooring().boot().run(HOUR_MS)
    rig.chip.origin_ms += 60_000
    rig.run(900_000).chip.origin_ms -= 60_000
    rig.run(900_000).i2c.faults[CLOCK_ADDRESS] = "erroring"
    have = [bool(record["unix_ms"]) for record in dated(rig.run(2 * HOUR_MS).lines)]
    assert have == [True] * 4 + [False] + [True] * 5 + [False] * 4
    assert "cannot be read" in reasons(rig)[-1]
    assert clocks.recalled().isdigit()


def test_a_clock_that_went_back_while_the_board_was_off():
    rig = Mooring().boot().run(HOUR_MS)
    rig.chip.origin_ms -= 30 * 24 * HOUR_MS
    assert dated(rig.boot().run(HOUR_MS).lines)[-1]["unix_ms"] is None
    assert reasons(rig)[0] == "the clock has gone back"


@pytest.mark.parametrize("year, is_dated", [(2026, True), (2021, False)])
def test_the_boards_own_rtc(year, is_dated):
    rig = Rig()

    class Rtc:
        def datetime(self):
            return (year, 12, 21, 0, 3, 4, 5 + rig.time.now // 1000, 0)

    last = dated(rig.oceanographic(CLOCK=Rtc()).run(30_000).lines)[-1]
    assert last["unix_ms"] == (1000 * START_S + 500 + 28_000 if is_dated else None)


@pytest.mark.parametrize("period_ms", [0, 3000])
def test_a_ctd_as_the_clock(period_ms):
    class Dated(devices.SBE37):
        reply_ms = 3500

        def line(self, time_ms):
            stamp = datetime.fromtimestamp(START_S + time_ms // 1000, UTC)
            text = stamp.strftime("%d %b %Y, %H:%M:%S\r\n").encode()
            return super().line(time_ms).partition(b"01 Jan")[0] + text

    rig, device = Rig(), Dated(tidal_water)
    device.period_ms = period_ms
    ctd = SBE37(rig.uart(device), polled=not period_ms, max_age_s=4)
    found = dated(rig.start([ctd], CLOCK=ctd, INTERVAL_MS=20_000).run(HOUR_MS).lines)[1:]
    assert max(abs(r["unix_ms"] - 1000 * START_S - r["time_ms"]) for r in found) <= 1000
    assert len({each.unix_ms(0) for each in parsed(rig.lines, sentences.Utc)} - {None}) == 1
