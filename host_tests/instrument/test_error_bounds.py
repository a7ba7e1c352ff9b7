"""A record with flags 0 is within the bound that docs/accuracy.md states of the true water.

Each seed makes a simulated sea, sensors with physics, a config and a run of faults. Flagging
everything would pass that test, so another asks that ordinary water with no faults goes unflagged.
"""

import math
import os
import random
from dataclasses import dataclass, field

import pytest

from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.rbr import RBR
from ctdo.sensors.sbe63 import SBE63
from ctdo.sensors.seabird import SBE37, SBE49
from ctdo_tools.targets.simulation import devices, physics
from devtools.simulation import serial_devices
from devtools.simulation.faulty_uart import FAULTS
from helpers import waters
from helpers.support import records
from rigs import Rig

SEEDS = int(os.environ.get("CTDO_SEAS", 120))
BATCHES = 4
CELL = (0.03, 7)
RUN_MS = 110_000
ORDINARY_MS = 300_000
GRID_MS = 100


@dataclass
class Case:
    """What the bound depends on."""

    sea: object
    settings: dict = field(default_factory=dict)
    ctd_age_ms: int = 0  # max_age_s, and the time that it takes to answer
    optode_age_ms: int = 0
    air_dbar: float = 0  # in the CTD's pressure
    has_cell: bool = False
    tau_s: float = 0
    thermistor_s: float = 0
    is_warm: bool = False
    is_ordinary: bool = False  # the sensors are within their specifications, and keep up
    noise_pct: float = 0  # the optode's standard deviation
    reading_ms: int = 0  # the least time between its readings
    ctd_ms: int = 0  # and between the CTD's


def some_sea(rng):
    cast = waters.thermocline(
        rng.choice((35, 35, 12, 0.2)), rng.choice((100, 40, 2)), rng.choice((6000, 20_000))
    )
    tides = waters.tides()
    return rng.choice((cast, cast, waters.from_the_deck(cast, 20_000), lambda ms: tides(100 * ms)))


def ordinary_sea(rng):
    """A cast at 0.5 dbar a second through a seasonal thermocline, or an estuary's tide."""
    salinity, deep_pct = rng.choice((35, 12, 0.2)), rng.choice((100, 40))
    tides, since_ms = waters.tides(), rng.uniform(0, waters.TIDE_MS)
    return rng.choice(
        (
            waters.thermocline(salinity, deep_pct, 20_000),
            lambda ms: waters.layered(1 + ms / 2000),
            lambda ms: tides(since_ms + ms),
        )
    )


def some_ctd(rng, rig, case):
    water = waters.sensed(case.sea)
    kind = rng.choice(("37", "37 slow", "37 pumped", "37 streaming", "49", "49 polled", "rbr"))
    case.has_cell = kind in ("49", "37") and rng.random() < 0.8
    if case.has_cell:
        water = serial_devices.with_thermal_mass(water, *CELL)
        case.settings["THERMAL_MASS"] = rng.choice((CELL, CELL, None))
    if kind.startswith("37"):
        device, driver = devices.SBE37(water, pumped=kind == "37 pumped"), SBE37
        device.reply_ms, device.period_ms = 2600 if "slow" in kind else 600, 1500 * ("ing" in kind)
        options = {"pumped": kind == "37 pumped", "polled": not device.period_ms}
    elif kind == "rbr":
        device, driver, options = serial_devices.RBR(water), RBR, {"polled": True}
        case.air_dbar = 10.1325
    else:
        device, driver = serial_devices.SBE49(water), SBE49
        device.period_ms *= kind == "49"
        options = {"polled": not device.period_ms, "process_real_time": False}
    options["max_age_s"] = 0.5 if kind == "49" else 3
    case.ctd_age_ms = int(1000 * options["max_age_s"]) + device.reply_ms + 200
    case.ctd_ms = device.period_ms or device.reply_ms + 700
    rig.ports.append(rig.uart(device, rng.choice((512, 1024, 8192))))
    return driver(rig.ports[-1], **options)


def add_noise(foil, percent, rng):
    """To the partial pressure in the foil, as a share of air's, and at most three deviations."""
    lagged = foil._partial_pressure.at
    foil._partial_pressure.at = lambda ms: (
        lagged(ms) + percent / 100 * max(-3, min(rng.gauss(), 3))
    )


