"""Each burst of samples as its median, its spread and a count."""

from dataclasses import replace

import numpy as np

from ctdo_tools.common.errors import UserError
from ctdo_tools.export import groups
from ctdo_tools.export.data import Array, DataSet, Store, Variable
from ctdo_tools.export.samples import Samples

_PAUSE = 3.0  # times the step within a burst


def _numbered(samples: Samples) -> Array:
    """A log's config says how long a pause is. In another file, the pauses show it."""
    run, steps = samples.store["run"], np.diff(samples.store["clock_s"])
    if any(samples.runs):
        if all(each.get("burst", 1) < 2 for each in samples.runs):
            raise UserError("--bursts: the config has no BURST")
        spans_s = [
            (each.get("interval_ms", 0), each.get("burst", 1) - 1, each.get("burst_ms", 0))
            for each in samples.runs
        ]
        pauses = [
            (wake - steps * step + step * bool(steps)) / 2000 for wake, steps, step in spans_s
        ]
        longest_s = np.array(pauses)[run[1:]]
    else:
        short = np.percentile(steps[steps > 0], 25) if (steps > 0).any() else np.inf
        if not (steps > _PAUSE * short).any():
            raise UserError("--bursts: the file's times show no pauses between bursts")
        longest_s = (short + np.median(steps[steps > _PAUSE * short])) / 2
    return np.cumsum(np.r_[False, (steps > longest_s) | (steps < 0) | (np.diff(run) != 0)])


def reduced(data: DataSet, samples: Samples) -> DataSet:
    group = _numbered(samples)
    result = replace(data, store=Store(data.store.folder), variables=[])
    for each in (variable for variable in data.variables if variable.has_flag):
        values, flags = data.store[each.name], data.store[each.flag]
        found = groups.summarised(values, flags, group, group[-1] + 1, "median", "std", "count")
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
    result.variables += groups.reduce_own(data, result, np.arange(len(group)), group, "median")
    result.attributes["processing"] = "Each row is the median of a burst, less what failed."
    return result
