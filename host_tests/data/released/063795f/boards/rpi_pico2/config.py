"""Raspberry Pi Pico 2 with an RBR CTD and a Sea-Bird SBE 63. All settings: docs/config.md."""

from machine import UART, Pin

from ctdo.sensors.rbr import RBR
from ctdo.sensors.sbe63 import SBE63

NAME = "pico2"
SENSORS = [
    # Polled with fetch. `fields` can be the CTD's reply to `outputformat channelslist`, as text.
    RBR(
        UART(0, 115200, tx=Pin(0), rx=Pin(1), rxbuf=1024),
        fields=("conductivity", "temperature", "pressure"),
        polled=True,
        generation=3,  # 4 is polled with poll
    ),
    # Polled with TS. The two settings must be the optode's SetRefSal and SetRefP.
    SBE63(UART(1, 9600, tx=Pin(4), rx=Pin(5), rxbuf=512), salinity_setting=0, reference_dbar=0),
]
INTERVAL_MS = 2000
KERNEL = "fpu"  # needs MicroPython's Arm build; use "full" on the RISC-V one
LOG_FOLDER = "log"  # None for no log. `ctdo flash --check` says how long the disk lasts

LOG_SYNC_S = 60  # the most that a power cut can lose
WATCHDOG_MS = 8000
AIR_HPA = 1013.25  # or ALTITUDE_M, for a mountain lake
