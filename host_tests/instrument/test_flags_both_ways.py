"""Good data that must not be flagged, beside the bad data of the same kind that must be.

The water is simulated, and the right values are its own, by gsw and Garcia and Gordon's fit.
"""

import math
import random

import pytest
from pytest import approx

import ctdo
from ctdo import flags
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.aanderaa_conductivity import AanderaaConductivity
from ctdo.sensors.atlas import EzoRTD
from ctdo.sensors.seabird import SBE37
from ctdo_tools.targets.simulation import devices, peripherals, physics
from devtools.simulation import i2c_devices
from helpers import waters
from helpers.support import ROOT, csv_rows, program, records
from helpers.waters import Truth, sensed
from rigs import Rig

SHEET = {"equation": "svu", "SVUFoilCoef": physics.SVU}


def recorded(water, ms, **settings):
    """Less the first record, which comes before the optode's first line."""
    return records(Rig().oceanographic(water, **settings).run(ms).lines)[1:]


@pytest.mark.parametrize("salinity, t_c", [(35, 10), (0.2, 2), (20, 28)])
@pytest.mark.parametrize("warmer", [0.95, -0.95])
@pytest.mark.parametrize(
    "stored, settings",
    [
        (0, {}),
        (35, {}),
        (0, {"PAIRING_S": 6}),
        (0, {"OPTODE": SHEET}),
        (0, {"RESPONSE_TIME_S": 25}),
    ],
)
def test_a_warmer_optode_senses_the_same_partial_pressure(salinity, t_c, warmer, stored, settings):
    def at_the_foil(time_ms):
        """Air's oxygen is what is left by the vapour (Weiss and Price 1980), as sea.py has it."""
        dry_air = [physics.sea.dry_air_atm(salinity, t) for t in (t_c, t_c + warmer)]
        return Truth(salinity, t_c + warmer, 5, 100 * dry_air[0] / dry_air[1])

    rig, optode = Rig(), devices.Aanderaa4831(sensed(at_the_foil))
    optode.salinity = stored
    ctd = SBE37(rig.uart(devices.SBE37(sensed(lambda ms: Truth(salinity, t_c, 5, 100)))))
    rig.start([ctd, Aanderaa(rig.uart(optode), salinity_setting=stored)], **settings)
    last = records(rig.run(10_000).lines)[-1]
    assert (last["o2_sat_pct"], last["flags"] & ~flags.REPEATED) == (approx(100, abs=0.05), 0)


@pytest.mark.parametrize("settings", [{}, {"KERNEL": "coastal"}, {"PAIRING_S": 6}])
def test_limits_decide_about_a_small_offset(settings):
    def water(time_ms):
        return 38.0, 10.0, 0.05 * math.sin(time_ms / 3000), -1.44

    found = recorded(water, 40_000, **settings)
    assert min(record["pressure"] for record in found) < -0.04
    assert found[-1]["o2_umol_kg"] == approx(-1.4, abs=0.05)
    assert {record["flags"] for record in found} == {0}
    assert ctdo.compute(38, 10, -0.05, -1.4)[4] == flags.PRESSURE_RANGE | flags.OXYGEN_RANGE


@pytest.mark.parametrize(
    "truth, name, widened, bits",
    [
        (Truth(35, 10, -3, 100), "pressure", (-4, 100), flags.PRESSURE_RANGE),
        (Truth(35, 37, 1, 100), "temperature", (0, 39), flags.TEMPERATURE_RANGE),
        (Truth(45, 30, 1, 100), "salinity", (0, 49), flags.SALINITY_RANGE),
        (Truth(35, 10, 1, -3), "oxygen", (-9, 600), flags.OXYGEN_RANGE),
    ],
)
def test_a_value_beyond_the_limits_is_flagged_until_they_are_widened(truth, name, widened, bits):
    water = sensed(lambda ms: truth)
    suspect = flags.OXYGEN_SUSPECT if name == "oxygen" else flags.CTD_SUSPECT
    assert recorded(water, 6000)[-1]["flags"] == bits | flags.GROSS_RANGE | suspect
    assert recorded(water, 6000, LIMITS={name: {"suspect": widened}})[-1]["flags"] == 0


