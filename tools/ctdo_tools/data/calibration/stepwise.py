"""Fofonoff and Bryden's (1975) procedure: significant terms only, and outliers rejected."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ctdo_tools.data.calibration.regression import Array, Regression, Term, monomials, next_terms

_LEVEL = 0.05
_PASSES = 20
_SPARE_POINTS = 2  # beyond the terms, or there is no scatter to judge by
_NOISE_FLOOR = 1e-11  # of the values: exact data must not be fitted to its rounding


@dataclass(frozen=True)
class StepwiseFit:
    """A fitted polynomial, its statistics, and which points it kept."""

    terms: list[Term]
    coefficients: Array
    t_ratios: Array
    deviation: float
    residuals: Array  # at every point, rejected or not
    uncertainty: Array  # the standard deviation of the estimate there: their equation 6
    kept: NDArray[np.bool_]

    def about(self, centres: Sequence[float]) -> dict[Term, float]:
        """Rewrite the polynomial in (x - centre), whose terms do not cancel in float32."""
        shifted: dict[Term, float] = defaultdict(float)
        for term, value in zip(self.terms, self.coefficients, strict=True):
            for lower in itertools.product(*(range(power + 1) for power in term)):
                parts = zip(term, lower, centres, strict=True)
                shifted[lower] += value * math.prod(
                    math.comb(n, k) * c ** (n - k) for n, k, c in parts
                )
        return dict(sorted(shifted.items(), key=lambda pair: (sum(pair[0]), pair[0][::-1])))


def _variance(sum_of_squares: float, freedom: int, values: Array) -> float:
    return max(sum_of_squares / freedom, float(_NOISE_FLOOR * np.abs(values).max()) ** 2, 1e-300)


def _select(variables: list[Array], values: Array, degree: int) -> list[Term]:
    terms: list[Term] = [(0,) * len(variables)]
    # n levels of a variable can tell its powers apart only up to n - 1.
    limits = [min(degree, len(np.unique(variable)) - 1) for variable in variables]
    tried, reached = set(), set(terms)
    while (key := frozenset(terms)) not in tried:
        tried.add(key)
        fit, freedom = Regression(monomials(variables, terms), values), len(values) - len(terms)
        losses = fit.losses()[1:] / _variance(fit.sum_of_squares, freedom, values)
        if len(losses) and losses.min() < stats.f.isf(_LEVEL, 1, freedom):
            del terms[int(losses.argmin()) + 1]  # later terms have made it redundant
            continue
        if freedom <= _SPARE_POINTS:
            break
        near = sorted((reached | set(next_terms(terms, limits))) - set(terms))
        # Data that are even about zero hide x^2 behind a useless x, so look one power further.
        far = [term for term in next_terms([*terms, *near], limits) if term not in terms]
        for candidates, level in ((near, _LEVEL), (far, _LEVEL / max(len(far), 1))):
            if candidates:
                gains = fit.gains(monomials(variables, candidates))
                left = _variance(fit.sum_of_squares - gains.max(), freedom - 1, values)
                if gains.max() > left * stats.f.isf(level, 1, freedom - 1):
                    terms.append(candidates[int(gains.argmax())])
                    reached.add(terms[-1])
                    break
    return sorted(terms, key=lambda term: (sum(term), term[::-1]))


def fit(
    variables: list[Array], values: Array, degree: int = 5, reject: float = 2.5
) -> StepwiseFit:
    """Fit a polynomial. Each pass selects its terms afresh, and judges every point again."""
    kept = np.ones(len(values), dtype=bool)
    seen = []
    while True:
        seen.append(kept)
        terms = _select([variable[kept] for variable in variables], values[kept], degree)
        columns = monomials(variables, terms)
        found = Regression(columns[kept], values[kept])
        freedom = int(kept.sum()) - len(terms)
        deviation = math.sqrt(_variance(found.sum_of_squares, freedom, values))
        residuals = values - columns @ found.coefficients
        within = np.abs(residuals) <= reject * deviation
        has_converged = len(seen) == _PASSES or any((within == earlier).all() for earlier in seen)
        if has_converged or within.sum() <= len(terms) + _SPARE_POINTS:
            t_ratios = np.sign(found.coefficients) * np.sqrt(found.losses()) / deviation
            uncertainty = deviation * np.sqrt(found.variance_factors(columns))
            return StepwiseFit(
                terms, found.coefficients, t_ratios, deviation, residuals, uncertainty, kept
            )
        kept = within
