"""`ctdo plan`, against sums done by hand and against the firmware's log of a simulated sea."""

import math
import random
import re
import shutil
from types import SimpleNamespace

import pytest
from pytest import approx

from ctdo_tools.device.config import disk_space
from helpers.support import ROOT
from rigs import Rig

SWITCHED = "POWER = Pin(15, Pin.OUT)\nWARM_UP_MS = 6000\nBURST = 3\nINTERVAL_MS = 1000000\n"
CLOCKED = SWITCHED + "import machine\nfrom ctdo.sensors.ds3231 import DS3231\n"
CLOCKED += "CLOCK = DS3231(machine.I2C(0, sda=Pin(8), scl=Pin(9)))\n"


@pytest.fixture
def plan(ctdo, tmp_path):
    def run(more, *options):
        shutil.copytree(ROOT / "boards/rpi_pico", tmp_path, dirs_exist_ok=True)
        with (tmp_path / "config.py").open("a") as config:
            config.write(more)
        return ctdo("plan", tmp_path, *options)

    return run


@pytest.mark.parametrize(
    "more, options, mean_ma",
    [
        ("", "--sensors-ma 5 --other-ma 1", 20 + 5 + 1),
        # A wake is 6 s of warm-up, 4 s of burst and 2 s of poll, in each 1,000 s.
        (SWITCHED, "--awake-ma 1", 1 + 40 * 0.012),
        (CLOCKED + "SLEEP = machine.lightsleep", "", 60 * 0.012 + 3.7 * 0.988),
        (CLOCKED + "DEEP_SLEEP = CLOCK", "", 20 * 0.015 + 40 * 0.012 + 0.01),
        (CLOCKED + "DEEP_SLEEP = machine.deepsleep", "--asleep-ma 0", 20 * 0.018 + 40 * 0.012),
        (CLOCKED + "DEEP_SLEEP = CLOCK", "--awake-s 100 --sensors-s 50", 2 + 2 + 0.009),
    ],
)
def test_the_battery(plan, more, options, mean_ma):
    status, out, err = plan(more, "--battery-mah", 3000, *options.split())
    days = re.search(r"Battery: an estimated ([\d.]+) days", out)
    assert status == 0, err
    assert days[1] == disk_space.rounded(0.8 * 3000 / 24 / mean_ma), err


def test_a_polled_instrument_needs_its_pace(ctdo, plan):
    assert "give --samples-a-day" in ctdo("plan", "profiler")[2]
    assert "500 records a day" in ctdo("plan", "profiler", "--samples-a-day", 500)[1]
    assert plan("", "--samples-a-day", 500)[0] == 2
    assert "--boot-s has no bearing" in plan("", "--boot-s", 1)[2]


@pytest.mark.parametrize("options", [(), ("--minimal",)])
def test_flash_makes_the_same_estimate(ctdo, options):
    records = re.search(r"or ([\d,]+ records)", ctdo("plan", "mooring", *options)[1])[1]
    assert f"about {records}" in ctdo("flash", "mooring", "--check", *options)[2]


@pytest.mark.parametrize("log_format", ["text", "packed"])
@pytest.mark.parametrize("interval_ms, burst", [(900_000, 4), (10_000, 1)])
def test_a_record_takes_what_the_firmware_writes(
    tmp_path, monkeypatch, log_format, interval_ms, burst
):
    monkeypatch.chdir(tmp_path)
    rig, gauss = Rig(), random.Random(1).gauss

    def water(time_ms):
        tide = math.sin(time_ms / 7.1e6)
        means = 38 + tide, 12 + tide / 2, 50 + tide, 250 + 10 * tide
        return tuple(map(gauss, means, (0.002, 0.002, 0.01, 0.1)))

    clock = SimpleNamespace(read=lambda: (1_800_000_000 + rig.time.now // 1000, ""), set=None)
    more = {"CLOCK": clock, "EXTRAS": {"volts": lambda: gauss(12, 0.01)}, "BURST": burst}
    more |= {"POWER": lambda on: None, "WARM_UP_MS": 3000, "LOG_FOLDER": "log"}
    rig.oceanographic(water, INTERVAL_MS=interval_ms, LOG_FORMAT=log_format, **more)
    rig.run(100 * interval_ms // burst)
    (path,) = (tmp_path / "log").iterdir()
    size, count = path.stat().st_size, rig.instrument.sequence  # past the header's first copies
    rig.run(200 * interval_ms // burst)
    rig.instrument.log.write()
    header_copy = len(rig.instrument.header) * (path.read_bytes()[size:].count(b"\xfcPAK") > 2)
    each = (path.stat().st_size - size - header_copy) / (rig.instrument.sequence - count)
    assert disk_space.bytes_a_record(rig.instrument.settings) == approx(each, rel=0.1)
