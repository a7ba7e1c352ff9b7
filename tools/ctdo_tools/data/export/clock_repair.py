"""Correct a clock's drift, and date the rows of a clock that the board did not trust.

Both come from comparisons with true time. An epoch that began with a reset can be dated only by a
comparison made before the next reset.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ctdo._calendar import FIRST_TRUE_S
from ctdo_tools.common.clock_checks import FILE_NAME, ClockCheck
from ctdo_tools.common.dates import duration, iso_second
from ctdo_tools.data.export.clock_epochs import (
    AS_SET,
    MOST_TIMER_ERROR,
    SLACK_S,
    Columns,
    Readings,
    by_setting,
)
from ctdo_tools.data.export.dataset import Array
from ctdo_tools.data.recording import Recording

_DAY_S = 86400
_MOST_DRIFT = 200e-6  # twice that of a poor crystal


@dataclass
class Repair:
    """Every row's date, and what was done to them, in words."""

    utc: Array
    done: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _can_be_drift(error_s: float, elapsed_s: float) -> bool:
    """Return whether even the poorest clock could drift so far in that time."""
    return abs(error_s) <= SLACK_S + MOST_TIMER_ERROR * elapsed_s


def _is_of(check: ClockCheck, clock: Readings) -> bool:
    """Return whether a comparison is of this clock, before it was set again."""
    is_other_board = check.board and clock.board and check.board != clock.board
    if is_other_board or check.last_log < clock.log[0]:
        return False
    if math.isfinite(clock.set_s):
        return check.set_s is not None and abs(check.set_s - clock.set_s) <= SLACK_S
    if not clock.is_trusted[0]:
        return check.set_s is None
    return bool((check.set_s or 0) - SLACK_S <= clock.steady_s[0] <= check.computer_s + SLACK_S)


def _last_before(check: ClockCheck, clock: Readings) -> int:
    return int(np.flatnonzero(clock.log <= check.last_log)[-1])


def _correct_drift(
    clock: Readings, checks: list[ClockCheck], is_by_hand: bool, repair: Repair
) -> None:
    """Date the rows of the clock as it was set, with its error spread between the comparisons."""
    is_in_epoch = (clock.epoch == AS_SET) & np.isfinite(clock.steady_s)
    if not is_in_epoch.any():
        return
    readings_s = clock.steady_s[is_in_epoch]
    known = (s for s in (clock.set_s, *(each.set_s for each in checks)) if s and math.isfinite(s))
    set_s = next(known, None)
    since_s = set_s or readings_s[0]
    points = [(since_s, 0.0)]
    for check in checks:
        last = _last_before(check, clock)
        error_s = check.ahead_s - clock.jumped_s[last]
        if not is_in_epoch[last]:
            continue
        elapsed_s = check.computer_s + error_s - since_s
        suits_a_crystal = abs(error_s) <= SLACK_S + _MOST_DRIFT * elapsed_s
        was_set_wrongly = not _can_be_drift(error_s, elapsed_s)
        if is_by_hand and was_set_wrongly:
            repair.utc[clock.rows[is_in_epoch]] = readings_s - error_s
            repair.done.append(
                f"an error of {error_s:+.0f} s cannot be drift, so the clock is taken to have "
                f"been set wrongly, and the {len(readings_s)} dates since then are shifted by it"
            )
            return
        found = f"an error of {error_s:+.0f} s is too large for a crystal's drift"
        if is_by_hand or (suits_a_crystal and not (check.problem and clock.is_trusted[last])):
            points.append((since_s + max(elapsed_s, 1.0), error_s))
            if not suits_a_crystal:
                repair.warnings.append(f"{found}. If it came at once, these dates are wrong")
        else:
            remedy = f"If it was set wrongly, give --clock-error={error_s:.0f}"
            remedy = remedy if was_set_wrongly else "It may have jumped while the board was off"
            repair.warnings.append(
                f"the clock's comparison at {iso_second(check.computer_s)} is not used, as "
                + (check.problem or f"{found}. {remedy}")
            )
    at_s, errors_s = np.array(sorted(points)).T
    repair.utc[clock.rows[is_in_epoch]] = readings_s - np.interp(readings_s, at_s, errors_s)
    if count := int((is_in_epoch & ~clock.is_trusted).sum()):
        repair.done.append(
            f"{count} dates are reconstructed from the clock's raw readings, less its jumps"
        )
    if len(points) > 1:
        compared = iso_second(at_s[-1] - errors_s[-1])
        way = "ahead" if errors_s[-1] >= 0 else "behind"
        origin = "when it was set" if set_s else "the first date, as its setting is not on record"
        between = ", through the earlier comparisons" if len(points) > 2 else ""
        repair.done.append(
            f"the clock was {abs(errors_s[-1]):.1f} s {way} at {compared}. "
            f"That error is spread linearly from {iso_second(since_s)}, {origin}{between}"
        )
        if later := int((readings_s > at_s[-1] + SLACK_S).sum()):
            repair.warnings.append(
                f"{later} rows are later than the clock's last comparison, so their drift since "
                "then is not corrected"
            )


