"""pyboard v1.1 with a Sea-Bird SBE 49 and an Aanderaa 4330. All settings: docs/config.md."""

import pyb
import vfs
from machine import UART

from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.seabird import SBE49


def mount_card() -> None:
    """Mount the card. This is called when the log opens, and again after a disk error."""
    vfs.mount(pyb.SDCard(), "/sd")


NAME = "pyboard"
SENSORS = [
    # Streaming, with its factory outputs. UART 4 is pins X1 and X2.
    SBE49(
        UART(4, 9600, rxbuf=1024),
        fields=("temperature", "conductivity", "pressure", "salinity", "sound_speed"),
        max_age_s=0.5,
    ),
    # Streaming every 1 or 2 s. UART 6 is pins Y1 and Y2.
    Aanderaa(UART(6, 9600, rxbuf=512), model="4330", salinity_setting=0),
]
INTERVAL_MS = 250
PAIRING_S = 5  # give each optode reading the CTD's values from its own moment
KERNEL = "fpu"
LOG_FOLDER = "/sd/log"
LOG_MOUNT = mount_card

LOG_SYNC_S = 60  # the most that a power cut can lose
WATCHDOG_MS = 8000
AIR_HPA = 1013.25  # or ALTITUDE_M, for a mountain lake
