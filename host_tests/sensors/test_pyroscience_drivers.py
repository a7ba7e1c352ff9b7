"""PyroScience's Pico-O2, on a published record and a simulated port."""

import pytest
from pytest import approx

import rigs
from ctdo.sensors import te
from ctdo.sensors.pyroscience import PicoO2
from ctdo_tools.targets.simulation import peripherals
from fuzz import NoPort
from helpers.drivers import (
    measured,
    named,
    optode,
)
from helpers.support import records

# An AquapHOx's record. It stored salinity 27.25 and 1013 mbar.
MEA = (
    b"0 21907 250678 208968 100557 18331 20510 1894545 4394 1048288 38127 13928362 20628 0 0 0 0 0"
)


def test_pyroscience_results():
    """An AquapHOx's record from PyroScience's pyrotoolbox, in the form of a reply.

    The driver gives the oxygen of fresh water, so that is checked against the record's saturation
    and the 293.9 µmol/L of Garcia and Gordon (1992) at its temperature. The bound, 0.1 %, allows
    for the 1013 mbar and 20.95 % of oxygen that PyroScience takes for air.
    """
    reading = named(PicoO2(NoPort()).parse(b"MEA 1 47 " + MEA))
    assert reading.pop("oxygen") == approx(1.00557 * 293.9, rel=1e-3)
    assert reading == approx(optode(None, 100.557, 18.331, 21.907), rel=1e-9)


def pico_o2(rig, results, deaf_to=b"?", **settings):
    def answer(command, time_ms):
        rig.heard.append(command)
        if command.startswith(deaf_to):
            return b"#ERRO -21\r"
        return command if command.startswith(b"WTM") else command[:-1] + b" " + results + b"\r"

    rig.heard, device = [], peripherals.Device()
    device.answer, device.reply_ms = answer, 300
    return PicoO2(rig.uart(device), **settings)


@pytest.mark.parametrize("results", [MEA, b"64" + MEA[1:].replace(b"208968", b"208968000")])
def test_pico_o2_agrees_with_its_own_concentration_at_its_stored_salinity(results):
    """PyroScience's salinity is in g/L, and its air is 20.95 % oxygen: hence the margins."""
    rig = rigs.Rig()
    last = records(rig.start([pico_o2(rig, results)], SALINITY=27.25).run(3000).lines)[-1]
    assert last["o2_sat_pct"] == approx(100.557, abs=0.05)
    assert last["flags"] == 0
    assert last["o2_umol_kg"] * (1 + last["sigma_t"] / 1000) == approx(250.678, rel=0.002)
    assert (last["phase"], rig.heard[:2]) == (21.907, [b"WTM 1 0 0 1 -300000\r", b"MEA 1 47\r"])


def test_pico_o2_without_a_pt100_is_sent_the_temperature():
    rig = rigs.Rig()
    thermometer = te.TSYS01(rig.low_cost_bus())
    sensor = pico_o2(rig, MEA.replace(b"18331", b"-300000"), thermometer=thermometer)
    last = records(rig.start([sensor, thermometer], SALINITY=0).run(3000).lines)[-1]
    assert rig.heard[:2] == [b"WTM 1 0 0 1 10582\r", b"MEA 1 45\r"]
    assert (last["optode_temperature"], last["flags"]) == (10.582, 0)


@pytest.mark.parametrize(
    "results, deaf_to, problem",
    [
        (b"4" + MEA[1:], b"?", "it reports a saturated detector"),
        (b"32" + MEA[1:], b"?", "it reports no temperature"),
        (MEA.replace(b"208968", b"-300000"), b"?", "invalid"),
        (MEA[:-2], b"?", "not a measurement"),
        (MEA, b"WTM", "it says: #ERRO -21"),
        (MEA, b"MEA", "it says: #ERRO -21"),
        (b"2" + MEA[1:], b"?", ""),
    ],
)
def test_what_a_pico_o2_reports(results, deaf_to, problem):
    rig = rigs.Rig()
    sensor = pico_o2(rig, results, deaf_to)
    assert bool(measured(rig.time, sensor)) == (not problem)
    assert problem in sensor.problem
    assert list(sensor.status_warnings.values()) == (
        [] if problem else ["it reports a low signal"]
    )
