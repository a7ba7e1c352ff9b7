"""When each oxygen value in a log was true of the water, which is before its record's time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ctdo.quality import FAIL, MISSING
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.dataset import Array, Variable

_GAP = 2.5  # times the usual time between readings, so that one lost reading is bridged
_SLEEPERS, _WAKE_S = {"SBE37", "SBE16plus"}, 0.5  # as their drivers poll them by default
_LINE_S = 0.08  # for an optode to send its line at 9600 baud


def _taken_s(samples: Samples) -> Array:
    taken: Array = samples.store["clock_s"] - np.nan_to_num(samples.store["oxygen_age_ms"]) / 1000
    return taken.round(3)


def is_new(samples: Samples) -> Array:
    """Find the rows that have an oxygen reading that the row before did not."""
    if not any(samples.runs):
        return np.ones(len(samples.store["run"]), bool)
    return np.asarray(np.diff(_taken_s(samples), prepend=np.nan) != 0)


class OxygenReadings(NamedTuple):
    """Each distinct reading's row, time and run."""

    rows: Array  # where each first appears
    clock_s: Array
    run: Array


def usual_delay_s(settings: dict[str, Any]) -> float:
    """Return how long after a record's time its CTD measured, as one that is woken does."""
    drivers = settings.get("drivers", ())
    return _WAKE_S + _LINE_S if len(drivers) > 1 and _SLEEPERS & set(drivers) else 0.0


def readings(samples: Samples, delay_s: float | None) -> OxygenReadings:
    """Put each reading on the CTD's time. Undoing the lag moves it halfway back to the last."""
    is_read = np.isfinite(samples.store["raw_oxygen"]) | np.isfinite(samples.store["raw_phase"])
    rows = np.flatnonzero(is_new(samples) & is_read)
    run = samples.store["run"][rows]

    def by_run(fact: Callable[[dict[str, Any]], float]) -> Array:
        return np.array([fact(settings) for settings in samples.runs])[run]

    is_the_ctds = by_run(lambda settings: len(settings.get("drivers", ())) == 1)
    clock_s = np.where(is_the_ctds, samples.store["clock_s"][rows], _taken_s(samples)[rows])
    steps = np.where(np.diff(run, prepend=-1), 0.0, np.diff(clock_s, prepend=0.0))
    clock_s -= by_run(lambda settings: settings.get("response_time_s") is not None) * steps / 2
    return OxygenReadings(
        rows, clock_s - (by_run(usual_delay_s) if delay_s is None else delay_s), run
    )


class OxygenSeries:
    """One oxygen variable of one run, as a function of time."""

    def __init__(self, clock_s: Array, values: Array, flags: Array) -> None:
        self._clock_s, self._values, self._flags = clock_s, values, flags
        self._longest_s = _GAP * np.median(np.diff(clock_s)) if len(clock_s) > 1 else 0.0

    def at(self, clock_s: Array) -> tuple[Array, Array]:
        """Interpolate between the readings on either side, with the worse of their flags."""
        if len(self._clock_s) < 2:
            return np.full(len(clock_s), np.nan), np.full(len(clock_s), MISSING, np.int8)
        after = np.searchsorted(self._clock_s, clock_s).clip(1, len(self._clock_s) - 1)
        values = np.interp(clock_s, self._clock_s, self._values, np.nan, np.nan)
        values[self._clock_s[after] - self._clock_s[after - 1] > self._longest_s] = np.nan
        flags = np.maximum(self._flags[after - 1], self._flags[after])
        return values, np.where(np.isnan(values), MISSING, np.minimum(flags, FAIL)).astype(np.int8)


def series_by_run(
    samples: Samples, found: OxygenReadings, variable: Variable
) -> dict[int, OxygenSeries]:
    """Return one oxygen variable's series for each run."""
    values, flags = (samples.store[name][found.rows] for name in (variable.name, variable.flag))
    edges = np.searchsorted(found.run, np.arange(len(samples.runs) + 1))
    return {
        run: OxygenSeries(found.clock_s[start:stop], values[start:stop], flags[start:stop])
        for run, (start, stop) in enumerate(zip(edges, edges[1:], strict=False))
    }
