"""Run the firmware on rows, in batches, on any target."""

import math
from collections.abc import Iterator

from ctdo import flags as bits
from ctdo_tools.data.analysis.statistics import FLAGS, PLACE, Result
from ctdo_tools.data.recording import Row
from ctdo_tools.targets.base import Target

BATCH = 2000
_UNREAD = (*[math.nan] * FLAGS, bits.CTD_MISSING | bits.OXYGEN_MISSING, *[math.nan] * 5)


def _marked(result: Result, marks: int) -> Result:
    """What the file marks as bad gives no number, and what it doubts gives a flag."""
    values = [*result[:FLAGS], int(result[FLAGS]) | marks, *result[FLAGS + 1 :]]
    spoilt = ["o2_sat_pct", "o2_umol_kg"] * bool(marks & (bits.OXYGEN_FAIL | bits.CTD_FAIL))
    spoilt += ["salinity", "sigma_t", "sigma_theta", "density"] * bool(marks & bits.CTD_FAIL)
    for name in spoilt:
        values[PLACE[name]] = math.nan
    return tuple(values)


def computed(target: Target, rows: Iterator[Row]) -> Iterator[tuple[Row, Result]]:
    batch: list[Row] = []

    def results() -> Iterator[tuple[Row, Result]]:
        found = iter(target.map("_on_board.row", [row.inputs for row in batch if row.inputs]))
        for row in batch:
            result = next(found) if row.inputs else _UNREAD
            if row.marked:
                result = _marked(result, row.marked)
            yield row, result
        batch.clear()

    for row in rows:
        if row.program or len(batch) == BATCH:
            yield from results()
        if row.program:
            target.run(f"_on_board = {row.program}")
        batch.append(row)
    yield from results()
