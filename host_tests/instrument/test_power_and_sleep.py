"""Switched sensors, bursts, sleep and the battery, on simulated time."""

import itertools
import json
import math

import pytest
from pytest import approx

import fuzz
from ctdo.instrument import clocks
from ctdo.instrument.log import Log
from ctdo.instrument.loop import Instrument
from ctdo.sensors.ds3231 import DS3231
from ctdo.sensors.rbr import RBR
from ctdo.sensors.seabird import SBE37
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import sentences
from devtools.simulation import serial_devices
from helpers.sleepers import HOUR_MS, Sleeper, Stop, run_until
from helpers.support import dated, parsed, records
from moorings import CLOCK_ADDRESS, Mooring, tidal_water
from rigs import Rig

pytestmark = pytest.mark.usefixtures("on_a_disk")


def logged(path):
    with InputFile(str(path), Messages()) as lines:
        return [line.encode() for _, line in lines]


def test_the_sensors_are_on_only_for_each_wake_and_their_chatter_is_no_fault():
    rig = Mooring().boot(BURST=3).run(HOUR_MS)
    found = dated(rig.lines)
    assert [r["unix_ms"] % 900_000 for r in found] == [0, 2000, 4000] * 4
    for record in found:
        assert record["temperature"] == approx(tidal_water(record["time_ms"])[1], abs=1e-3)
        assert record["flags"] == 0
    times = [ms for ms, _ in rig.switches[1:]]
    assert [on for _, on in rig.switches[1:]] == [1, 0] * 4
    assert times[0] == found[0]["time_ms"] - 5000
    assert 9500 < times[1] - times[0] < 10_500
    assert [(each.bad, each.errors, each.status_warnings) for each in rig.config["SENSORS"]] == [
        (0, 0, {})
    ] * 2


def test_circuits_that_were_off_are_set_up_again():
    rig = Rig()

    def power(on):
        rig.bus.parts[100].outputs_off.clear()  # as if it had forgotten

    found = records(
        rig.low_cost(POWER=power, WARM_UP_MS=1000, INTERVAL_MS=60_000).run(200_000).lines
    )
    assert [record["flags"] for record in found] == [0] * 4
    assert not any(sensor.errors for sensor in rig.config["SENSORS"])


def test_an_interval_too_short_to_switch_off_in_leaves_them_on():
    rig = Mooring().boot(INTERVAL_MS=4000, ALIGN=False).run(60_000)
    assert len(rig.switches) == 2
    assert [r["flags"] for r in records(rig.lines)] == [0] * 14


def test_a_stall_skips_samples_and_never_skips_the_warm_up():
    rig = Mooring().boot(INTERVAL_MS=60_000, BURST=2, ALIGN=False).run(30_000)
    rig.time.now += 100_000
    found = records(rig.run(60_000).lines)
    assert [r["time_ms"] for r in found] == [5000, 7000, 135_000, 185_000, 187_000]
    assert rig.instrument.skipped == 3
    assert not any(record["flags"] for record in found)


def test_light_sleep_is_only_for_when_the_sensors_are_off():
    rig, naps = Mooring(), []

    def light_sleep(ms):
        naps.append((ms, rig.switches[-1][1]))
        rig.time.sleep_ms(ms)

    rig.start = lambda *_, **config: setattr(rig, "made", (_, config))
    rig.boot(SLEEP=light_sleep)
    (sensors, _), config = rig.made
    rig.instrument = Instrument(config | {"SENSORS": sensors, "OUTPUT": rig}, rig.time)
    with pytest.raises(Stop):
        run_until(rig, HOUR_MS)
    assert not any(on for _, on in naps)
    assert sum(ms for ms, _ in naps) > 0.99 * HOUR_MS
    assert max(naps)[0] <= 2000
    assert [r["flags"] for r in records(rig.lines)] == [0] * 4


