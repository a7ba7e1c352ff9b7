"""What sensors are sent when POWER switches them, or the board boots for each wake."""

import pytest
from pytest import approx

from ctdo import flags
from ctdo.sensors import atlas
from ctdo.sensors.rbr import RBR
from ctdo.sensors.seabird import SBE37, SBE49, SBE16plus
from ctdo_tools.targets.simulation import devices
from devtools.simulation import i2c_devices, serial_devices
from devtools.simulation.canned import Canned
from helpers import waters
from helpers.sleepers import HOUR_MS, Sleeper
from helpers.support import records
from moorings import Mooring, tidal_water
from rigs import Rig

pytestmark = pytest.mark.usefixtures("on_a_disk")


@pytest.mark.parametrize("on_i2c, reply_ms", [(True, 5), (False, 5), (False, 350)])
def test_an_ezo_is_sent_only_the_settings_that_it_lacks(on_i2c, reply_ms):
    rig = Rig()
    kinds = {102: ("10.582", "RTD"), 100: ("38000", "EC"), 97: ("9.60", "DO")}
    parts = {address: i2c_devices.Ezo(rig.time, *each) for address, each in kinds.items()}
    for part in parts.values():
        part.delay_ms = lambda _: reply_ms
    rtd, ec, do = (i2c_devices.I2c(parts) if on_i2c else rig.uart(p) for p in parts.values())

    def start():
        thermometer = atlas.EzoRTD(rtd)
        sensors = [thermometer, atlas.EzoEC(ec), atlas.EzoDO(do, thermometer, 99.0)]
        rig.start(sensors, POWER=int, WARM_UP_MS=1000, INTERVAL_MS=60_000, PRESSURE_DBAR=5)

    start()
    rig.run(30_000)
    stored = [part.stored for part in parts.values()]
    rig.run(600_000)
    start()  # as at a wake from DEEP_SLEEP
    rig.run(90_000)
    assert [part.stored for part in parts.values()] == stored

    parts[97].settings["P"] = "101.3"  # as a circuit would have it that keeps none
    rig.run(60_000)
    assert (parts[97].settings["P"], parts[97].stored) == ("99.0", stored[2] + 1)
    assert [record["flags"] for record in records(rig.lines)] == [0] * 14


@pytest.mark.parametrize("power", [True, False])
def test_an_sbe_37_is_not_left_awake_on_its_own_cells(power):
    rig = Mooring()
    if not power:
        rig.ports[0].device.chatter = b""
        rig.power(1)
    rig.boot(**{} if power else {"POWER": None, "WARM_UP_MS": 0})
    for _ in range(3):
        count = len(records(rig.lines))
        while len(records(rig.lines)) == count:
            rig.run(1000)
        assert rig.ports[0].device.sleeps_at_ms <= rig.run(1000).time.now
    assert [record["flags"] for record in records(rig.lines)] == [0] * 3
    assert rig.config["SENSORS"][0].bad == 0


def pumped(rig, water):
    """Give a mooring a pumped SBE 37. Returns the polls that it hears, with their times."""
    device, polls = devices.SBE37(water, pumped=True), []
    answer = device.answer

    def listen(command, time_ms):
        if command in (b"TS\r", b"TPS\r"):
            polls.append((command.strip(), time_ms))
        return answer(command, time_ms)

    device.answer, rig.ports[0].device, rig.pumped = listen, device, True
    return polls


@pytest.mark.parametrize("deep", [False, True])
def test_a_pump_runs_once_at_each_wet_wake_and_at_no_dry_one(deep):
    def sea(time_ms):
        return waters.Truth(35, 10 + time_ms / HOUR_MS, 5, 100)

    rig = Sleeper("alarm") if deep else Mooring()
    polls = pumped(rig, waters.sensed(waters.from_the_deck(sea, 2 * HOUR_MS)))
    rig.live(4 * HOUR_MS) if deep else rig.boot().run(4 * HOUR_MS)
    first = [b"TS"] if deep else [b"TPS"]  # nothing is known of the water at a start
    assert [command for command, _ in polls] == first + [b"TS"] * 8 + [b"TPS"] * 8
    assert polls[8][1] > 2 * HOUR_MS
    found = records(rig.lines)
    assert all(record["flags"] & flags.DRY_CELL for record in found[:8])
    expected = [sea(ms - 2 * HOUR_MS).temperature for _, ms in polls[9:]]
    assert [record["temperature"] for record in found[8:]] == approx(expected, abs=1e-3)


