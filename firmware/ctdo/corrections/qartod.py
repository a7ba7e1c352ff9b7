"""QARTOD's gross range, spike and flat line tests, on a live stream."""

from ctdo import _check
from ctdo._folded import NAN
from ctdo.corrections._watch import Watch


def _ascending(field: str, pair: "tuple[float, float] | None") -> "tuple[float, ...] | None":
    if pair is None:
        return None
    values = _check.numbers(field, pair, 2)
    if values[0] > values[1]:
        raise _check.refuse(field, pair, "a pair with the smaller first")
    return tuple(values)


class Tests(Watch):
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
        passing = _ascending("suspect", suspect)
        self._fail = _ascending("fail", fail)
        self._spike = _ascending("spike", spike)
        self._flat_ms = tuple([int(s * 1000.0) for s in _ascending("flat_s", flat_s) or ()])
        self._tolerance = _check.number("flat_tolerance", flat_tolerance, 0, 1000)
        spans = [span for span in (passing, self._fail, (-1e38, 1e38)) if span]
        self._low, self._high = max([s[0] for s in spans]), min([s[1] for s in spans])
        self._last = self._step = self._first = NAN
        self._since = self._repeats = 0
