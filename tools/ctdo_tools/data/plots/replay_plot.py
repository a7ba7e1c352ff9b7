"""The plot of `ctdo replay --plot`."""

from pathlib import Path
from typing import Any

from ctdo_tools.data.plots.figure import save_figure
from ctdo_tools.data.plots.trace import Trace
from ctdo_tools.data.recording import Recording


def draw(
    figure: Any,
    path: Path,
    recording: Recording,
    trace: Trace,
    title: str,
    against: str | None,
) -> None:
    """Draw profiles or a time series, as `against` or else the data decides, and save it."""
    # These need numpy, which a replay with no plot must do without.
    from ctdo_tools.data.plots import panels, profiles, series, timeline

    whole = timeline.Timeline(recording, trace)
    if whole.is_profiler if against is None else against == "pressure":
        profiles.draw(figure, whole)
    else:
        series.draw(figure, whole)
    stride = trace.rows.stride
    thinned = f" (from one row in {stride})" if stride > 1 else ""
    figure.suptitle(panels.literal(title) + thinned, fontsize=11)
    save_figure(figure, path)
