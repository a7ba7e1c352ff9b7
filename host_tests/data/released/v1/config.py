"""Every setting of format 1. Later releases must load this file as it is."""

from machine import UART

from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.seabird import SBE37

NAME = "format 1, simulated: µ, *$^"
SENSORS = [SBE37(UART(0), conductivity_unit="S/m"), Aanderaa(UART(1), salinity_setting=0)]
KERNEL = "full"
INTERVAL_MS = 2000
WATCHDOG_MS = 8000
AIR_HPA = None
ALTITUDE_M = 300
SALINITY = 35
PRESSURE_DBAR = 100
CALIBRATION = {
    "conductivity": {"inputs": [("conductivity", 38)], "terms": [(38.01, 0), (1.001, 1)]}
}
OPTODE = {
    "equation": "svu",
    "SVUFoilCoef": (2.74913e-3, 1.21343e-4, 2.22187e-6, 217.390, -0.314270, -47.5586, 4.37026),
    "PhaseCoef": (-1.849, 1, 0, 0),
}
OXYGEN_OFFSET = -0.5
OXYGEN_GAIN = 1.03
RESPONSE_TIME_S = 8
THERMAL_MASS = (0.03, 7)
PAIRING_S = 10
LIMITS = {"salinity": {"suspect": (30, 40)}}
LOG_FOLDER = "log"
LOG_SYNC_S = 60
LOG_MOUNT = None
OUTPUT = None
SLEEP = None
