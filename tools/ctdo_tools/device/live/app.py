"""The screen: where things go, the keys, and a redraw a few times a second."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.containers import Container, Horizontal
from textual.widgets import Static

from ctdo_tools.device.live import labels
from ctdo_tools.device.live.chart import Chart, Curve, limits
from ctdo_tools.device.live.history import PLOTTED, PlotPoint
from ctdo_tools.device.live.state import State
from ctdo_tools.device.live.tile import Tile
from ctdo_tools.device.live.values import Value

_FRAME_S, _PLOT_S = 0.25, 1.0
_UNIT_S = {"seconds": 1, "minutes": 60, "hours": 3600}


class _Look(NamedTuple):
    """How one quantity is shown. Yellow and red are kept for flags."""

    title: str
    colour: str
    decimals: int
    least_span: float


_QUANTITIES = {
    "saturation": _Look("O2 sat, %", "#5fd7ff", 1, 1.0),
    "salinity": _Look("Salinity", "#5fd787", 3, 0.02),
    "temperature": _Look("Temp, °C", "#ff87d7", 3, 0.02),
    "pressure": _Look("Depth, m", "#eeeeee", 1, 0.5),
}


class View(App[None]):
    """The Textual application that shows a `State` until `is_over`."""

    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (76, "wide")]
    VERTICAL_BREAKPOINTS = [(0, "short"), (20, "middling"), (32, "tall")]
    BINDINGS = [
        Binding("q,Q,ctrl+c", "quit", priority=True),
        Binding("p", "plot"),
        Binding("c", "clear"),
    ]
    CSS = """
    Screen { background: $surface; overflow: hidden hidden; }
    Static { text-wrap: nowrap; text-overflow: ellipsis; }
    #top, #bottom, #banner, #extras { height: 1; }
    #top, #bottom { background: #303030; }
    .wide #top, .wide #bottom, .wide #banner, .wide #extras, .wide #panels { padding: 0 1; }
    #title, #keys { width: 1fr; }
    #clock, #counts { width: auto; }
    #clock, #keys { padding-left: 2; text-align: right; }
    #tiles { layout: horizontal; height: auto; }
    #charts { layout: horizontal; height: 1fr; }
    #charts.series { layout: grid; grid-size: 2 2; }
    .middling #charts.series, .short #charts.series { layout: horizontal; }
    #panels { layout: horizontal; height: auto; }
    #health, #reasons {
        width: 1fr; height: auto; min-height: 3; max-height: 8; padding-right: 1;
        text-wrap: wrap; border-top: solid #585858; border-title-color: #d0d0d0;
    }
    .middling #health, .middling #reasons { max-height: 6; }
    .narrow #tiles, .short #tiles, .narrow #panels { layout: vertical; }
    .narrow #clock, .narrow #keys, .short #charts { display: none; }
    .short #health, .short #reasons { border-top: none; min-height: 1; }
    """

    def __init__(self, state: State, source: str, is_over: Callable[[], bool]) -> None:
        super().__init__()
        self._state, self._source, self._is_over = state, source, is_over
        self._tiles = {name: Tile(look.colour) for name, look in _QUANTITIES.items()}
        self._charts = {name: Chart() for name in _QUANTITIES}
        self._choice: bool | None = None  # True for a profile, and None to follow the motion
        self._written: dict[str, Text] = {}
        self._plotted: object = None

    def compose(self) -> ComposeResult:
        yield Horizontal(Static(id="title"), Static(id="clock"), id="top")
        yield Static(id="banner")
        yield Container(*self._tiles.values(), id="tiles")
        yield Static(id="extras")
        yield Container(*self._charts.values(), id="charts")
        yield Container(Static(id="reasons"), Static(id="health"), id="panels")
        yield Horizontal(Static(id="counts"), Static(id="keys"), id="bottom")

    def on_mount(self) -> None:
        """Start the timers that redraw the screen."""
        self.query_one("#health").border_title = " Sensors "
        self.query_one("#reasons").border_title = " Flags "
        self.set_interval(_FRAME_S, self._draw)
        self.set_interval(_PLOT_S, self._plot)
        self.call_after_refresh(self._draw)

    def action_plot(self) -> None:
        """Plot against pressure, then against time, and then as the motion suggests."""
        self._choice = {None: True, True: False, False: None}[self._choice]
        self._plot()

    def action_clear(self) -> None:
        with self._state.lock:
            self._state.clear_history()
        self._plotted = None
        self._plot()

    def _draw(self) -> None:
        if self._is_over():
            self.exit()
        if not self.is_running:
            return
        state, plot = self._state, {None: "auto", True: "pressure", False: "time"}[self._choice]
        with state.lock:  # held only to copy, so that the reader never waits for the terminal
            reading = state.reading
            stale = (
                f"STALE {labels.duration(state.age_s())}" if reading and state.is_stale() else ""
            )
            texts = {
                "title": labels.title(state, self._source),
                "clock": labels.clock(state),
                "banner": labels.banner(state),
                "extras": labels.extras(state),
                "health": Text("\n").join(labels.health(state)),
                "reasons": Text("\n").join(labels.reasons(state)),
                "counts": labels.counts(state),
                "keys": Text(f"q quit  c clear  p plot: {plot}", labels.QUIET),
            }
        self.query_one("#extras").display = bool(texts["extras"])
        for name, text in texts.items():
            if (before := self._written.get(name)) is None or before.markup != text.markup:
                self._written[name] = text
                resized = before is None or len(before) != len(text) or "\n" in text.plain
                self.query_one(f"#{name}", Static).update(text, layout=resized)
        for name, (title, _, decimals, _) in _QUANTITIES.items():
            value: Value = getattr(reading, name, Value(math.nan))
            if name == "pressure" and reading:
                if reading.is_raw:
                    title = "Pressure, dbar"
                else:
                    value = replace(value, number=value.number * reading.metres_per_dbar)
            self._tiles[name].show(title, value, decimals, stale)

    def _plot(self) -> None:
        if not self.is_running:
            return
        state = self._state
        with state.lock:
            history = state.history
            raw = "raw " if state.reading and state.reading.is_raw else ""
            is_profile = history.is_moving if self._choice is None else self._choice
            sizes = [chart.size for chart in self._charts.values()]
            plotted = (state.counts.records, raw, is_profile, sizes, self.size)
            if plotted == self._plotted:
                return
            self._plotted = plotted
            now = state.record.seconds if state.record else 0.0
            legs = [
                {name: bins.points() for name, bins in leg.items()}
                for leg in (history.legs if is_profile else [history.series])
            ]
        self.query_one("#charts").set_class(not is_profile, "series")
        fits_pressure = not is_profile and self.screen.has_class("tall")
        self._charts["pressure"].display = fits_pressure
        if is_profile:
            self._plot_profile(legs, raw)
        else:
            self._plot_series(legs[0], now, raw)

    def _plot_profile(self, legs: list[dict[str, list[PlotPoint]]], raw: str) -> None:
        pressures = limits([p.place for leg in legs for each in leg.values() for p in each], 1.0)
        for name in PLOTTED:
            title, colour, _, least = _QUANTITIES[name]
            earlier = [point for leg in legs[:-1] for point in leg[name]]
            curve = Curve(f"{title} vs {raw}dbar", colour, least, legs[-1][name], earlier)
            self._charts[name].profile(curve, pressures)

    def _plot_series(self, series: dict[str, list[PlotPoint]], now: float, raw: str) -> None:
        longest = max((now - p.place for each in series.values() for p in each), default=0)
        unit = next((name for name, size in _UNIT_S.items() if longest < 180 * size), "hours")
        scale = _UNIT_S[unit]
        times = (-max(longest, 10) / scale, 0.0)
        for name, (title, colour, _, least) in _QUANTITIES.items():
            title = f"Pressure, {raw}dbar" if name == "pressure" else title
            points = [point._replace(place=(point.place - now) / scale) for point in series[name]]
            curve = Curve(f"{title} vs {unit}", colour, least, points, [])
            self._charts[name].series(curve, times, downwards=name == "pressure")
