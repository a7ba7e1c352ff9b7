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


def is_profiler(
    casts: list[Cast], time_s: ArrayLike, pressure: ArrayLike, is_wet: ArrayLike
) -> bool:
    """Return whether the record is casts, and not a mooring that is lowered or knocked down."""
    if not casts:
        return False
    times, p = np.asarray(time_s, float), np.asarray(pressure, np.float32)
    tops, bottoms, speeds, moving_s = [], [], [], 0.0
    for cast in casts:
        is_known = np.isfinite(p[cast.start : cast.stop])
        leg = despiked(np.pad(p[cast.start : cast.stop][is_known], 1, "edge"))[1:-1]
        tops.append(leg.min())
        bottoms.append(leg.max())
        when = monotonic(times[cast.start : cast.stop][is_known])
        if when[-1] > when[0] and leg[-1] != leg[0]:
            speeds.append(max(speed(when, leg), SLOWEST_DBAR_S))
            moving_s += np.ptp(leg) / speeds[-1]
    is_deep = np.asarray(is_wet, bool) & (p > (np.median(tops) + np.median(bottoms)) / 2)
    is_in_water = np.asarray(is_wet, bool) & (p > _SUBMERGED_DBAR)
    travels = np.subtract(bottoms, tops)
    starts = [cast.start for cast in casts if cast.is_down and cast.start]
    if (
        len(starts) > 1
        and np.isfinite(times).any()
        and not is_in_water[np.subtract(starts, 1)].any()
    ):
        return _holds_most(casts, times, is_in_water, _ON_STATION_S)  # each is from the deck
    if moving_s:
        step = np.diff(times)
        deep_s = step.sum(where=is_deep[1:] & is_deep[:-1] & (step > 0))
        is_moored = deep_s >= max(_MOORED_S * casts[-1].number, 5 * moving_s)
        # One that stays under the surface may be knocked down faster, or only feel big waves.
        is_moored |= np.median(speeds) < _DRIFT_DBAR_S * (
            5 if np.median(tops) > SURFACE_DBAR else 1
        )
        is_moored |= (
            len(casts) > 4 and np.median(tops) > _TROUGH_DBAR and np.median(travels) < SURFACE_DBAR
        )
        return not is_moored and _holds_most(casts, times, is_in_water, _ON_STATION_S)
    # With no times, only its size and its rests show that it is a tide and not a yo-yo.
    is_tide = np.median(travels) < _TIDE_DBAR or not _holds_most(casts, times, is_in_water, 0)
    is_tide &= sum(not cast.is_down for cast in casts) > 1 and any(c.is_down for c in casts)
    in_casts = sum(is_deep[cast.start : cast.stop].sum() for cast in casts)
    return bool(not is_tide and 4 * in_casts > is_deep.sum())


def losing_little(
    casts: list[Cast], time_s: _Array, pressure: _Array, is_wet: _Array
) -> list[Cast]:
    """Return casts that hold most of the samples in the water, soaks apart, or else none.

    If need be, each downcast takes in its wait at the bottom.
    """
    time_s, is_counted = monotonic(time_s), is_wet & (pressure > _SUBMERGED_DBAR)
    if not time_s[-1] > time_s[0]:
        return casts
    for cast, last_stop in zip(casts, [0, *(each.stop for each in casts)], strict=False):
        if cast.is_down and not pressure[cast.start] > SURFACE_DBAR:
            soak = slice(
                max(last_stop, np.searchsorted(time_s, time_s[cast.start] - _ON_STATION_S)),
                cast.start,
            )
            is_counted[soak] &= pressure[soak] > SOAK_DBAR
    with_waits = [
        down._replace(stop=up.start)
        if down.number == up.number and time_s[up.start] - time_s[down.stop - 1] < _ON_STATION_S
        else down
        for down, up in itertools.pairwise(casts)
    ]
    return next(
        (
            each
            for each in (casts, [*with_waits, casts[-1]])
            if _holds_most(each, time_s, is_counted, 0)
        ),
        [],
    )
