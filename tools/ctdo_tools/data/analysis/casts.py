"""Find the downcasts and upcasts in a record of pressure.

The record is cut where it was interrupted, smoothed of heave, and parted into legs at its turns.
Each leg then loses the waits at its ends, and is a cast unless it is a tide, a jump or a soak.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctdo_tools.data.analysis.stations import LEAST_DBAR, Leg, with_shallow_ones

_Array = NDArray[Any]

_OUTAGE_S = 600.0  # no cast goes on across a longer gap
_HEAVE_S = 12.0  # the longest period that is smoothed away
_TURN_DBAR = 2.0  # the least travel that makes a leg
_ROUGH_TURN_DBAR = 4.5  # where the samples are too far apart to smooth the heave away
_LEVEL_DBAR = 0.25  # pressures this close are the same level
SLOWEST_DBAR_S = 0.003  # three times the fastest tide
SURFACE_DBAR = 6.0
_VACUUM_DBAR = -11.0  # any less is a fault, and not an offset
SOAK_DBAR, _SOAK_S = 20.0, 20.0  # the deepest soak, and the shortest
_ON_DECK_S = 90.0  # any less is only a pause at the surface


class Cast(NamedTuple):
    """A downcast or an upcast, as a range of rows."""

    number: int  # from 1; a downcast and the upcast after it share one
    is_down: bool
    start: int
    stop: int  # exclusive


def despiked(pressure: _Array) -> _Array:
    """Take a running median of five, which leaves a ramp as it is."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(pressure, 2, "edge"), 5)
    blocks = np.array_split(windows, 1 + len(windows) // 50_000)  # to bound the memory
    median = np.concatenate([np.sort(block)[:, 2].copy() for block in blocks])
    median[[0, -1]] = median[[1, -2]]  # padding would have let a spike stand at an end
    # The median blunts the ends of a ramp, which would cost a shallow station most of its bins.
    is_straight = np.abs(np.diff(pressure, 2)) < _LEVEL_DBAR / 5
    is_straight = is_straight[1:] & is_straight[:-1]
    for end in (slice(3, None), slice(-3)):
        np.copyto(median[end], pressure[end], where=is_straight)
    return median


def _smoothed(values: _Array, width: int) -> _Array:
    """Take a running mean twice."""
    for before in (width // 2, (width - 1) // 2):
        sums = np.pad(values, (before + 1, width - 1 - before), "reflect").astype(float)
        np.cumsum(sums, out=sums)
        values = np.subtract(sums[width:], sums[:-width], out=np.empty_like(values))
        values /= width
    return values


def _turns(pressure: _Array, least: float) -> list[int]:
    """Find the highs and lows in turn, ignoring any reversal of less than `least`."""
    is_rising = pressure[1:] > pressure[:-1]
    bends = np.flatnonzero(np.r_[True, is_rising[1:] != is_rising[:-1], True])
    turns: list[int] = []
    low = high = heading = 0
    for at in map(int, bends):
        p = pressure[at]
        low, high = at if p < pressure[low] else low, at if p > pressure[high] else high
        if heading <= 0 and p - pressure[low] >= least:
            turns.append(low)
            heading, high = 1, at
        elif heading >= 0 and pressure[high] - p >= least:
            turns.append(high)
            heading, low = -1, at
    return [*turns, high if heading > 0 else low] if turns else sorted((low, high))


def speed(time_s: _Array, pressure: _Array) -> float:
    """Return the usual rate along a leg. It is taken by pressure, so waits count for little."""
    reached = np.maximum.accumulate(pressure if pressure[-1] > pressure[0] else -pressure)
    levels = np.linspace(reached[0], reached[-1], 8)[1:-1]
    crossed = np.interp(levels, reached, time_s)
    return float(levels[1] - levels[0]) / max(float(np.median(np.diff(crossed))), 1e-9)


class _Stretch:
    """Samples with no restart or outage among them. Without times, each counts as a second."""

    def __init__(self, time_s: _Array, pressure: _Array, is_wet: _Array) -> None:
        step_s = float(np.median(np.diff(time_s), overwrite_input=True))
        self.is_timed = step_s > 0
        self.time = time_s if self.is_timed else np.arange(len(pressure), dtype=float)
        self.raw, self.is_wet, self.pressure = pressure, is_wet, despiked(pressure)
        self.width = max(round(_HEAVE_S / step_s), 1) if self.is_timed else 1
        self.width = min(self.width, len(pressure))
        self.smooth = _smoothed(self.pressure, self.width)

    def legs(self) -> list[Leg]:
        found = [*self._between_turns()]
        if not self.is_timed:
            return found
        return with_shallow_ones(found, self.time, self.pressure, self.is_wet)

    def _between_turns(self) -> Iterator[Leg]:
        turns = _turns(self.smooth, _TURN_DBAR if self.width > 3 else _ROUGH_TURN_DBAR)
        soaks = set(self._soaks(turns))
        for first, last in itertools.pairwise(turns):
            if first not in soaks and last not in soaks and self._is_travel(first, last):
                is_down = bool(self.smooth[last] > self.smooth[first])
                top, bottom = (first, last) if is_down else (last, first)
                ends = self._shallow_end(top, bottom), self._deep_end(top, bottom)
                wet = np.flatnonzero(self.is_wet[min(ends) : max(ends) + 1]) + min(ends)
                if len(wet) > 2:
                    yield Leg(is_down, int(wet[0]), int(wet[-1]) + 1)

    def _is_travel(self, first: int, last: int) -> bool:
        """Return False for a tide, or for the jump from one station to the next."""
        leg = slice(first, last + 1)
        if abs(self.smooth[last] - self.smooth[first]) < _TURN_DBAR:
            return False
        travel = abs(self.pressure[last] - self.pressure[first])
        if np.abs(np.diff(self.pressure[leg])).max() > 0.8 * travel:
            return False
        return not self.is_timed or speed(self.time[leg], self.smooth[leg]) > SLOWEST_DBAR_S

    def _seconds(self, first: int, is_so: _Array) -> float:
        """Return for how long something holds, among the samples from `first` on."""
        return float(np.diff(self.time[first : first + len(is_so)])[is_so[:-1]].sum())

    def _soaks(self, turns: list[int]) -> Iterator[int]:
        """Yield the bottom of each first dip that waits, rises and goes deeper without landing."""
        is_first, p = True, self.smooth
        for before, dip, top, deeper in zip(
            [0, *turns], turns, turns[1:], turns[2:], strict=False
        ):
            if p[dip] < p[top]:
                continue
            is_out = ~self.is_wet[dip:deeper]
            # A cell on deck may be wet, so resting as high as the deck can be counts too.
            deck = min(p[before] + 2 * _LEVEL_DBAR, SURFACE_DBAR) if is_first else SURFACE_DBAR
            if self.is_timed and p[top] < deck:
                is_out |= np.abs(self.pressure[dip:deeper] - p[top]) < _LEVEL_DBAR
            out_s = self._seconds(dip, is_out)
            waited = self._seconds(before, p[before:top] > p[dip] - 1)
            is_shallow = p[top] < SURFACE_DBAR and p[dip] < min(SOAK_DBAR, p[deeper] - 1)
            is_soak = is_first and is_shallow and waited >= _SOAK_S and out_s <= _ON_DECK_S
            if is_soak:
                yield dip
            is_first = not is_soak and out_s > _SOAK_S  # a quick turn-round is a new station too

    def _shallow_end(self, top: int, bottom: int) -> int:
        inward = 1 if bottom > top else -1
        leg = slice(min(top, bottom), max(top, bottom) + 1)
        smooth, pressure = self.smooth[leg][::inward], self.pressure[leg][::inward]
        # What is level with the top may be on deck.
        level = max(smooth[0] - _LEVEL_DBAR, pressure.min()) + _LEVEL_DBAR
        at = int(np.flatnonzero(np.r_[True, pressure[:-1] <= level])[-1])
        if inward > 0:
            # A soak just under the surface ends where the descent begins to keep up some pace.
            travel, time = smooth[-1] - smooth[0], self.time[leg]
            zone = min(np.clip(travel / 10, 3, SURFACE_DBAR), travel / 2)
            near = slice(int(np.argmax(smooth > smooth[0] + zone)))
            behind = speed(time, smooth) / 4 * (time[near] - time[0]) - smooth[near]
            at = max(at, int(np.argmax(behind)))
        return self._extended(top + inward * at, -inward, -1)

    def _deep_end(self, top: int, bottom: int) -> int:
        outward = 1 if bottom > top else -1
        leg = self.smooth[min(top, bottom) : max(top, bottom) + 1][::outward]
        arrival = top + outward * int(np.argmax(leg > leg[-1] - _LEVEL_DBAR))
        first = max(arrival - self.width // 2, 0)
        near = self.pressure[first : arrival + self.width // 2 + 1]
        return self._extended(first + int(np.argmax(near)), outward, 1)

    def _extended(self, at: int, outward: int, sign: int) -> int:
        """Take back what the filters cost a profile that goes on steadily, as bins do."""
        ahead = sign * np.diff(self.raw[at::outward][:200])
        count = int(np.argmin(np.r_[ahead > _LEVEL_DBAR / 5, False]))
        is_at_rest = 0 < count < len(ahead) and abs(ahead[count]) <= _LEVEL_DBAR / 5
        return at + outward * (count - 1 if is_at_rest else count)


def _stretches(time_s: _Array, pressure: _Array, run: _Array) -> Iterator[slice]:
    """Cut at each restart and outage, and keep the parts that could hold a cast."""
    step = np.diff(time_s)
    is_cut = (run[1:] != run[:-1]) | (step < -_OUTAGE_S) | (step > _OUTAGE_S)
    del step
    starts = np.flatnonzero(np.r_[True, is_cut])
    stops = np.r_[starts[1:], len(pressure)]
    span = np.maximum.reduceat(pressure, starts) - np.minimum.reduceat(pressure, starts)
    is_enough = (span >= LEAST_DBAR) & (stops - starts >= 5)
    return map(slice, starts[is_enough].tolist(), stops[is_enough].tolist())


def monotonic(time_s: _Array) -> _Array:
    """Fill in missing times, and stop them going back, as the mean times of bins can."""
    is_known = np.isfinite(time_s)
    if is_known.any() and not is_known.all():
        time_s = time_s.copy()
        known = np.flatnonzero(is_known)
        time_s[~is_known] = np.interp(np.flatnonzero(~is_known), known, time_s[known])
    if (time_s[1:] < time_s[:-1]).any():
        time_s = np.diff(time_s, prepend=time_s[0]).clip(0).cumsum()
    return time_s


def find(time_s: ArrayLike, pressure: ArrayLike, is_wet: ArrayLike, run: ArrayLike) -> list[Cast]:
    """Find the casts in order. None overlap, but one may hold dry samples, spikes and NaNs."""
    p = np.asarray(pressure, np.float32)
    is_known = np.isfinite(p) & (p > _VACUUM_DBAR)
    if not is_known.any():
        return []
    known = slice(None) if is_known.all() else is_known
    index = np.flatnonzero(is_known).astype(np.int32)
    times, wet = np.asarray(time_s, float)[known], np.asarray(is_wet, bool)[known]
    p = p[known]
    casts: list[Cast] = []
    number = 0
    for part in _stretches(times, p, np.asarray(run)[known]):
        follows_down = False
        for leg in _Stretch(monotonic(times[part]), p[part], wet[part]).legs():
            start, stop = int(index[part][leg.start]), int(index[part][leg.stop - 1]) + 1
            start = max(start, casts[-1].stop if casts else 0)
            if start < stop:
                number += leg.is_down or not follows_down
                casts.append(Cast(number, leg.is_down, start, stop))
                follows_down = leg.is_down
    return casts
