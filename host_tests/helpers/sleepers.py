"""A simulated mooring that uses DEEP_SLEEP, and so boots for each wake."""

import pytest

from ctdo.instrument.loop import Instrument
from moorings import Mooring

HOUR_MS = 3_600_000


class Stop(BaseException):
    """The end of a run, or of the board's power."""


def run_until(rig, end_ms, reset=None):
    def stop(_):
        if rig.time.now >= end_ms:
            raise Stop

    rig.time.on_sleep = stop
    rig.instrument.deployment.after_boot(reset)
    rig.instrument.run()


class Sleeper(Mooring):
    """It boots again after each deep sleep, and whenever the clock's alarm gives it power."""

    boot_ms = 1200

    def __init__(self, how, **settings):
        super().__init__()
        self.settings = settings | {"LOG_FOLDER": "log"}
        self.settings["DEEP_SLEEP"] = self.deep_sleep if how == "board" else how
        self.reset_cause, self.asleep_ms, self.boots = "power", 0, 0
        write = self.chip.write
        self.chip.write = lambda data: (write(data), data[0] == 15 and self.lose_power())

    def start(self, sensors, reset, **config):
        self.config = config | {"SENSORS": sensors, "OUTPUT": self}
        self.instrument = Instrument(self.config, self.time, reset)

    def reset(self, cause="software", after_ms=0):
        self.reset_cause, self.asleep_ms = cause, self.asleep_ms + after_ms
        self.time.now += after_ms + self.boot_ms
        self.instrument.log = None  # no `finally` outlives a reset
        raise Stop

    def deep_sleep(self, ms):
        self.reset("deep sleep", ms)

    def lose_power(self):
        second, minute, hour = (int(f"{each:x}") for each in self.chip.registers[7:10])
        alarm_ms = 1000 * (3600 * hour + 60 * minute + second)
        self.reset("power", (alarm_ms - self.chip.unix_ms()) % (24 * HOUR_MS))

    def live(self, ms):
        end_ms = self.time.now + ms
        while self.time.now < end_ms:
            self.boots += 1
            self.boot(self.reset_cause, **self.settings)
            with pytest.raises(Stop):
                run_until(self, end_ms, self.reset)
        return self
