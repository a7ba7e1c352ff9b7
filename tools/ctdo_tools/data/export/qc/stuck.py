"""QARTOD's flat line test, less the steady water that it would flag, and a sensor that freezes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ioos_qc import qartod

from ctdo.quality import FAIL, PASS, SUSPECT
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import Array
from ctdo_tools.data.export.qc.series import Series, in_pieces

_WINDOW = 60  # blocks, in the shorter time of the flat line test
_LEAST_FLAT = 4  # steps, as on the board
_LEAST_SIDE = 12  # values, that show how a sensor behaves beside a flat line
_DAY_S = 86400.0
# The largest step that may be only a sensor's resolution.
_COARSEST = {"temperature": 0.5, "salinity": 0.2, "pressure": 1.0, "oxygen": 10.0}
_LONG_RUN = 10  # of identical readings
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


def _flat_line_flags(series: Series, readings: Array) -> Array:
    """Flag a reading that stays the same, if it was changing before and is again after."""
    limits = series.limits
    if not limits.get("flat_s") or not series.usual_s > 0:
        return series.passed()
    flags = _flat_lines(series, readings)
    if limits.get("flat_floor") is not None:
        flags[series.values <= limits["flat_floor"]] = PASS
    steps = np.abs(np.diff(readings))
    if limits.get("flat_tolerance") or (flags == PASS).all():  # the user has said what is stuck
        return flags
    if not steps.any():  # as a coarse thermometer's may not, under ice
        return np.minimum(flags, SUSPECT) if series.name == "temperature" else flags
    resolution = min(np.percentile(steps[steps > 0], 10), _COARSEST[series.name])
    for run in _runs(readings, _LEAST_FLAT):
        if (flags[slice(*run)] != PASS).any() and _is_steady(series, readings, run, resolution):
            flags[slice(*run)] = PASS
    return flags


def _spread(values: Array) -> float:
    """Return their range, less any spikes."""
    values = values[np.isfinite(values)]
    return float(np.ptp(np.percentile(values, (10, 90)))) if len(values) else 0.0


def _is_noisy(readings: Array, resolution: float) -> bool:
    """Return whether they scatter by so many of the sensor's steps that they cannot stay put."""
    noise = np.diff(readings, 4)  # which a smooth change hardly adds to
    if len(noise) < _LONG_RUN or np.mean(np.diff(readings) != 0) < 0.75:
        return False
    # For noise alone the sign changes four times in five, and the median is 5.6 deviations.
    turns = np.mean(noise[1:] * noise[:-1] < 0)
    return bool(turns > 0.5 and np.median(np.abs(noise)) > 9 * resolution)


def _should_have_moved(series: Series, run: slice, earlier: Array) -> bool:
    """Return whether a cast's water went on changing, or a mooring had always felt a tide."""
    if series.is_profiler:
        density, t_c = (series.column(name)[run] for name in ("density", v.TEMPERATURE.name))
        return _spread(density) > 0.1 or _spread(t_c) > 0.5
    steps = np.diff(earlier[-5000:])
    return bool(np.count_nonzero(steps[1:] * steps[:-1] < 0) >= 4 and np.mean(steps != 0) >= 0.99)


def _frozen_flags(series: Series, readings: Array) -> Array:
    """Fail a reading that was changing with nearly every sample and stops, from when it stops.

    It must have lost its noise, or else jump to catch up. Pressure has other signs too.
    """
    flags, steps, name = series.passed(), np.abs(np.diff(readings)), series.name
    if not steps.any() or not series.limits.get("flat_s", True):
        return flags
    resolution = np.diff(np.unique(readings)).min()
    for start, stop in _runs(readings, 3 if name == "pressure" else 5):
        before, is_long = steps[max(start - _LONG_RUN, 0) : start], stop - start >= _LONG_RUN
        if len(before) < 3 or np.mean(before != 0) < 0.6:
            continue
        is_moving = before[-3:].all() if name == "pressure" else before.all()
        jump = steps[stop - 1] if stop <= len(steps) and not series.is_gap[stop - 1] else 0.0
        is_brief = series.elapsed_s[stop - 1] - series.elapsed_s[start] < _CAST_S
        catches_up = is_brief and jump > max(_COARSEST[name], 3 * np.median(before[-5:]))
        is_stuck = is_moving and catches_up
        if is_long:
            sides = readings[max(start - 50, 0) : start + 1], readings[stop - 1 : stop + 50]
            is_stuck |= all(_is_noisy(each, resolution) for each in sides if len(each) > 1)
        if is_long and is_moving and name == "pressure" and not is_stuck:
            earlier = readings[: start + 1][flags[: start + 1] == PASS]
            is_stuck = _should_have_moved(series, slice(start, stop), earlier)
        if is_stuck and not series.values[start] <= (series.limits.get("flat_floor") or -np.inf):
            flags[start + 1 : stop] = FAIL
    return flags


def flags_of(series: Series, readings: Array) -> Array:
    """Run both tests on the sensor's own `readings`."""
    return np.maximum(_flat_line_flags(series, readings), _frozen_flags(series, readings))
