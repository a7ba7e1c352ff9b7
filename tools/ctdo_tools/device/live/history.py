"""What the plots show, in constant memory, and how the instrument is moving."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from ctdo import quality
from ctdo_tools.device.live.values import Reading, Value

PLOTTED = ("saturation", "salinity", "temperature")
_BINS = 300  # about the dots across a plot
_LEGS = 4
_TURN_DBAR = 5.0  # more than a ship's heave
_MOVING_DBAR, _MOVING_S = 2.5, 180.0  # more than a tide or ordinary waves do in that time
_RATE_S, _LONGEST_RATE_S = 2.0, 60.0
_TRACK_STEP_S = 0.5


class PlotPoint(NamedTuple):
    """A value to plot, at a time or a pressure."""

    place: float
    value: float
    is_flagged: bool


class BinnedPoints:
    """The lowest and highest value in each bin, so that thinning never hides a spike."""

    def __init__(self) -> None:
        self._width = 0.01
        self._bins: dict[tuple[int, bool], tuple[PlotPoint, PlotPoint]] = {}

    def add(self, place: float, value: Value) -> None:
        """Add a value, unless it is missing or failed. The bins widen to stay few."""
        if not value.is_usable:
            return
        self._put(PlotPoint(place, value.number, value.qartod != quality.PASS))
        while len(self._bins) > _BINS:
            points, self._bins = self.points(), {}
            self._width *= 1.5
            for point in points:
                self._put(point)

    def _put(self, point: PlotPoint) -> None:
        key = (math.floor(point.place / self._width), point.is_flagged)
        low, high = self._bins.get(key, (point, point))
        self._bins[key] = (
            point if point.value < low.value else low,
            point if point.value > high.value else high,
        )

    def points(self) -> list[PlotPoint]:
        """Return the points that are kept, in no order."""
        return list({point for pair in self._bins.values() for point in pair})


def _empty_bins(names: Iterable[str]) -> dict[str, BinnedPoints]:
    return {name: BinnedPoints() for name in names}


class PlotHistory:
    """Each quantity against time, and against pressure for the last few ways down or up."""

    def __init__(self) -> None:
        self.series = _empty_bins((*PLOTTED, "pressure"))
        self.legs = deque([_empty_bins(PLOTTED)], _LEGS)
        self.dbar_per_s = math.nan
        self._track: deque[tuple[float, float]] = deque(maxlen=int(_MOVING_S / _TRACK_STEP_S))
        self._unbroken_since = -math.inf
        self._direction = 0
        self._furthest: float | None = None

    @property
    def is_moving(self) -> bool:
        """Whether the pressure has lately changed by more than tides and waves explain."""
        pressures = [p for _, p in self._track]
        return bool(pressures) and max(pressures) - min(pressures) > _MOVING_DBAR

    def restart(self) -> None:
        """Begin a new leg, because the instrument has restarted."""
        if self._furthest is not None:
            self.legs.append(_empty_bins(PLOTTED))
        self._direction, self._furthest = 0, None

    def add(self, seconds: float, reading: Reading, is_consecutive: bool) -> None:
        """Add a reading. No rate is taken across a record that is not consecutive."""
        for name, bins in self.series.items():
            bins.add(seconds, getattr(reading, name))
        while self._track and self._track[0][0] < seconds - _MOVING_S:
            self._track.popleft()
        is_placed = reading.has_pressure_sensor and reading.pressure.is_usable
        if not (is_consecutive and is_placed):
            self._unbroken_since = seconds
        self.dbar_per_s = math.nan
        if is_placed:
            p = reading.pressure.number
            self._follow(seconds, p)
            self._turn(p)
            for name, bins in self.legs[-1].items():
                bins.add(p, getattr(reading, name))

    def _follow(self, seconds: float, p: float) -> None:
        """Update the rate. It spans seconds, as one step at 16 Hz is mostly sensor noise."""
        for then, p_then in reversed(self._track):
            if then < max(self._unbroken_since, seconds - _LONGEST_RATE_S):
                break
            if seconds - then >= _RATE_S:
                self.dbar_per_s = (p - p_then) / (seconds - then)
                break
        if not self._track or seconds - self._track[-1][0] >= _TRACK_STEP_S:
            self._track.append((seconds, p))

    def _turn(self, p: float) -> None:
        change = 0.0 if self._furthest is None else p - self._furthest
        if self._furthest is None or change * self._direction > 0:
            self._furthest = p
        elif abs(change) > _TURN_DBAR:
            if self._direction:
                self.legs.append(_empty_bins(PLOTTED))
            self._direction, self._furthest = (1 if change > 0 else -1), p
