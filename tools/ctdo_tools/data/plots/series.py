"""Each quantity against time."""

from typing import Any

import numpy as np

from ctdo_tools.data.plots import panels
from ctdo_tools.data.plots.timeline import Timeline

_ALL = slice(None)


def draw(figure: Any, timeline: Timeline) -> None:
    """Draw a panel for each quantity, one above another."""
    quantities, pressure = panels.quantities(timeline), timeline.rows["pressure"]
    has_pressure = len(np.unique(pressure[np.isfinite(pressure)])) > 1
    count = has_pressure + len(quantities) + bool(panels.differences(timeline))
    figure.set_size_inches(10, 1.6 * count + 1.3)
    axes = list(figure.subplots(count, 1, sharex=True, squeeze=False)[:, 0])
    free = (panels.Panel(each, timeline, by_time=True) for each in axes)
    handles = []
    if has_pressure:
        panel = next(free)
        panel.line("pressure", _ALL, color=panels.PRESSURE.colour)
        panel.finish(panels.PRESSURE.label)
        panel.axes.invert_yaxis()
    for (name, label, colour), panel in zip(quantities, free, strict=False):
        panel.measured(name, _ALL, color=colour)
        handles += panel.finish(label)
    for panel in free:
        handles += panel.compared([_ALL])
        panel.finish(panels.difference(timeline))
    panels.time_axis(axes, timeline)
    panels.legend(figure, handles)
