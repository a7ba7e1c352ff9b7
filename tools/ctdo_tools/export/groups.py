"""Reduce groups of samples, such as pressure bins or bursts, to one row each."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ctdo.quality import FAIL, MISSING
from ctdo_tools.export import variables as v
from ctdo_tools.export.data import Array, DataSet, Variable


def _statistic(name: str, values: Array, group: Array, count: int) -> Array:
    if name != "mean":
        found = pd.Series(values, copy=False).groupby(group).agg(name)
        return np.asarray(found.reindex(pd.RangeIndex(count)), float)
    is_there = ~np.isnan(values)  # for a million bins, pandas would take too much memory
    with np.errstate(invalid="ignore"):
        sums = np.bincount(group, np.where(is_there, values, 0.0), count)
        return np.asarray(sums / np.bincount(group, is_there, count))


def summarised(
    values: Array, flags: Array, group: Array, count: int, *statistics: str
) -> tuple[Array, ...]:
    """The flag, and each statistic, of what did not fail. The flag is the worst of those used."""
    is_used = flags < FAIL
    found = [
        _statistic(name, np.where(is_used, values, np.nan), group, count) for name in statistics
    ]
    worst, least = np.zeros(count, np.int8), np.full(count, MISSING, np.int8)
    np.maximum.at(worst, group[is_used], flags[is_used])
    np.minimum.at(least, group, flags)
    return np.where(worst > 0, worst, least), *found


def _common(texts: Array, group: Array) -> Array:
    grouped = pd.Series(texts, dtype=object).groupby(group)
    return np.where(grouped.nunique() == 1, grouped.first(), "").astype(object)


def reduce_own(
    data: DataSet, reduced: DataSet, rows: Array, group: Array, statistic: str
) -> Iterable[Variable]:
    """The time, the count, and the columns with no flag. Text is kept where a group shares it."""
    own = [e for e in data.variables if not e.has_flag and e.name not in v.OF_ONE_RECORD]
    for name in ("utc", *(variable.name for variable in own)):
        values = data.store[name][rows]
        if data.store.is_text(name):
            reduced.store[name] = _common(values, group)
        else:
            reduced.store[name] = _statistic(statistic, values, group, group.max() + 1)
    reduced.store[v.COUNT.name] = np.bincount(group).astype(np.int32)
    return v.COUNT, *own
