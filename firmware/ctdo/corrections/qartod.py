"""QARTOD's gross range, spike and flat line tests, and one for a dry cell, on a live stream."""

from ctdo import _check, flags
from ctdo._folded import NAN

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Limits

    Pair = tuple[float, float]

_HOURS = (3 * 3600, 6 * 3600)
# Spike sizes start from Argo's for the upper ocean. Salinity has no floor, for lakes and rivers.
LIMITS: "dict[str, Limits]" = {
    "temperature": {"suspect": (-2, 35), "fail": (-2.5, 40), "spike": (3, 6), "flat_s": _HOURS},
    "salinity": {"suspect": (0, 42), "fail": (0, 50), "spike": (0.9, 3), "flat_s": _HOURS},
    "pressure": {"suspect": (-2.4, 10000), "fail": (-5, 12000)},
    "oxygen": {"suspect": (-5, 600), "fail": (-10, 1000), "spike": (50, 100), "flat_s": _HOURS},
    "temperature_difference": {"suspect": (-1, 1), "fail": (-5, 5)},  # the optode's less the CTD's
    "timing_error": {"suspect": (0, 0.005)},  # in a salinity from two sensors
    "density_inversion": {"suspect": (0, 0.03), "fail": (0, 0.5)},  # kg/m³, for export
}
LIMITS["oxygen"]["flat_floor"] = 2  # anoxic water does read the same for hours
_RANGE_FLAGS = (
    ("salinity", flags.SALINITY_RANGE),
    ("temperature", flags.TEMPERATURE_RANGE),
    ("pressure", flags.PRESSURE_RANGE),
    ("oxygen", flags.OXYGEN_RANGE),
)
_FINITE = (-1e38, 1e38)
_ANYTHING = (-float("inf"), float("inf"))
_PAUSE = 2.5  # times the last step in time, so that one skipped sample is no pause
_DAMP_MS_CM = 0.02  # the most that a drained cell reads
_FILM_MS_CM, _AIR_DBAR = 0.1, 0.15  # a soft river reads no more, so pressure must show air too
_SUBMERGED_DBAR = 3.0  # more than a pressure sensor's offset
_FLAT_REPEATS = 4  # a slow, coarse sensor may well repeat itself once or twice


def _ascending(field: str, pair: "Pair | None") -> "Pair | None":
    if pair is None:
        return None
    smaller, larger = _check.numbers(field, pair, 2)
    if smaller > larger:
        raise _check.refuse(field, pair, "a pair with the smaller first")
    return smaller, larger


class Tests:
    """Runs the range, spike and flat line tests on one variable. None turns a test off.

    bits: the flags to raise for suspect and for fail.
    range_bit: the flag that names the range test.
    suspect, fail: (lowest, highest) that pass.
    spike: (suspect, fail) sizes.
    flat_s: (suspect, fail) times for which the reading may stay within `flat_tolerance` of itself.
    flat_floor: at or below this value it may stay so for ever.
    """

    def __init__(
        self,
        bits: "tuple[int, int]",
        suspect: "Pair | None" = None,
        fail: "Pair | None" = None,
        spike: "Pair | None" = None,
        flat_s: "Pair | None" = None,
        flat_tolerance: float = 0.0,
        flat_floor: "float | None" = None,
        range_bit: int = flags.GROSS_RANGE,
    ) -> None:
        self._suspect_bit, self._fail_bit = bits
        self._range_bit = range_bit
        low, high = _ascending("suspect", suspect) or _FINITE
        self._fail_span = _ascending("fail", fail) or _ANYTHING
        self._lowest, self._highest = max(low, self._fail_span[0]), min(high, self._fail_span[1])
        self._spike_sizes = _ascending("spike", spike)
        self._flat_ms = [int(1000.0 * s) for s in _ascending("flat_s", flat_s) or ()]
        self._flat_tolerance = _check.number("flat_tolerance", flat_tolerance, 0, 1000)
        self._flat_floor = NAN if flat_floor is None else _check.number("flat_floor", flat_floor)
        self._value = self._step = self._flat_reading = NAN  # the last of each
        self._other_courses: "tuple[Pair, ...]" = ()  # values and steps that may continue instead
        self._last_bend = 0.0
        self._spike_bits = self._flat_since_ms = self._repeats = 0
        self._value_ms = self._step_ms = 0

    def check(self, time_ms: int, value: float, reading: float, repeated: bool = False) -> int:
        """Return the flags for `value`. `reading` is the sensor's raw number, which gets stuck.

        A reading that is `repeated` is as much of a spike as it was the first time.
        """
        if self._spike_sizes and not repeated:
            self._allow_for_pause(time_ms)
            self._spike_bits = self._spike(value, self._spike_sizes)
        bits = self._spike_bits
        if self.is_out_of_range(value):
            low, high = self._fail_span
            bits |= self._range_bit | (
                self._suspect_bit if low <= value <= high else self._fail_bit
            )
        if self._flat_ms and reading == reading:
            bits |= self._flat_line(time_ms, value, reading)
        return bits

    def is_out_of_range(self, value: float) -> bool:
        """Return whether the range test flags `value`. NaN has a flag of its own."""
        return value < self._lowest or value > self._highest

    def _allow_for_pause(self, time_ms: int) -> None:
        """Keep the spike test from following the water's course across a pause."""
        last_ms, step_ms = self._step_ms, time_ms - self._value_ms
        self._value_ms, self._step_ms = time_ms, step_ms
        if step_ms > _PAUSE * last_ms:
            self._step, self._other_courses = NAN, ()
        elif last_ms > _PAUSE * step_ms:  # the last step took the whole pause
            self._step *= step_ms / last_ms

    def _spike(self, value: float, sizes: "Pair") -> int:
        """Return the spike test's flags for the newest value.

        QARTOD's midpoint needs the next sample, which a live record cannot wait for. This is
        the bend: the distance from the line through the last two, and so a lone spike's height.

        On a smooth curve QARTOD measures half of the bend. So up to twice the limit passes, if
        it follows on from the last bend, give or take the last step.
        """
        last, step = self._value, self._step
        for other, its_step in self._other_courses:
            if abs(value - other - its_step) < abs(value - last - step):
                last, step = other, its_step
        self._value, self._step, self._other_courses = value, value - last, ()
        bend = value - last - step
        size, (suspect, fail) = abs(bend), sizes
        if size > suspect:
            is_smooth = abs(bend - self._last_bend) <= max(suspect, abs(step))
            if size > 2.0 * suspect or not is_smooth:
                # It may prove to be a new slope, a true step, or a spike and then the old course.
                self._other_courses = (value, step), (last + step, step)
                return flags.SPIKE | (self._fail_bit if size > fail else self._suspect_bit)
        self._last_bend = bend if bend == bend else 0.0
        return 0

    def _flat_line(self, time_ms: int, value: float, reading: float) -> int:
        has_moved = not abs(reading - self._flat_reading) <= self._flat_tolerance
        if has_moved or value <= self._flat_floor:
            self._flat_reading, self._flat_since_ms, self._repeats = reading, time_ms, 0
            return 0
        self._repeats = min(self._repeats + 1, _FLAT_REPEATS)
        suspect_ms, fail_ms = self._flat_ms
        flat_ms = time_ms - self._flat_since_ms
        if self._repeats == _FLAT_REPEATS and flat_ms >= suspect_ms:
            return flags.FLAT_LINE | (self._fail_bit if flat_ms >= fail_ms else self._suspect_bit)
        return 0


