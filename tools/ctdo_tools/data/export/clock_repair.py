"""Correct a clock's drift, and date the rows of a clock that the board did not trust.

Both come from comparisons with true time. A clock that jumped within a run is still followed, as
the board logs the jump. One that was reset while the board was off begins a new *epoch*, which
only a comparison made before the next reset can date.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np

from ctdo._calendar import FIRST_TRUE_S
from ctdo_tools.common import dates
from ctdo_tools.common.clock_checks import ClockCheck
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.dataset import Array

_AS_SET = 0  # the epoch of a clock that has run on from when it was set
_SLACK_S = 5.0
_MOST_DRIFT = 200e-6  # twice that of a poor crystal
_MOST_TIMER_ERROR = 0.06  # the board's own allowance for an ESP32 that sleeps
_BOOT_S = 300.0  # from a clock's reset to the start of the run


@dataclass
class Repair:
    """Every row's date, and what was done to them, in words."""

    utc: Array
    done: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Readings:
    """The rows that have a reading of one clock, from one setting of it to the next."""

    rows: Array
    steady_s: Array  # each reading, less the jumps
    jumped_s: Array
    epoch: Array
    is_trusted: Array
    log: Array
    set_s: float
    board: str


def _when(unix_s: float) -> str:
    return dates.iso(1000 * round(unix_s))


def _is_just_reset(reading_s: float) -> bool:
    """Return whether a clock reads the start of a past year, as each kind does after a reset."""
    if not 0 <= reading_s + _BOOT_S < FIRST_TRUE_S:
        return False
    year = datetime.fromtimestamp(reading_s + _BOOT_S, UTC).year
    return abs(reading_s - dates.to_unix_s(datetime(year, 1, 1))) < _BOOT_S


def _split_into_epochs(clock: _Readings, run: Array, timer_s: Array) -> None:
    """Fill in the epochs, and carry each run's jumps on into the next run of its epoch."""
    steady_s, jumped_s, is_trusted = clock.steady_s, clock.jumped_s, clock.is_trusted
    restarts = np.r_[True, (np.diff(run) != 0) | (np.diff(steady_s) < -_SLACK_S)]
    firsts = np.flatnonzero(restarts | np.r_[True, np.diff(is_trusted)])
    for number, (at, stop) in enumerate(itertools.pairwise([*firsts, len(run)]), 1):
        if is_trusted[at]:
            continue
        part, before = slice(at, stop), at - 1
        if restarts[at]:
            goes_on = at and not is_trusted[before]
            goes_on = goes_on and steady_s[at] >= steady_s[before] + jumped_s[before]
            if goes_on and not _is_just_reset(steady_s[at] - timer_s[at]):
                clock.epoch[part] = clock.epoch[before]
                steady_s[part] -= jumped_s[before]
                jumped_s[part] += jumped_s[before]
            else:
                clock.epoch[part] = number
        elapsed_s = timer_s[part] - timer_s[at]
        apart_s = abs(steady_s[part] - steady_s[at] - elapsed_s)
        if (apart_s > _SLACK_S + _MOST_TIMER_ERROR * elapsed_s).any():  # it stands still
            steady_s[part] = np.nan


def _clocks(samples: Samples, utc: Array) -> list[_Readings]:
    store = samples.store
    rows = np.flatnonzero(np.isfinite(utc) | np.isfinite(store["reading_s"]))
    run, set_s = store["run"][rows], np.nan_to_num(store["set_s"][rows])
    names, board_of_run = np.unique(
        [str(each.get("board") or "") for each in samples.runs], return_inverse=True
    )
    # A log with no id may be from the same board before an upgrade.
    board = board_of_run[run] if np.count_nonzero(names) > 1 else np.full(len(run), len(names) - 1)
    firsts = np.flatnonzero(np.r_[True, (np.diff(set_s) != 0) | (np.diff(board) != 0)])
    is_trusted, jumped_s = np.isfinite(utc[rows]), store["jumped_s"][rows]
    steady_s = np.where(is_trusted, utc[rows], store["reading_s"][rows] - jumped_s)
    log, timer_s, clocks = store["log"][rows], store["clock_s"][rows], []
    for at, stop in itertools.pairwise([*firsts, len(rows)] if len(rows) else ()):
        part, epoch = slice(at, stop), np.full(stop - at, _AS_SET, np.int32)
        columns = rows[part], steady_s[part], jumped_s[part], epoch, is_trusted[part], log[part]
        clocks.append(_Readings(*columns, set_s[at] or math.nan, str(names[board[at]])))
        _split_into_epochs(clocks[-1], run[part], timer_s[part])
    return clocks


def _is_of(check: ClockCheck, clock: _Readings) -> bool:
    """Return whether a comparison is of this clock, before it was set again."""
    if (check.board and clock.board and check.board != clock.board) or check.last_log < clock.log[
        0
    ]:
        return False
    if math.isfinite(clock.set_s):
        return check.set_s is not None and abs(check.set_s - clock.set_s) <= _SLACK_S
    if not clock.is_trusted[0]:
        return check.set_s is None
    return bool((check.set_s or 0) - _SLACK_S <= clock.steady_s[0] <= check.computer_s + _SLACK_S)


