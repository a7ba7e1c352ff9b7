"""What the pipeline does with each sample. `ctdo.instrument.pipeline` sets it up."""

from builtins import int as const

from ctdo._folded import NAN

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Kernel, Result, Values
    from ctdo.corrections._factor import Factor
    from ctdo.corrections._watch import Watch
    from ctdo.instrument._stages import Stages

_CTD_MISSING = const(32)
_OXYGEN_MISSING = const(64)
_OXYGEN_INVALID = const(256)


class Flow:
    water: "tuple[float, float, float]"  # the last conductivity, temperature and sea pressure used
    _kernel: "Kernel"
    _from_salinity: "Kernel"
    _salinity: "float | None"
    _pressure: "float | None"
    _atmosphere: float  # dbar, if the gauge includes it
    _air: "tuple[Callable[[float, float, float], float], float] | None"  # air_factor, and hPa
    _measured: "list[bool]"  # conductivity, temperature, pressure and oxygen
    _compensation: "Factor | None"
    _stages: "Stages | None"
    _tests: "list[Watch]"

    def process(self, time_ms: int, inputs: "Values") -> "Result":
        """`inputs` is the six measured channels, NaN if missing, then the oxygen's age in ms."""
        stages = self._stages
        values = stages.calibrated(inputs) if stages else inputs
        c, t, p, o2, t_optode, _, _ = values
        flags = 0
        if self._atmosphere:
            p -= self._atmosphere
        if p != p and self._pressure is not None:
            p, flags = self._pressure, _CTD_MISSING * self._measured[2]
        if t != t and (not self._measured[1] or self._salinity is not None):
            t = t_optode
            if self._measured[1]:
                # Standing in for a lost thermometer, the optode's slow one serves only oxygen.
                c, flags = NAN, _CTD_MISSING
        self.water = c, t, p
        if stages:
            result, reading = stages.result(self, time_ms, values), inputs[stages.oxygen_at]
        else:
            result, reading = self._result(c, t, p, o2, t_optode), o2
        temperature, salinity, pressure, oxygen = self._tests
        flags |= temperature.check(time_ms, t, inputs[1]) | pressure.check(time_ms, p, inputs[2])
        flags |= salinity.check(time_ms, result[0], inputs[0])
        flags |= oxygen.check(time_ms, result[3], reading)
        return result[:4] + (result[4] | flags,) if flags else result

    def _result(self, c: float, t: float, p: float, o2: float, t_optode_c: float) -> "Result":
        has_c, has_o2 = c == c, o2 == o2
        if not has_o2:
            o2 = 0.0  # which keeps a reduced kernel on its table
        if has_c or self._salinity is None:
            s, sigma_t, percent, per_kg, flags = self._kernel(c, t, p, o2)
        else:
            s, sigma_t, percent, per_kg, flags = self._from_salinity(self._salinity, t, p, o2)
        if not has_o2:
            percent = per_kg = NAN
            flags |= _OXYGEN_MISSING * self._measured[3]
        elif s == s and self._compensation:
            # Compensation needs the salinity. Both results are proportional to the oxygen, so
            # scaling them equals compensating first, and saves a second call of the kernel.
            factor = self._compensation._factor(s, t, p, t_optode_c)
            percent *= factor
            per_kg *= factor
            if self._air:
                percent /= self._air[0](s, t, self._air[1])
            if percent != percent:
                flags |= _OXYGEN_INVALID
        if not has_c and self._measured[0]:
            s = sigma_t = NAN
            flags |= _CTD_MISSING
        return s, sigma_t, percent, per_kg, flags
