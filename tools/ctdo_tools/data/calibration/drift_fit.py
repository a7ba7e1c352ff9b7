"""Least squares for a gain that may change steadily with time, and whether it does."""

import math
from typing import NamedTuple

Column = list[float]

# Two or three bottles show little of their own scatter, so a usual one is pooled with it.
_USUAL_SCATTER, _ITS_FREEDOM = 0.005, 2
_STUDENT_95 = {2: 4.30, 3: 3.18, 4: 2.78, 5: 2.57, 6: 2.45, 8: 2.31, 12: 2.18, 20: 2.09, 60: 2.0}
_PASSES = 20


class DriftFit(NamedTuple):
    """A fit of (the sum of coefficient * column) * (1 + per_year * years)."""

    coefficients: list[float]
    coefficient_sds: list[float]
    per_year: float = 0.0
    per_year_sd: float = math.inf
    is_significant: bool = False  # the drift is, at 95 %


def _dot(a: Column, b: Column) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _unexplained(column: Column, others: list[Column]) -> Column:
    """Return what is left of a column after a least-squares fit to the others."""
    for at, other in enumerate(others):
        other = _unexplained(other, others[:at])
        share = _dot(column, other) / (_dot(other, other) or 1.0)
        column = [x - share * y for x, y in zip(column, other, strict=True)]
    return column


def _solve(columns: list[Column], values: Column) -> tuple[list[float], list[float]] | None:
    """Return the coefficients and their standard deviations, or None if columns are alike."""
    own = [_unexplained(c, columns[:at] + columns[at + 1 :]) for at, c in enumerate(columns)]
    if any(_dot(a, a) <= 1e-12 * _dot(c, c) for a, c in zip(own, columns, strict=True)):
        return None
    residuals = _unexplained(values, columns)
    usual = _ITS_FREEDOM * (_USUAL_SCATTER * max(values)) ** 2
    variance = (_dot(residuals, residuals) + usual) / (len(values) - len(columns) + _ITS_FREEDOM)
    return (
        [_dot(each, values) / _dot(each, each) for each in own],
        [math.sqrt(variance / _dot(each, each)) for each in own],
    )


def steady(columns: list[Column], values: Column) -> DriftFit:
    """Fit with no drift. The columns must be independent."""
    solved = _solve(columns, values)
    assert solved
    return DriftFit(*solved)


def fit(columns: list[Column], values: Column, years: Column) -> DriftFit:
    """Fit with drift, or with none if the points cannot tell it from the columns."""
    found = without = steady(columns, values)
    freedom = len(values) - len(columns) - 1 + _ITS_FREEDOM
    for _ in range(_PASSES):  # the drift multiplies the rest, so each pass takes that as known
        levels = (_dot(found.coefficients, list(row)) for row in zip(*columns, strict=True))
        drift = [level * each for level, each in zip(levels, years, strict=True)]
        if freedom < _ITS_FREEDOM or not (solved := _solve([*columns, drift], values)):
            return without
        (*coefficients, per_year), (*sds, sd) = solved
        student = min(t for least, t in _STUDENT_95.items() if least <= freedom)
        found = DriftFit(coefficients, sds, per_year, sd, abs(per_year) > student * sd)
    return found
