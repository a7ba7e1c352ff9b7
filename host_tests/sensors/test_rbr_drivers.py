"""RBR's loggers and RBRcoda sensors, on published lines and a simulated port."""

import pytest
from pytest import approx

import fuzz
import rigs
from ctdo.sensors.rbr import RBR
from ctdo.sensors.rbr_odo import RBRcodaODO
from ctdo_tools.targets.simulation import peripherals
from devtools.simulation.canned import Canned
from helpers.drivers import (
    CTP,
    check_no_reading,
    measured,
    only_reading,
    optode,
    readings,
    streaming,
)
from helpers.support import NAN, records

WHOLE_GEN_4 = (
    b"ready: RBR 999999 sch_asc_pts 2024-03-13 12:45:49.000 9.83297000e+000 12.5356886e+000 0x29C1"
)
CHANNELS_LIST = (
    "conductivity(mS/cm)|temperature(C)|pressure(dbar)|pressure(dbar)|depth(m)|salinity(PSU)|"
    "temperature(C)"
)
LEGATO = b"2020-01-01 00:00:00.000, 38.1000, 10.2000, 110.1325, 100.0000, 99.2, 34.7, 10.9"


PUBLISHED = {
    "RBR logger: the tests of RBR's librbr": (
        RBR,
        {"fields": ("pressure",)},
        b"2018-07-26 14:56:24.000, 10.1325",
        {"pressure": 10.1325},
    ),
    "RBR logger with faulty channels: the tests of RBR's librbr": (
        RBR,
        {"fields": ("temperature", "conductivity", "pressure", "skip", "skip")},
        b"2000-01-01 20:09:36.000, -129.805680e+000, Error-14, Error-14, Error-14,"
        b" 1.00000000e+000",
        {"temperature": -129.80568},
    ),
    "RBRcoda after its prompt: the tests of Bristlemouth's bm_protocol": (
        RBR,
        {"fields": ("pressure",)},
        b"Ready: 96500, 10.1841",
        {"pressure": 10.1841},
    ),
    "RBRcoda T.ODO: a Seaglider's self-test in APL-UW's basestation3": (
        RBRcodaODO,
        {},
        b"2000, 16.4204, 207.4710, 84.4289, 257.3308, 19.6732",
        optode(257.3308, 84.4289, 16.4204, 19.6732),
    ),
}


@pytest.mark.parametrize("make, settings, line, expected", PUBLISHED.values(), ids=list(PUBLISHED))
def test_a_published_line(make, settings, line, expected):
    assert only_reading(streaming(make, **settings), line) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "make, settings, line, expected",
    [
        *(  # generation 4, from the tests of RBR's own library
            (RBR, {"fields": CTP[::2]}, line, (NAN, t, p, NAN, NAN, NAN))
            for line, t, p in (
                (b"12345 12.5364470e+000 9.91695000e+000", 12.536447, 9.91695),
                (b"9.85054000e+000 12.5359318e+000", 9.85054, 12.5359318),
                (b"sch_asc_pts 9.83676000e+000 12.5361556e+000 0xC4EC", 9.83676, 12.5361556),
                (WHOLE_GEN_4, 9.83297, 12.5356886),
                (b"Error-14 12.5359318e+000", NAN, 12.5359318),
            )
        ),
        *(
            (RBR, {"fields": listed}, LEGATO, (38.1, 10.2, 110.1325, NAN, NAN, NAN))
            for listed in (
                CHANNELS_LIST,
                f"outputformat channelslist = {CHANNELS_LIST}",
                "conductivity_00|temperature_00|pressure_00|seapressure_00|depth_00|salinity_00|"
                "conductivitycelltemperature_00",
            )
        ),
        (RBRcodaODO, {}, fuzz.GOOD[9][1], (NAN, NAN, NAN, 257.3308, 16.4204, 19.6732)),
        (RBR, {}, fuzz.GOOD[7][1], (38.6671142, 22.0217124, 1959.62418, NAN, NAN, NAN)),
        (
            RBR,
            {"fields": CTP[::2]},
            b"Ready: 53000, 23.2246, 10.1527",
            (NAN, 23.2246, 10.1527, NAN, NAN, NAN),
        ),
        (
            RBR,
            {},
            b"2000-01-01 20:09:36.000, 38.1 mS/cm, Error-14, ###",
            (38.1, NAN, NAN, NAN, NAN, NAN),
        ),
        (
            RBR,
            {},
            b"RBR 1234, 2000-01-01 20:09:36.000, 38.1, nan, 10.2, 0xAD28",
            (38.1, NAN, 10.2, NAN, NAN, NAN),
        ),
    ],
)
def test_lines(make, settings, line, expected):
    (got,) = readings(streaming(make, **settings), [line + b"\r\n"])
    assert got[:6] == approx(expected, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    "make, settings, line, problem",
    [
        (RBR, {}, b"E0102 invalid command 'x'", "it says: E0102 invalid command 'x'"),
        (RBR, {}, b"ready: ERR-117 'no_00' is not a known qualifier", "ERR-117 'no_00' is not"),
        (RBR, {}, b"ERR-108 invalid argument to command: 'a=b'", "it says: ERR-108"),
        (RBR, {}, b"id model = RBRduo3, version = 1.000, serial = 050050, fwtype = 104", ""),
    ],
)
def test_what_is_not_a_reading(make, settings, line, problem):
    check_no_reading(streaming(make, **settings), line, problem)


def test_rbrs_crc_and_its_errors():
    driver = streaming(RBR, fields=CTP[::2], generation=4)
    lines = (WHOLE_GEN_4, WHOLE_GEN_4.replace(b"9.83", b"8.83"), WHOLE_GEN_4[:-20])
    assert len(readings(driver, [line + b"\r\n" for line in lines])) == 1
    assert (driver.bad, driver.problem, driver.status_warnings) == (2, "a line fails its CRC", {})
    driver = streaming(RBR, fields=CTP[:1])
    readings(driver, [b"2024-03-10 07:01:35.000 Error-01 0x3C7A\r\n"])
    assert list(driver.status_warnings.values()) == ["for value 1 it says: error-01"]
    with pytest.raises(ValueError, match="unit of conductivity in fields must be ms/cm"):
        streaming(RBR, fields="conductivity(uS/cm)|temperature(C)")


@pytest.mark.parametrize("generation, command", [(3, b"fetch\r"), (4, b"poll\r")])
def test_each_generation_of_rbr_has_its_command(generation, command):
    rig, device = rigs.Rig(), peripherals.Device()
    device.answer = lambda text, ms: b"1, 38.0, 10.0, 110.1\r\n" * (text == command) + b"ready: "
    sensor = RBR(rig.uart(device), polled=True, generation=generation)
    assert measured(rig.time, sensor) == {"conductivity": 38, "temperature": 10, "pressure": 110.1}


def test_a_lone_rbrcoda_gets_its_depth_correction():
    """The unit's own oxygen for its stored salinity of 35.5, and its 3.2 % for 1000 dbar."""
    for p_dbar in (0, 1000):
        rig = rigs.Rig()
        sensor = RBRcodaODO(rig.uart(Canned(fuzz.GOOD[9][1] + b"\r\n", 1000)))
        last = records(rig.start([sensor], SALINITY=35.5, PRESSURE_DBAR=p_dbar).run(3000).lines)[
            -1
        ]
        umol_l = last["o2_umol_kg"] * (1 + last["sigma_t"] / 1000)
        assert umol_l == approx(207.471 * (1 + 3.2e-5 * p_dbar), rel=1.5e-3)
