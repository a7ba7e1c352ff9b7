"""The loop, on simulated time and sensors. Right values are gsw's, or the water's own."""

import json
import math
import os

import pynmea2
import pytest
from pytest import approx

import fuzz
from ctdo import compute, flags
from ctdo.density import sigma_t
from ctdo.instrument.loop import Instrument
from ctdo.oxygen import solubility_umol_l
from ctdo.salinity import conductivity
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.rbr import RBR
from ctdo.sensors.seabird import SBE37, SBE49
from ctdo_tools.data.logs import sentences
from ctdo_tools.targets.simulation import devices, peripherals
from devtools.simulation.faulty_uart import FAULTS
from helpers.support import ROOT, parsed, records
from rigs import Rig, still_water

RESULTS = ("salinity", "sigma_t", "o2_sat_pct", "o2_umol_kg")


def steady(time_ms):
    return 38.0, 10.0, 100.0, 250.0


def results(record):
    return [record[name] for name in RESULTS]


class FastCat(peripherals.Device):
    """An SBE 49 that streams only once it is told to."""

    def __init__(self, water):
        self.water = water

    def line(self, time_ms):
        c, t, p, _ = self.water(time_ms)
        return b"%.4f, %.5f, %.3f\r\n" % (t, c / 10, p)

    def answer(self, command, time_ms):
        self.period_ms = 63 * (command == b"Start\r")
        return b""


def fast_cat(rig, water=steady, **settings):
    return SBE49(rig.uart(FastCat(water)), ("temperature", "conductivity", "pressure"), **settings)


def optode(rig, water=steady, **settings):
    device = devices.Aanderaa4831(water)
    device.period_ms *= not settings.get("polled")
    return Aanderaa(rig.uart(device), **settings)


def test_sensors_in_and_the_waters_own_values_out():
    rig = Rig().oceanographic(steady).run(9000)
    last = records(rig.lines)[-1]
    assert last["salinity"] == 34.8618
    assert last["oxygen"] > 310
    assert last["flags"] == 0
    assert results(last) == approx(compute(*steady(0))[:4], abs=0.002)


def test_the_low_cost_set():
    last = records(Rig().low_cost(ALTITUDE_M=0).run(9000).lines)[-1]
    assert (last["pressure"], last["flags"]) == (39.998, 0)
    # gsw: SP_from_C(38, 10.5825, 29.8655). Its O2sol there is 11.134 mg/L in fresh water,
    # and Weiss and Price's vapour pressures make Argo's ratio 0.99976.
    assert last["salinity"] == approx(34.3383, abs=1e-4)
    assert last["o2_sat_pct"] == approx(100 * 0.99976 * 9.60 / 11.134, abs=0.02)


def test_every_line_is_nmea_and_users_text_stays_text():
    name = "Bob's \"µ*$^,\r\n$PCTDO"
    rig = Rig().oceanographic(NAME=name)
    rig.set_fault(0, "erroring")
    kinds = {pynmea2.parse(line.decode(), check=True).data[0] for line in rig.run(70000).lines}
    assert kinds == {"H", "O", "S"}
    assert all(line.count(b"\n") == 1 for line in rig.lines)
    assert parsed(rig.lines, sentences.Header)[0].settings["name"] == name


def test_the_rate_holds_through_the_wrap_and_stalls():
    rig = Rig()
    rig.start([fast_cat(rig)], INTERVAL_MS=333)
    rig.time.on_sleep = lambda ms: setattr(rig.time, "now", rig.time.now + 3)  # sleeps overrun
    rig.run(20000)
    rig.time.now += 1500
    times = [record["time_ms"] for record in records(rig.run(60000).lines)]
    assert all(time % 333 == 0 for time in times)
    assert rig.time.now - times[-1] < 340
    assert len(times) + rig.instrument.skipped == times[-1] / 333 + 1
    assert rig.instrument.skipped


def test_time_past_a_boards_small_integers(on):
    board = on("m4f")
    board.add_module(ROOT / "host_tests/helpers/micropython/rigs.py", "rigs")
    start = "i._uptime._now_ms = i._schedule.next_ms = 2**33 - 4000"
    board.run("import gc\ngc.threshold(4096)")  # as start-up does, against a fragmented heap
    source = f"import rigs\nr = rigs.Rig().low_cost()\ni = r.instrument\n{start}\nr.run(10000)"
    lines = board.run(f"{source}\nfor x in r.lines: print(x.decode())").encode().split(b"\n")
    found = records(lines)
    assert [r["time_ms"] - 2**33 for r in found] == [-4000, -2000, 0, 2000, 4000]
    assert found[-1]["salinity"] == approx(34.3383, abs=1e-4)


