"""Each way in which the instrument could give a wrong number with no flag, in simulated water.

The right values are the water's own, by gsw and by Garcia and Gordon's fit.
"""

import math
import shutil

import pytest
from pytest import approx

from ctdo import flags, quality, scor
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.base import Sensor
from ctdo.sensors.seabird import SBE37, SBE49
from ctdo_tools.data.logs import sentences
from ctdo_tools.targets.simulation import devices, physics
from devtools.simulation import serial_devices
from helpers import waters
from helpers.support import ROOT, csv_rows, edit, parsed, records
from helpers.waters import Truth, sensed
from rigs import Rig

HOUR_MS = 3_600_000


def moored(sea, hours, **settings):
    """Records every 15 minutes from polled sensors, with the time between passed over."""
    rig, water = Rig(), sensed(sea)
    optode = devices.Aanderaa4831(water)
    optode.period_ms = 0
    sensors = [SBE37(rig.uart(devices.SBE37(water))), Aanderaa(rig.uart(optode), polled=True)]
    rig.start(sensors, INTERVAL_MS=900_000, **settings)
    for _ in range(4 * hours):
        rig.run(2000).time.now += 898_000
    return records(rig.lines)


@pytest.mark.parametrize("percent, stuck", [(0, False), (50, True)])
def test_anoxia_is_not_a_stuck_sensor(percent, stuck):
    def sea(time_ms):
        return Truth(12 + time_ms / 1e9, 6 + time_ms / 1e9, 200, percent)

    held = moored(lambda ms: sea(ms if percent == 0 else 0), 8)[-1]
    assert bool(held["flags"] & flags.OXYGEN_FAIL) == bool(held["flags"]) == stuck


@pytest.mark.parametrize("swing, sharpness", [(12, 3), (15, 3), (6, 5)])
def test_smooth_tides_have_no_spikes_and_true_ones_are_caught(swing, sharpness):
    sea = waters.tides(swing, sharpness)
    found = moored(sea, 168)
    s = [record["salinity"] for record in found]
    qartods = [abs(b - (a + c) / 2) for a, b, c in zip(s, s[1:], s[2:], strict=False)]
    assert 0.45 < max(qartods) < 0.9
    assert not any(record["flags"] for record in found)

    def caught(height):
        def spiked(time_ms):  # up and down by turns, and at every stage of the tide
            at = time_ms // 900_000
            return sea(time_ms)._replace(salinity=s[at] + height * (at % 7 == 6) * (-1) ** at)

        flagged = [r["sequence"] % 7 for r in moored(spiked, 168) if r["flags"] & flags.SPIKE]
        assert len(flagged) < 1.5 * 96  # QARTOD flags each spike's two neighbours as well
        return flagged.count(6) / 96

    assert caught(4) == 1
    assert caught(2) > 0.8