@pytest.mark.parametrize("log_format", ["text", "packed"])
@pytest.mark.parametrize("how", ["alarm", "board"])
def test_each_wake_continues_the_same_log(tmp_path, how, log_format):
    rig = Sleeper(how, LOG_FORMAT=log_format, BURST=2).live(12 * HOUR_MS)
    (path,) = tmp_path.glob("log/0*")
    lines = logged(path)
    found = dated(lines)
    assert len(parsed(lines, sentences.Header)) == 1
    assert rig.boots >= 48
    assert [record["sequence"] for record in found] == list(range(96))
    assert [record["unix_ms"] % 900_000 for record in found] == [0, 2000] * 48
    for record in found:
        water = tidal_water(record["unix_ms"] - rig.chip.origin_ms)
        assert (record["temperature"], record["flags"]) == (approx(water[1], abs=1e-3), 0)
    statuses = parsed(lines, sentences.Status)
    assert len(statuses) < 26
    assert statuses[-1].counts["good"] > 90
    assert rig.asleep_ms > 11.6 * HOUR_MS
    assert len(parsed(lines, sentences.Utc)) < 15


def test_an_outage_leaves_a_trace_and_the_dates_stay_true(tmp_path):
    rig = Sleeper("alarm").live(2 * HOUR_MS)
    rig.time.now += 7 * HOUR_MS + 100_000
    (path,) = rig.live(2 * HOUR_MS) and tmp_path.glob("log/0*")
    assert "s late, after a reset by power" in str(parsed(logged(path), sentences.Status))
    for record in dated(logged(path)):
        water = tidal_water(record["unix_ms"] - rig.chip.origin_ms)
        assert (record["temperature"], record["flags"]) == (approx(water[1], abs=1e-3), 0)


@pytest.mark.parametrize("change", ["config", "log", "snapshot", "clock", "set"])
def test_what_calls_for_a_new_log(tmp_path, change):
    rig = Sleeper("alarm", LOG_FORMAT="packed").live(HOUR_MS)
    if change == "config":
        rig.settings["OXYGEN_GAIN"] = 1.1
    elif change == "log":  # as if the power failed between the log and the snapshot
        with (tmp_path / "log/00001.pak").open("ab") as file:
            file.write(b"\0")
    elif change == "snapshot":
        (tmp_path / "log/wake.json").write_text('{"size": ')
    else:
        rig.chip.origin_ms -= HOUR_MS
        clocks.forget() if change == "set" else None
    rig.live(2 * HOUR_MS)
    _, second = sorted(tmp_path.glob("log/0*"))
    found = dated(logged(second))
    assert len(found) >= 7
    assert {bool(r["unix_ms"]) for r in found} == {change != "clock"}


def test_wakes_without_their_card_are_counted_in_the_log_once_it_is_back(tmp_path):
    def mount():
        if HOUR_MS < rig.time.now < 3 * HOUR_MS:
            raise OSError("no SD card")

    rig = Sleeper("alarm", LOG_MOUNT=mount)
    rig.live(5 * HOUR_MS)
    lines = [line for path in sorted(tmp_path.glob("log/0*")) for line in logged(path)]
    troubles = [each for each in parsed(lines, sentences.Status) if each.text != "ok"]
    assert {each.text for each in troubles} == {"resumed after a disk error: no SD card"}
    assert sum(each.counts["missed"] for each in troubles) == 8
    assert [bool(record["unix_ms"]) for record in dated(lines)] == [True] * 12
    assert rig.asleep_ms > 4.8 * HOUR_MS


@pytest.mark.parametrize("how", ["alarm", "board"])
@pytest.mark.parametrize("boot_ms", range(0, 1000, 200))
def test_a_sample_that_ends_before_its_round_second_still_leads_to_sleep(how, boot_ms):
    """A clock that reads whole seconds lets a wake come up to half a second early."""
    rig = Sleeper(how)
    rig.boot_ms, rig.ports[0] = boot_ms, rig.uart(serial_devices.RBR(tidal_water))
    start = rig.start
    rig.start = lambda sensors, *given, **config: start(
        [RBR(rig.ports[0], polled=True), sensors[1]], *given, **config
    )
    assert rig.live(3 * HOUR_MS).asleep_ms > 2.7 * HOUR_MS
    assert len(records(rig.lines)) == 12


