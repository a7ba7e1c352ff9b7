"""QARTOD's flat line test, less the steady water that it would flag, and a stuck pressure."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ioos_qc import qartod

from ctdo.quality import FAIL, PASS
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import Array
from ctdo_tools.data.export.qc.series import Series, in_pieces

_WINDOW = 60  # blocks, in the shorter time of the flat line test
_LEAST_FLAT = 4  # steps, as on the board
_LEAST_SIDE = 12  # values, that show how a sensor behaves beside a flat line
_DAY_S = 86400.0
_COARSEST = {"temperature": 0.5, "salinity": 0.2, "pressure": 1.0, "oxygen": 10.0}
_LONG_RUN = 10  # of identical pressures
_CAST_S = 3600.0  # a longer rest, and then a sudden move, is a mooring's


def _flat_lines(series: Series, readings: Array) -> Array:
    """Test the least and most of each block of time, as the library needs even spacing."""
    steps, usual, limits = series.steps, series.usual_s, series.limits
    block_s = max(limits["flat_s"][0] / _WINDOW, usual)
    # An outage is no evidence that a value stayed the same, so it counts for no more than an hour.
    counted = np.where(steps >= 0, np.minimum(steps, max(3600.0, usual)), usual)
    elapsed = np.r_[0.0, np.cumsum(counted)]
    starts = np.flatnonzero(np.diff((elapsed / block_s + 0.5).astype(np.int32), prepend=-1))
    ends = [each.reduceat(readings, starts) for each in (np.minimum, np.maximum)]
    each_s = max(elapsed[-1] / max(len(starts) - 1, 1), block_s)
    suspect, fail = (2 * max(round(s / each_s), _LEAST_FLAT) + 1 for s in limits["flat_s"])
    values, tolerance = np.stack(ends, 1).ravel(), np.nextafter(limits.get("flat_tolerance", 0), 1)

    def test(part: slice) -> Any:  # its "seconds" are places in the series
        places = np.arange(len(values[part]))
        return qartod.flat_line_test(values[part], places, suspect, fail, tolerance)

    flags = in_pieces(test, len(values), fail)[1::2]
    return np.repeat(flags, np.diff(starts, append=len(readings)))


def _runs(readings: Array, least: int) -> Iterator[tuple[int, int]]:
    """Yield the start and the stop of each run of at least so many identical readings."""
    is_same = np.diff(readings) == 0
    starts, ends = np.flatnonzero(np.diff(is_same, prepend=False, append=False)).reshape(-1, 2).T
    is_long = ends + 1 - starts >= least
    return zip(starts[is_long].tolist(), (ends[is_long] + 1).tolist(), strict=True)


def _is_changing(readings: Array, resolution: float) -> bool:
    """Return whether they show more than steady water that creeps past the sensor's steps."""
    steps = np.ptp(readings) / resolution
    return bool(steps > 10 or (steps > 2.5 and np.mean(np.diff(readings) != 0) >= 0.75))


def _is_steady(series: Series, readings: Array, run: tuple[int, int], resolution: float) -> bool:
    """Return whether the readings beside a flat line show that the water itself was still."""
    start, stop = run
    least = max(round(series.limits["flat_s"][0] / series.usual_s), _LEAST_SIDE)
    if start and stop < len(readings) and stop - start < least:
        around = readings[max(start - 2, 0) : stop + 2]
        if np.abs(np.diff(around)).max() < 2.5 * resolution:  # as a day's warming turns to cooling
            return True
    count = max(least, min(stop - start, round(_DAY_S / series.usual_s)))
    sides = readings[max(start - count, 0) : start + 1], readings[stop - 1 : stop + count]
    return not all(_is_changing(each, resolution) for each in sides if len(each) > 1)


def flat_line_flags(series: Series, readings: Array) -> Array:
    """Flag a reading that stays the same, if it was changing before and is again after."""
    limits = series.limits
    if not limits.get("flat_s") or not series.usual_s > 0:
        return series.passed()
    flags = _flat_lines(series, readings)
    if limits.get("flat_floor") is not None:
        flags[series.values <= limits["flat_floor"]] = PASS
    steps = np.abs(np.diff(readings))
    # With a tolerance the user has said what is stuck, and a reading that never moves is.
    if limits.get("flat_tolerance") or not steps.any() or (flags == PASS).all():
        return flags
    resolution = min(np.percentile(steps[steps > 0], 10), _COARSEST[series.name])
    for run in _runs(readings, _LEAST_FLAT):
        if (flags[slice(*run)] != PASS).any() and _is_steady(series, readings, run, resolution):
            flags[slice(*run)] = PASS
    return flags


def _spread(values: Array) -> float:
    """Return their range, less any spikes."""
    values = values[np.isfinite(values)]
    return float(np.ptp(np.percentile(values, (10, 90)))) if len(values) else 0.0


def stuck_pressure_flags(series: Series) -> Array:
    """Fail a pressure that was changing with every sample, and stops while something else moves.

    That is shown by a jump as it catches up, by the water in a cast, or by the tide and waves
    that a mooring has always felt.
    """
    flags, steps = series.passed(), np.diff(series.values)
    water: list[tuple[Array, float]] = []
    for start, stop in _runs(series.values, 3):
        before = steps[max(start - 20, 0) : start]
        if len(before) < 3 or not before[-3:].all():
            continue
        jump = abs(steps[stop - 1]) if stop <= len(steps) and not series.is_gap[stop - 1] else 0
        is_brief = series.elapsed_s[stop - 1] - series.elapsed_s[start] < _CAST_S
        is_stuck = is_brief and jump > max(1.0, 3 * np.median(np.abs(before[-5:])))
        if stop - start >= _LONG_RUN and series.is_profiler:
            water = water or [
                (series.column("density"), 0.1),
                (series.column(v.TEMPERATURE.name), 0.5),
            ]
            is_stuck |= any(_spread(values[start:stop]) > least for values, least in water)
        if stop - start >= _LONG_RUN and np.mean(before != 0) >= 0.9:
            history = steps[:start][flags[1 : start + 1] == PASS][-5000:]
            turns = np.count_nonzero(history[1:] * history[:-1] < 0)
            is_stuck |= turns >= 4 and np.mean(history != 0) >= 0.99
        if is_stuck:
            flags[start + 1 : stop] = FAIL
    return flags
