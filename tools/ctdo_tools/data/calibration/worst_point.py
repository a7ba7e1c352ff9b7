"""Find a blunder among bath points that are too few for it to be rejected.

A blunder inflates the standard deviation that judges it. However large it is, its residual is at
most sqrt(freedom * (1 - leverage)) standard deviations.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from ctdo_tools.data.calibration import stepwise
from ctdo_tools.data.calibration.regression import Array, monomials

_MANY_POINTS = 40  # then only a --reject that is meant to keep them all is out of reach
_LEVEL = 0.002


class WorstPoint(NamedTuple):
    """A point, as a fit without it sees it."""

    at: int
    miss: float
    deviation: float  # of that fit
    t_ratio: float  # the miss, over the uncertainty of predicting it
    freedom: int
    can_reject_none: bool = False


def _without(
    at: int, variables: list[Array], values: Array, fit: stepwise.StepwiseFit, degree: int
) -> WorstPoint:
    others = fit.kept & (np.arange(len(values)) != at)
    rest = stepwise.fit([each[others] for each in variables], values[others], degree, math.inf)
    columns = monomials(variables, rest.terms)
    miss = float(values[at] - columns[at] @ rest.coefficients)
    weights = columns[at] @ np.linalg.pinv(columns[others])
    ratio = abs(miss) / (rest.deviation * math.sqrt(1 + weights @ weights))
    return WorstPoint(at, miss, rest.deviation, ratio, int(others.sum()) - len(rest.terms))


def find(
    variables: list[Array], values: Array, fit: stepwise.StepwiseFit, degree: int, reject: float
) -> WorstPoint | None:
    """Return the worst point if none could be rejected, or if it is a blunder that could not."""
    count = int(fit.kept.sum())
    leverage = (fit.uncertainty / fit.deviation) ** 2
    is_safe = fit.kept & ((count - len(fit.terms)) * (1 - leverage) <= reject**2)
    if count > _MANY_POINTS or not is_safe.any():
        return None
    points = (_without(int(at), variables, values, fit, degree) for at in np.flatnonzero(is_safe))
    worst = max(points, key=lambda point: point.t_ratio)
    if is_safe.all():
        return worst._replace(can_reject_none=True)
    return worst if worst.t_ratio > stats.t.isf(_LEVEL / count, worst.freedom) else None
