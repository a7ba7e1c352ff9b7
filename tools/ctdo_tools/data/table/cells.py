"""Split a line into cells, and tell a row of values from a line of text."""

import csv
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ctdo_tools.common.dates import WORDY_DATE, is_date_or_time

Cells = list[str]
SEPARATORS = ("\t", ";", ",", "|", " ")

is_number = re.compile(
    r"[-+−]?(?:\d+(?:[.,]\d*(?<!,))?|[.,]\d+|\d{1,3}(?:[.,' \u00a0\u202f’]\d{3})+(?:[.,]\d+)?)"
    r"(?:[eE][-+]?\d+)?"
).fullmatch
# Between spaces, these are one cell each: quoted text, 1 Jun 2020, and 10:00 AM.
WORD = re.compile(rf'"[^"]*"(?!\S)|(?:{WORDY_DATE}|\d\d?:\S+ [ap]m)(?!\S)|\S+', re.IGNORECASE)
_HAS_WORDS = re.compile(r'"|[a-zA-Z]{2}').search


def split(line: str, separator: str, strict: bool = False) -> Cells:
    """Split a line at a separator, honouring quotes. A space stands for any white space."""
    if separator == " ":
        return (
            [word.strip('"') for word in WORD.findall(line)] if _HAS_WORDS(line) else line.split()
        )
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    reader = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=strict)
    return [cell.strip() for cell in next(reader)]


def count_values(cells: Cells) -> int:
    """Count the cells that are numbers, dates or times."""
    return sum(bool(is_number(cell) or is_date_or_time(cell)) for cell in cells)


def is_row(line: str) -> bool:
    """Return whether a line has enough values to be a row of data."""
    if line.lstrip().startswith(("#", "//", "%", "*", "!")) and not line.startswith("#N/A"):
        return False
    for separator in filter(line.__contains__, SEPARATORS):
        cells = split(line, separator)
        values, words = count_values(cells), len(cells) - count_values(cells)
        if separator == " ":
            return values > 1 and values >= words or values > 3
        if values > 1 or (values and words < 3):
            return True
    return False


def _has_a_number(line: str) -> bool:
    cells = (cell for separator in SEPARATORS[:-1] for cell in split(line, separator))
    return not line.startswith(("# ", "//")) and any(map(is_number, cells))


def row_test(lines: Iterable[str]) -> Callable[[str], bool]:
    """Choose the test for a row in these lines.

    Where no line is plainly a row, as in a table of one column, any with a number will do.
    """
    return is_row if any(map(is_row, lines)) else _has_a_number


def trimmed(cells: Cells) -> Cells:
    """Drop the empty cells that a separator at the end of the line makes."""
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


class Splitter(NamedTuple):
    """Splits each of a table's rows into cells."""

    separator: str
    joined: int | None = None  # a date that has one name with the time after it
    every_space: bool = False  # a day, a month and a year each have a name

    def __call__(self, line: str) -> Cells:
        cells = line.split() if self.every_space else split(line, self.separator)
        at = self.joined
        if at is not None and len(cells) > at + 1 and not is_number(cells[at + 1]):
            cells[at : at + 2] = [f"{cells[at]} {cells[at + 1]}".strip()]
        return cells
