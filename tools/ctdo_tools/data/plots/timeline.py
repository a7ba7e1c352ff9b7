"""A trace as arrays: where each row goes in time, where the gaps are, and where the casts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctdo import flags as bits
from ctdo_tools.data.analysis import casts, profiler
from ctdo_tools.data.plots.trace import Trace
from ctdo_tools.data.recording import Recording

Array = NDArray[Any]

_GAP_STEPS = 1.75  # one missing record is a gap, and jitter is not


def _is_gap(step: Array) -> Array:
    """Find steps that are backwards, or long beside those around them, as the rate may change."""
    is_gap, moves = step < 0, np.flatnonzero(step > 0)
    if len(moves):
        padded = np.pad(step[moves].clip(max=1e30).astype(np.float32), 4, "reflect")
        usual = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 9))[:, 3]
        is_gap[moves] = step[moves] > _GAP_STEPS * usual
    return is_gap


def _end_to_end(time: Array, is_start: Array) -> Array:
    """Lay each run a little after the one before."""
    step = np.diff(time)
    if is_start.any():
        within = step[~is_start]
        usual = np.median(within) if len(within) else 0
        step[is_start] = max(usual, 0.1 * within.sum() / (5 + is_start.sum())) or 1
    laid: Array = time[0] + np.r_[0, np.cumsum(step)]
    return laid


class Timeline:
    """A trace's rows as arrays. `where` is each row's place on the axis of time, or NaN."""

    def __init__(self, recording: Recording, trace: Trace) -> None:
        self.rows = rows = np.frombuffer(trace.rows.data, trace.fields)
        self.is_kept = np.ones(len(rows), bool)  # False for a row that is here only for its flag
        if trace.rows.stride > 1:
            flagged = np.frombuffer(trace.flagged.data, trace.fields)
            flagged = flagged[~np.isin(flagged["number"], rows["number"])]
            places = np.searchsorted(rows["number"], flagged["number"])
            self.rows = rows = np.insert(rows, places, flagged)
            self.is_kept = np.insert(self.is_kept, places, False)
        self.flags = rows["flags"].astype(np.int32)
        self.other = "board" if recording.is_log else "file"
        self.is_dated, self.restarts = False, np.empty(0)
        label = recording.time_label
        seconds = rows["elapsed"] * (1.0 if recording.is_log or label.endswith("(s)") else np.nan)
        if not np.isfinite(seconds).any() or np.isfinite(rows["unix_s"]).all():
            seconds = rows["unix_s"]
        self.label, self.where = self._axis(recording)
        self.pieces = {by_time: self._pieces(by_time) for by_time in (True, False)}
        is_wet = self.flags & bits.DRY_CELL == 0
        self.casts = casts.find(seconds, rows["pressure"], is_wet, rows["run"])
        if self.is_dated:
            seconds = rows["unix_s"]  # which, unlike a run's own time, counts the outages
        self.is_timed = bool((np.diff(seconds) > 0).any())
        self.is_profiler = profiler.is_profiler(self.casts, seconds, rows["pressure"], is_wet)

    def _axis(self, recording: Recording) -> tuple[str, Array]:
        rows, label = self.rows, recording.time_label
        is_dated, is_timed = np.isfinite(rows["unix_s"]), np.isfinite(rows["elapsed"])
        is_read = (
            is_timed
            if recording.is_log
            else np.isfinite(rows["temperature"]) | is_dated | is_timed
        )
        if is_dated.any() and 2 * is_dated.sum() >= is_read.sum():
            self.is_dated = True
            name = "Time (UTC)" if recording.has_time_zone else "Time (as in the file)"
            ends = rows["unix_s"][is_dated].min(), rows["unix_s"][is_dated].max()
            days = dict.fromkeys(str(np.datetime64(int(end // 86400), "D")) for end in ends)
            name += ", " + " to ".join(days)
            if (is_read & ~is_dated).any():
                name += ", without the records that have no date"
            return name, rows["unix_s"] / 86400  # as matplotlib counts dates
        if 2 * is_timed.sum() <= is_read.sum():
            return "Row", rows["number"]
        time = rows["elapsed"][is_timed]
        is_start = np.diff(rows["run"][is_timed]) != 0
        is_back = np.diff(time) < (time.min() - time[:-1]) / 2  # most of the way to the start
        if 4 * is_back.sum() < len(time):  # or else the file is only in another order
            is_start |= is_back
        time, unit = _end_to_end(time, is_start), ""
        if recording.is_log:
            unit, size = ("h", 3600) if np.ptp(time) > 7200 else ("min", 60)
            time, label = time / size, f"Time since start-up ({unit})"
        if is_start.any():
            label = f"Running time ({unit})" if recording.is_log else label
            label += f": {is_start.sum() + 1} runs laid end to end; the time between is unknown"
            self.restarts = (time[:-1] + time[1:])[is_start] / 2
        where = np.full(len(rows), np.nan)
        where[is_timed] = time
        return label, where

    def _pieces(self, by_time: bool) -> Array:
        """Give each row a number, so that no line joins two rows whose numbers differ."""
        at = np.flatnonzero(np.isfinite(self.where) & self.is_kept)
        is_first = np.r_[False, np.diff(self.rows["run"]) != 0]
        is_gap = _is_gap(np.diff(self.where[at]))
        if not by_time:  # bins come at uneven times, and yet no water is missed
            is_gap &= _is_gap(np.abs(np.diff(self.rows["pressure"][at])))
        is_first[at[1:]] |= is_gap
        is_first[at[1:]] |= np.diff(np.searchsorted(self.restarts, self.where[at])) != 0
        return np.cumsum(is_first, dtype=np.int32)
