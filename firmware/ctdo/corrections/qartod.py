"""QARTOD's gross range, spike and flat line tests, on a live stream."""

from ctdo import _check
from ctdo._folded import NAN as _NAN
from ctdo.flags import FLAT_LINE as _FLAT_LINE
from ctdo.flags import GROSS_RANGE as _GROSS_RANGE
from ctdo.flags import SPIKE as _SPIKE

_FLAT_REPEATS = 4  # a slow, coarse sensor may well repeat itself once or twice


def _ascending(field: str, pair: "tuple[float, float] | None") -> "list[float] | None":
    if pair is None:
        return None
    values = _check.numbers(field, pair, 2)
    if values[0] > values[1]:
        raise _check.refuse(field, pair, "a pair with the smaller first")
    return values


class Tests:
    """The tests for one variable. None turns a test off.

    bits: the flags to raise for suspect and for fail.
    suspect, fail: (lowest, highest) that pass.
    spike: (suspect, fail) sizes.
    flat_s: (suspect, fail) times for which the reading may stay within `flat_tolerance`.
    """

    def __init__(
        self,
        bits: "tuple[int, int]",
        suspect: "tuple[float, float] | None" = None,
        fail: "tuple[float, float] | None" = None,
        spike: "tuple[float, float] | None" = None,
        flat_s: "tuple[float, float] | None" = None,
        flat_tolerance: float = 0.0,
    ) -> None:
        self._bits = bits
        self._suspect = _ascending("suspect", suspect)
        self._fail = _ascending("fail", fail)
        self._spike = _ascending("spike", spike)
        self._flat_ms = [int(s * 1000.0) for s in _ascending("flat_s", flat_s) or ()]
        self._tolerance = _check.number("flat_tolerance", flat_tolerance, 0, 1000)
        self._last = self._before = self._low = self._high = _NAN
        self._since = self._repeats = 0

    def check(self, time_ms: int, value: float, reading: float) -> int:
        """Flags for `value`. `reading` is the sensor's own number, which is what gets stuck."""
        flags = self._flat(time_ms, reading) if self._flat_ms and reading == reading else 0
        if value != value:
            self._last = self._before = value
            return flags
        if self._fail and not self._fail[0] <= value <= self._fail[1]:
            flags |= self._bits[1] | _GROSS_RANGE
        elif self._suspect and not self._suspect[0] <= value <= self._suspect[1]:
            flags |= self._bits[0] | _GROSS_RANGE
        if self._spike:
            size = self._spike_size(value)
            if size > self._spike[0]:
                flags |= self._bits[size > self._spike[1]] | _SPIKE
        return flags

    def _spike_size(self, value: float) -> float:
        """QARTOD's midpoint needs the next sample, which a live record cannot wait for.

        This is the distance beyond the last two samples and their trend. As with the midpoint,
        it is a lone spike's height, and zero on a steady gradient.
        """
        last, before = self._last, self._before
        self._last, self._before = value, last
        if before != before:
            return 0.0
        return abs(value - last) - abs(last - before)

    def _flat(self, time_ms: int, reading: float) -> int:
        low, high = min(self._low, reading), max(self._high, reading)
        if self._low == self._low and high - low <= self._tolerance:
            self._low, self._high = low, high
            self._repeats = min(self._repeats + 1, _FLAT_REPEATS)
            flat_ms = time_ms - self._since
            if self._repeats == _FLAT_REPEATS and flat_ms >= self._flat_ms[0]:
                return self._bits[flat_ms >= self._flat_ms[1]] | _FLAT_LINE
        else:
            self._low = self._high = reading
            self._since, self._repeats = time_ms, 0
        return 0