def test_a_small_spike_on_a_gentle_tide_is_caught_at_any_stage():
    def sea(time_ms):
        spike = 1.2 * (time_ms // 900_000 % 7 == 6)
        return Truth(20 + 5 * math.sin(2 * math.pi * time_ms / waters.TIDE_MS) + spike, 10, 5, 90)

    found = moored(sea, 50, LIMITS={"temperature": {"flat_s": None}, "oxygen": {"flat_s": None}})
    assert [record["sequence"] for record in found if record["flags"]] == list(range(6, 200, 7))


def fast_ctd(rig, water, rxbuf=1024):
    return SBE49(
        rig.uart(serial_devices.SBE49(water), rxbuf), process_real_time=False, max_age_s=0.5
    )


OFFSET = {"conductivity": {"inputs": [("conductivity", 0)], "terms": [(0.02, 0), (1, 1)]}}


@pytest.mark.parametrize("settings", [{"THERMAL_MASS": (0.03, 7)}, {"CALIBRATION": OFFSET}])
def test_dry_stays_dry(settings):
    rig, sea = Rig(), waters.from_the_deck(waters.thermocline(), 70_000)
    found = records(rig.start([fast_ctd(rig, sensed(sea))], **settings).run(80_000).lines)[1:]
    assert [bool(r["flags"] & flags.DRY_CELL) for r in found] == [True] * 70 + [False] * 9


@pytest.mark.parametrize("salinity", [35, 12, 0.2])
def test_thermal_mass_is_undone_in_any_water_and_across_a_gap(salinity):
    def worst(**settings):
        rig = Rig()
        water = serial_devices.with_thermal_mass(sensed(waters.thermocline(salinity)), 0.03, 7)
        rig.ports = [(sensor := fast_ctd(rig, water))._uart]
        rig.start([sensor], INTERVAL_MS=250, **settings)
        for fault, ms in ((None, 44_000), ("silent", 1500), (None, 20_000)):
            rig.set_fault(0, fault)
            rig.run(ms)
        return max(abs(r["salinity"] / salinity - 1) for r in records(rig.lines) if not r["flags"])

    assert worst(THERMAL_MASS=(0.03, 7)) < 0.2 * worst()
    assert worst() > 0.002


def profiled(sea, ms=100_000, interval_ms=2000, stored=0, optodes_sea=None, **settings):
    rig = Rig()
    optode = devices.Aanderaa4831(sensed(optodes_sea or sea), settings.get("RESPONSE_TIME_S", 0))
    optode.salinity = stored
    sensors = [SBE37(rig.uart(devices.SBE37(sensed(sea))))]
    sensors += [Aanderaa(rig.uart(optode), salinity_setting=stored)]
    if interval_ms < 2000:
        sensors[0] = fast_ctd(rig, sensed(sea))
    return records(rig.start(sensors, INTERVAL_MS=interval_ms, **settings).run(ms).lines)


SHEET = {"equation": "svu", "SVUFoilCoef": physics.SVU}


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"stored": 35},
        {"PAIRING_S": 10},
        {"interval_ms": 250},
        {"interval_ms": 250, "PAIRING_S": 10},
        {"interval_ms": 4000, "OPTODE": SHEET},
    ],
)
def test_saturated_water_stays_saturated_through_a_thermocline(settings):
    found = profiled(waters.thermocline(), RESPONSE_TIME_S=25, **settings)
    settled = [record for record in found if record["time_ms"] > 8000]
    assert [record["o2_sat_pct"] for record in settled] == approx([100] * len(settled), abs=0.4)
    assert not any(record["flags"] & ~flags.SPIKE & ~flags.CTD_SUSPECT for record in settled)


def test_the_lag_of_an_optode_that_the_ctd_has_compensated():
    """As in an SBE 37 with oxygen, through a halocline and a thermocline."""

    def sea(time_ms):
        below = waters.front(time_ms, 40_000, 6000)
        return Truth(10 + 25 * below, 20 - 10 * below, 10, 100)

    water = sensed(sea)
    foil = physics.Lag(lambda ms: scor.hpa_from_umol_l(water(ms)[3], *sea(ms)[:2]), 25)

    class WithOxygen(devices.SBE37):
        def line(self, time_ms):
            (c, t, p, _), s = water(time_ms), sea(time_ms).salinity
            ml_l = scor.umol_l_from_hpa(foil.at(time_ms), s, t) / 44.6596
            return b"%.4f, %.5f, %.3f, %.4f\r\n" % (t, c / 10, p, ml_l)

    rig, fields = Rig(), ("temperature", "conductivity", "pressure", "oxygen")
    ctd = SBE37(rig.uart(WithOxygen(water)), fields)
    found = records(rig.start([ctd], INTERVAL_MS=2000, RESPONSE_TIME_S=25).run(80_000).lines)[1:]
    assert [record["o2_sat_pct"] for record in found] == approx([100] * 39, abs=0.4)


@pytest.mark.parametrize(
    "t_optode, limits, bits",
    [
        (25, {}, flags.OXYGEN_FAIL | flags.TEMPERATURE_MISMATCH),
        (8.5, {}, flags.OXYGEN_SUSPECT | flags.TEMPERATURE_MISMATCH),
        (8.5, {"temperature_difference": {"suspect": (-2, 2)}}, 0),
        (10.5, {}, 0),
    ],
)
@pytest.mark.parametrize("settings", [{}, {"RESPONSE_TIME_S": 25}])
def test_an_optode_at_another_temperature_is_flagged(t_optode, limits, bits, settings):
    seas = {"sea": lambda ms: (35, 10, 5, 100), "optodes_sea": lambda ms: (35, t_optode, 5, 100)}
    last = profiled(ms=10_000, LIMITS=limits, **seas, **settings)[-1]
    assert last["flags"] == bits
    assert quality.qartod_salinity(bits) == quality.PASS


def sinking(time_ms):
    return Truth(35, 10, 5 + time_ms / 2000, 100 - time_ms / 5000)


