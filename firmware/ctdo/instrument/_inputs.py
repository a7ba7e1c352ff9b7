"""A sensor as the instrument sees it: which inputs it fills, and whether it is filling them."""

from ctdo import flags
from ctdo._folded import NAN
from ctdo.instrument.pipeline import OXYGEN_AGE
from ctdo.sensors.base import MEASURED, OXYGEN, PRESSURE, TEMPERATURE

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Inputs
    from ctdo.sensors.base import Sensor


class SensorInput:
    """Copies one sensor's readings into each sample, and keeps what its status lines need."""

    def __init__(self, sensor: "Sensor") -> None:
        self.sensor = sensor
        self.lost = False  # it had no reading for the last sample
        self.missed = 0
        # Its last status in the log: whether it was lost and how many warnings it had, and when.
        self.logged_health, self.logged_ms = (False, 0), 0
        self._channels = [at for at, name in enumerate(MEASURED) if name in sensor.channels]
        self._is_ctd = any([channel <= PRESSURE for channel in self._channels])
        self.is_for_salinity = any([channel <= TEMPERATURE for channel in self._channels])
        self._used = 0  # the number of the last reading
        self.taken_ms = 0  # of that reading

    def fill(self, inputs: "Inputs", slot_ms: int) -> int:
        """Put the sensor's reading, or NaN, into `inputs`, and return the reading's flags.

        Repeated oxygen needs no flag, as it has an age.
        """
        values = self.sensor.reading(slot_ms)
        self.lost = not values
        if self.lost:
            self.missed += 1
        for channel in self._channels:
            inputs[channel] = values[channel] if values else NAN
        if OXYGEN in self._channels:
            inputs[OXYGEN_AGE] = slot_ms - self.sensor.taken_ms if values else NAN
        if not values:
            return 0
        is_repeat = self._is_ctd and 0 < self._used == self.sensor.good
        self._used = self.sensor.good
        self.taken_ms = self.sensor.taken_ms if self._used else slot_ms  # it may never publish
        return self.sensor.reading_flags | (flags.REPEATED if is_repeat else 0)

    def set_logged(self, health: "tuple[bool, int]", time_ms: int) -> None:
        """Remember what the log last said of the sensor, and when."""
        self.logged_health, self.logged_ms = health, time_ms

    def state(self) -> "tuple[Any, ...]":
        """Return the sensor's counts and its last logged status, to outlast a deep sleep."""
        counts = self.sensor.good, self.sensor.bad, self.sensor.errors, self.missed
        return (counts,) + self.logged_health + (self.logged_ms,)

    def restore(self, state: "tuple[Any, ...]") -> None:
        """Go on from what `state` returned."""
        (good, bad, errors, self.missed), lost, warnings, time_ms = state
        self.sensor.restore_counts(good, bad, errors)
        self.set_logged((lost, warnings), time_ms)