def _last_before(check: ClockCheck, clock: _Readings) -> int:
    return int(np.flatnonzero(clock.log <= check.last_log)[-1])


def _correct_drift(
    clock: _Readings, checks: list[ClockCheck], is_by_hand: bool, repair: Repair
) -> None:
    """Date the rows of the clock as it was set, with its error spread between the comparisons."""
    is_mine = (clock.epoch == _AS_SET) & np.isfinite(clock.steady_s)
    if not is_mine.any():
        return
    readings_s = clock.steady_s[is_mine]
    known = (s for s in (clock.set_s, *(each.set_s for each in checks)) if s and math.isfinite(s))
    set_s = next(known, None)
    since_s = set_s or readings_s[0]
    points = [(since_s, 0.0)]
    for check in checks:
        last = _last_before(check, clock)
        error_s = check.ahead_s - clock.jumped_s[last]
        if not is_mine[last] or check.computer_s <= since_s:
            continue
        is_drift = abs(error_s) <= _SLACK_S + _MOST_DRIFT * (check.computer_s - since_s)
        if is_by_hand or (is_drift and not (check.problem and clock.is_trusted[last])):
            points.append((check.computer_s + error_s, error_s))
        else:
            cause = check.problem or f"its error of {error_s:+.0f} s is too large to be drift"
            repair.warnings.append(
                f"the clock's comparison at {_when(check.computer_s)} is not used, as {cause}. "
                "The dates are not corrected by it: see --clock-error"
            )
    at_s, errors_s = np.array(sorted(points)).T
    repair.utc[clock.rows[is_mine]] = readings_s - np.interp(readings_s, at_s, errors_s)
    if count := int((is_mine & ~clock.is_trusted).sum()):
        repair.done.append(
            f"{count} dates are reconstructed from the clock's raw readings, less its jumps"
        )
    if len(points) > 1:
        way = "ahead" if errors_s[-1] >= 0 else "behind"
        origin = "when it was set" if set_s else "the first date, as its setting is not on record"
        between = ", through the earlier comparisons" if len(points) > 2 else ""
        repair.done.append(
            f"the clock was {abs(errors_s[-1]):.1f} s {way} at {_when(at_s[-1] - errors_s[-1])}. "
            f"That error is spread linearly from {_when(since_s)}, {origin}{between}"
        )
        if later := int((readings_s > at_s[-1] + _SLACK_S).sum()):
            repair.warnings.append(
                f"{later} rows are later than the clock's last comparison, so their drift since "
                "then is not corrected"
            )


def _date_epoch(clock: _Readings, check: ClockCheck, repair: Repair) -> None:
    """Date the rows since a reset, if the clock has run on from them to the comparison."""
    last = _last_before(check, clock)
    is_mine = (clock.epoch == clock.epoch[last]) & np.isfinite(clock.steady_s)
    rows = clock.rows[is_mine]
    if clock.epoch[last] == _AS_SET or not is_mine[last] or np.isfinite(repair.utc[rows[0]]):
        return
    found_s = clock.steady_s[is_mine] - (check.ahead_s - clock.jumped_s[last])
    earlier_s = repair.utc[clock.rows[: np.argmax(is_mine)]]
    floor_s = np.nanmax(np.r_[earlier_s, FIRST_TRUE_S])
    slack_s = _SLACK_S + _MOST_DRIFT * abs(check.computer_s - floor_s)
    if found_s[clock.log[is_mine] <= check.last_log][-1] > check.computer_s + _SLACK_S or (
        found_s[0] < floor_s - slack_s
    ):
        repair.warnings.append(
            f"the comparison at {_when(check.computer_s)} cannot date {len(rows)} rows, as the "
            "clock was reset again after them"
        )
        return
    repair.utc[rows] = found_s
    repair.done.append(
        f"{len(rows)} dates from {_when(found_s[0])} are reconstructed from the clock's raw "
        f"readings and its comparison at {_when(check.computer_s)}, with no correction for drift"
    )


def _by_hand(clock: _Readings, ahead_s: float) -> ClockCheck:
    """Make the comparison that --clock-error stands for, which is at the last row."""
    reading_s = clock.steady_s[-1] + clock.jumped_s[-1]
    return ClockCheck(reading_s - ahead_s, ahead_s, "", None, "", int(clock.log.max()))


def repaired(
    samples: Samples, utc: Array, checks: Sequence[ClockCheck], error_s: float | None
) -> Repair:
    """Repair these dates by the comparisons, or by --clock-error if `error_s` is given."""
    repair, clocks = Repair(utc.copy()), _clocks(samples, utc)
    for clock in clocks:
        if error_s and clock is clocks[-1] and math.isfinite(clock.steady_s[-1]):
            own = [_by_hand(clock, error_s)]
        else:
            own = sorted((e for e in checks if _is_of(e, clock)), key=lambda e: e.computer_s)
        _correct_drift(clock, own, bool(error_s), repair)
        for check in own:
            _date_epoch(clock, check, repair)
    return repair
