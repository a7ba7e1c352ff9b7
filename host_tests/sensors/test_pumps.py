"""Polled Sea-Birds, whose simulated plumbing holds old water until it is pumped."""

import pytest
from pytest import approx

from ctdo import flags
from ctdo.sensors.seabird import SBE37, SBE49
from ctdo_tools.targets.simulation import devices
from devtools.simulation import serial_devices
from helpers import waters
from helpers.support import records
from rigs import Rig


def warming(time_ms):
    return waters.Truth(35, 10 + time_ms / 100_000, 5, 100)


def polled(model, sea, interval_ms, **settings):
    """The rig, its device, and a list of the commands that it has heard, with their times."""
    rig, heard = Rig(), []
    if model is SBE37:
        device = devices.SBE37(waters.sensed(sea), pumped=True)
    else:
        device = serial_devices.SBE49(waters.sensed(sea))
    device.period_ms, answer = 0, device.answer
    device.answer = lambda text, ms: heard.append((text.strip(), ms)) or answer(text, ms)
    rig.ports = [rig.uart(device)]
    rig.start([model(rig.ports[0], polled=True, **settings)], INTERVAL_MS=interval_ms)
    return rig, device, heard


@pytest.mark.parametrize(
    "model, interval_ms, settings, is_true",
    [
        (SBE37, 60_000, {"pumped": True}, True),
        (SBE37, 60_000, {"pumped": False}, False),
        (SBE49, 60_000, {}, True),
        (SBE49, 1000, {}, True),
        (SBE49, 60_000, {"flush_s": 0}, False),
    ],
)
def test_each_sample_is_of_new_water(model, interval_ms, settings, is_true):
    rig, _, _ = polled(model, warming, interval_ms, **settings)
    found = [record for record in records(rig.run(310_000).lines) if record["time_ms"] > 6000]
    expected = [warming(record["time_ms"] + 2500).temperature for record in found]
    assert ([record["temperature"] for record in found] == approx(expected, abs=0.03)) == is_true
    assert len(found) >= 5
    assert not any(record["flags"] for record in found)
    assert rig.config["SENSORS"][0].bad == 0


@pytest.mark.parametrize("fault", [None, "silent"])
def test_the_sbe_49s_pump_is_off_between_samples(fault):
    rig, device, heard = polled(SBE49, warming, 60_000)
    rig.set_fault(0, fault)
    rig.run(50_000)
    assert [text for text, _ in heard] == [b"PumpOn", b"TS", b"PumpOff"]
    assert heard[1][1] == 5000
    assert heard[2][1] <= 7000
    assert device.duct.pumping_since_ms is None


@pytest.mark.parametrize(
    "model, interval_ms, settings",
    [(SBE37, 20_000, {"pumped": True}), (SBE49, 20_000, {}), (SBE49, 1000, {})],
)
def test_a_pump_is_not_run_dry_and_the_first_wet_sample_is_pumped(model, interval_ms, settings):
    rig, _, heard = polled(model, waters.from_the_deck(warming, 110_000), interval_ms, **settings)
    found = records(rig.run(130_000).lines)
    pumped_ms = [ms for text, ms in heard if text in (b"TPS", b"PumpOn")]
    assert pumped_ms[0] < 1000
    assert pumped_ms[1] > 110_000
    wet = [r for r in found if r["salinity"] > 1]
    assert wet
    assert wet[0]["time_ms"] + interval_ms > pumped_ms[1]
    assert all(r["flags"] & flags.DRY_CELL for r in found if 6000 < r["time_ms"] < 110_000)


@pytest.mark.parametrize("model, settings", [(SBE37, {"pumped": True}), (SBE49, {})])
def test_fresh_water_left_in_the_plumbing_is_flagged_and_then_pumped_out(model, settings):
    def lens(time_ms):
        return warming(time_ms)._replace(salinity=2 if 50_000 < time_ms < 80_000 else 35)

    rig, _, _ = polled(model, lens, 20_000, dry_ms_cm=5, **settings)
    found = records(rig.run(800_000).lines)[4:]
    assert [bool(r["flags"] & flags.UNPUMPED) for r in found] == [r["salinity"] < 3 for r in found]
    assert found[0]["salinity"] < 3
    assert found[-1]["flags"] == 0


def test_a_refused_pump_is_flagged():
    rig, device, _ = polled(SBE49, warming, 20_000)
    answer = device.answer
    device.answer = lambda text, ms: b"?CMD\r\nS>" if text == b"PumpOn\r" else answer(text, ms)
    assert {record["flags"] for record in records(rig.run(90_000).lines)} == {flags.UNPUMPED}


def test_a_ctd_whose_lines_cannot_be_read_is_not_pumped_again():
    rig, _, heard = polled(
        SBE49, warming, 1000, fields=("temperature", "conductivity", "pressure")
    )
    rig.run(60_000)
    assert [text for text, _ in heard].count(b"PumpOn") == 1
