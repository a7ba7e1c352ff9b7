"""For each driver, what a real sensor or its manual says, and the whole reading that it means.

No test here depends on how a driver sets its sensor up. "OOI" marks a line that the Ocean
Observatories Initiative logged at sea and published with mi-instrument.
"""

import math
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from pytest import approx

from ctdo.sensors import atlas, te
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.aanderaa_conductivity import AanderaaConductivity
from ctdo.sensors.base import CHANNELS
from ctdo.sensors.ds3231 import DS3231
from ctdo.sensors.ms5803 import MS5803
from ctdo.sensors.pyroscience import PicoO2
from ctdo.sensors.rbr import RBR
from ctdo.sensors.rbr_odo import RBRcodaODO
from ctdo.sensors.sbe63 import SBE63
from ctdo.sensors.seabird import SBE37, SBE49, SBE16plus
from ctdo_tools.targets.simulation import i2c_devices, peripherals
from fuzz import NoPort

UMOL_PER_ML, UMOL_PER_MG = 44.6596, 1000 / 31.9988  # UNESCO (1981), annex 2
CTP = ("temperature", "conductivity", "pressure")
OPTODE = ("oxygen", "saturation", "optode_temperature", "phase")


def named(values):
    pairs = zip(CHANNELS, values, strict=True)
    return {name: value for name, value in pairs if not math.isnan(value)}


def ctd(*values, **more):
    return dict(zip(CTP, values, strict=True)) | more


def optode(*values):
    return {name: value for name, value in zip(OPTODE, values, strict=True) if value is not None}