def test_a_drivers_own_attribute_named_state_does_not_stop_deep_sleep():
    """A driver written for an earlier release may well have one."""
    rig = Sleeper("alarm")
    start = rig.start

    def start_with_state(sensors, *given, **config):
        sensors[0].state = sensors[0].resume = "idle"
        start(sensors, *given, **config)

    rig.start = start_with_state
    assert [record["sequence"] for record in records(rig.live(HOUR_MS).lines)] == [0, 1, 2, 3]


def test_with_no_wake_file_a_deep_sleeper_looks_before_it_pumps():
    rig = Sleeper("alarm")
    rig.settings["LOG_FOLDER"] = None
    polls = pumped(rig, waters.sensed(waters.from_the_deck(None, 9 * HOUR_MS)))
    rig.live(HOUR_MS)
    assert [command for command, _ in polls] == [b"TS"] * 4


@pytest.mark.parametrize("interval_ms", [7100, 7900, 9000])
def test_sensors_are_off_for_two_seconds_or_not_at_all(interval_ms):
    """An Aanderaa optode needs about 2 s to be sure of a reset, by its manual."""
    rig = Mooring().boot(INTERVAL_MS=interval_ms, ALIGN=False).run(40_000)
    times = [ms for ms, _ in rig.switches[2:]]
    gaps = [on - off for off, on in zip(times[::2], times[1::2], strict=False)]
    assert min(gaps, default=2000) >= 2000
    assert bool(gaps) == (interval_ms == 9000)


def test_a_restart_also_leaves_them_off_for_two_seconds():
    rig = Mooring().boot("watchdog", ALIGN=False)
    rig.instrument.deployment.after_boot(None)
    rig.instrument.start()
    (off_ms, _), (on_ms, _) = rig.run(3000).switches[-2:]
    assert on_ms - off_ms >= 2000


@pytest.mark.parametrize("model", [SBE37, SBE16plus])
def test_a_sea_birds_time_out_is_not_a_bad_line(model):
    """An SBE 16plus sends it two minutes after its last command, in OOI's captures."""
    sensor = model(Rig().uart(devices.SBE37(tidal_water)))
    sensor.feed(b"time out\r\nS>time out\r\n")
    assert (sensor.bad, sensor.problem) == (0, "")


def rbr(lines, **options):
    rig = Rig()
    port = rig.uart(Canned(lines, 0 if options.get("polled") else 1000))
    rig.start([RBR(port, generation=4, **options)], INTERVAL_MS=2000).run(9000)
    return rig.config["SENSORS"][0], records(rig.lines)[1:]


CTD = b" 2026-06-10 11:24:14.125 38.0000 10.0000 110.1325\r\n"
OTHER = b"sch_optics 2026-06-10 11:24:14.125 41.0000 3.0000 20.0000\r\n"


@pytest.mark.parametrize(
    "lines, options",
    [
        (OTHER + b"polling" + CTD, {"polled": True}),
        (OTHER + b"polling" + CTD, {"polled": True, "schedule": "sch_optics"}),
        (b"sch_CTD" + CTD + OTHER, {"schedule": "sch_CTD"}),
        (b"RBR 999999 sch_CTD" + CTD, {}),
    ],
)
def test_another_schedule_of_an_rbr_is_not_read_into_its_channels(lines, options):
    sensor, found = rbr(lines, **options)
    assert [(record["conductivity"], record["flags"]) for record in found] == [(38, 0)] * 4
    assert sensor.bad == 0


def test_two_schedules_that_take_turns_are_both_refused():
    sensor, found = rbr(OTHER + b"sch_CTD" + CTD)
    assert {record["flags"] for record in found} == {flags.CTD_MISSING}
    assert "give `schedule`" in sensor.problem


def test_a_second_slower_schedule_is_not_mixed_in_and_draws_a_warning():
    sensor, found = rbr(3 * (b"sch_CTD" + CTD) + OTHER)
    assert [record["conductivity"] for record in found] == [38] * 4
    assert sensor.status_warnings == {
        "schedule": "reading sch_ctd, not sch_optics: give `schedule`"
    }


def test_an_sbe_49_has_its_whole_timeout_for_each_of_two_polls():
    rig = Rig()
    device = serial_devices.SBE49(waters.sensed(waters.from_the_deck(waters.tides(), 90_000)))
    device.period_ms, device.reply_ms = 0, 1500
    rig.start([SBE49(rig.uart(device), polled=True)], INTERVAL_MS=60_000).run(300_000)
    expected = [waters.tides()(ms - 90_000).salinity for ms in (126_000, 186_000, 246_000)]
    assert [record["salinity"] for record in records(rig.lines)[2:]] == approx(expected, abs=0.02)
