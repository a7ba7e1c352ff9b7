"""TE's MS5837, MS5803 and TSYS01, on the datasheets' examples and a simulated bus."""

import pytest
from pytest import approx

import rigs
from ctdo.sensors import ms5803, te
from ctdo_tools.targets.simulation import peripherals
from devtools.simulation import i2c_devices
from helpers.drivers import (
    measured,
)

MS5803_PROM = [0, 46546, 42845, 29751, 29457, 32745, 29059, 0]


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
            ms5803.MS5803,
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
def test_te_chips(make, prom, conversions, expected, bound):
    """The examples in TE's datasheets, to half of the last digit. Only the checksums are ours."""
    time = peripherals.Time()
    chip = i2c_devices.Chip(time, prom, conversions, 9)
    bus = i2c_devices.I2c({0x76: chip})
    assert measured(time, make(bus, address=0x76)) == approx(expected, abs=bound)


@pytest.mark.parametrize(
    "d2, expected", [(6815414, (39998, 1981)), (6250000, (39103, 105)), (7150000, (40541, 3023))]
)
def test_ms5837_arithmetic(d2, expected):
    """TE's example, and two more worked from the datasheet's formulas."""
    assert te.ms5837_counts(i2c_devices.MS5837_PROM, 4958179, d2) == expected


@pytest.mark.parametrize("name", ["cpython", "m0"])
def test_tsys01_does_not_cancel(on, name):
    """TE's example, with the fraction kept."""
    call = f"print(te.tsys01_celsius({i2c_devices.TSYS01_PROM}, 9378708))"
    assert float(on(name).run(f"from ctdo.sensors import te\n{call}")) == approx(10.5825, abs=5e-5)


def test_te_chips_on_a_bus():
    rig = rigs.Rig()
    bus = rig.low_cost_bus()
    assert measured(rig.time, te.MS5837(bus)) == {"pressure": 39.998}
    assert measured(rig.time, te.TSYS01(bus)) == {"temperature": approx(10.5825, abs=5e-5)}


@pytest.mark.parametrize(
    "make, address, prom",
    [
        (te.MS5837, 0x76, (0,) * 7),
        (te.MS5837, 0x76, (0x8340, *i2c_devices.MS5837_PROM[1:])),
        (te.MS5837, 0x76, "2 bar"),
        (te.TSYS01, 0x77, (0,) * 8),
        (te.TSYS01, 0x77, (1, *i2c_devices.TSYS01_PROM[1:])),
    ],
)
def test_a_wrong_prom_gives_no_reading(make, address, prom):
    if prom == "2 bar":
        prom = [0, 46372, *i2c_devices.MS5837_PROM[2:]]
        prom[0] = te.ms5837_crc(prom) << 12
    rig = rigs.Rig()
    rig.low_cost_bus().parts[address].prom = prom
    sensor = make(rig.bus)
    assert measured(rig.time, sensor) is None
    assert "PROM" in sensor.problem


@pytest.mark.parametrize("d2, expected", [(8387300, (10005, 2015)), (7900000, (9893, 246))])
def test_ms5803_arithmetic(d2, expected):
    """TE's example, and one more worked from the datasheet's formulas."""
    assert ms5803.ms5803_counts(MS5803_PROM, 4311550, d2) == expected


def test_ms5803_on_a_bus_takes_only_a_valid_prom():
    def reading(prom):
        rig = rigs.Rig()
        chip = i2c_devices.Chip(rig.time, prom, {0x48: 4311550, 0x58: 8387300}, 10)
        return measured(rig.time, ms5803.MS5803(i2c_devices.I2c({0x76: chip})))

    assert [found for crc in range(16) if (found := reading([*MS5803_PROM[:7], crc]))] == [
        {"pressure": 10.005}
    ]
    an520 = [0x3132, 0x3334, 0x3536, 0x3738, 0x3940, 0x4142, 0x4344]  # TE's example of the CRC
    assert reading([*an520, 0x450B])
    assert not reading([*an520, 0x450A])
