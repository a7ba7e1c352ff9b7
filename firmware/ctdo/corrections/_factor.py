"""What compensation does with each sample. `ctdo.corrections.compensation` sets it up."""

from math import exp

from ctdo._folded import NAN, computable
from ctdo._folded.salting import factor, ratio

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    # Whether the form is Sea-Bird's exponential, and its two numbers.
    Depth = tuple[bool, float, float]


def depth(row: "Depth", t: float, p: float) -> float:
    return exp(row[1] * p / (t + row[2])) if row[0] else 1.0 + (row[1] * t + row[2]) * p


class Factor:
    _depth: "Depth"
    _reference: float
    _salinity: "float | None"
    _fit: "Callable[[float, float], float]"
    _vapour: bool

    def factor(self, s: float, t_c: float, p_dbar: float, t_optode_c: float = NAN) -> float:
        """Multiply the reading by this. What the sensor applied is undone at its temperature."""
        return self._factor(s, t_c, p_dbar, t_optode_c) if computable(s, t_c, p_dbar) else NAN

    def _factor(self, s: float, t_c: float, p_dbar: float, t_optode_c: float) -> float:
        """For water that a kernel has already accepted."""
        total = depth(self._depth, t_c, p_dbar)
        if self._reference or self._salinity:
            if t_optode_c != t_optode_c:
                t_optode_c = t_c
            if not computable(0.0, t_optode_c):
                return NAN
            total /= depth(self._depth, t_optode_c, self._reference)
            if self._salinity:
                total /= self._fit(self._salinity, t_optode_c)
        if self._salinity is None:
            return total
        if self._vapour:
            total *= ratio(s, t_c)
        return total * factor(s, t_c)
