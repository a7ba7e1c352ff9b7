"""ESP32 with the low-cost set, all on one I2C bus. All settings: docs/config.md."""

from machine import I2C, Pin

from ctdo.sensors.atlas import EzoDO, EzoEC
from ctdo.sensors.te import MS5837, TSYS01

bus = I2C(0, scl=Pin(22), sda=Pin(21), freq=100000)
thermometer = TSYS01(bus)  # or EzoRTD(bus)

NAME = "esp32"
SENSORS = [
    thermometer,
    MS5837(bus),
    EzoEC(bus),  # Atlas ships its circuits in UART mode: switch each to I2C first
    EzoDO(bus, thermometer, calibration_kpa=101.3),  # the air pressure when it was calibrated
]
INTERVAL_MS = 2000
KERNEL = "full"
LOG_FOLDER = "log"  # None for no log. `ctdo flash --check` says how long the disk lasts

LOG_SYNC_S = 60  # the most that a power cut can lose
WATCHDOG_MS = 8000
AIR_HPA = 1013.25  # or ALTITUDE_M, for a mountain lake
