"""Each burst of samples as its median, its spread and a count."""

from dataclasses import replace
from typing import Any

import numpy as np

from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.export import aggregate
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.dataset import Array, ColumnStore, DataSet, Variable

_PAUSE = 3.0  # times the step within a burst


def _scheduled(clock_s: Array, sequence: float, settings: dict[str, Any]) -> Array:
    """Find the steps of one run that lead to a new burst. `sequence` is its first record's."""
    wake_s, count = settings.get("interval_ms", 0) / 1000, settings.get("burst", 1)
    step_s = settings.get("burst_ms", 0) / 1000 if count > 1 else 0.0
    pause_s = wake_s - (count - 1) * step_s
    if pause_s > step_s + 1e-6 or not wake_s:
        return np.asarray(np.diff(clock_s) > (pause_s + step_s) / 2)
    # The bursts follow each other with no pause to show it, so they are counted from the start.
    since_s = clock_s - clock_s[0] + sequence % count * step_s
    return np.asarray(np.diff((since_s + 1e-6) // wake_s) > 0)


def _starts_in_log(samples: Samples) -> Array:
    if all(each.get("burst", 1) < 2 for each in samples.runs):
        raise UserError("--bursts: the config has no BURST")
    clock_s, sequence = samples.store["clock_s"], samples.store["sequence"]
    edges = np.searchsorted(samples.store["run"], np.arange(len(samples.runs) + 1))
    starts = np.ones(len(clock_s), bool)
    for settings, first, stop in zip(samples.runs, edges, edges[1:], strict=False):
        starts[first + 1 : stop] = _scheduled(clock_s[first:stop], sequence[first], settings)
    return starts


def _starts_by_pauses(clock_s: Array) -> Array:
    steps = np.diff(clock_s)
    short = np.percentile(steps[steps > 0], 25) if (steps > 0).any() else np.inf
    if not (steps > _PAUSE * short).any():
        raise UserError("--bursts: the file's times show no pauses between bursts")
    longest_s = (short + np.median(steps[steps > _PAUSE * short])) / 2
    return np.asarray(np.r_[True, (steps > longest_s) | (steps < 0)])


def _numbered(samples: Samples, messages: Messages) -> tuple[Array, Array]:
    """Return the rows that have a time, and the burst of each."""
    clock_s = samples.store["clock_s"]
    rows = np.flatnonzero(np.isfinite(clock_s)).astype(np.int32)
    starts = _starts_in_log(samples) if any(samples.runs) else _starts_by_pauses(clock_s[rows])
    if untimed := len(clock_s) - len(rows):
        messages.warn(f"{untimed} rows have no time, and so are in no burst")
    return rows, np.cumsum(starts) - 1


def reduced(data: DataSet, samples: Samples, messages: Messages) -> DataSet:
    """Make a data set with one row for each burst."""
    rows, group = _numbered(samples, messages)
    result = replace(data, store=ColumnStore(data.store.folder), variables=[])
    for each in (variable for variable in data.variables if variable.has_flag):
        values, flags = data.store[each.name][rows], data.store[each.flag][rows]
        found = aggregate.summarised(values, flags, group, group[-1] + 1, "median", "std", "count")
        about = f"of {each.name} in the burst"
        spread = Variable(
            f"{each.name}_spread", f"Standard deviation {about}", each.units, "", each.decimals
        )
        count = Variable(f"{each.name}_count", f"Number of values {about}", "1", "", 0)
        for name, column in zip(
            (each.flag, each.name, spread.name, count.name), found, strict=True
        ):
            result.store[name] = column
        result.variables += [each, spread, count]
    result.variables += aggregate.reduce_passed_through(data, result, rows, group, "median")
    result.attributes["processing"] = "Each row is the median of a burst, less what failed."
    return result