@pytest.mark.parametrize("rxbuf", [256, 512, 32768])
@pytest.mark.parametrize("fault, late_ms", [(None, 700), (None, 20_000), ("erroring", 20_000)])
def test_a_line_that_waited_is_not_taken_for_new(rxbuf, fault, late_ms):
    rig, water = Rig(), sensed(sinking)
    rig.ports = [
        rig.uart(serial_devices.SBE49(water), rxbuf),
        rig.uart(devices.Aanderaa4831(water), rxbuf),
    ]
    rig.start([SBE49(rig.ports[0], max_age_s=0.5), Aanderaa(rig.ports[1])], INTERVAL_MS=250)
    for _ in range(3):
        rig.run(15_300)
        for index in (0, 1):
            rig.set_fault(index, fault)
        if fault:
            rig.run(late_ms)
        else:
            rig.time.now += late_ms
        for index in (0, 1):
            rig.set_fault(index, None)
    good = [record for record in records(rig.run(5000).lines) if not record["flags"]]
    assert len(good) > 160
    assert rig.time.now - good[-1]["time_ms"] < 300
    for record in good:
        assert record["pressure"] == approx(sinking(record["time_ms"]).pressure, abs=0.3)
        taken_ms = record["time_ms"] - record["oxygen_age_ms"]
        assert record["o2_sat_pct"] == approx(sinking(taken_ms).o2_sat_pct, abs=0.07)


def test_a_program_that_steps_at_its_own_pace_still_has_readings():
    rig, water = Rig(), sensed(sinking)
    sensors = [
        SBE49(rig.uart(serial_devices.SBE49(water))),
        Aanderaa(rig.uart(devices.Aanderaa4831(water))),
    ]
    rig.start(sensors)
    for _ in range(60):
        rig.instrument.step()
        rig.time.now += 1000
    assert not any(record["flags"] for record in records(rig.lines)[4:])


def statuses(rig):
    return [each.text for each in parsed(rig.lines, sentences.Status)]


@pytest.mark.parametrize("polled", [True, False])
def test_a_ctd_that_is_slower_than_the_interval(ctdo, tmp_path, polled):
    rig, device = Rig(), devices.SBE37(sensed(waters.thermocline(width_ms=9000)))
    device.reply_ms, device.period_ms = 3000, 0 if polled else 4000
    rig.start([SBE37(rig.uart(device), polled=polled, max_age_s=5)]).run(80_000)
    found = [record for record in records(rig.lines) if not math.isnan(record["pressure"])]
    for last, record in zip(found, found[1:], strict=False):
        assert record["flags"] == flags.REPEATED * (record["pressure"] == last["pressure"])
    assert sum(not record["flags"] for record in found) == approx(20, abs=1)
    (tmp_path / "a.log").write_bytes(b"".join(rig.lines))
    replayed = csv_rows(ctdo("replay", tmp_path / "a.log")[1])
    assert [int(row["flags"]) for row in replayed] == [r["flags"] for r in records(rig.lines)]


def test_a_spike_in_a_slow_optode_is_flagged_for_as_long_as_it_is_used():
    def spiked(time_ms):
        return Truth(35, 10, 5, 150 if 10_000 <= time_ms < 12_000 else 100)

    found = profiled(spiked, 20_000, interval_ms=250)[4:]
    assert [bool(r["flags"]) for r in found] == [r["o2_sat_pct"] > 101 for r in found]
    assert sum(r["o2_sat_pct"] > 101 for r in found) == 8


@pytest.mark.parametrize("period_ms, said", [(30_000, "raise max_age_s"), (2000, "ok")])
def test_a_stream_too_slow_for_its_setting_says_so_and_an_outage_does_not(period_ms, said):
    rig = Rig().oceanographic()
    rig.ports[1].device.period_ms = period_ms
    for fault, ms in ((None, 10_000), ("silent", 15_000), (None, 100_000)):
        rig.set_fault(1, fault)
        rig.run(ms)
    assert statuses(rig)[-1].endswith(said)
    assert ("a line every 30.0 s" in str(statuses(rig))) == (said != "ok")


@pytest.mark.parametrize(
    "channels, applied, named",
    [
        (("pressure",), {"absolute": True}, "each key of Mine's applied .* not 'absolute'"),
        (("pressure",), {"absolute_pressure": "no"}, "absolute_pressure.* not 'no'"),
        (("presure",), {}, "each of Mine's channels .* not 'presure'"),
        ("pressure", {}, "Mine's channels must be a tuple"),
        (("pressure", "oxygen"), {"oxygen": {"salinity": 35}}, "oxygen_applied.*'salinity'"),
    ],
)
def test_a_slip_in_a_drivers_declarations_is_named_at_the_start(channels, applied, named):
    rig, mine = Rig(), type("Mine", (Sensor,), {})(channels)
    mine.applied = applied
    ctd = SBE37(rig.uart(devices.SBE37(None)), ("temperature", "conductivity"))
    with pytest.raises(ValueError, match=named):
        rig.start([ctd, mine])


