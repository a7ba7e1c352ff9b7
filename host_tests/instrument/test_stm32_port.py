"""The stm32 port's ways, simulated from its source at 1.25. None of this runs on that port."""

import os
from types import SimpleNamespace

import pytest

from ctdo.instrument import _console, clocks, log
from ctdo.instrument.loop import Instrument
from ctdo.sensors.seabird import SBE37, SBE49
from ctdo_tools.targets.simulation import devices, peripherals
from helpers.support import records
from rigs import Rig, still_water


@pytest.fixture(autouse=True)
def pyboard(monkeypatch):
    monkeypatch.setattr("ctdo.instrument._port.sys", SimpleNamespace(platform="pyboard"))


def test_light_sleep_stops_the_ticks_but_not_the_sampling():
    """systick.c: only the RTC runs in stop mode, in steps of 1/256 s."""
    rig, asleep = Rig(), [0]

    def light_sleep(ms):
        rig.time.now += ms
        asleep[0] += ms
        if rig.time.now > 6 * 3_600_000:
            raise KeyboardInterrupt

    rig.time.ticks_ms = lambda: rig.time.now - asleep[0]
    rig.time.time_ns = lambda: (rig.time.now * 256 // 1000 + 2**28 - 9999) * 10**9 // 256
    config = {"SENSORS": [SBE37(rig.uart(devices.SBE37(still_water)))], "LOG_FOLDER": None}
    config |= {"OUTPUT": rig, "SLEEP": light_sleep, "INTERVAL_MS": 60_000}
    with pytest.raises(KeyboardInterrupt):
        Instrument(config, rig.time).run()
    found = records(rig.lines)
    assert [record["time_ms"] for record in found] == list(range(0, 360 * 60_000, 60_000))
    assert asleep[0] > 0.97 * rig.time.now


class Vcp:
    """usbd_cdc_interface.c: a buffer of 1024 that polls ready while it is half empty."""

    POLLOUT = 4

    def __init__(self, time):
        self.time, self.reading, self.held, self.read = time, True, b"", b""

    def register(self, *_):
        pass

    def poll(self, *timeout):
        if self.reading:
            self.read, self.held = self.read + self.held, b""
        return self if not timeout else [self] * (len(self.held) <= 512)

    def write(self, data):
        self.held += data
        self.time.now += 500 * max(0, min(len(data), len(self.held) - 1024))


def test_an_unread_console_never_stalls_sampling(monkeypatch):
    rig = Rig()
    vcp = Vcp(rig.time)
    port = SimpleNamespace(platform="pyboard", stdout=SimpleNamespace(buffer=vcp))
    for name, mock in (("sys", port), ("select", vcp), ("time", rig.time)):
        monkeypatch.setattr(_console, name, mock)
    rig.oceanographic(OUTPUT=None, INTERVAL_MS=250, NAME="a long header " * 100).run(58_000)
    vcp.reading = False  # just before that header is sent again
    rig.run(30_000)
    vcp.reading = True
    rig.run(2000)
    assert rig.instrument.skipped == 0
    assert rig.instrument.sequence >= 359
    found = records(vcp.read.splitlines())  # which raises for a line that is not whole
    assert 235 < len(found) < 250
    assert found[-1]["time_ms"] > 88_000


class FastCat(peripherals.Device):
    period_ms = 63

    def line(self, time_ms):
        return b"10.0000, 3.80000, %.3f\r\n" % (100 + time_ms / 1000)

    def answer(self, command, time_ms):
        return b""


@pytest.mark.parametrize(
    "folder, write_ms, rxbuf, drops, flagged",
    [
        ("/sd/log", 300, 1000, False, False),
        ("/sd/log", 1900, 1000, False, True),  # the lines are whole, but their age is unknown
        ("/sd/log", 900, 256, True, True),
        ("/flash/log", 300, 1000, True, True),
    ],
)
def test_a_slow_card_costs_no_bytes_that_the_uart_kept(
    tmp_path, folder, write_ms, rxbuf, drops, flagged
):
    rig = Rig()
    uart = rig.uart(FastCat(), rxbuf)
    sensor = SBE49(uart, ("temperature", "conductivity", "pressure"), max_age_s=0.2)
    rig.start([sensor], INTERVAL_MS=250, LOG_FOLDER=str(tmp_path), LOG_SYNC_S=5)
    write, rig.instrument.log.path = rig.instrument.log.write, f"{folder}/00001.log"
    writes = []
    rig.instrument.log.write = lambda now: writes.append((write(now), rig.time.sleep_ms(write_ms)))
    found = records(rig.run(60_000).lines)[2:]
    assert (sensor.bad > 5) == drops
    assert sum(bool(record["flags"]) for record in found) <= 2 * len(writes) * flagged
    for record in (record for record in found if not record["flags"]):
        # At worst max_age_s, a look every 100 ms and the line's own 26 ms old.
        assert -0.33 < record["pressure"] - 100 - record["time_ms"] / 1000 < 0.25


def test_a_cards_free_space_is_not_counted(tmp_path, monkeypatch):
    """With no free count on the card, FAT reads its whole table: longer than the watchdog."""
    monkeypatch.delattr(os, "statvfs")
    card = log.Log(str(tmp_path), b"header\r\n", 1000, 1000, mount=int)
    card.add(b"line\r\n", 0)
    card.write()
    assert (tmp_path / "00001.log").read_bytes() == b"header\r\nline\r\n"
    assert not card.problem


def test_the_rtc_is_given_a_weekday_from_1_to_7(monkeypatch):
    """pyb.RTC.rst. 21 December 2026 is a Monday."""
    monkeypatch.setattr(clocks, "sys", SimpleNamespace(platform="pyboard"), raising=False)
    given = []
    clocks.clock_of(SimpleNamespace(datetime=given.append)).set(1797822245)
    assert given == [(2026, 12, 21, 1, 3, 4, 5, 0)]
