"""The flag for a salinity whose conductivity and temperature are of different moments."""

from ctdo import flags
from ctdo._folded import NAN
from ctdo.corrections import qartod
from ctdo.salinity import practical_salinity
from ctdo.sensors.base import CONDUCTIVITY, TEMPERATURE

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

    from ctdo._types import Inputs, Settings
    from ctdo.instrument._inputs import SensorInput

_MEASURING_MS = 600  # how long before its reading arrives a sensor may have measured: an EZO's
_SHARE_PER_C = 0.033  # of salinity, at most, for a degree at the same conductivity


class TimingTest:
    """Estimates the error in salinity from two sensors, while the temperature changes."""

    def __init__(self, sources: "Sequence[SensorInput]", settings: "Settings") -> None:
        (self._cell,) = [each for each in sources if "conductivity" in each.sensor.channels]
        (self._thermometer,) = [each for each in sources if "temperature" in each.sensor.channels]
        self._test = qartod.tests_for(settings["limits"])["timing_error"]
        self._t_c, self._taken_ms = NAN, -1  # the last reading
        self._rate = self._step_rate = 0.0  # in °C a millisecond: lately, and in the last step

    def check(self, inputs: "Inputs") -> int:
        """Return UNPAIRED or 0. Call it with each sample in turn."""
        t, taken_ms = inputs[TEMPERATURE], self._thermometer.taken_ms
        if t == t and taken_ms != self._taken_ms:
            rate = abs(t - self._t_c) / abs(taken_ms - self._taken_ms)
            if rate == rate:  # one step alone would miss the change around a turning point
                self._rate, self._step_rate = max(rate, self._step_rate), rate
            self._t_c, self._taken_ms = t, taken_ms
        s = practical_salinity(inputs[CONDUCTIVITY], t, 0.0)
        if s != s:
            return 0
        apart_ms = abs(self._cell.taken_ms - taken_ms) + _MEASURING_MS
        error = _SHARE_PER_C * s * self._rate * apart_ms
        return flags.UNPAIRED if self._test.is_out_of_range(error) else 0