@pytest.mark.parametrize("altitude_m, warns", [(1800, True), (100, False)])
def test_an_ezo_calibrated_at_sea_level_on_a_mountain(ctdo, tmp_path, altitude_m, warns):
    """The standard atmosphere has 81.49 kPa at 1800 m."""
    words = "calibration_kpa is 101.3, but if it was calibrated here the air was about 81.5"
    assert (words in statuses(Rig().low_cost(ALTITUDE_M=altitude_m).run(15_000))) == warns
    folder = shutil.copytree(ROOT / "boards/esp32", tmp_path / "lake")
    edit(folder / "config.py", "AIR_HPA = 1013.25", f"ALTITUDE_M = {altitude_m}")
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 0
    assert (f"EzoDO: {words}" in err) == warns


@pytest.mark.parametrize("stored", [35, 34.5])
def test_an_optode_that_stores_another_salinity(ctdo, tmp_path, stored):
    rig = Rig().oceanographic(sensed(sinking))
    rig.ports[1].device.salinity = stored
    found = records(rig.run(30_000).lines)[1:]
    assert {record["flags"] for record in found} == {flags.SALINITY_SETTING}
    assert all(record["oxygen"] > 0 and record["phase"] > 0 for record in found)
    assert [f(found[0]["flags"]) for f in (quality.qartod, quality.qartod_salinity)] == [4, 1]
    named = float(statuses(rig)[0].partition("set salinity_setting=")[2])
    assert named == approx(stored, abs=0.11)

    (log := tmp_path / "a.log").write_bytes(b"".join(rig.lines))
    _, out, err = ctdo("replay", log)
    assert csv_rows(out)[-1]["flag_reasons"] == "salinity_setting"
    assert f"--optode-salinity {named:g}" in err
    config = (ROOT / "boards/rpi_pico/config.py").read_text()
    (tmp_path / "c.py").write_text(config.replace("setting=0", f"setting={stored}"))
    for words in (("--optode-salinity", stored), ("--calibration", tmp_path / "c.py")):
        for row in csv_rows(ctdo("replay", log, *words)[1])[1:]:
            truth = sinking(int(row["time_ms"]) - int(row["oxygen_age_ms"])).o2_sat_pct
            assert (row["flags"], float(row["o2_sat_pct"])) == ("0", approx(truth, abs=0.05))
    assert f"showed salinity {named:g}, not 20" in ctdo("replay", log, "--optode-salinity", 20)[2]


def test_another_salinity_for_an_optode_that_was_right_draws_a_warning(ctdo, tmp_path):
    (tmp_path / "a").write_bytes(b"".join(Rig().oceanographic().run(9000).lines))
    err = ctdo("replay", tmp_path / "a", "--optode-salinity", 35)[2]
    assert "warning: unflagged records that were given another optode salinity: 3" in err


def test_a_users_driver_that_keeps_its_own_reading_is_not_taken_to_repeat():
    class Mine(Sensor):
        warnings, values = 0, [38.0, 10.0, 100.0] + [math.nan] * 5

        def measure(self):
            self.values[0] += 0.001

        def reading(self, time_ms):
            return self.values

    found = records(
        Rig().start([Mine(("conductivity", "temperature", "pressure"))]).run(9000).lines
    )
    assert [record["flags"] for record in found] == [0] * 9


def test_the_stored_salinity_does_not_matter_to_oxygen_from_phase():
    rig = Rig().oceanographic(sensed(sinking), OPTODE=SHEET)
    rig.ports[1].device.salinity = 35
    last = records(rig.run(5000).lines)[-1]
    assert (last["flags"], last["o2_sat_pct"]) == (0, approx(99.9, abs=0.1))


def test_a_prompt_that_is_an_error_reaches_the_status():
    rig = Rig()
    rig.start([SBE37(rig.uart(devices.SBE37(None)), command="TPS\r")], INTERVAL_MS=4000)
    assert set(statuses(rig.run(200_000))) == {"it says: ?cmd S>"}
    rig.config["SENSORS"][0]._uart.fault = "silent"
    assert "no re" in statuses(rig.run(100_000))[-1]