LINES = {
    "Aanderaa 4831 after the noise of a power-up: OOI": (
        Aanderaa,
        {},
        b"5\xe735\x9133\xfd\xff!4831\t379\t353.413\t94.738\t7.658"
        b"\t33.000\t33.000\t41.400\t8.400\t738.9\t794.9\t448.6",
        optode(353.413, 94.738, 7.658, 33.0),
    ),
    "Aanderaa 4831 without saturation: OOI": (
        Aanderaa,
        {"omitted": "saturation"},
        b"4831\t209\t301.299\t9.822\t33.461\t33.461\t42.708\t9.247\t954.9\t976.3\t615.0",
        optode(301.299, None, 9.822, 33.461),
    ),
    "Aanderaa 4330F: the notes of stanleylio/fishie": (
        Aanderaa,
        {"model": "4330"},
        b"MEASUREMENT\t4330F\t832\tO2Concentration[uM]\t299.573\tAirSaturation[%]\t111.641"
        b"\tTemperature[Deg.C]\t22.893\tCalPhase[Deg]\t26.866\tTCPhase[Deg]\t28.905"
        b"\tC1RPh[Deg]\t36.820\tC2RPh[Deg]\t7.915\tC1Amp[mV]\t3048.6\tC2Amp[mV]\t1312.1"
        b"\tRawTemp[mV]\t88.3",
        optode(299.573, 111.641, 22.893, 28.905),
    ),
    "Aanderaa 3835: the notes of stanleylio/fishie": (
        Aanderaa,
        {"model": "3835"},
        b"MEASUREMENT\t  3835\t   506\tOxygen: \t   264.81\tSaturation: \t    90.54"
        b"\tTemperature: \t    18.47",
        optode(264.81, 90.54, 18.47, None),
    ),
    "Aanderaa 4319, whose own salinity is not used: the notes of stanleylio/fishie": (
        AanderaaConductivity,
        {},
        b"MEASUREMENT\t4319\t1412\tConductivity[mS/cm]\t-0.007\tTemperature[Deg.C]\t22.654"
        b"\tSalinity[PSU]\t0.013\tDensity[kg/m3]\t997.632\tSoundspeed[m/s]\t1490.236",
        {"conductivity": -0.007, "temperature": 22.654},
    ),
    "Aanderaa 5819: a log of hugocruzz/anderaa_reader": (
        AanderaaConductivity,
        {"model": "5819"},
        b"5819\t385\t-0.007\t23.221",
        {"conductivity": -0.007, "temperature": 23.221},
    ),
    "SBE 16plus with its own salinity: OOI": (
        SBE16plus,
        {"fields": (*CTP, "salinity", "sound_speed", "time", "sigma_t", "skip", "skip")},
        b"#  8.2148,  3.62699,   12.621,  34.8420, 1483.295, 18 Sep 2014 00:32:54,  27.1173,"
        b" 11.5,   2.2",
        ctd(8.2148, 36.2699, 12.621, salinity=34.842),
    ),
    "SBE 16plus with an optode: OOI": (
        SBE16plus,
        {"fields": (*CTP, "oxygen", "time")},
        b" 12.1508,  3.78195,   22.786,  369.833, 05 Oct 2016 05:35:16",
        ctd(12.1508, 37.8195, 22.786, oxygen=369.833),
    ),
    "SBE 16plus in air: OOI": (
        SBE16plus,
        {},
        b"# 24.4098,  0.00005,   -0.003, 29 Jun 2015 19:17:14",
        ctd(24.4098, 0.0005, -0.003),
    ),
    "SBE 37: Sea-Bird's manual of the 37-SM, revision 041, page 46": (
        SBE37,
        {},
        b"24.8339,  0.97795,   -9.262, 07 Jan 2000, 04:51:39",
        ctd(24.8339, 9.7795, -9.262),
    ),
    "SBE 49 in hex: Sea-Bird's manual, revision 016": (
        SBE49,
        {},
        b"3385C40F42FE0186DE",
        ctd(23.7658, 0.0019, 0.062),
    ),
    "SBE 63 in format 2: Sea-Bird's manual, revision 005, page 28": (
        SBE63,
        {},
        b"01/01/11\t00:00:00\t660\t16649\t695\t12736\t570\t4303\t25255",
        optode(4.303 * UMOL_PER_ML, None, 25.255, 16.649),
    ),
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


@pytest.mark.parametrize("make, settings, line, expected", LINES.values(), ids=list(LINES))
def test_a_serial_sensors_line(make, settings, line, expected):
    driver = make(NoPort(), polled=False, **settings)
    driver.feed(b"\r\n" + line + b"\r\n")
    assert (driver.good, driver.bad) == (1, 0), driver.problem
    assert named(driver.reading(0)) == approx(expected, rel=1e-9)


def test_pyroscience_results():
    """An AquapHOx's record from PyroScience's pyrotoolbox, in the form of a reply.

    The driver gives the oxygen of fresh water, so that is checked against the record's saturation
    and the 293.9 µmol/L of Garcia and Gordon (1992) at its temperature. The bound, 0.1 %, allows
    for the 1013 mbar and 20.95 % of oxygen that PyroScience takes for air.
    """
    results = b"0 21907 250678 208968 100557 18331 20510 1894545 4394 1048288 38127 13928362 20628"
    reading = named(PicoO2(NoPort()).parse(b"MEA 1 47 " + results + b" 0 0 0 0 0"))
    assert reading.pop("oxygen") == approx(1.00557 * 293.9, rel=1e-3)
    assert reading == approx(optode(None, 100.557, 18.331, 21.907), rel=1e-9)


@pytest.fixture
def time():
    return peripherals.Time()


def measured(time, sensor):
    sensor.clock = lambda: time.now
    sensor.request(time.now)
    while sensor.busy():
        time.now = sensor.due_ms
        sensor.service()
    values = sensor.reading(time.now)
    return values and named(values)


@pytest.fixture(params=["I2C", "UART"])
def ezo(request, time):
    """Makes the bus of an EZO circuit that gives this text as its reading."""

    def bus(address, text):
        circuit = i2c_devices.Ezo(time, text, {97: "DO", 100: "EC", 102: "RTD"}[address])
        if request.param == "I2C":
            return i2c_devices.I2c({address: circuit})
        return peripherals.Uart(time, circuit)

    return bus


def test_ezo_ec(time, ezo):
    """The first field of `466.4,252,0.23,1.000`, a reply that a user of Mycodo published."""
    assert measured(time, atlas.EzoEC(ezo(100, "466.4"))) == approx({"conductivity": 0.4664})


def test_ezo_rtd(time, ezo):
    """The foot of the range in Atlas's datasheet 3.0, and the reply of a circuit with no probe."""
    assert measured(time, atlas.EzoRTD(ezo(102, "-126.000"))) == {"temperature": -126}
    unplugged = atlas.EzoRTD(ezo(102, "-1023.000"))
    assert (measured(time, unplugged), unplugged.problem) == (None, "no probe")


def test_ezo_do(time, ezo):
    """Atlas's figure for air at 20 °C, as the notes of feastorg/ezo-driver give it."""
    thermometer = atlas.EzoRTD(ezo(102, "20.000"), max_age_s=60)
    measured(time, thermometer)
    reading = measured(time, atlas.EzoDO(ezo(97, "9.09"), thermometer))
    assert reading == approx(optode(9.09 * UMOL_PER_MG, None, 20, None))


@pytest.mark.parametrize(
    "make, prom, conversions, expected, bound",
    [
        (
            te.MS5837,
            (0x2000, 34982, 36352, 20328, 22354, 26646, 26146),
            {0x4A: 4958179, 0x5A: 6815414},
            {"pressure": 3999.8 / 100},
            0.0005,
        ),
        (
            MS5803,
            (0, 46546, 42845, 29751, 29457, 32745, 29059, 6),
            {0x48: 4311550, 0x58: 8387300},
            {"pressure": 1000.5 / 100},
            0.0005,
        ),
        (  # the example rounds its conversion to 16 bits
            te.TSYS01,
            (0, 28446, 24926, 36016, 32791, 40781, 0, 245),
            {0x48: 36636 * 256},
            {"temperature": 10.59},
            0.005,
        ),
    ],
)
def test_te_chips(time, make, prom, conversions, expected, bound):
    """The examples in TE's datasheets, to half of the last digit. Only the checksums are ours."""
    chip = i2c_devices.Chip(time, prom, conversions, 9)
    bus = i2c_devices.I2c({0x76: chip})
    assert measured(time, make(bus, address=0x76)) == approx(expected, abs=bound)


def test_ds3231_is_read_and_set_as_maxim_lays_out_its_registers():
    """By figure 1 of the datasheet, which has no worked example. A Thursday is our day 4."""
    unix_s = int(datetime(2024, 2, 29, 23, 58, 47, tzinfo=UTC).timestamp())
    registers, written = bytes.fromhex("47 58 23 04 29 02 24"), []
    bus = SimpleNamespace(
        writeto=lambda address, data: written.append((address, data)),
        readfrom=lambda address, count: registers.ljust(count, b"\0"),
    )
    assert DS3231(bus).read() == (unix_s, "")
    DS3231(bus).set(unix_s)
    assert (0x68, b"\0" + registers) in written