def in_bursts(sea, burst):
    rig, water = Rig(), sensed(sea)
    optode = devices.Aanderaa4831(water)
    optode.period_ms = 0
    sensors = [SBE37(rig.uart(devices.SBE37(water))), Aanderaa(rig.uart(optode), polled=True)]
    rig.start(sensors, INTERVAL_MS=900_000, BURST=burst)
    for _ in range(50):
        rig.run(12_000).time.now += 888_000
    return records(rig.lines)


@pytest.mark.parametrize("burst", [2, 5])
def test_no_spike_test_runs_across_a_pause(burst):
    found = in_bursts(waters.tides(), burst)
    assert [record["flags"] for record in found] == [0] * 50 * burst


@pytest.mark.parametrize("place", [1, 2, 4])
def test_a_spike_within_a_burst_is_caught(place):
    def sea(time_ms):
        truth = waters.tides()(time_ms)
        is_spike = time_ms > 900_000 and time_ms % 900_000 // 2000 == place
        return truth._replace(salinity=truth.salinity + 2 * is_spike)

    flagged = [record["sequence"] for record in in_bursts(sea, 5) if record["flags"]]
    assert flagged == list(range(5 + place, 250, 5))


def in_and_out(wet_ms_cm, top_ms_cm, top_dbar):
    """Casts to 20 dbar, with a minute at the top between them."""

    def water(time_ms):
        depth = 20 - abs(time_ms % 100_000 - 20_000) / 1000
        if depth >= 0:
            return wet_ms_cm, 10.0, 0.3 + depth, 250.0
        return top_ms_cm(time_ms % 100_000 - 40_000), 10.0, top_dbar, 250.0

    return water


