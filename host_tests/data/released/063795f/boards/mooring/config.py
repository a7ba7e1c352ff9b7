"""A Pico on a mooring: a dated sample every 15 minutes, for a year. See docs/mooring.md."""

import machine
from machine import ADC, I2C, UART, Pin

from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.ds3231 import DS3231
from ctdo.sensors.seabird import SBE37

divider = ADC(Pin(26))


def battery_volts() -> float:
    """Through 1 MΩ over 200 kΩ, which divide it by 6."""
    return 6 * 3.3 * divider.read_u16() / 65535


NAME = "mooring"
SENSORS = [
    SBE37(
        UART(0, 9600, tx=Pin(0), rx=Pin(1), rxbuf=512),
        fields=("temperature", "conductivity", "pressure", "date", "time"),
        conductivity_unit="S/m",
        pumped=False,  # an SM. An SMP or ODO needs True, or it measures the stale water inside it
    ),
    # Streaming every 2 s while it has power.
    Aanderaa(UART(1, 9600, tx=Pin(4), rx=Pin(5), rxbuf=512), model="4831", salinity_setting=0),
]
INTERVAL_MS = 15 * 60_000
CLOCK = DS3231(I2C(0, sda=Pin(8), scl=Pin(9), freq=100000))
ALIGN = True  # on the hour, and at each quarter

POWER = Pin(15, Pin.OUT, value=0)  # high turns the sensors and their transceiver on
WARM_UP_MS = 5000  # for the optode to start and to send a line
SLEEP = machine.lightsleep  # or, with a power latch on the clock's INT pin, DEEP_SLEEP = CLOCK

LOG_FORMAT = "packed"
EXTRAS = {"battery_v": (battery_volts, 2)}
STOP_BELOW = None  # once the divider is wired: ("battery_v", 9.0)
AIR_HPA = 1013.25
