"""The user's own columns, which come as text and may be numbers."""

import contextlib
import math
import re

import numpy as np

from ctdo_tools.data.export.dataset import Array, ColumnStore
from ctdo_tools.data.table.cells import NumberFormat

# Not 007 or 12E3, which may be names, nor more digits than a float holds.
_PLAIN_NUMBER = re.compile(
    r"[-+]?(?!0\d+$|\d+[eE]\d)(\d{1,15}(\.\d*)?|\.\d+)([eE][-+]?\d\d?)?", re.ASCII
)
_read = NumberFormat().read


def _is_missing(cell: str) -> bool:
    with contextlib.suppress(ValueError):
        return math.isnan(_read(cell))
    return False


def numbers(cells: Array) -> Array:
    """Parse each cell, with NaN for one that is not a plain number."""
    found = {cell: float(cell) for cell in set(cells) if _PLAIN_NUMBER.fullmatch(cell)}
    return np.fromiter((found.get(cell, math.nan) for cell in cells), float, len(cells))


def convert(store: ColumnStore, name: str) -> None:
    """Make a column numeric if every cell is a number or missing, so that text is kept."""
    has_number = has_word = False
    for chunk in store.chunks(name):
        cells = set(chunk) - {""}
        words = [cell for cell in cells if not _PLAIN_NUMBER.fullmatch(cell)]
        if not all(map(_is_missing, words)):
            return
        has_number, has_word = has_number or len(cells) > len(words), has_word or bool(words)
    if has_number or not has_word:
        store.replace(name, map(numbers, store.chunks(name)))


def without_fill_values(values: Array) -> Array:
    """Replace the likes of -999, which would corrupt a mean, by NaN."""
    fills = [value for value in np.unique(values) if _is_missing(str(value))]
    return np.where(np.isin(values, fills), np.nan, values)
