"""Spreadsheet-safe cells, aligned text, and files that are replaced whole or not at all."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ctdo_tools.common.errors import UserError

_FORMULA = frozenset("=+-@\t\r")
_NUMBER = re.compile(r"[-+][\d.]+([eE][-+]?\d+)?")


def as_text(cells: Sequence[str]) -> list[str]:
    """Quote cells that a spreadsheet would run as formulas: =SUM(A1) becomes '=SUM(A1)."""
    return [f"'{c}" if c[:1] in _FORMULA and not _NUMBER.fullmatch(c) else c for c in cells]


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Pad cells into columns: the first `left` are aligned left, and the rest right."""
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
