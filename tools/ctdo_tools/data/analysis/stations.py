"""Make one cast of each time in the water that is too shallow to be found by its turns."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

LEAST_DBAR = 1.5  # any less is only a dip
_AIR_DBAR = 1.5  # the most that a sensor reads on deck
_LEVEL_DBAR = 0.25  # this close to the deck's pressure is on deck, although the cell is wet
_SHALLOW_DBAR = 4.5
_OUT_S = 20.0  # any less is only a wave, or a pause at the surface
_LONGEST_S = 3600.0  # any more is a mooring


class Leg(NamedTuple):
    """The way down or the way up, as a range of rows."""

    is_down: bool
    start: int
    stop: int


def _times_in_water(time_s: NDArray[Any], is_out: NDArray[Any]) -> Iterator[tuple[int, int]]:
    """Yield the rows of each, if the record has both its beginning and its end."""
    starts, stops = np.flatnonzero(np.diff(is_out, prepend=False, append=False)).reshape(-1, 2).T
    is_on_deck = (starts == 0) | (stops == len(is_out))
    is_on_deck |= time_s[stops.clip(max=len(is_out) - 1)] - time_s[starts] >= _OUT_S
    return zip(stops[is_on_deck][:-1].tolist(), starts[is_on_deck][1:].tolist(), strict=True)


def _outside(legs: list[Leg], start: int, stop: int) -> Iterator[Leg]:
    """Yield the legs, less their part in these rows."""
    for leg in legs:
        if leg.stop <= start or leg.start >= stop:
            yield leg
        elif leg.is_down and leg.stop > stop:
            yield leg._replace(start=stop)
        elif not leg.is_down and leg.start < start:
            yield leg._replace(stop=start)


def with_shallow_ones(
    legs: list[Leg], time_s: NDArray[Any], pressure: NDArray[Any], is_wet: NDArray[Any]
) -> list[Leg]:
    """Return `legs`, with a way down and a way up for each shallow or missed station.

    Those hold all of its time in the water, since the soak is most of what there is.
    """
    deck = float(pressure.min())
    is_out = ~is_wet | ((pressure < deck + _LEVEL_DBAR) & (deck < _AIR_DBAR))
    for start, stop in _times_in_water(time_s, is_out):
        bottom = start + int(np.argmax(pressure[start:stop]))
        depth = pressure[bottom] - deck
        others = [*_outside(legs, start, stop)]
        is_missed = others == legs and not is_wet[stop]  # a deep soak stays in the water
        is_station = depth >= LEAST_DBAR and time_s[stop] - time_s[start] < _LONGEST_S
        if is_station and (depth < _SHALLOW_DBAR or is_missed):
            legs = [*others, Leg(True, start, bottom + 1), Leg(False, bottom + 1, stop)]
    return sorted(legs, key=lambda leg: leg.start)
