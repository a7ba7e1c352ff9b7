"""The esp32 port's ways, simulated from its source at 1.25. None of this runs on that port."""

import sys
import time
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from ctdo.instrument import _esp32_console
from ctdo_tools.device.on_board import lease
from helpers.support import records
from moorings import Mooring
from rigs import Rig

pytestmark = pytest.mark.usefixtures("on_a_disk")


def test_a_usb_console_that_nobody_reads_costs_few_samples(monkeypatch):
    """mp_usbd_cdc.c waits 500 ms for space, and mphalport.c always polls ready to write."""
    rig, read = Rig(), []

    def write(line):
        is_read = not 10_000 < rig.time.now < 130_000
        read.append(line) if is_read else rig.time.sleep_ms(500)

    port = SimpleNamespace(
        platform="esp32", stdout=SimpleNamespace(buffer=SimpleNamespace(write=write))
    )
    monkeypatch.setattr("ctdo.instrument._port.sys", port)
    monkeypatch.setattr(_esp32_console, "sys", port)
    monkeypatch.setattr(_esp32_console, "time", rig.time)
    rig.oceanographic(OUTPUT=None, INTERVAL_MS=250).run(200_000)
    assert rig.instrument.skipped < 0.02 * 800
    assert records(b"".join(read).splitlines())[-1]["time_ms"] > 199_000


def test_dates_from_an_rtc_that_sleeps_are_said_to_be_approximate(ctdo, monkeypatch):
    def now():
        moment = datetime.fromtimestamp(rig.chip.unix_ms() // 1000, UTC)
        return (*moment.timetuple()[:3], moment.weekday(), *moment.timetuple()[3:6], 0)

    monkeypatch.setattr("ctdo.instrument._utc.sys", SimpleNamespace(platform="esp32"))
    rig = Mooring()
    rig.boot(CLOCK=SimpleNamespace(datetime=now), SLEEP=rig.time.sleep_ms, LOG_FOLDER="log")
    rig.run(3_600_000)
    status, _, err = ctdo("replay", "log")
    assert status == 0
    assert "dated records: 4" in err
    assert "approximate: an ESP32's RTC drifts in sleep" in err


@pytest.mark.parametrize("working, has_watchdog", [((0,), True), ((-1, 0), True), ((), False)])
def test_the_lease_starts_no_watchdog_on_a_timer_that_is_silent(
    monkeypatch, working, has_watchdog
):
    """machine_timer.c takes Timer(-1) on a C3 or a C6 for one that the chip lacks."""
    ticking, watchdogs = {}, []

    class Timer:
        PERIODIC = 1

        def __init__(self, number):
            self.number = number

        def init(self, period, mode, callback):
            if self.number in working:
                ticking[self] = callback

        def deinit(self):
            ticking.pop(self, None)

    def start_watchdog(timeout):
        watchdogs.append([])
        return SimpleNamespace(feed=lambda: watchdogs[-1].append("fed"))

    def tick(_=None):
        for callback in ticking.values():
            callback(None)

    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace(Timer=Timer, WDT=start_watchdog))
    monkeypatch.setattr(time, "sleep_ms", tick, raising=False)
    lease._lease(60, 8000)()
    tick()
    assert watchdogs == [["fed"]] * has_watchdog
