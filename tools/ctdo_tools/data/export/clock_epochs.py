"""Sort a log's clock readings by each setting of the clock, and within that by *epoch*.

A clock that jumped within a run stays in its epoch, as the board logs the jump. One that was reset
while the board was off begins a new one.
"""

import itertools
import math
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ctdo._calendar import FIRST_TRUE_S
from ctdo_tools.common import dates
from ctdo_tools.data.export.dataset import Array, ColumnStore

Columns = ColumnStore | dict[str, Array]
_BOOT_S = 300.0  # from a clock's reset to the start of the run
MOST_TIMER_ERROR = 0.06  # the board's own allowance for an ESP32 that sleeps
SLACK_S = 5.0
AS_SET = 0  # the epoch of a clock that has run on from when it was set


@dataclass
class Readings:
    """The rows that have a reading of one clock, from one setting of it to the next."""

    rows: Array
    steady_s: Array  # each reading, less the jumps
    jumped_s: Array
    epoch: Array
    is_trusted: Array
    log: Array
    set_s: float
    board: str
    resets: list[int]  # the logs with no record that began with a clock just reset

    def was_reset(self, after_log: int, last_log: int) -> bool:
        """Return whether a start that recorded nothing shows a reset between two logs."""
        return any(after_log < number <= last_log for number in self.resets)


def _is_just_reset(reading_s: float) -> bool:
    """Return whether a clock reads the start of a past year, as each kind does after a reset."""
    if not 0 <= reading_s + _BOOT_S < FIRST_TRUE_S:
        return False
    year = datetime.fromtimestamp(reading_s + _BOOT_S, UTC).year
    return abs(reading_s - dates.to_unix_s(datetime(year, 1, 1))) < _BOOT_S


def _split_into_epochs(clock: Readings, run: Array, timer_s: Array) -> None:
    """Fill in the epochs, and carry each run's jumps on into the next run of its epoch."""
    steady_s, jumped_s, is_trusted = clock.steady_s, clock.jumped_s, clock.is_trusted
    restarts = np.r_[True, (np.diff(run) != 0) | (np.diff(steady_s) < -SLACK_S)]
    firsts = np.flatnonzero(restarts | np.r_[True, np.diff(is_trusted)])
    for number, (at, stop) in enumerate(itertools.pairwise([*firsts, len(run)]), 1):
        if is_trusted[at]:
            continue
        part, before = slice(at, stop), at - 1
        if restarts[at]:
            goes_on = at and not is_trusted[before]
            goes_on = goes_on and steady_s[at] >= steady_s[before] + jumped_s[before]
            goes_on = goes_on and not clock.was_reset(clock.log[before], clock.log[at])
            if goes_on and not _is_just_reset(steady_s[at] - timer_s[at]):
                clock.epoch[part] = clock.epoch[before]
                steady_s[part] -= jumped_s[before]
                jumped_s[part] += jumped_s[before]
            else:
                clock.epoch[part] = number
        elapsed_s = timer_s[part] - timer_s[at]
        apart_s = abs(steady_s[part] - steady_s[at] - elapsed_s)
        if (apart_s > SLACK_S + MOST_TIMER_ERROR * elapsed_s).any():  # it stands still
            steady_s[part] = np.nan


def by_setting(
    store: Columns, runs: list[dict[str, Any]], unrecorded: list[tuple[int, int]]
) -> list[Readings]:
    """Group the rows that have a date or a raw reading. `unrecorded` is a Recording's."""
    resets = [log for log, reading_s in unrecorded if _is_just_reset(reading_s)]
    utc = store["utc"]
    rows = np.flatnonzero(np.isfinite(utc) | np.isfinite(store["reading_s"]))
    run, set_s = store["run"][rows], np.nan_to_num(store["set_s"][rows])
    names, board_of_run = np.unique(
        [str(each.get("board") or "") for each in runs], return_inverse=True
    )
    # A log with no id may be from the same board before an upgrade.
    board = board_of_run[run] if np.count_nonzero(names) > 1 else np.full(len(run), len(names) - 1)
    firsts = np.flatnonzero(np.r_[True, (np.diff(set_s) != 0) | (np.diff(board) != 0)])
    is_trusted, jumped_s = np.isfinite(utc[rows]), store["jumped_s"][rows]
    steady_s = np.where(is_trusted, utc[rows], store["reading_s"][rows] - jumped_s)
    log, timer_s, clocks = store["log"][rows], store["clock_s"][rows], []
    for at, stop in itertools.pairwise([*firsts, len(rows)] if len(rows) else ()):
        part = slice(at, stop)
        clocks.append(
            Readings(
                rows=rows[part],
                steady_s=steady_s[part],
                jumped_s=jumped_s[part],
                epoch=np.full(stop - at, AS_SET, np.int32),
                is_trusted=is_trusted[part],
                log=log[part],
                set_s=set_s[at] or math.nan,
                board=str(names[board[at]]),
                resets=resets,
            )
        )
        _split_into_epochs(clocks[-1], run[part], timer_s[part])
    return clocks
