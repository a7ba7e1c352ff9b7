"""From a record's inputs to its results. `ctdo replay` runs a log through this again."""

from ctdo import _check, air, kernels
from ctdo import flags as _f
from ctdo._folded import NAN as _NAN
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE
from ctdo.corrections.qartod import Tests as _Tests
from ctdo.instrument import _stages

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Kernel, Result, Settings, Values

_HOURS = (3 * 3600, 6 * 3600)
# Spike sizes start from Argo's for the upper ocean. Salinity has no floor, for lakes and rivers.
_LIMITS = (
    ("temperature", (-2.0, 35.0), (-2.5, 40.0), (3.0, 6.0), _HOURS),
    ("salinity", (0.0, 42.0), (0.0, 50.0), (0.9, 3.0), _HOURS),
    ("pressure", (-2.4, 10000.0), (-5.0, 12000.0), None, None),
    ("oxygen", (-5.0, 600.0), (-10.0, 1000.0), (50.0, 100.0), _HOURS),
)


def _tests(limits: "Settings") -> "list[_Tests]":
    for name in _check.build("LIMITS", dict, limits):
        _check.choice("each name in LIMITS", name, [row[0] for row in _LIMITS])
    tests = []
    for row in _LIMITS:
        field = "LIMITS[%r]" % row[0]
        chosen: "Settings" = dict(zip(("suspect", "fail", "spike", "flat_s"), row[1:]))
        chosen.update(_check.build(field, dict, limits.get(row[0], {})))
        oxygen = row[0] == "oxygen"
        chosen["bits"] = (
            (_f.OXYGEN_SUSPECT, _f.OXYGEN_FAIL) if oxygen else (_f.CTD_SUSPECT, _f.CTD_FAIL)
        )
        tests.append(_check.build(field, _Tests, chosen))
    return tests