def test_a_card_that_is_slow_to_fail_does_not_trip_the_watchdog():
    """micropython-lib's sdcard.py gives up after 5 s."""

    def mount():
        rig.time.now += 5000
        raise OSError("timeout waiting for v2 card")

    rig, fed = Sleeper("alarm", LOG_MOUNT=mount), [0]
    rig.boot("power", **rig.settings)
    with pytest.raises(Stop):
        rig.instrument.run(lambda: fed.append(rig.time.now))
    assert max(b - a for a, b in itertools.pairwise(fed)) < 8000
    assert len(records(rig.lines)) == 1


def test_a_board_that_usb_keeps_on_counts_no_record_that_it_kept(tmp_path):
    def mount():
        if rig.time.now < 2 * HOUR_MS:
            raise OSError("no SD card")

    rig = Sleeper("alarm", LOG_MOUNT=mount)
    rig.lose_power = lambda: None
    rig.live(3 * HOUR_MS)
    lines = logged(tmp_path / "log/00001.log")
    assert len(records(lines)) == 12
    assert [s.counts["missed"] for s in parsed(lines, sentences.Status) if s.source == "log"] == [
        0
    ]


def test_with_a_stopped_clock_it_still_sleeps_and_with_none_it_stays_awake(tmp_path):
    rig = Sleeper("board")
    rig.chip.registers[15] = 0x80
    assert rig.live(2 * HOUR_MS).asleep_ms > 1.5 * HOUR_MS
    rig.i2c.faults[CLOCK_ADDRESS] = "erroring"
    rig.live(3 * HOUR_MS)
    assert len(list(tmp_path.glob("log/0*"))) == 2
    assert len(records(rig.lines)) >= 19
    assert not any(record["unix_ms"] for record in dated(rig.lines))


def test_extras_and_the_latest_record_need_no_parsing():
    seen = []
    extras = {"battery_v": (lambda: 12.345, 2), "turbidity": lambda: 1 / (len(seen) != 1)}
    rig = Rig().oceanographic(EXTRAS=extras, ON_RECORD=seen.append).run(6000)
    cells = [each.cells for each in parsed(rig.lines, sentences.Extras)]
    assert cells == [["12.35", "1.000"], ["12.35", ""], ["12.35", "1.000"]]
    assert seen[-1] == rig.instrument.latest
    assert "ZeroDivision" in rig.instrument.problem
    assert seen[-1] == approx(
        records(rig.lines)[-1] | {"battery_v": 12.345, "turbidity": 1}, abs=1e-3
    )
    plain = Rig().oceanographic()
    assert plain.instrument.latest == {}
    assert plain.run(2000).instrument.latest["pressure"] == 100


def test_a_fault_in_the_users_functions_stops_nothing():
    rig = Mooring().boot(ON_RECORD=math.sqrt, POWER=lambda on: 1 / 0, INTERVAL_MS=60_000)
    assert len(records(rig.run(330_000).lines)) == 5
    assert rig.instrument.errors == 15


@pytest.mark.parametrize("how", [None, "alarm"])
def test_a_low_battery_closes_the_log_until_it_has_truly_recovered(tmp_path, how):
    volts = [12.0]
    rig = Sleeper(how, EXTRAS={"v": lambda: volts[0]}, STOP_BELOW=("v", 10), LOG_SYNC_S=86400)
    rig.deep_sleep, sizes = None, []

    def later(now_volts):
        volts[0] = now_volts
        if how:
            rig.live(HOUR_MS)
        else:
            Rig.run(rig, HOUR_MS)
        sizes.append([len(records(logged(path))) for path in sorted(tmp_path.glob("log/0*"))])

    if not how:
        rig.boot(**rig.settings)
        rig.instrument.start()
    for each in (12.0, 9.9, 10.2):
        later(each)
    last = logged(tmp_path / "log/00001.log")[-1]
    assert b"battery" in last
    assert b"v is 9.90" in last
    assert rig.switches[-1][1] == 0
    later(12.0)
    assert sizes[1:3] == [[5], [5]]
    assert len(sizes[3]) == 2


