"""The user's calibrations: two-point, in air, and the polynomials that `ctdo fit` prints.

Oxygen readings here are fresh-water µmol/L: an optode's, with its salinity setting at 0.
"""

from ctdo import _check
from ctdo.air import AIR_RANGE_HPA as _AIR_RANGE
from ctdo.air import dry_air_hpa as _dry_air_hpa
from ctdo.air import vapour_pressure_hpa as _vapour_pressure_hpa
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence


def _in_air_umol_l(t_c: float, air_hpa: float, humidity_pct: float) -> float:
    """Return what a perfect optode reads in air, which it takes for fresh water."""
    from ctdo.oxygen import solubility_umol_l

    _check.number("t_c", t_c, -5, 45)
    _check.number("air_hpa", air_hpa, *_AIR_RANGE)
    _check.number("humidity_pct", humidity_pct, 0, 100)
    dry = air_hpa - _vapour_pressure_hpa(0.0, t_c) * humidity_pct / 100.0
    return solubility_umol_l(0.0, t_c) * dry / _dry_air_hpa(0.0, t_c)


def two_point(
    zero_umol_l: float, saturated_umol_l: float, t_c: float, air_hpa: float = _ATMOSPHERE
) -> "tuple[float, float]":
    """Return (offset, gain) from readings at `t_c` in anoxic and air-saturated fresh water."""
    span = _check.number("saturated_umol_l", saturated_umol_l, 50, 1000)
    span -= _check.number("zero_umol_l", zero_umol_l, -40, 40)
    gain = _in_air_umol_l(t_c, air_hpa, 100.0) / span
    return -gain * zero_umol_l, gain


def in_air_gain(
    reading_umol_l: float, t_c: float, air_hpa: float, humidity_pct: float = 100.0
) -> float:
    """Return the gain from a reading in air. A wet foil has saturated air over it."""
    reading = _check.number("reading_umol_l", reading_umol_l, 50, 1000)
    return _in_air_umol_l(t_c, air_hpa, humidity_pct) / reading


class Polynomial:
    """Evaluates a calibration polynomial in several inputs, each less its centre.

    `inputs` holds (name, centre) pairs, and each term is (coefficient, power of each input).
    """

    def __init__(
        self, inputs: "Sequence[tuple[str, float]]", terms: "Sequence[Sequence[float]]"
    ) -> None:
        if not inputs or not terms:
            raise ValueError("inputs and terms must not be empty")
        pairs = [_check.sequence("inputs", pair, 2) for pair in inputs]
        self.names = [pair[0] for pair in pairs]
        self._centres = [_check.number("inputs", pair[1]) for pair in pairs]
        self._terms = [
            (
                _check.number("terms", _check.sequence("terms", term, len(pairs) + 1)[0]),
                [_check.whole("a power in terms", power, 0, 12) for power in term[1:]],
            )
            for term in terms
        ]

    def at(self, values: "Sequence[float]") -> float:
        """Return its value for `values`, which is in the order of `names`."""
        offsets = [value - centre for value, centre in zip(values, self._centres)]
        total = 0.0
        for product, powers in reversed(self._terms):  # the small terms first
            for offset, power in zip(offsets, powers):
                for _ in range(power):
                    product *= offset
            total += product
        return total
