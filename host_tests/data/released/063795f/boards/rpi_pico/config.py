"""Raspberry Pi Pico with a Sea-Bird SBE 37 and an Aanderaa 4831. All settings: docs/config.md."""

from machine import UART, Pin

from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.seabird import SBE37

NAME = "pico"
SENSORS = [
    # Polled. `fields` and the unit must be what the CTD's GetCD reports.
    SBE37(
        UART(0, 9600, tx=Pin(0), rx=Pin(1), rxbuf=512),
        fields=("temperature", "conductivity", "pressure", "date", "time"),
        conductivity_unit="S/m",
        pumped=False,  # an SM. An SMP or ODO needs True, or it measures the stale water inside it
    ),
    # Streaming every 1 or 2 s. salinity_setting must be the optode's own Salinity property.
    Aanderaa(UART(1, 9600, tx=Pin(4), rx=Pin(5), rxbuf=512), model="4831", salinity_setting=0),
]
INTERVAL_MS = 4000
KERNEL = "rp2040"  # the published equations as machine code; "full" runs on any chip
LOG_FOLDER = "log"  # None for no log. `ctdo flash --check` says how long the disk lasts

LOG_SYNC_S = 60  # the most that a power cut can lose
WATCHDOG_MS = 8000
AIR_HPA = 1013.25  # or ALTITUDE_M, for a mountain lake