def some_optode(rng, rig, case):
    case.tau_s, case.thermistor_s = rng.choice((0, 8, 25, 75)), rng.choice((0, 0, 2, 10))
    case.is_warm, case.noise_pct = rng.random() < 0.25, rng.choice((0, 0, 0.02))
    if case.is_ordinary:  # Aanderaa specifies a thermistor of under 2 s
        case.is_warm, case.thermistor_s = False, min(case.thermistor_s, 2)

    def its_sea(time_ms):  # it may still be warm from the deck
        truth = case.sea(time_ms)
        warmer = 12 * case.is_warm * math.exp(-time_ms / 9000)
        return truth._replace(temperature=truth.temperature + warmer)

    lags = (waters.sensed(its_sea), case.tau_s, case.thermistor_s)
    if rng.random() < 0.25:
        device, driver, options = serial_devices.SBE63(*lags), SBE63, {"max_age_s": 3}
    else:
        device, driver = devices.Aanderaa4831(*lags), Aanderaa
        device.period_ms = rng.choice((0, 1000, 1130, 2000, 2000))
        device.salinity, setting = rng.choice(((0, 0),) * 5 + ((35, 35), (35, 0), (0, 35)))
        setting = device.salinity if case.is_ordinary else setting
        options = {"polled": not device.period_ms, "salinity_setting": setting}
        if rng.random() < 0.2:
            case.settings["OPTODE"] = {"equation": "svu", "SVUFoilCoef": physics.SVU}
    add_noise(device._foil, case.noise_pct, random.Random(rng.random()))
    case.reading_ms = device.period_ms or device.reply_ms
    if case.tau_s and rng.random() < 0.7:
        case.settings["RESPONSE_TIME_S"] = case.tau_s
    case.optode_age_ms = 3000 + device.reply_ms + 200
    rig.ports.append(rig.uart(device, rng.choice((512, 1024, 8192))))
    return driver(rig.ports[-1], **options)


def started(rng, case):
    rig = Rig()
    rig.ports = []
    sensors = [some_ctd(rng, rig, case), some_optode(rng, rig, case)]
    intervals = [ms for ms in (250, 1000, 2000, 4000) if ms > case.ctd_ms or not case.is_ordinary]
    case.settings |= {
        "INTERVAL_MS": rng.choice(intervals),
        "PAIRING_S": rng.choice((None, 10)),
        "SALINITY": rng.choice((None, None, 30)),
        "KERNEL": "full" if case.is_ordinary else rng.choice(("full",) * 5 + ("coastal",)),
    }
    return rig.start(sensors, **case.settings)


def run(seed):
    rng = random.Random(seed)
    case = Case(some_sea(rng))
    rig = started(rng, case)
    while rig.time.now < RUN_MS:
        rig.run(rng.randrange(5000, 30_000))
        fault = rng.choice((*FAULTS, "late", "late"))
        index, ms = rng.randrange(2), rng.choice((300, 1200, 2700, 6000, 20_000))
        if fault == "late":
            rig.time.now += ms
        else:
            rig.set_fault(index, fault)
            rig.run(ms).set_fault(index, None)
    return case, records(rig.lines)


def excess(value, truths, margin):
    """As a share of the margin, how far the value is outside the range of the truths."""
    return max(min(truths) - value, value - max(truths)) / margin


def excesses(case, record, grid):
    def recent(name, before_ms):
        first = max(0, int(record["time_ms"] - before_ms) // GRID_MS)
        last = int(record["time_ms"] + case.settings["INTERVAL_MS"]) // GRID_MS
        return [getattr(truth, name) for truth in grid[first : last + 2]]

    sea_pressure = record["pressure"] - case.air_dbar
    yield "pressure", excess(sea_pressure, recent("pressure", case.ctd_age_ms), 0.01)
    yield (
        "temperature",
        excess(record["temperature"], recent("temperature", case.ctd_age_ms), 0.001),
    )

    lately = recent("temperature", 5000 * CELL[1])
    stored = case.has_cell * CELL[0] * (max(lately) - min(lately)) * 0.03 * record["salinity"]
    yield (
        "salinity",
        excess(record["salinity"], recent("salinity", case.ctd_age_ms), 0.005 + stored),
    )

    remembered = recent("o2_sat_pct", case.optode_age_ms + 5000 * case.tau_s)
    is_corrected = "RESPONSE_TIME_S" in case.settings
    percents = recent("o2_sat_pct", case.optode_age_ms + 5000) if is_corrected else remembered
    share = 0.05 if case.thermistor_s or case.is_warm else 0.02
    step_s = max(case.reading_ms, case.settings["INTERVAL_MS"]) / 1000
    noise = 3 * case.noise_pct * (max(1.4 * case.tau_s / step_s, 1) if is_corrected else 1)
    yield "oxygen", excess(record["o2_sat_pct"], percents, 0.5 + share * max(remembered) + noise)


def check(seed, case, found):
    """Check the unflagged records, and return their share."""
    grid = [case.sea(ms) for ms in range(0, int(found[-1]["time_ms"]) + 5000, GRID_MS)]
    good = [record for record in found if not record["flags"]]
    for record in good:
        for name, share in excesses(case, record, grid):
            assert share <= 1, (seed, name, case, record)
    return len(good) / len(found)


def run_in_ordinary_water(seed):
    rng = random.Random(seed)
    case = Case(ordinary_sea(rng), is_ordinary=True)
    return case, records(started(rng, case).run(ORDINARY_MS).lines)


@pytest.mark.parametrize("batch", range(BATCHES))
def test_a_record_with_no_flags_is_near_the_true_water(batch):
    for seed in range(batch, SEEDS, BATCHES):
        check(seed, *run(seed))


@pytest.mark.parametrize("batch", range(BATCHES))
def test_with_no_faults_ordinary_water_is_not_flagged(batch):
    for seed in range(batch, SEEDS // 3, BATCHES):
        case, found = run_in_ordinary_water(seed)
        assert check(seed, case, found) >= 0.95, (seed, case)
