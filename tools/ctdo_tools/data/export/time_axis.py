"""Put the dates in UTC, correct them, and give dates to the rows that have none."""

import math
from datetime import datetime

import numpy as np

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.export import clock_repair
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.dataset import Array, ColumnStore, DataSet
from ctdo_tools.data.export.options import YEARS, ExportOptions
from ctdo_tools.data.logs import discovery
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


def _repair(
    data: DataSet, samples: Samples, recording: Recording, options: ExportOptions
) -> Array:
    """Return the dates, corrected for the clock's error, and say what was done."""
    utc, error_s, messages = data.store["utc"], options.clock_error, recording.messages
    checks = discovery.saved_checks(options.files) if recording.is_log and error_s is None else []
    if not (checks or error_s or (recording.is_log and np.isnan(utc).any())):
        return utc
    repair = clock_repair.repaired(data.store, samples.runs, recording, checks, error_s)
    if error_s and not repair.done:
        raise UserError("--clock-error needs dates or a clock's raw readings, and there are none")
    messages.pending += repair.done
    for text in repair.warnings:
        messages.warn(text)
    if repair.done:
        data.attributes["ctdo_clock_correction"] = "; ".join(repair.done)
    return repair.utc


def _with_measurements(store: ColumnStore, recording: Recording) -> Array:
    """Return the numbers of the runs in which some sensor gave a reading."""
    run = store["run"]
    if not recording.is_log:
        return np.unique(run)
    is_measured = np.zeros(len(run), bool)
    for variable in v.LOGGED:
        if variable.name.startswith("raw_"):
            is_measured |= np.isfinite(store[variable.name])
    return np.unique(run[is_measured])


def add_dates(
    data: DataSet, samples: Samples, recording: Recording, options: ExportOptions, are_casts: bool
) -> None:
    """Put the dates in UTC, and repair them. Each --started dates a run with none, in order."""
    store, messages, started = data.store, recording.messages, options.started
    utc, run, clock_s = store["utc"], store["run"], store["clock_s"]
    if not (are_casts or recording.time_label) and len(utc) > 1 and utc[0] == utc[-1]:
        utc[:] = clock_s[:] = np.nan  # a header's start time dates a cast, but not a series
    store["utc"] = utc - _zone(recording, bool(np.isfinite(utc).any()), options.utc_offset)
    had_none, utc = np.isnan(utc), _repair(data, samples, recording, options)

    runs = _with_measurements(store, recording)
    undated = np.setdiff1d(runs, run[np.isfinite(utc)])
    with_gaps = np.intersect1d(runs, run[had_none]) if recording.is_log else undated
    if len(started) > len(undated):
        if len(started) != len(with_gaps):
            partly = f", or {len(with_gaps)} with those that are partly dated"
            partly = partly if len(with_gaps) > len(undated) else ""
            raise UserError(
                f"--started is for a run with no dates, and there are {len(undated)}{partly}"
            )
        undated = with_gaps
    if started and np.isnan(clock_s).all():
        if not are_casts:
            raise UserError("--started needs the time since then: give --time-column, --time-unit")
        clock_s[:] = 0.0  # a cast is well enough dated by its start
    for number, start_s in zip(undated, started, strict=False):
        is_wanted = had_none & (run == number)
        if np.isfinite(utc[is_wanted]).any():
            text = f"--started then replaces the reconstructed dates of start {number + 1}"
            data.attributes["ctdo_clock_correction"] += f"; {text}"
            messages.info(text)
        utc[is_wanted] = start_s + clock_s[is_wanted]
    _forget_impossible(utc, messages)
    _warn_of_going_back(utc, messages)
    store["utc"] = utc

    is_new = had_none & np.isfinite(utc)
    if is_new.any() and any(each.get("clock") for each in samples.runs):
        store[v.RECONSTRUCTED.name] = is_new.astype(float)
        data.variables.append(v.RECONSTRUCTED)
    if missing := int(np.isnan(utc).sum()):
        remedy = ""
        if not recording.is_log and len(undated) > len(started):
            remedy = ": see --time-column, --date-order and --started"
        elif len(left := np.intersect1d(runs, run[np.isnan(utc)])) and recording.is_log:
            wanted = undated if np.isin(left, undated).all() else with_gaps
            remedy = f": give --started once for each start-up ({len(wanted)})"
        messages.warn(f"{missing} of {len(utc)} rows have no date{remedy}")
