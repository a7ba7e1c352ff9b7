"""`ctdo flash --check` refuses two parts at one address of one I2C bus."""

import shutil

import pytest

from helpers.support import ROOT

START = """
from machine import I2C, UART, Pin, SoftI2C
from ctdo.sensors.atlas import EzoEC, EzoRTD
from ctdo.sensors.ds3231 import DS3231
from ctdo.sensors.te import MS5837, TSYS01
SALINITY, PRESSURE_DBAR = 35, 0
bus = I2C(0, sda=Pin(8), scl=Pin(9))
def soft(sda):
    return SoftI2C(sda=Pin(sda), scl=Pin(sda + 1))
class Channel:
    def writeto(self, address, data):
        pass
"""


@pytest.fixture
def check(ctdo, tmp_path):
    def run(sensors):
        folder = shutil.copytree(ROOT / "boards/rpi_pico", tmp_path / "mine")
        (folder / "config.py").write_text(f"{START}SENSORS = {sensors}\n")
        return ctdo("flash", folder, "--check")

    return run


@pytest.mark.parametrize(
    "sensors, words",
    [
        ("[TSYS01(bus, 0x76), MS5837(bus)]", "TSYS01 and MS5837 are both at address 0x76 (118)"),
        ("[TSYS01(bus, 0x76), MS5837(I2C(0))]", "(118) of I2C(0)"),
        ("[TSYS01(soft(2), 0x76), MS5837(soft(2))]", "TSYS01 and MS5837"),
        ("[EzoEC(bus), EzoRTD(bus, 100)]", "EzoEC and EzoRTD are both at address 0x64 (100)"),
        ("[EzoRTD(bus, 104)]\nCLOCK = DS3231(bus)", "EzoRTD and the DS3231 that is CLOCK"),
    ],
)
def test_one_address_twice_is_refused(check, sensors, words):
    status, _, err = check(sensors)
    assert status == 2
    assert words in err


@pytest.mark.parametrize(
    "sensors",
    [
        "[TSYS01(bus), MS5837(bus)]\nCLOCK = DS3231(bus)",
        "[TSYS01(bus, 0x76), MS5837(I2C(1))]",
        "[TSYS01(soft(2), 0x76), MS5837(soft(6))]",
        "[TSYS01(Channel(), 0x76), MS5837(Channel())]",
        "[EzoEC(UART(0, rxbuf=512)), EzoRTD(bus, 100)]",
    ],
)
def test_another_bus_or_address_is_accepted(check, sensors):
    status, _, err = check(sensors)
    assert status == 0, err
