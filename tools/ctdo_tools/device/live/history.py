"""What the plots show, in constant memory, and how the instrument is moving."""

import math
from collections import deque
from collections.abc import Iterable

from ctdo import quality
from ctdo_tools.device.live.values import Reading, Value

PLOTTED = ("saturation", "salinity", "temperature")
Point = tuple[float, float, bool]  # time or pressure, the value, and whether it is flagged

_BINS = 300  # about the dots across a plot
_LEGS = 4
_TURN_DBAR = 5.0  # more than a ship's heave
_MOVING_DBAR, _MOVING_S = 2.5, 180.0  # more than a tide or ordinary waves do in that time
_RATE_S, _LONGEST_RATE_S = 2.0, 60.0
_TRACK_STEP_S = 0.5


class Trace:
    """The lowest and highest value in each bin, so that thinning never hides a spike."""

    def __init__(self) -> None:
        self._width = 0.01
        self._bins: dict[tuple[int, bool], tuple[Point, Point]] = {}

    def add(self, place: float, value: Value) -> None:
        if not value.is_usable:
            return
        self._put((place, value.number, value.qartod != quality.PASS))
        while len(self._bins) > _BINS:
            points, self._bins = self.points(), {}
            self._width *= 1.5
            for point in points:
                self._put(point)

    def _put(self, point: Point) -> None:
        key = (math.floor(point[0] / self._width), point[2])
        low, high = self._bins.get(key, (point, point))
        self._bins[key] = (
            point if point[1] < low[1] else low,
            point if point[1] > high[1] else high,
        )

    def points(self) -> list[Point]:
        return list({point for pair in self._bins.values() for point in pair})


def _traces(names: Iterable[str]) -> dict[str, Trace]:
    return {name: Trace() for name in names}


class History:
    def __init__(self) -> None:
        self.series = _traces((*PLOTTED, "pressure"))  # against time
        self.legs = deque([_traces(PLOTTED)], _LEGS)  # against pressure: each way down or up
        self.dbar_per_s = math.nan
        self._track: deque[tuple[float, float]] = deque(maxlen=int(_MOVING_S / _TRACK_STEP_S))
        self._unbroken_since = -math.inf
        self._direction = 0
        self._furthest: float | None = None

    @property
    def is_moving(self) -> bool:
        pressures = [p for _, p in self._track]
        return bool(pressures) and max(pressures) - min(pressures) > _MOVING_DBAR

    def restart(self) -> None:
        if self._furthest is not None:
            self.legs.append(_traces(PLOTTED))
        self._direction, self._furthest = 0, None

    def add(self, seconds: float, reading: Reading, follows_on: bool) -> None:
        for name, trace in self.series.items():
            trace.add(seconds, getattr(reading, name))
        while self._track and self._track[0][0] < seconds - _MOVING_S:
            self._track.popleft()
        is_placed = reading.has_pressure_sensor and reading.pressure.is_usable
        if not (follows_on and is_placed):
            self._unbroken_since = seconds
        self.dbar_per_s = math.nan
        if is_placed:
            p = reading.pressure.number
            self._follow(seconds, p)
            self._turn(p)
            for name, trace in self.legs[-1].items():
                trace.add(p, getattr(reading, name))

    def _follow(self, seconds: float, p: float) -> None:
        """The rate is over a few seconds, as one step at 16 Hz is mostly the sensor's noise."""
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
                self.legs.append(_traces(PLOTTED))
            self._direction, self._furthest = (1 if change > 0 else -1), p