def test_slow_samples_sleep_and_feed_the_watchdog():
    rig, naps, feeds = Rig(), [], []

    def light_sleep(ms):
        naps.append(ms)
        rig.time.now += ms
        if rig.time.now > 1_300_000:
            raise KeyboardInterrupt

    sensors = [SBE37(rig.uart(devices.SBE37(steady))), optode(rig, polled=True)]
    rig.start(sensors, INTERVAL_MS=600_000, SLEEP=light_sleep)
    with pytest.raises(KeyboardInterrupt):
        rig.instrument.run(lambda: feeds.append(rig.time.now))
    assert [r["flags"] for r in records(rig.lines)] == [0, 0, 0]
    assert sum(naps) > 1_290_000
    assert max(b - a for a, b in zip(feeds, feeds[1:], strict=False)) <= 2000


def test_only_a_ctd():
    rig = Rig()
    last = records(rig.start([fast_cat(rig)]).run(3000).lines)[-1]
    assert (last["salinity"], last["flags"]) == (34.8618, 0)
    assert math.isnan(last["o2_sat_pct"])


def test_only_an_optode_and_a_fixed_salinity():
    rig = Rig()
    sensor = optode(rig, lambda ms: (38.0897, 10.0, 0.0, 250.0))  # gsw: that is S 35
    last = records(rig.start([sensor], SALINITY=35).run(3000).lines)[-1]
    assert results(last)[2:] == approx([88.65, 243.44], abs=0.01)
    assert last["flags"] == 0


def test_fixed_values_replace_a_dead_ctd_under_a_flag():
    rig = Rig().oceanographic(steady, SALINITY=34.86, PRESSURE_DBAR=100)
    rig.set_fault(0, "silent")
    last = records(rig.run(9000).lines)[-1]
    assert last["flags"] == flags.CTD_MISSING
    assert math.isnan(last["salinity"])
    assert last["o2_sat_pct"] == approx(compute(*steady(0))[2], abs=0.002)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    "kind, index, lost",
    [
        ("oceanographic", 0, {"conductivity", "temperature", "pressure"}),
        ("oceanographic", 1, {"oxygen"}),
        ("low_cost", 0, {"oxygen"}),
        ("low_cost", 1, {"temperature", "oxygen"}),  # the oxygen circuit has to be sent it
        ("low_cost", 2, {"pressure"}),
        ("low_cost", 3, {"conductivity"}),
    ],
)
def test_a_fault_costs_only_that_sensor_and_it_returns(kind, index, lost, fault):
    rig = getattr(Rig(), kind)().run(20000)
    rig.set_fault(index, fault)
    during = records(rig.run(40000).lines)[-8:]
    rig.set_fault(index, None)
    found = records(rig.run(40000).lines)
    assert [record["sequence"] for record in found] == list(range(50))
    for record in during:
        channels = ("conductivity", "temperature", "pressure", "oxygen")
        assert {name for name in channels if math.isnan(record[name])} == lost
        assert record["flags"]
        assert math.isnan(record["salinity"]) == (lost != {"oxygen"})
    assert not any(record["flags"] for record in found[-8:])
    name = rig.config["SENSORS"][index].name
    said = [each for each in parsed(rig.lines, sentences.Status) if each.source == name]
    assert said[0].text != "ok"
    assert said[-1].text == "ok"
    assert said[-1].counts["missed"] >= 15


def test_a_stale_reading_is_missing_not_repeated():
    rig = Rig().oceanographic(INTERVAL_MS=1000).run(10000)
    rig.set_fault(1, "silent")
    ages = [record["oxygen_age_ms"] for record in records(rig.run(10000).lines)]
    assert max(age for age in ages if age == age) <= 3000
    assert all(map(math.isnan, ages[-7:]))


def test_a_stream_joined_in_the_middle_of_a_line():
    rig = Rig()
    sensor = fast_cat(rig)
    sensor._uart._send(b"0.0000, 3.80000, 100.000\r\n", -30)  # the tail of 10.0000
    found = records(rig.start([sensor], INTERVAL_MS=20).run(500).lines)
    assert {r["temperature"] for r in found if r["flags"] == 0} == {10.0}
    assert not any(r["temperature"] == 0 for r in found)


@pytest.mark.parametrize("period_ms", [300, 1000, 1130, 5000, 30000])
def test_a_streams_lines_are_timed_as_they_come(period_ms):
    rig, late = Rig(), []
    sensor = optode(rig, max_age_s=60)
    sensor._uart.device.period_ms, publish = period_ms, sensor.publish
    end_ms = 130 + len(sensor._uart.device.line(0)) - 1  # of the first line, at its CR
    sensor.publish = lambda v: (publish(v), late.append((rig.time.now - end_ms) % period_ms))
    rig.start([sensor], SALINITY=35, INTERVAL_MS=600_000).run(100 * period_ms)
    assert len(late) == 100
    assert max(late) <= 100


