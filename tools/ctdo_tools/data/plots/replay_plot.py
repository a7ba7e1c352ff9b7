"""The picture of casts or of a mooring."""

from pathlib import Path
from typing import Any

from ctdo_tools.data.analysis.statistics import Statistics
from ctdo_tools.data.plots.figure import save_figure
from ctdo_tools.data.recording import Recording


def draw(
    figure: Any,
    path: Path,
    recording: Recording,
    stats: Statistics,
    title: str,
    against: str | None,
) -> None:
    # These need numpy, which a replay with no picture must do without.
    from ctdo_tools.data.plots import panels, profiles, series, timeline

    assert stats.trace
    whole = timeline.Timeline(recording, stats.trace)
    if whole.is_profiler if against is None else against == "pressure":
        profiles.draw(figure, whole)
    else:
        series.draw(figure, whole)
    stride = stats.trace.rows.stride
    thinned = f" (from one row in {stride})" if stride > 1 else ""
    figure.suptitle(panels.literal(title) + thinned, fontsize=11)
    save_figure(figure, path)
