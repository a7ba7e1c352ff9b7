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
    flat_s: (suspect, fail) times for which the reading may stay within `flat_tolerance` of itself.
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
        spans = [span for span in (self._suspect, self._fail, [-1e38, 1e38]) if span]
        self._low, self._high = max([s[0] for s in spans]), min([s[1] for s in spans])
        self._last = self._step = self._first = _NAN
        self._since = self._repeats = 0

    def check(self, time_ms: int, value: float, reading: float) -> int:
        """Flags for `value`. `reading` is the sensor's own number, which is what gets stuck."""
        flags = 0
        if value < self._low or value > self._high:
            failed = self._fail and not self._fail[0] <= value <= self._fail[1]
            flags = self._bits[1 if failed else 0] | _GROSS_RANGE
        if self._spike:
            # QARTOD's midpoint needs the next sample, which a live record cannot wait for. This is
            # the step beyond the last step: also a lone spike's height, and 0 on a gradient.
            step = abs(value - self._last)
            if step > self._spike[0] and step - self._step > self._spike[0]:
                flags |= self._bits[step - self._step > self._spike[1]] | _SPIKE
            self._last = value
            self._step = step
        if self._flat_ms:
            if reading == self._first or (
                self._tolerance and abs(reading - self._first) <= self._tolerance
            ):
                flags |= self._stuck(time_ms - self._since)
            elif reading == reading:
                self._first = reading
                self._since = time_ms
                self._repeats = 0
        return flags

    def _stuck(self, for_ms: int) -> int:
        self._repeats = min(self._repeats + 1, _FLAT_REPEATS)
        if self._repeats < _FLAT_REPEATS or for_ms < self._flat_ms[0]:
            return 0
        return self._bits[for_ms >= self._flat_ms[1]] | _FLAT_LINE
