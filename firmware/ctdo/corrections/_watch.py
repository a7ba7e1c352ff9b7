"""What QARTOD's tests do with each value. `ctdo.corrections.qartod` sets them up."""

from builtins import abs
from builtins import int as const

_SPIKE = const(16384)
_FLAT_LINE = const(32768)
_GROSS_RANGE = const(65536)
_FLAT_REPEATS = const(4)  # a slow, coarse sensor may well repeat itself once or twice


class Watch:
    _bits: "tuple[int, int]"
    _low: float  # the span that passes both range tests
    _high: float
    _fail: "tuple[float, ...] | None"
    _spike: "tuple[float, ...] | None"
    _flat_ms: "tuple[int, ...]"
    _tolerance: float
    _last: float
    _step: float
    _first: float
    _since: int
    _repeats: int

    def check(self, time_ms: int, value: float, reading: float) -> int:
        """Flags for `value`. `reading` is the sensor's own number, which is what gets stuck."""
        flags = 0
        if value < self._low or value > self._high:
            flags = self._bits[0] | _GROSS_RANGE
            if self._fail and not self._fail[0] <= value <= self._fail[1]:
                flags = self._bits[1] | _GROSS_RANGE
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
                time_ms -= self._since
                self._repeats += self._repeats < _FLAT_REPEATS
                if self._repeats == _FLAT_REPEATS and time_ms >= self._flat_ms[0]:
                    flags |= self._bits[time_ms >= self._flat_ms[1]] | _FLAT_LINE
            elif reading == reading:
                self._first = reading
                self._since = time_ms
                self._repeats = 0
        return flags