def test_a_line_out_of_its_rhythm_does_not_pass_for_new():
    rig = Rig()
    sensor = optode(rig, max_age_s=60)
    sensor._uart.device.period_ms = 50_000
    rig.start([sensor], SALINITY=35, INTERVAL_MS=600_000).run(1_010_000)
    sensor._uart.write(b"Do Sample\r\n")
    assert 1_010_000 < rig.run(3000).config["SENSORS"][0].taken_ms < 1_012_500


def test_a_backlog_does_not_pass_for_a_reply():
    rig = Rig()
    port = rig.uart(devices.SBE37(steady))
    old = devices.SBE37(lambda ms: (38.0, 20.0, 100.0, 0)).line(0)
    rig.start([SBE37(port, wake="")])
    port._wire, port._from_ms = old * 17, -5000  # two reads' worth
    rig.run(950)
    assert [record["temperature"] for record in records(rig.lines)] == [10.0]


def test_stepping_goes_on_after_ctrl_c_inside_a_driver():
    def interrupt(line):
        raise KeyboardInterrupt

    rig = Rig().oceanographic().run(5000)
    for sensor in rig.config["SENSORS"]:
        parse, sensor.parse = sensor.parse, interrupt
        with pytest.raises(KeyboardInterrupt):
            rig.run(5000)
        sensor.parse = parse
    found = records(rig.run(10000).lines)
    assert all(record["time_ms"] % 2000 == 0 for record in found)
    assert found[-1]["flags"] == 0
    assert rig.time.now - found[-1]["time_ms"] < 3000


def test_a_subclass_can_change_the_clock_and_the_step():
    class Mine(Instrument):
        def clock(self):
            return 2 * super().clock()

        def step(self):
            if self.sequence == 5:
                raise KeyboardInterrupt
            return super().step() // 2 + 1

    rig = Rig()
    config = {"SENSORS": [fast_cat(rig)], "OUTPUT": rig, "LOG_FOLDER": None}
    with pytest.raises(KeyboardInterrupt):
        Mine(config, rig.time).run()
    assert records(rig.lines)[-1]["time_ms"] == 4000
    assert rig.time.now < 2200


def test_a_failing_output_or_kernel_does_not_stop_the_loop(tmp_path, monkeypatch):
    (tmp_path / "broken.py").write_text("def compute(c, t, p, o2):\n    return 1 / 0\n")
    monkeypatch.syspath_prepend(tmp_path)
    rig = Rig().oceanographic(KERNEL="broken").run(61000)
    assert {(r["flags"], r["pressure"]) for r in records(rig.lines)} == {(flags.CTD_INVALID, 100)}
    rig.write = lambda line: os.write(-1, line)
    rig.run(10000)
    del rig.write
    assert "ZeroDivision" in str(parsed(rig.run(60000).lines, sentences.Status))


def test_an_output_that_cuts_lines_short_is_reported():
    rig = Rig().oceanographic()
    rig.write = lambda line: (rig.lines.append(line), min(len(line), 256))[1]
    assert "txbuf" in str(parsed(rig.run(62000).lines, sentences.Status))


def test_qartod_flags_a_spike_but_not_a_lake():
    def lake(time_ms):
        c, t, p, o2 = still_water(time_ms)
        return 0.073 + (c - 38) / 10, t + 8 * (20000 <= time_ms < 22000), p, o2

    found = records(Rig().oceanographic(lake).run(40000).lines)[1:]
    spiked = [record for record in found if record["flags"] & flags.CTD_FAIL]
    assert [record["time_ms"] for record in spiked] == [20000]
    assert found[0]["salinity"] < 0.06
    assert sum(bool(record["flags"]) for record in found) <= 2


def test_a_stuck_sensor_is_a_flat_line():
    rig = Rig().oceanographic(steady, LIMITS={"oxygen": {"flat_s": (20, 60)}}).run(70000)
    assert records(rig.lines)[-1]["flags"] == flags.OXYGEN_FAIL | flags.FLAT_LINE


def thermocline(time_ms):
    """Saturated throughout, while the temperature falls by half a degree a second."""
    t = 25 - time_ms / 2000
    return conductivity(35, t, 50), t, 50.0, solubility_umol_l(35, t)


@pytest.mark.parametrize("pairing, low, high", [(None, 1.0, 3.0), (5, 0, 0.15)])
def test_pairing_a_slow_optode_with_a_fast_ctd(pairing, low, high):
    rig = Rig()
    sensors = [fast_cat(rig, thermocline), optode(rig, thermocline)]
    found = records(rig.start(sensors, INTERVAL_MS=250, PAIRING_S=pairing).run(30000).lines)
    assert max(abs(record["o2_sat_pct"] - 100) for record in found[20:]) < 0.15

    def error_pct(record):  # the concentration is that of the water that the optode was in
        _, t, _, umol_l = thermocline(record["time_ms"] - record["oxygen_age_ms"])
        return abs(100 * record["o2_umol_kg"] * (1 + sigma_t(35, t) / 1000) / umol_l - 100)

    assert low < max(map(error_pct, found[20:])) < high


