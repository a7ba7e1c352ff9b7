"""Reduce groups of samples, such as pressure bins or bursts, to one row each."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ctdo.quality import FAIL, MISSING
from ctdo_tools.data.export import user_columns
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import CHUNK, NOT_EVALUATED, Array, DataSet, Variable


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
    """Return each group's flag and statistics, from the values that did not fail.

    The flag is the worst of those used.
    """
    is_fixed = flags == NOT_EVALUATED
    is_used = (flags < FAIL) & ~is_fixed
    if is_fixed.any():  # a fixed value must not be mixed with measured ones
        is_used |= is_fixed & (np.bincount(group[is_used], minlength=count) == 0)[group]
    found = [
        _statistic(name, np.where(is_used, values, np.nan), group, count) for name in statistics
    ]
    worst, least = np.zeros(count, np.int8), np.full(count, MISSING, np.int8)
    np.maximum.at(worst, group[is_used], flags[is_used])
    np.minimum.at(least, group, flags)
    return np.where(worst > 0, worst, least), *found


def _of_text(chunks: Iterable[Array], group: Array, count: int, statistic: str) -> Array:
    """Return the text that each group shares, or else the statistic of any numbers in it."""
    found, numbers = np.full(count, None, object), np.empty(len(group))
    differs = np.zeros(count, bool)
    for at, texts in enumerate(chunks):
        part = slice(at * CHUNK, (at + 1) * CHUNK)
        places, numbers[part] = group[part], user_columns.numbers(texts)
        is_first = found[places] == None  # noqa: E711, as `is` does not go through an array
        found[places[is_first]] = texts[is_first]
        differs[places[texts != found[places]]] = True
        found[places[differs[places]]] = ""
    results = _statistic(statistic, user_columns.without_fill_values(numbers), group, count)
    differs &= ~np.isnan(results)
    found[differs] = [f"{number:.15g}" for number in results[differs]]
    return found


def _of_numbers(each: Variable, values: Array, group: Array, count: int, statistic: str) -> Array:
    if not each.is_code:
        return _statistic(statistic, user_columns.without_fill_values(values), group, count)
    least, most = (_statistic(name, values, group, count) for name in ("min", "max"))
    return np.where(least == most, least, np.nan)


def reduce_passed_through(
    data: DataSet, reduced: DataSet, rows: Array, group: Array, statistic: str
) -> Iterable[Variable]:
    """Reduce the time and the columns with no flag, add a count, and return their variables."""
    passed_through = [
        e for e in data.variables if not e.has_flag and e.name not in v.OF_ONE_RECORD
    ]
    counts = np.bincount(group).astype(np.int32)
    reduced.store[v.COUNT.name] = counts
    reduced.store["utc"] = _statistic(statistic, data.store["utc"][rows], group, len(counts))
    for each in passed_through:
        how = group, len(counts), statistic
        if data.store.is_text(each.name):
            reduced.store[each.name] = _of_text(data.store.picked(each.name, rows), *how)
        else:
            reduced.store[each.name] = _of_numbers(each, data.store[each.name][rows], *how)
    return v.COUNT, *passed_through
