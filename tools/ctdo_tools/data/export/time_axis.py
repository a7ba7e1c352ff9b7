"""Give dates to the rows that have none, from what the user knows."""

import math
from datetime import datetime

import numpy as np

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.export.dataset import Array, ColumnStore
from ctdo_tools.data.export.options import YEARS, ExportOptions
from ctdo_tools.data.recording import Recording


def _zone(recording: Recording, is_dated: bool, hours: float | None) -> float:
    """Return the seconds by which the file's times are ahead of UTC."""
    is_known = recording.has_time_zone
    if hours is not None and (is_known or not is_dated):
        cause = "its zone is known" if is_known else "it has no dates"
        raise UserError(f"--utc-offset does not apply to this {recording.kind}, as {cause}")
    if hours is None and is_dated and not is_known:
        recording.messages.warn(
            "the file names no time zone, so it is taken as UTC: see --utc-offset"
        )
    return 3600.0 * (hours or 0.0)


def _forget_impossible(utc: Array, messages: Messages) -> None:
    first, last = (dates.to_unix_s(datetime(y, 1, 1)) for y in (YEARS.start, YEARS.stop))
    if (is_impossible := (utc < first) | (utc >= last)).any():
        messages.warn(f"{is_impossible.sum()} dates have an impossible year, and are left empty")
        utc[is_impossible] = np.nan


def _warn_of_going_back(utc: Array, messages: Messages) -> None:
    dated = utc[np.isfinite(utc)]
    # Under a minute may be a clock's drift, or the mean times of a file's bins.
    if len(backs := np.flatnonzero(np.diff(dated) < -60.0)):
        first = dates.iso(1000 * math.floor(dated[backs[0]]))
        messages.warn(f"the time goes back at {len(backs)} of the rows, first after {first}")


def add_dates(
    store: ColumnStore, recording: Recording, options: ExportOptions, are_casts: bool
) -> None:
    """Put the store's dates in UTC. Each --started dates a run that has none, in order."""
    utc, run, clock_s = store["utc"], store["run"], store["clock_s"]
    messages = recording.messages
    if not (are_casts or recording.time_label) and len(utc) > 1 and utc[0] == utc[-1]:
        utc[:] = clock_s[:] = np.nan  # a header's start time dates a cast, but not a series
    utc -= _zone(recording, bool(np.isfinite(utc).any()), options.utc_offset)
    undated = np.setdiff1d(run, run[np.isfinite(utc)])
    if len(options.started) > len(undated):
        raise UserError(f"--started is for a run with no dates, and there are {len(undated)}")
    if options.started and np.isnan(clock_s).all():
        if not are_casts:
            raise UserError("--started needs the time since then: give --time-column, --time-unit")
        clock_s[:] = 0.0  # a cast is well enough dated by its start
    for number, started in zip(undated, options.started, strict=False):
        utc[run == number] = started + clock_s[run == number]
    _forget_impossible(utc, messages)
    _warn_of_going_back(utc, messages)
    store["utc"] = utc
    if missing := int(np.isnan(utc).sum()):
        remedy = ""
        if len(undated) > len(options.started) and recording.is_log:
            remedy = f": give --started once for each start-up ({len(undated)})"
        elif len(undated) > len(options.started):
            remedy = ": see --time-column, --date-order and --started"
        messages.warn(f"{missing} of {len(utc)} rows have no date{remedy}")