def test_the_header_says_why_the_board_reset():
    assert json.loads(Mooring().boot("watchdog").lines[0][9:-5])["reset"] == "watchdog"


CTD = SBE37(fuzz.NoPort())


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"CLOCK": "rtc"}, "CLOCK must be a DS3231"),
        ({"CLOCK": CTD}, "must be a serial one in SENSORS"),
        ({"ALIGN": True}, "ALIGN needs a CLOCK"),
        ({"LOG_FORMAT": "binary"}, "LOG_FORMAT must be one of"),
        ({"POWER": 15}, "POWER must be a Pin or a function"),
        ({"POWER": print}, "WARM_UP_MS must leave Aanderaa time"),
        ({"WARM_UP_MS": 100}, "WARM_UP_MS needs POWER"),
        ({"BURST": 2}, "must fit within INTERVAL_MS"),
        ({"DEEP_SLEEP": print}, "DEEP_SLEEP needs a CLOCK"),
        ({"DEEP_SLEEP": DS3231(type("I2c", (), {"writeto": 0}))}, "the DS3231 that is CLOCK"),
        ({"EXTRAS": {"salinity": print}}, "each name in EXTRAS"),
        ({"EXTRAS": {"v": 3.3}}, r"EXTRAS\['v'\] must be a function"),
        ({"STOP_BELOW": ("v", 9)}, "a name in EXTRAS"),
        ({"AUTOSTART": False}, "needs COMMANDS"),
        ({"SENSORS": [CTD], "COMMANDS": CTD.port}, "a UART of its own"),
        ({"SENSORS": [CTD], "COMMANDS": fuzz.NoPort(), "SLEEP": print}, "they stop its UART"),
    ],
)
def test_a_bad_setting_names_the_field(settings, cause):
    with pytest.raises(ValueError, match=cause):
        Rig().oceanographic(**settings)


def test_a_battery_that_sags_under_load_does_not_begin_a_log_at_each_wake(tmp_path):
    rig, rest = Mooring(), [12.0]
    extras = {"v": lambda: rest[0] - 0.7 * rig.switches[-1][1]}
    rig.boot(EXTRAS=extras, STOP_BELOW=("v", 9), LOG_FOLDER="log").run(HOUR_MS)
    rest[0] = 9.6
    assert len(records(rig.run(4 * HOUR_MS).lines)) == 5
    assert len(list(tmp_path.glob("log/*"))) == 1


@pytest.mark.parametrize("fast", [80e-6, -80e-6])
def test_no_round_time_is_missed_or_taken_twice_however_far_the_clock_drifts_between(fast):
    rig = Mooring(fast=fast).boot(INTERVAL_MS=12 * HOUR_MS)
    halves = [round(r["unix_ms"] / 12 / HOUR_MS) for r in dated(rig.run(60 * HOUR_MS).lines)]
    assert halves == list(range(halves[0], halves[0] + 5))


@pytest.mark.parametrize("how", ["alarm", "board"])
def test_a_clock_that_stands_still_keeps_it_awake(tmp_path, how):
    rig = Sleeper(how).live(HOUR_MS)
    stopped_ms = rig.chip.unix_ms()
    rig.chip.unix_ms, rig.chip.registers[15], rig.reset_cause = (
        lambda: stopped_ms,
        0x80,
        "software",
    )
    assert len(records(rig.live(3 * HOUR_MS).lines)) >= 15
    assert len(list(tmp_path.glob("log/0*"))) <= 2


def test_a_slow_disk_or_boot_costs_no_date_and_no_wake(monkeypatch):
    rig, open_log = Sleeper("alarm"), Log._open

    def slowly(log):
        rig.time.now += 4000
        open_log(log)

    monkeypatch.setattr(Log, "_open", slowly)
    assert [bool(r["unix_ms"]) for r in dated(rig.live(2 * HOUR_MS).lines)] == [True] * 8
    rig = Sleeper("alarm")
    rig.settings["LOG_FOLDER"], reset = None, rig.reset
    rig.reset = lambda cause, after_ms: reset(cause, after_ms + 4000)
    assert len(records(rig.live(2 * HOUR_MS).lines)) == 8