@pytest.mark.parametrize("wet_ms_cm", [45, 8, 0.3])
@pytest.mark.parametrize("top_dbar", [-0.4, 0.02, 0.9])
def test_a_cell_in_air_between_casts_is_out_of_the_water(wet_ms_cm, top_dbar):
    def draining(since_ms):
        return 0.002 + 0.007 * (since_ms // 2000 % 2) + wet_ms_cm * math.exp(-since_ms / 500)

    found = recorded(in_and_out(wet_ms_cm, draining, top_dbar), 300_000)
    on_deck = [record for record in found if record["time_ms"] % 100_000 >= 46_000]
    assert [bool(record["flags"] & flags.DRY_CELL) for record in on_deck] == [True] * 81
    assert not any(r["flags"] & flags.DRY_CELL for r in found if r["time_ms"] % 100_000 < 39_000)


@pytest.mark.parametrize("deep_ms_cm", [0.004, 0.009, 0.03])
def test_a_soft_water_lake_is_not_air(deep_ms_cm):
    def water(time_ms):
        c, *others = in_and_out(deep_ms_cm, lambda ms: 0.004, 0.2)(time_ms)
        return 9.0 if 150_000 <= time_ms < 152_000 else c, *others  # one garbled reading

    assert not any(record["flags"] & flags.DRY_CELL for record in recorded(water, 300_000))


def test_a_lake_after_the_sea_is_water_once_the_cell_has_been_under_it():
    def water(time_ms):
        wet_ms_cm = 45 if time_ms < 100_000 else 0.008
        return in_and_out(wet_ms_cm, lambda ms: 0.007, 0.2)(time_ms)

    found = recorded(water, 300_000)
    assert not any(r["flags"] & flags.DRY_CELL for r in found if r["time_ms"] > 108_000)


@pytest.mark.parametrize("top_dbar, is_air", [(0.0, True), (0.4, False)])
def test_a_wetter_cell_is_in_air_only_at_the_pressure_of_air(top_dbar, is_air):
    last = recorded(in_and_out(45, lambda ms: 0.06, top_dbar), 60_000)[-1]
    assert bool(last["flags"] & flags.DRY_CELL) == is_air


def test_a_cell_that_dies_at_depth_does_not_become_a_lake():
    found = recorded(lambda ms: (38 if ms < 9000 else 0.005, 10, 50, 250), 30_000)
    assert [bool(record["flags"] & flags.DRY_CELL) for record in found] == [False] * 4 + [
        True
    ] * 10


class Aanderaa4319(peripherals.Device):
    """With text and temperature off, as in Aanderaa's manual for the 5819."""

    period_ms = 2000

    def __init__(self, water):
        self.water = water

    def line(self, time_ms):
        return b"4319\t1412\t%.3f\r\n" % self.water(time_ms)[0]


def from_two_sensors(sea, rig=None, interval_ms=2000, noise=0.0, **settings):
    rig, water, chance = rig or Rig(), sensed(sea), random.Random(1)

    class Thermometer(i2c_devices.Ezo):
        def _measure(self):
            return f"{water(self.time.now + 300)[1] + chance.gauss(0, noise):.3f}"

    bus = i2c_devices.I2c({102: Thermometer(rig.time, "", "RTD")})
    cell = AanderaaConductivity(rig.uart(Aanderaa4319(water)), temperature=False)
    rig.start([cell, EzoRTD(bus)], INTERVAL_MS=interval_ms, PRESSURE_DBAR=5, **settings)
    return [r for r in records(rig.run(200_000).lines) if not math.isnan(r["salinity"])]


@pytest.mark.parametrize("rate", [0.1, -0.03, 0.01, 0.003])
@pytest.mark.parametrize("interval_ms", [1000, 2000, 5000])
@pytest.mark.parametrize("is_steady", [True, False])
def test_salinity_from_two_sensors_is_right_or_flagged(rate, interval_ms, is_steady):
    def sea(time_ms):
        cooled = time_ms / 1000 if is_steady else 20 * math.sin(time_ms / 20_000)
        return Truth(35, 25 - rate * cooled, 5, 100)

    found = from_two_sensors(sea, interval_ms=interval_ms)
    assert len(found) > 35
    assert all(abs(record["salinity"] - 35) <= 0.005 for record in found if not record["flags"])


def test_two_sensors_in_slow_water_are_not_flagged():
    found = from_two_sensors(lambda ms: Truth(35, 15 - ms / 2e6, 5, 100), noise=0.0005)
    assert sum(not record["flags"] for record in found) >= 0.95 * len(found)


def test_the_limit_for_two_sensors_is_a_setting_and_replay_keeps_the_flag(ctdo, tmp_path):
    def cooling(time_ms):
        return Truth(35, 25 - time_ms / 10_000, 5, 100)

    limits = {"timing_error": {"suspect": (0, 0.5)}}
    assert not any(record["flags"] for record in from_two_sensors(cooling, LIMITS=limits)[1:])
    from_two_sensors(cooling, rig := Rig())
    (tmp_path / "a.log").write_bytes(b"".join(rig.lines))
    assert csv_rows(ctdo("replay", tmp_path / "a.log")[1])[-1]["flag_reasons"] == "unpaired"


@pytest.mark.parametrize("name", ["float32", "pico"])
def test_on_micropython(on, name):
    board = on(name)
    for module in ("rigs", "flag_cases") if name != "float32" else ():
        board.add_module(ROOT / f"host_tests/helpers/micropython/{module}.py", module)
    found = program(board, "flag_cases.run()")
    assert found["warm optode"] == approx(100, abs=0.05)
    assert (found["offsets"], found["bursts"]) == ([0] * 2, [0] * 8)
    assert [bits & flags.DRY_CELL > 0 for bits in found["in air"]] == [False, False, True, True]
    assert found["two sensors"] == [0, 0, flags.UNPAIRED]
