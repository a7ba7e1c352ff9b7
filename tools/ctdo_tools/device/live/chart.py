"""One quantity against pressure or time. It is all dots, so no line can cross a gap."""

import math
from dataclasses import dataclass

from textual.color import Color
from textual_plotext import PlotextPlot

from ctdo_tools.device.live import labels
from ctdo_tools.device.live.history import PlotPoint

_EARLIER = "#6c6c6c"
_LEAST_WIDTH, _LEAST_HEIGHT = 16, 5  # plotext fails with no space inside its axes


@dataclass(frozen=True)
class Curve:
    """What one chart shows. The `earlier` points are drawn in grey."""

    title: str
    colour: str
    least_span: float  # so that noise in the last digit does not fill the plot
    points: list[PlotPoint]
    earlier: list[PlotPoint]


def limits(numbers: list[float], least_span: float) -> tuple[float, float]:
    """Return the ends of an axis that holds the numbers and is at least `least_span` long."""
    low, high = min(numbers, default=0.0), max(numbers, default=0.0)
    margin = max(least_span - (high - low), 1e-6 * abs(high)) / 2
    return low - margin, high + margin


def _ticks(low: float, high: float, most: int) -> tuple[list[float], list[str]]:
    """Return round numbers and their labels, where plotext would divide the range evenly."""
    rough = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    places = [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if len(places) < 2:
        places, step = [low, high], power
    decimals = max(0, -math.floor(math.log10(step)))
    return places, [f"{place:.{decimals}f}" for place in places]


class Chart(PlotextPlot):
    """The widget that draws one curve."""

    DEFAULT_CSS = """
    Chart { border-top: solid #585858; border-title-color: #d0d0d0; padding-right: 1; }
    """

    def profile(self, curve: Curve, pressures: tuple[float, float]) -> None:
        """Draw the curve against pressure, which increases downwards."""
        if self._begin(curve):
            self._scatter(curve, is_profile=True)
            self._axes(self._range(curve), pressures)
            self.plt.yreverse(True)

    def series(self, curve: Curve, times: tuple[float, float], downwards: bool) -> None:
        """Draw the curve against time."""
        if self._begin(curve):
            self._scatter(curve, is_profile=False)
            self._axes(times, self._range(curve))
            self.plt.yreverse(downwards)

    def _begin(self, curve: Curve) -> bool:
        self.border_title = f" {curve.title} "
        self.plt.clear_figure()
        self.refresh()
        fits = self.size.width >= _LEAST_WIDTH and self.size.height >= _LEAST_HEIGHT
        drawn = fits and bool(curve.points or curve.earlier)
        self.plt.frame(drawn)
        return drawn

    def _range(self, curve: Curve) -> tuple[float, float]:
        return limits([point.value for point in curve.points + curve.earlier], curve.least_span)

    def _scatter(self, curve: Curve, is_profile: bool) -> None:
        for points, colour in (
            (curve.earlier, _EARLIER),
            ([point for point in curve.points if not point.is_flagged], curve.colour),
            ([point for point in curve.points if point.is_flagged], labels.WARNING),
        ):
            if points:
                places, values = [p.place for p in points], [p.value for p in points]
                x, y = (values, places) if is_profile else (places, values)
                self.plt.scatter(x, y, marker="braille", color=Color.parse(colour).rgb)

    def _axes(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.plt.xlim(*x)
        self.plt.ylim(*y)
        self.plt.xticks(*_ticks(*x, self.size.width // 6))
        self.plt.yticks(*_ticks(*y, self.size.height // 3 + 1))
