"""From a record's inputs to its results. `ctdo replay` runs a log through this again.

`Pipeline.process` is the list of stages. The functions at the end make the optional ones from the
settings, and import only those that a config uses.
A missing value is NaN, the one number for which `x != x`.
"""

import ctdo
from ctdo import _check, constants, flags, kernels
from ctdo._folded import NAN
from ctdo.corrections import qartod
from ctdo.sensors.base import (
    CONDUCTIVITY,
    MEASURED,
    OPTODE_TEMPERATURE,
    OXYGEN,
    PHASE,
    PRESSURE,
    TEMPERATURE,
)

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Inputs, Kernel, Result, Settings, Water
    from ctdo.corrections._foil import FoilLag
    from ctdo.corrections._history import History
    from ctdo.corrections.compensation import Compensation
    from ctdo.instrument._calibration import Calibration
    from ctdo.instrument._lag import CellLag

# A sample's inputs are the MEASURED channels, and then the age of the oxygen in ms.
OXYGEN_AGE = len(MEASURED)
INPUT_COUNT = OXYGEN_AGE + 1

_NO_WATER = (NAN, NAN, NAN)
_SAME_C = 0.00065  # a record rounds one temperature to two that differ by less


class Pipeline:
    """Calibrates, corrects, computes and tests one sample after another."""

    def __init__(self, settings: "Settings", kernel: "Kernel | None" = None) -> None:
        """Check the settings and make the stages. `kernel` replaces the one that they name."""
        from ctdo.instrument.settings import fallback_values  # here, so start-up can unload it

        self._kernel = kernel or _kernel(settings["kernel"])
        self._measured = settings["measured"]
        self._air_hpa = _check.number("AIR_HPA", settings["air_hpa"], *constants.AIR_RANGE_HPA)
        self._air_factor = _air_factor(self._air_hpa)
        self._is_absolute = settings["applied"].get("absolute_pressure", False)
        self._fixed_salinity, self._fixed_pressure = fallback_values(settings)
        if self._fixed_salinity is not None:  # loaded now, and not on the day that the CTD fails
            self._from_salinity = ctdo.compute_from_salinity
        self._calibration = _calibration(settings)
        self._from_phase = _from_phase(settings)
        self._offset = _check.number("OXYGEN_OFFSET", settings["oxygen_offset"], -100, 100)
        self._gain = _check.number("OXYGEN_GAIN", settings["oxygen_gain"], 0.1, 10)
        self._cell = _cell(settings)
        self._compensation = _compensation(settings)
        applied = None if settings["optode"] else settings["applied"].get("oxygen")
        self._salinity_setting = (applied or {}).get("salinity_setting", 0.0)
        if self._compensation:
            from ctdo.corrections.compensation import reading_per_hpa

            self._reading_per_hpa = reading_per_hpa
        self._lag = _lag(settings, self._salinity_setting)
        self._history = _history(settings)
        self._pairs = settings["pairing_s"] is not None
        self._tests = qartod.tests_for(settings["limits"])
        self._dry_cell = qartod.DryCell()
        self._last_oxygen_ms: "int | None" = None
        self.water: "Water" = _NO_WATER  # as last given to the kernel, for callers to read
        self.sensor_flags = 0  # the last sample's, less its range, spike and flat line tests

    def process(self, time_ms: int, inputs: "Inputs", sensor_flags: int = 0) -> "Result":
        """Return a sample's salinity, sigma-t, percent saturation, µmol/kg and flags.

        `inputs` is the six measured channels, NaN if missing, then the oxygen's age in ms.
        """
        # Calibrate, and find oxygen from phase.
        values = self._calibration.apply(inputs) if self._calibration else inputs
        water, bits = self._water(values)
        bits |= sensor_flags
        if self._from_phase:  # which does not depend on that setting
            bits &= ~flags.SALINITY_SETTING
        oxygen, t_optode = self._oxygen(values, water), values[OPTODE_TEMPERATURE]
        oxygen_ms = _taken_ms(time_ms, inputs[OXYGEN_AGE])

        # The profiling corrections.
        if self._cell:
            water = self._cell.undo_thermal_mass(time_ms, water)
        if self._history:
            self._history.add(time_ms, water)
        optodes_water = self._water_at(oxygen_ms, time_ms, water)
        then = optodes_water or water
        t_difference = t_optode - then[1]
        if self._lag and oxygen == oxygen:
            self._lag.add(oxygen, oxygen_ms, self._run_kernel(then, 0.0)[0], then[1], t_optode)
            oxygen, t_difference = self._lag.hpa, self._lag.t_difference
            optodes_water = self._water_at(self._lag.time_ms, time_ms, water)
            bits |= self._lag.flags

        # The kernel and compensation, a second time for an optode that was in other water.
        result = self._compute(water, oxygen, t_optode)
        if self._pairs and optodes_water is not water and oxygen == oxygen:
            result = _paired(result, self._compute(optodes_water or _NO_WATER, oxygen, t_optode))

        s, sigma_t, percent, per_kg, kernel_flags = result
        measured_dbar = water[2] if inputs[PRESSURE] == inputs[PRESSURE] else NAN
        bits |= self._dry_cell.check(inputs[CONDUCTIVITY], measured_dbar)
        bits |= self._tests["temperature_difference"].check(time_ms, t_difference, t_optode)
        self.sensor_flags = bits | kernel_flags
        bits |= self._test_ctd(time_ms, inputs, water, s, bool(bits & flags.REPEATED))
        bits |= self._test_oxygen(time_ms, inputs, per_kg, oxygen_ms)
        self.water = water
        return s, sigma_t, percent, per_kg, bits | kernel_flags

    def _water(self, values: "Inputs") -> "tuple[Water, int]":
        """Return the water, with fallback values for what is missing, and its flags.

        There is a flag if a fallback value replaces a lost sensor.
        """
        c, t, p = values[CONDUCTIVITY], values[TEMPERATURE], values[PRESSURE]
        lost = False
        if self._is_absolute:
            p -= self._air_hpa / 100.0
        if p != p and self._fixed_pressure is not None:
            p, lost = self._fixed_pressure, "pressure" in self._measured
        if t != t and "temperature" not in self._measured:
            t = values[OPTODE_TEMPERATURE]
        elif t != t and self._fixed_salinity is not None:
            # The optode's slow thermometer would make the salinity wrong, so conductivity is
            # dropped too, and oxygen is computed with the fixed salinity.
            c, t, lost = NAN, values[OPTODE_TEMPERATURE], True
        return (c, t, p), flags.CTD_MISSING if lost else 0

    def _oxygen(self, values: "Inputs", water: "Water") -> float:
        """Return the oxygen, from phase if there is a calibration sheet, with offset and gain."""
        oxygen = values[OXYGEN]
        if self._from_phase:
            _, t, p = water
            t_optode = values[OPTODE_TEMPERATURE]
            oxygen = self._from_phase(values[PHASE], t_optode if t_optode == t_optode else t, p)
        return self._offset + self._gain * oxygen

    def _water_at(self, then_ms: int, time_ms: int, water: "Water") -> "Water | None":
        """Return the water at `then_ms`, or None if the history has a hole there.

        With no history it is the present `water`.
        """
        if not self._history or then_ms >= time_ms:
            return water
        c, t, p = self._history.at(then_ms) or _NO_WATER
        return (c, t, p) if t == t else None

    def _compute(self, water: "Water", oxygen: float, t_optode: float) -> "Result":
        """Run the kernel, and then compensation, which needs the kernel's salinity.

        `oxygen` is in the sensor's µmol/L, or in hPa once its lag is undone.
        """
        c, t, p = water
        has_oxygen = oxygen == oxygen
        # A NaN for oxygen would take a reduced kernel off its table.
        s, sigma_t, percent, per_kg, bits = self._run_kernel(water, oxygen if has_oxygen else 0.0)
        if not has_oxygen:
            percent = per_kg = NAN
            bits |= flags.OXYGEN_MISSING if "oxygen" in self._measured else 0
        elif self._compensation and s == s:
            # Both results are proportional to the oxygen, so this equals compensating first.
            factor = self._compensation.factor(s, t, p) * self._to_reading(s, t, t_optode)
            percent, per_kg = percent * factor, per_kg * factor
            if self._air_factor:
                percent /= self._air_factor(s, t, self._air_hpa)
            bits |= flags.OXYGEN_INVALID if percent != percent else 0
        if bits:
            bits = qartod.by_limits(self._tests, bits, (s, t, p, per_kg))
        if c != c and "conductivity" in self._measured:
            s = sigma_t = NAN  # a fixed salinity must not pass for a measured one
            bits |= flags.CTD_MISSING
        return s, sigma_t, percent, per_kg, bits

    def _to_reading(self, s: float, t: float, t_optode: float) -> float:
        """Return the factor from the oxygen to what the sensor would read at the water's `t`.

        The partial pressure is the same in the foil and the water, whatever their temperatures.
        """
        if not self._lag and not abs(t_optode - t) > _SAME_C:  # or it has no thermometer
            return 1.0
        per_hpa, setting = self._reading_per_hpa, self._salinity_setting
        return per_hpa(s, t, setting) / (1.0 if self._lag else per_hpa(s, t_optode, setting))

    def _run_kernel(self, water: "Water", oxygen: float) -> "Result":
        c, t, p = water
        if c != c and self._fixed_salinity is not None:
            return self._from_salinity(self._fixed_salinity, t, p, oxygen)
        return self._kernel(c, t, p, oxygen)

    def _test_ctd(
        self, time_ms: int, inputs: "Inputs", water: "Water", s: float, old: bool
    ) -> int:
        _, t, p = water
        return (
            self._tests["temperature"].check(time_ms, t, inputs[TEMPERATURE], old)
            | self._tests["pressure"].check(time_ms, p, inputs[PRESSURE], old)
            | self._tests["salinity"].check(time_ms, s, inputs[CONDUCTIVITY], old)
        )

    def _test_oxygen(self, time_ms: int, inputs: "Inputs", per_kg: float, taken_ms: int) -> int:
        old, self._last_oxygen_ms = taken_ms == self._last_oxygen_ms, taken_ms
        reading = inputs[PHASE if self._from_phase else OXYGEN]
        return self._tests["oxygen"].check(time_ms, per_kg, reading, old)