class DryCell:
    """Finds a conductivity cell that is out of the water, and still reads a little.

    A soft-water lake reads as little, so that counts only after far more conductive water.
    """

    def __init__(self) -> None:
        self._water_ms_cm = self._last_ms_cm = 0.0
        self._is_under = False

    def check(self, c_ms_cm: float, p_dbar: float) -> int:
        """Return DRY_CELL or 0. Call it with each sample in turn, and NaN for no pressure."""
        if c_ms_cm != c_ms_cm:
            return 0
        # Two readings in a row must show what the water is, as one may be garbled.
        last, self._last_ms_cm = self._last_ms_cm, c_ms_cm
        self._water_ms_cm = max(self._water_ms_cm, min(c_ms_cm, last))
        is_dry = c_ms_cm < _DAMP_MS_CM and c_ms_cm < 0.1 * self._water_ms_cm
        if p_dbar < _AIR_DBAR and c_ms_cm < _FILM_MS_CM and 300.0 * c_ms_cm < self._water_ms_cm:
            is_dry = True
        # A new dip may be in other water, but a cell that goes dry under water has failed.
        was_under, self._is_under = self._is_under, p_dbar > _SUBMERGED_DBAR
        if self._is_under and not (is_dry and was_under):
            self._water_ms_cm = min(self._water_ms_cm, max(c_ms_cm, last))
        return flags.DRY_CELL if is_dry else 0


def by_limits(tests: "dict[str, Tests]", bits: int, values: "tuple[float, ...]") -> int:
    """Return a kernel's flags, less the range flag of each value that the `tests` allow.

    `values` are salinity, temperature, pressure and µmol/kg.
    """
    for (name, bit), value in zip(_RANGE_FLAGS, values):
        if bits & bit and not tests[name].is_out_of_range(value):
            bits &= ~(bit | flags.OUTSIDE_ENVELOPE)  # no table goes beyond the equations
    return bits


def tests_for(limits: "dict[str, Limits]") -> "dict[str, Tests]":
    """Make the instrument's tests by variable: the defaults, as changed by a config's LIMITS."""
    for name in _check.mapping("LIMITS", limits):
        _check.choice("each name in LIMITS", name, LIMITS)
    tests = {}
    for name, defaults in LIMITS.items():
        field = "LIMITS[%r]" % name
        arguments = dict(defaults)
        arguments.update(_check.mapping(field, limits.get(name, {})))
        if name == "temperature_difference":
            arguments["range_bit"] = flags.TEMPERATURE_MISMATCH
        if name in ("oxygen", "temperature_difference"):
            arguments["bits"] = (flags.OXYGEN_SUSPECT, flags.OXYGEN_FAIL)
        else:
            arguments["bits"] = (flags.CTD_SUSPECT, flags.CTD_FAIL)
        tests[name] = _check.build(field, Tests, arguments)
    return tests