def test_response_time_and_thermal_mass_reach_the_record():
    def lagged(time_ms):  # a step from 100 to 200 µmol/L through a foil with tau 20 s
        return 38.0, 10.0, 100.0, 200 - 100 * math.exp(-time_ms / 20000)

    last = records(Rig().oceanographic(lagged, RESPONSE_TIME_S=20).run(20000).lines)[-1]
    assert last["o2_umol_kg"] == approx(compute(38, 10, 100, 200)[3], abs=1.0)
    rig = Rig()
    sensor = fast_cat(rig, thermocline, process_real_time=False)
    last = records(rig.start([sensor], INTERVAL_MS=250, THERMAL_MASS=(0.03, 7)).run(40000).lines)[
        -1
    ]
    # Lueck and Picklo: a steady cooling r leaves gamma x alpha x tau x r in conductivity.
    c, t = last["conductivity"], last["temperature"]
    error = (1 + 0.006 * (t + 3.5 - 20)) * 0.03 * 7 * -0.5
    assert last["salinity"] == approx(compute(c + error, t, 50, 0)[0], abs=0.002)


def test_calibration_and_the_optode_equation_reach_the_record():
    cell = {
        "inputs": [("conductivity", 40), ("temperature", 0)],
        "terms": [(41, 0, 0), (1, 1, 0), (0.1, 0, 1)],
    }
    sheet = {"equation": "svu", "SVUFoilCoef": (0.004, 0, 0, 2, 0, 1, 0)}  # 250 at any phase
    rig = Rig().oceanographic(
        steady, CALIBRATION={"conductivity": cell}, OPTODE=sheet, OXYGEN_GAIN=1.1
    )
    last = records(rig.run(5000).lines)[-1]
    assert last["conductivity"] == 38
    assert last["salinity"] == approx(compute(40, 10, 100, 0)[0], abs=1e-4)
    assert last["o2_sat_pct"] == approx(100 * 275 * 1.00441 / 352.739, abs=0.03)


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"INTERVAL_S": 1}, "INTERVAL_S is not a setting. The settings are AIR_HPA,"),
        ({"kernel": "ocean"}, "kernel is not a setting"),
        ({"INTERVAL_MS": 0.5}, "INTERVAL_MS must be a whole number from 10 to 86400000, not 0.5"),
        ({"KERNEL": "sea"}, "KERNEL must be full, ocean"),
        ({"AIR_HPA": 101.3}, "AIR_HPA must be a number from 300 to 1200"),
        ({"AIR_HPA": 900, "ALTITUDE_M": 5}, "not both"),
        ({"WATCHDOG_MS": 60000}, "WATCHDOG_MS"),
        ({"SLEEP": print}, "unless every sensor is polled"),
        ({"SENSORS": []}, "SENSORS must be a list"),
        ({"SENSORS": [SBE37(fuzz.NoPort()), RBR(fuzz.NoPort())]}, "two of them measure"),
        ({"SENSORS": [Aanderaa(fuzz.NoPort())]}, "SALINITY"),
        ({"SENSORS": [SBE37(fuzz.NoPort(), ("temperature", "conductivity"))]}, "PRESSURE_DBAR"),
        (
            {"SENSORS": [RBR(fuzz.NoPort(), ("temperature", "oxygen"))], "SALINITY": 0},
            "oxygen_applied",
        ),
        ({"SENSORS": [SBE49(fuzz.NoPort())], "THERMAL_MASS": (0.03, 7)}, "has applied"),
        ({"RESPONSE_TIME_S": 0.5}, "RESPONSE_TIME_S"),
        ({"LIMITS": {"oxygen": {"spikes": (1, 2)}}}, r"LIMITS\['oxygen'\].*spikes"),
        ({"OPTODE": {"equation": "svu"}}, "OPTODE"),
        ({"CALIBRATION": {"salt": {}}}, "CALIBRATION"),
    ],
)
def test_a_bad_setting_names_the_field(settings, cause):
    with pytest.raises(ValueError, match=cause):
        Rig().oceanographic(**settings)


def test_the_header_holds_version_kernel_and_calibration():
    rig = Rig().oceanographic(KERNEL="ocean", OXYGEN_GAIN=1.04)
    held = json.loads(rig.lines[0][9:-5])
    assert (held["kernel"], held["oxygen_gain"]) == ("ocean", 1.04)
    assert held["ctdo"]
    assert held["applied"]["oxygen"]["salinity_setting"] == 0
