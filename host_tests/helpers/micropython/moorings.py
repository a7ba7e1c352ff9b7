"""A simulated mooring: switched sensors in tidal water, and a DS3231."""

import math

import rigs
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.ds3231 import DS3231
from ctdo.sensors.seabird import SBE37
from ctdo_tools.targets.simulation import devices
from devtools.simulation import i2c_devices
from ds3231_chip import Chip

START_S = 1797822245  # 2026-12-21T03:04:05Z
CLOCK_ADDRESS = 0x68
_TIDE_MS = 44712000


def tidal_water(time_ms):
    tide = math.sin(2 * math.pi * (time_ms % _TIDE_MS) / _TIDE_MS)
    season = math.sin(2 * math.pi * (time_ms // 60000) / 525600)
    return 37 + 3 * season + tide, 11 + 3 * season + 0.6 * tide, 20 + tide, 230 + 25 * tide


class Mooring(rigs.Rig):
    """Its hardware outlasts each `boot`. `switches` has the times at which POWER changed."""

    pumped = False

    def __init__(self, unix_s=START_S, fast=0.0):
        super().__init__()
        self.chip = Chip(self.time, unix_s, fast)
        self.i2c = i2c_devices.I2c({CLOCK_ADDRESS: self.chip})
        self.ports = [
            self.uart(each(tidal_water)) for each in (devices.SBE37, devices.Aanderaa4831)
        ]
        self.switches = []
        self.power(0)

    def power(self, on):
        self.switches = self.switches[-15:] + [(self.time.now, on)]
        for port in self.ports:
            port.power(on)

    def boot(self, reset="power", **settings):
        """A DEEP_SLEEP of "alarm" stands for the clock."""
        config = {"INTERVAL_MS": 900000, "POWER": self.power, "WARM_UP_MS": 5000, "ALIGN": True}
        config["CLOCK"] = DS3231(self.i2c)
        config.update(settings)
        if config.get("DEEP_SLEEP") == "alarm":
            config["DEEP_SLEEP"] = config["CLOCK"]
        self.booted_ms = self.time.now
        return self.start(
            [SBE37(self.ports[0], pumped=self.pumped), Aanderaa(self.ports[1])], reset, **config
        )