class Pipeline:
    def __init__(self, settings: "Settings", kernel: "Kernel | None" = None) -> None:
        """`kernel` takes the place of the one that `settings` names."""
        measured = settings["measured"]
        try:
            self._kernel = kernel or kernels.load(settings["kernel"])
        except (ImportError, AttributeError, SyntaxError, ValueError) as error:
            names = ", ".join(kernels.NAMES)
            raise ValueError("KERNEL must be %s or a module that loads: %s" % (names, error))
        self._air = _check.number("AIR_HPA", settings["air_hpa"], *air.AIR_RANGE_HPA)
        self._atmosphere = self._air / 100.0 if settings["applied"].get("absolute_pressure") else 0
        self._salinity, self._pressure = _stages.fixed_values(settings)
        self._has_cell, self._has_gauge = "conductivity" in measured, "pressure" in measured
        self._has_thermometer, self._has_oxygen = "temperature" in measured, "oxygen" in measured
        self._polynomials = _stages.polynomials(settings)
        self._optode, self._compensation = _stages.oxygen(settings)
        self._offset = _check.number("OXYGEN_OFFSET", settings["oxygen_offset"], -100, 100)
        self._gain = _check.number("OXYGEN_GAIN", settings["oxygen_gain"], 0.1, 10)
        self._thermal_mass, self._response, self._history = _stages.dynamics(settings)
        self._tests = _tests(settings["limits"])
        self.water = _NAN, _NAN, _NAN  # the last conductivity, temperature and sea pressure used
        self._last_ms = 0
        self._taken_ms: "int | None" = None
        self._held = (_NAN, 0)

    def process(self, time_ms: int, inputs: "Values") -> "Result":
        """`inputs` is the six measured channels, NaN if missing, then the oxygen's age in ms."""
        values = self._calibrated(inputs) if self._polynomials else inputs
        c, t, p, o2, t_optode, phase, age = values
        flags = 0
        if self._atmosphere:
            p -= self._atmosphere
        if p != p and self._pressure is not None:
            p, flags = self._pressure, _f.CTD_MISSING if self._has_gauge else 0
        if t != t and (not self._has_thermometer or self._salinity is not None):
            # Standing in for a lost thermometer, the optode's slow one serves only oxygen.
            c, t = _NAN if self._has_thermometer else c, t_optode
            flags |= _f.CTD_MISSING if self._has_thermometer else 0
        if self._thermal_mass:
            c = self._thermal_mass.correct(c, t, (time_ms - self._last_ms) / 1000.0)
            self._last_ms = time_ms
        if self._optode:
            o2 = self._optode.umol_l(phase, t_optode if t_optode == t_optode else t, p)
        reading = inputs[5] if self._optode else inputs[3]
        if self._gain != 1.0 or self._offset:
            o2 = self._offset + self._gain * o2
        taken_ms = time_ms - int(age) if age == age else time_ms
        if self._response and o2 == o2:
            o2, taken_ms = self._unlagged(o2, taken_ms)
        self.water = c, t, p
        result = self._water(c, t, p, o2, t_optode)
        if self._history:
            self._history.add(time_ms, self.water)
            if o2 == o2 and taken_ms < time_ms:
                result = self._paired(result, self._history.at(taken_ms), o2, t_optode)
        temperature, salinity, pressure, oxygen = self._tests
        flags |= temperature.check(time_ms, t, inputs[1]) | pressure.check(time_ms, p, inputs[2])
        flags |= salinity.check(time_ms, result[0], inputs[0])
        flags |= oxygen.check(time_ms, result[3], reading)
        return result[0], result[1], result[2], result[3], result[4] | flags

    def _calibrated(self, inputs: "Values") -> "Values":
        values = list(inputs)
        for channel, polynomial, sources in self._polynomials:
            values[channel] = polynomial.at([inputs[source] for source in sources])
        return values

    def _unlagged(self, o2: float, taken_ms: int) -> "tuple[float, int]":
        """The corrected oxygen and the time that it belongs to, once for each new reading."""
        if self._response and taken_ms != self._taken_ms:
            gap_ms = 0 if self._taken_ms is None else taken_ms - self._taken_ms
            self._held = self._response.correct(o2, gap_ms / 1000.0), taken_ms - gap_ms // 2
            self._taken_ms = taken_ms
        return self._held

    def _paired(
        self, now: "Result", then: "tuple[float, ...] | None", o2: float, t_optode: float
    ) -> "Result":
        """`now`, with its oxygen computed in the water that the optode was in."""
        c, t, p = then or (_NAN, _NAN, _NAN)
        percent, per_kg, flags = self._water(c, t, p, o2, t_optode)[2:]
        if flags & ~now[4]:  # what spoilt the CTD's values then spoils only the oxygen now
            flags = _f.OXYGEN_SUSPECT if percent == percent else _f.OXYGEN_MISSING
        return now[0], now[1], percent, per_kg, now[4] | flags

    def _water(self, c: float, t: float, p: float, o2: float, t_optode: float) -> "Result":
        # Zero in place of NaN keeps a reduced kernel on its table.
        given = o2 if o2 == o2 else 0.0
        if c == c or self._salinity is None:
            s, sigma_t, percent, per_kg, flags = self._kernel(c, t, p, given)
        else:
            from ctdo import compute_from_salinity

            s, sigma_t, percent, per_kg, flags = compute_from_salinity(self._salinity, t, p, given)
        if o2 != o2:
            percent = per_kg = _NAN
            flags |= _f.OXYGEN_MISSING if self._has_oxygen else 0
        elif s == s and self._compensation:
            # Compensation needs the salinity. Both results are proportional to the oxygen, so
            # scaling them equals compensating first, and saves a second call of the kernel.
            factor = self._compensation.factor(s, t, p, t_optode)
            percent *= factor
            per_kg *= factor
            if self._air != _ATMOSPHERE:
                percent /= air.air_factor(s, t, self._air)
            if percent != percent:
                flags |= _f.OXYGEN_INVALID
        if c != c and self._has_cell:
            s, sigma_t, flags = _NAN, _NAN, flags | _f.CTD_MISSING
        return s, sigma_t, percent, per_kg, flags
