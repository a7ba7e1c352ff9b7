"""Decide whether a record with casts in it is a profiler's, or a mooring's."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctdo_tools.data.analysis.casts import (
    SLOWEST_DBAR_S,
    SOAK_DBAR,
    SURFACE_DBAR,
    Cast,
    despiked,
    monotonic,
    speed,
)

_Array = NDArray[Any]

_MOORED_S = 3600.0
_DRIFT_DBAR_S = 0.01  # any slower is a mooring that leans in a current
_DEEP_DRIFT_DBAR_S = 0.05  # the same, for what never comes to the surface
_ON_STATION_S = 900.0  # before and after a cast, for a soak or a wait
_SUBMERGED_DBAR = 0.5
_TROUGH_DBAR = 2.0  # a cast that begins no higher does not begin at the surface
_TIDE_DBAR = 16.0  # the greatest range of any


def _holds_most(casts: list[Cast], time_s: _Array, is_in_water: _Array, near_s: float) -> bool:
    """Return whether most samples in the water are in a cast, or within `near_s` of one."""
    time_s = monotonic(time_s) if near_s else np.arange(len(time_s))
    is_held = np.zeros(len(time_s), bool)
    for cast in casts:
        first = np.searchsorted(time_s, time_s[cast.start] - near_s)
        is_held[first : np.searchsorted(time_s, time_s[cast.stop - 1] + near_s, "right")] = True
    return bool(2 * (is_held & is_in_water).sum() >= is_in_water.sum())


def _measured(cast: Cast, time_s: _Array, pressure: _Array) -> tuple[float, float, float]:
    """Return a cast's top, its bottom, and its speed or NaN if that is not known."""
    rows = cast.start + np.flatnonzero(np.isfinite(pressure[cast.start : cast.stop]))
    leg, when = despiked(np.pad(pressure[rows], 1, "edge"))[1:-1], monotonic(time_s[rows])
    has_speed = when[-1] > when[0] and leg[-1] != leg[0]
    return leg.min(), leg.max(), max(speed(when, leg), SLOWEST_DBAR_S) if has_speed else np.nan


def _only_sways(tops: _Array, travels: _Array, speeds: _Array) -> bool:
    """Return whether the casts are no more than a mooring's lean in a current, or big waves."""
    top = np.median(tops)
    if np.nanmedian(speeds) < (_DEEP_DRIFT_DBAR_S if top > SURFACE_DBAR else _DRIFT_DBAR_S):
        return True
    return bool(len(tops) > 4 and top > _TROUGH_DBAR and np.median(travels) < SURFACE_DBAR)


def is_profiler(
    casts: list[Cast], time_s: ArrayLike, pressure: ArrayLike, is_wet: ArrayLike
) -> bool:
    """Return whether the record is casts, and not a mooring that is lowered or knocked down."""
    if not casts:
        return False
    times, p = np.asarray(time_s, float), np.asarray(pressure, np.float32)
    is_in_water = np.asarray(is_wet, bool) & (p > _SUBMERGED_DBAR)
    before = [cast.start - 1 for cast in casts if cast.is_down and cast.start]
    if len(before) > 1 and np.isfinite(times).any() and not is_in_water[before].any():
        return _holds_most(casts, times, is_in_water, _ON_STATION_S)  # each is from the deck
    tops, bottoms, speeds = np.array([_measured(cast, times, p) for cast in casts]).T
    travels = bottoms - tops
    is_deep = np.asarray(is_wet, bool) & (p > (np.median(tops) + np.median(bottoms)) / 2)
    if moving_s := np.nansum(travels / speeds):
        step = np.diff(times)
        deep_s = step.sum(where=is_deep[1:] & is_deep[:-1] & (step > 0))
        is_moored = deep_s >= max(_MOORED_S * casts[-1].number, 5 * moving_s)
        if is_moored or _only_sways(tops, travels, speeds):
            return False
        return _holds_most(casts, times, is_in_water, _ON_STATION_S)
    # With no times, only its size and its rests show that it is a tide and not a yo-yo.
    is_tide = np.median(travels) < _TIDE_DBAR or not _holds_most(casts, times, is_in_water, 0)
    is_tide &= sum(not cast.is_down for cast in casts) > 1 and any(c.is_down for c in casts)
    in_casts = sum(is_deep[cast.start : cast.stop].sum() for cast in casts)
    return bool(not is_tide and 4 * in_casts > is_deep.sum())


def _with_waits(casts: list[Cast], time_s: _Array) -> list[Cast]:
    """Return the casts, with each wait at the bottom added to its downcast."""
    longer = []
    for cast, after in itertools.pairwise(casts):
        wait_s = time_s[after.start] - time_s[cast.stop - 1]
        is_wait = cast.number == after.number and wait_s < _ON_STATION_S
        longer.append(cast._replace(stop=after.start) if is_wait else cast)
    return [*longer, casts[-1]]


def losing_little(
    casts: list[Cast], time_s: _Array, pressure: _Array, is_wet: _Array
) -> list[Cast]:
    """Return casts that hold most of the samples in the water, soaks apart, or else none."""
    time_s, is_counted = monotonic(time_s), is_wet & (pressure > _SUBMERGED_DBAR)
    if not time_s[-1] > time_s[0]:
        return casts
    for cast, last_stop in zip(casts, [0, *(each.stop for each in casts)], strict=False):
        if cast.is_down and not pressure[cast.start] > SURFACE_DBAR:
            earliest = np.searchsorted(time_s, time_s[cast.start] - _ON_STATION_S)
            soak = slice(max(last_stop, earliest), cast.start)
            is_counted[soak] &= pressure[soak] > SOAK_DBAR
    for each in (casts, _with_waits(casts, time_s)):
        if _holds_most(each, time_s, is_counted, 0):
            return each
    return []
