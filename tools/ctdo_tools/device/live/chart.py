"""One quantity against pressure or time. It is all dots, so no line can cross a gap."""

import math
from dataclasses import dataclass

from textual.color import Color
from textual_plotext import PlotextPlot

from ctdo_tools.device.live import labels
from ctdo_tools.device.live.history import Point

_EARLIER = "#6c6c6c"
_SMALLEST = (16, 5)  # plotext fails with no room inside its axes


@dataclass(frozen=True)
class Curve:
    title: str
    colour: str
    least_span: float  # so that noise in the last digit does not fill the plot
    points: list[Point]
    earlier: list[Point]


def limits(numbers: list[float], least_span: float) -> tuple[float, float]:
    low, high = min(numbers, default=0.0), max(numbers, default=0.0)
    margin = max(least_span - (high - low), 1e-6 * abs(high)) / 2
    return low - margin, high + margin


def _ticks(low: float, high: float, most: int) -> tuple[list[float], list[str]]:
    """Round numbers, where plotext would divide the range evenly."""
    rough = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    places = [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if len(places) < 2:
        places, step = [low, high], power
    decimals = max(0, -math.floor(math.log10(step)))
    return places, [f"{place:.{decimals}f}" for place in places]


class Chart(PlotextPlot):
    DEFAULT_CSS = """
    Chart { border-top: solid #585858; border-title-color: #d0d0d0; padding-right: 1; }
    """

    def profile(self, curve: Curve, pressures: tuple[float, float]) -> None:
        if self._begin(curve):
            self._scatter(curve, across=1)
            self._axes(self._range(curve), pressures)
            self.plt.yreverse(True)

    def series(self, curve: Curve, times: tuple[float, float], downwards: bool) -> None:
        if self._begin(curve):
            self._scatter(curve, across=0)
            self._axes(times, self._range(curve))
            self.plt.yreverse(downwards)

    def _begin(self, curve: Curve) -> bool:
        self.border_title = f" {curve.title} "
        self.plt.clear_figure()
        self.refresh()
        has_room = self.size.width >= _SMALLEST[0] and self.size.height >= _SMALLEST[1]
        drawn = has_room and bool(curve.points or curve.earlier)
        self.plt.frame(drawn)
        return drawn

    def _range(self, curve: Curve) -> tuple[float, float]:
        return limits([point[1] for point in curve.points + curve.earlier], curve.least_span)

    def _scatter(self, curve: Curve, across: int) -> None:
        for points, colour in (
            (curve.earlier, _EARLIER),
            ([point for point in curve.points if not point[2]], curve.colour),
            ([point for point in curve.points if point[2]], labels.DOUBTFUL),
        ):
            if points:
                x, y = ([point[n] for point in points] for n in (across, 1 - across))
                self.plt.scatter(x, y, marker="braille", color=Color.parse(colour).rgb)

    def _axes(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.plt.xlim(*x)
        self.plt.ylim(*y)
        self.plt.xticks(*_ticks(*x, self.size.width // 6))
        self.plt.yticks(*_ticks(*y, self.size.height // 3 + 1))
