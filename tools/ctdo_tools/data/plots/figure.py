"""Make and save a matplotlib figure."""

from pathlib import Path
from typing import Any

from ctdo_tools.common.errors import UserError, require
from ctdo_tools.common.output import replacing


def new_figure(path: Path, width: float, height: float) -> Any:
    """Return an empty figure, after checking that it can be saved as `path`."""
    figures = require("matplotlib.figure", "drawing")
    figure = figures.Figure(figsize=(width, height), layout="constrained")
    if path.suffix.lower().lstrip(".") not in figure.canvas.get_supported_filetypes():
        raise UserError(f"{path}: end the plot's name in .png, .svg or .pdf")
    return figure


def save_figure(figure: Any, path: Path) -> None:
    """Write the figure, replacing any file at `path` only if that succeeds."""
    with replacing(path) as draft:
        figure.savefig(draft, dpi=130)