def _date_epoch(clock: Readings, check: ClockCheck, repair: Repair) -> None:
    """Date the rows since a reset, if the clock has run on from them to the comparison."""
    last = _last_before(check, clock)
    is_in_epoch = (clock.epoch == clock.epoch[last]) & np.isfinite(clock.steady_s)
    rows = clock.rows[is_in_epoch]
    if clock.epoch[last] == AS_SET or not is_in_epoch[last] or np.isfinite(repair.utc[rows[0]]):
        return
    found_s = clock.steady_s[is_in_epoch] - (check.ahead_s - clock.jumped_s[last])
    earlier_s = repair.utc[clock.rows[: np.argmax(is_in_epoch)]]
    floor_s = np.nanmax(np.r_[earlier_s, FIRST_TRUE_S])
    slack_s = SLACK_S + _MOST_DRIFT * abs(check.computer_s - floor_s)
    is_too_late = (
        found_s[clock.log[is_in_epoch] <= check.last_log][-1] > check.computer_s + SLACK_S
    )
    is_too_early = found_s[0] < floor_s - slack_s
    if is_too_late or is_too_early or clock.was_reset(clock.log[last], check.last_log):
        repair.warnings.append(
            f"the comparison at {iso_second(check.computer_s)} cannot date {len(rows)} rows, as "
            "the clock was reset again after them"
        )
        return
    repair.utc[rows] = found_s
    repair.done.append(
        f"{len(rows)} dates from {iso_second(found_s[0])} are reconstructed from the clock's raw "
        f"readings and its comparison at {iso_second(check.computer_s)}, with no correction "
        "for drift"
    )


def _by_hand(clock: Readings, ahead_s: float) -> ClockCheck:
    """Make the comparison that --clock-error stands for, which is at the last row."""
    reading_s = clock.steady_s[-1] + clock.jumped_s[-1]
    return ClockCheck(reading_s - ahead_s, ahead_s, "", None, "", int(clock.log.max()))


def _date_by_timer(utc: Array, store: Columns) -> str:
    """Date the rest of each partly dated run by the board's timer, and say what was done."""
    clock_s, count, farthest_s = store["clock_s"], 0, 0.0
    piece = np.cumsum(np.r_[True, np.diff(store["run"]) != 0] | store["after_gap"].astype(bool))
    for number in np.intersect1d(piece[np.isnan(utc)], piece[np.isfinite(utc)]):
        part = slice(*np.searchsorted(piece, [number, number + 1]))
        times_s, is_dated = clock_s[part], np.isfinite(utc[part])
        known_s, wanted_s = times_s[is_dated], times_s[~is_dated]
        origins_s = np.interp(wanted_s, known_s, utc[part][is_dated] - known_s)
        utc[part][~is_dated] = origins_s + wanted_s
        count += len(wanted_s)
        farthest_s = max(farthest_s, known_s[0] - wanted_s[0], wanted_s[-1] - known_s[-1])
    text = f"{count} dates are reconstructed from the board's timer, which may drift"
    reach = f", up to {duration(1000 * farthest_s)} from a dated row" if farthest_s else ""
    return text + reach if count else ""


def _setting_for_error(clocks: list[Readings], error_s: float) -> Readings | None:
    """Choose the setting of the clock that --clock-error is of.

    Drift is of the longest, since a few samples on the bench may follow a new setting. A larger
    error is of the last.
    """
    usable = [each for each in clocks if np.isfinite(each.steady_s[[0, -1]]).all()]
    if not usable:
        return None
    longest = max(usable, key=_span_s)
    since_s = np.nanmin([longest.set_s, longest.steady_s[0]])
    return longest if _can_be_drift(error_s, longest.steady_s[-1] - since_s) else usable[-1]


def _span_s(clock: Readings) -> float:
    return float(abs(clock.steady_s[-1] - clock.steady_s[0]))


def repaired(
    store: Columns,
    runs: list[dict[str, Any]],
    recording: Recording,
    checks: Sequence[ClockCheck],
    error_s: float | None,
) -> Repair:
    """Repair the store's dates by the comparisons, or by --clock-error if `error_s` is given."""
    repair, clocks = Repair(store["utc"].copy()), by_setting(store, runs, recording.unrecorded)
    meant, unmatched = _setting_for_error(clocks, error_s) if error_s else None, []
    for clock in clocks:
        own = sorted((e for e in checks if _is_of(e, clock)), key=lambda e: e.computer_s)
        if error_s and clock is meant:
            own = [_by_hand(clock, error_s)]
        elif checks and not own and _span_s(clock) > _DAY_S:
            unmatched.append(clock)
        _correct_drift(clock, own, bool(error_s), repair)
        for check in own:
            _date_epoch(clock, check, repair)
    if count := sum(len(each.rows) for each in unmatched):
        repair.warnings.append(
            f"no comparison in {FILE_NAME} is of the board and the setting of the clock that "
            f"dated {count} rows, so their drift is not corrected: see --clock-error"
        )
    if recording.is_log and (by_timer := _date_by_timer(repair.utc, store)):
        repair.done.append(by_timer)
    return repair
