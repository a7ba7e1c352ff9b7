"""What commands write: notes, aligned tables, and files that are replaced whole or not at all."""

import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ctdo_tools.common.errors import UserError, require

_FORMULA = frozenset("=+-@\t\r")
_NUMBER = re.compile(r"[-+][\d.]+([eE][-+]?\d+)?")


def printable(text: str) -> str:
    """Text from a file or a board, made safe to show on a terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


def as_text(cells: Sequence[str]) -> list[str]:
    """A spreadsheet would run a cell such as =SUM(A1), but shows '=SUM(A1)."""
    return [f"'{c}" if c[:1] in _FORMULA and not _NUMBER.fullmatch(c) else c for c in cells]


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def progress(purpose: str, total_bytes: int | None = None, **options: Any) -> Any:
    """A tqdm bar, which shows only on a terminal."""
    if total_bytes is not None:
        options |= {"total": total_bytes, "unit": "B", "unit_scale": True}
    bar = require("tqdm", purpose).tqdm
    return bar(desc=printable(purpose), disable=None, leave=False, **options)


def table(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Columns padded to line up: the first `left` of them to the left, the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write. It takes the place of `path` only if the block succeeds."""
    if path.is_dir():
        raise UserError(f"{path} is a folder: give a file name")
    if path.exists() and not path.is_file():  # /dev/null or a pipe must not be replaced
        yield path
        return
    path = path.resolve()
    if not path.parent.is_dir():
        raise UserError(f"cannot write {path.name}: there is no folder {path.parent}")
    draft = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}")
    try:
        yield draft
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def new_figure(path: Path, width: float, height: float) -> Any:
    """A matplotlib figure, once it is known that it can be saved as `path`."""
    figures = require("matplotlib.figure", "drawing")
    figure = figures.Figure(figsize=(width, height), layout="constrained")
    if path.suffix.lower().lstrip(".") not in figure.canvas.get_supported_filetypes():
        raise UserError(f"{path}: end the picture's name in .png, .svg or .pdf")
    return figure


def save_figure(figure: Any, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=130)
