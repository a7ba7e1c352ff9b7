"""Give dates to the rows that have none, from what the user knows."""

import argparse
from datetime import UTC, datetime

import numpy as np

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.export import YEARS
from ctdo_tools.data.export.dataset import Array, Store
from ctdo_tools.data.recording import Recording


def _zone(recording: Recording, is_dated: bool, hours: float | None) -> float:
    """The seconds by which the file's times are ahead of UTC."""
    is_known = bool(recording.traits & {"log", "zoned"})
    if hours is not None and (is_known or not is_dated):
        cause = "its zone is known" if is_known else "it has no dates"
        raise UserError(f"--utc-offset does not apply to this {recording.kind}, as {cause}")
    if hours is None and is_dated and not is_known:
        note("warning: the file names no time zone, so it is taken as UTC: see --utc-offset")
    return 3600.0 * (hours or 0.0)


def _forget_impossible(utc: Array) -> None:
    first, last = (datetime(y, 1, 1, tzinfo=UTC).timestamp() for y in (YEARS.start, YEARS.stop))
    if (is_impossible := (utc < first) | (utc >= last)).any():
        note(f"warning: {is_impossible.sum()} dates have an impossible year, and are left empty")
        utc[is_impossible] = np.nan


def _warn_of_going_back(utc: Array) -> None:
    dated = utc[np.isfinite(utc)]
    # Under a minute may be a clock's drift, or the mean times of a file's bins.
    if len(backs := np.flatnonzero(np.diff(dated) < -60.0)):
        first = f"{datetime.fromtimestamp(dated[backs[0]], UTC):%Y-%m-%dT%H:%M:%SZ}"
        note(f"warning: the time goes back at {len(backs)} of the rows, first after {first}")


def settle(
    store: Store, recording: Recording, arguments: argparse.Namespace, are_casts: bool
) -> None:
    """Each --started dates one of the runs that have no date, in order."""
    utc, run, clock_s = store["utc"], store["run"], store["clock_s"]
    is_timed = recording.time or "log" in recording.traits
    if not (are_casts or is_timed) and len(utc) > 1 and utc[0] == utc[-1]:
        utc[:] = clock_s[:] = np.nan  # a header's start time dates a cast, but not a series
    utc -= _zone(recording, bool(np.isfinite(utc).any()), arguments.utc_offset)
    undated = np.setdiff1d(run, run[np.isfinite(utc)])
    if len(arguments.started) > len(undated):
        raise UserError(f"--started is for a run with no dates, and there are {len(undated)}")
    if arguments.started and np.isnan(clock_s).all():
        if not are_casts:
            raise UserError("--started needs the time since then: give --time-column, --time-unit")
        clock_s[:] = 0.0  # a cast is well enough dated by its start
    for number, started in zip(undated, arguments.started, strict=False):
        utc[run == number] = started + clock_s[run == number]
    _forget_impossible(utc)
    _warn_of_going_back(utc)
    store["utc"] = utc
    if missing := int(np.isnan(utc).sum()):
        left = len(undated) - len(arguments.started)
        remedy = f": give --started once for each start-up ({len(undated)})" * bool(left)
        if "log" not in recording.traits:
            remedy = ": see --time-column, --date-order and --started" * bool(left)
        note(f"warning: {missing} of {len(utc)} rows have no date{remedy}")