def _taken_ms(time_ms: int, age_ms: float) -> int:
    return time_ms - int(age_ms) if age_ms == age_ms else time_ms


def _paired(now: "Result", then: "Result") -> "Result":
    """Return `now`, with the oxygen that was computed in the water that the optode was in."""
    s, sigma_t, _, _, bits = now
    _, _, percent, per_kg, bits_then = then
    if bits_then & ~bits:  # a fault in the CTD's values then affects only the oxygen now
        bits |= flags.OXYGEN_SUSPECT if percent == percent else flags.OXYGEN_MISSING
    return s, sigma_t, percent, per_kg, bits


def _kernel(name: str) -> "Kernel":
    try:
        return kernels.load(name)
    except (ImportError, AttributeError, SyntaxError, ValueError) as error:
        names = ", ".join(kernels.NAMES)
        raise ValueError("KERNEL must be %s or a module that loads: %s" % (names, error))


def _air_factor(air_hpa: float) -> "Callable[[float, float, float], float] | None":
    if air_hpa == constants.ATMOSPHERE_HPA:
        return None
    from ctdo.air import air_factor

    return air_factor


def _calibration(settings: "Settings") -> "Calibration | None":
    if settings["calibration"] == {}:
        return None
    from ctdo.instrument._calibration import Calibration

    return Calibration(settings)


def _from_phase(settings: "Settings") -> "Callable[[float, float, float], float] | None":
    if settings["optode"] is None:
        return None
    from ctdo.instrument._calibration import from_phase

    return from_phase(settings)


def _cell(settings: "Settings") -> "CellLag | None":
    if settings["thermal_mass"] is None:
        return None
    from ctdo.instrument._lag import CellLag

    return CellLag(settings)


def _lag(settings: "Settings", salinity_setting: "float | None") -> "FoilLag | None":
    if settings["response_time_s"] is None:
        return None
    from ctdo.instrument._lag import foil_lag

    return foil_lag(settings["response_time_s"], settings, salinity_setting)


def _history(settings: "Settings") -> "History | None":
    if settings["pairing_s"] is None and settings["response_time_s"] is None:
        return None
    from ctdo.corrections._history import for_settings

    return for_settings(settings)


def _compensation(settings: "Settings") -> "Compensation | None":
    if "oxygen" not in settings["measured"]:
        return None
    from ctdo.corrections.compensation import Compensation

    if settings["optode"]:  # from the phase up, nothing that the sensor stores matters
        return Compensation(depth="phase")
    applied = settings["applied"].get("oxygen")
    return _check.build("the sensor's oxygen_applied", Compensation, applied)
