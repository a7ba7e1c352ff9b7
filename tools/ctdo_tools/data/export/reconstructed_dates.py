"""A first pass over logs for their repaired dates, which bottles and OXYGEN_DRIFT need."""

from array import array
from collections.abc import Sequence

import numpy as np

from ctdo_tools.common.messages import Messages
from ctdo_tools.data.export import clock_repair
from ctdo_tools.data.logs import discovery
from ctdo_tools.data.logs.utc import ClockState
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers import open_recording

_COLUMNS = ("utc", "clock_s", "run", *ClockState._fields)


def of(names: list[str], how: ReadOptions, clock_error: float | None) -> Sequence[float]:
    """Return each record's date in seconds, or NaN. The second pass will give the messages."""
    numbers, runs = array("d"), []
    with open_recording(names, how, Messages()) as recording:
        for row in recording.rows:
            runs += [row.new_run.values] if row.new_run else []
            if row.inputs:
                numbers.extend((*row.time, len(runs) - 1, *row.clock))
    store = dict(zip(_COLUMNS, np.reshape(numbers, (-1, len(_COLUMNS))).T, strict=True))
    store["run"] = store["run"].astype(int)
    checks = discovery.saved_checks(names) if clock_error is None else []
    return array("d", clock_repair.repaired(store, runs, recording, checks, clock_error).utc)
