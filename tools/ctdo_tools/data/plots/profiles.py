"""Each quantity against pressure, cast by cast."""

import itertools
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ctdo_tools.data.analysis.casts import Cast
from ctdo_tools.data.plots import panels
from ctdo_tools.data.plots.timeline import Timeline

_FEW = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
_LEFT_OUT = "0.72"
_UP: dict[str, Any] = {"linestyle": (0, (3, 1.2)), "color": "0.35"}
_WAY = {True: "Downcast", False: "Upcast"}


def _colours(count: int) -> list[Any]:
    if count <= len(_FEW):
        return list(_FEW[:count])
    return list(matplotlib.colormaps["turbo"](np.linspace(0.03, 0.97, count)))


def _part(cast: Cast) -> slice:
    return slice(cast.start, cast.stop)


def _overview(axes: Any, timeline: Timeline, casts: list[Cast], colours: list[Any]) -> list[Any]:
    """Draw pressure against time, so that the casts found can be checked at a glance."""
    panel = panels.Panel(axes, timeline, by_time=True)
    panel.line("pressure", slice(None), color=_LEFT_OUT)
    for cast in casts:
        colour, most = colours[cast.number - 1], max(1500 // len(casts), 10)
        panel.line("pressure", _part(cast), most=most, color=colour, linewidth=1.4, marker="")
    panel.finish(panels.PRESSURE.label)
    axes.invert_yaxis()
    panels.time_axis([axes], timeline)
    is_any_left = sum(cast.stop - cast.start for cast in casts) < len(timeline.rows)
    left_out = Line2D([], [], color=_LEFT_OUT, label="Left out: deck, soak and waits")
    return [left_out] if is_any_left else []


def _quantity(
    panel: panels.Panel, quantity: panels.Quantity, casts: list[Cast], colours: list[Any]
) -> None:
    """Draw one quantity for each cast. With a single cast, the colour shows the quantity."""
    for cast in casts:
        colour = colours[cast.number - 1]
        style = {"color": colour, "cross": colour}
        if len(colours) == 1:
            style = {"color": quantity.colour} if cast is casts[0] else _UP | {"zorder": 1.9}
        label, most = f"{_WAY[cast.is_down]} {cast.number}", max(2000 // len(casts), 100)
        panel.measured(quantity.name, _part(cast), most=most, label=label, **style)


def _columns(
    axes: Any, timeline: Timeline, rows: list[list[Cast]], colours: list[Any]
) -> list[Any]:
    handles = []
    for column, quantity in itertools.zip_longest(axes.T, panels.quantities(timeline)):
        stack = [panels.Panel(each, timeline, by_time=False) for each in column]
        for panel, casts in zip(stack, rows, strict=True):
            if quantity:
                _quantity(panel, quantity, casts, colours)
            else:
                handles += panel.compared([_part(cast) for cast in casts])
        for panel in stack:  # only now is the scale that they share known
            handles += panel.finish(quantity.label if quantity else panels.difference(timeline))
    return handles


def _key(figure: Any, axes: Any, colours: list[Any]) -> list[Any]:
    """Show which colour is which cast: in the legend if they are few, and else on a bar."""
    if len(colours) <= len(_FEW):
        numbered = enumerate(colours if len(colours) > 1 else [], 1)
        return [Line2D([], [], color=colour, label=f"Cast {n}") for n, colour in numbered]
    scale = ScalarMappable(Normalize(0.5, len(colours) + 0.5), ListedColormap(colours))
    ticks = MaxNLocator(21, integer=True)
    figure.colorbar(scale, ax=axes, label="Cast", ticks=ticks, aspect=45, pad=0.015)
    return []


def draw(figure: Any, timeline: Timeline) -> None:
    """Draw a column of panels for each quantity, with a row for each direction."""
    is_found = timeline.is_profiler
    casts = timeline.casts if is_found else [Cast(1, True, 0, len(timeline.rows))]
    colours = _colours(casts[-1].number)
    ways = [way for way in _WAY if any(cast.is_down == way for cast in casts)]
    is_mixed = len(ways) == 2 and len(colours) == 1
    rows = [casts] if is_mixed else [[c for c in casts if c.is_down == way] for way in ways]
    has_overview = len(casts) > 1 or casts[0].stop - casts[0].start < len(timeline.rows)
    count = len(panels.quantities(timeline)) + bool(panels.differences(timeline))
    heights = [5.0 if len(rows) == 1 else 3.8] * len(rows) + ([1.2] if has_overview else [])
    figure.set_size_inches(
        max(2.5 * count + 0.6, 8.2), sum(heights) + 1.2 + (0.6 if has_overview else 0)
    )
    grid = figure.add_gridspec(len(heights), count, height_ratios=heights)
    axes: Any = np.empty((len(rows), count), object)
    for down, across in np.ndindex(axes.shape):
        shared = {"sharex": axes[0, across], "sharey": axes[0, 0]}
        axes[down, across] = figure.add_subplot(grid[down, across], **shared)
        axes[down, across].tick_params(labelleft=not across)
    handles = _columns(axes, timeline, rows, colours)
    for row, first in zip(rows, axes[:, 0], strict=True):
        first.set_ylabel(panels.PRESSURE.label)
        # Rows with no times may only have been sorted: a float's are listed from the top down.
        if len(rows) > 1 or (is_found and timeline.is_timed and not is_mixed):
            way = _WAY[row[0].is_down] + ("s" if len(row) > 1 else "")
            first.set_title(way, loc="left", fontsize=10, fontweight="bold")
    axes[0, 0].invert_yaxis()
    key = _key(figure, axes, colours)
    if is_mixed:
        key.append(Line2D([], [], color="k", label="Downcast (in colour)"))
        key.append(Line2D([], [], label="Upcast", **_UP))
    if has_overview:
        key += _overview(figure.add_subplot(grid[-1, :]), timeline, casts, colours)
    panels.legend(figure, key + handles)
