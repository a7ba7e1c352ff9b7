"""A Pico that samples when a glider's or float's controller asks. See docs/profiler.md."""

from machine import RTC, UART, Pin

from ctdo.sensors.rbr import RBR

NAME = "profiler"
SENSORS = [
    # A CTD with an optode of its own, since the Pico's other UART is the controller's.
    RBR(
        UART(0, 19200, tx=Pin(0), rx=Pin(1), rxbuf=1024),
        fields=("conductivity", "temperature", "pressure", "oxygen"),
        oxygen_applied={"salinity_setting": None, "depth": None},  # the CTD has compensated it
        polled=True,
    ),
]
COMMANDS = UART(1, 9600, tx=Pin(4), rx=Pin(5), rxbuf=256, txbuf=2048)
AUTOSTART = False  # no samples but those that are asked for, until the command `start`
INTERVAL_MS = 1000  # after `start`
CLOCK = RTC()  # the controller sets it with `time`, after each start of the board

LOG_FORMAT = "packed"
AIR_HPA = 1013.25
