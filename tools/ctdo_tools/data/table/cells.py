"""Cut a line into cells, and tell a number, a date or a time from text."""

import csv
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

Cells = list[str]
SEPARATORS = ("\t", ";", ",", "|", " ")

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_WORDY_DATE = rf"\d\d?[-/ ]?{_MONTH}[-/ ]?\d\d(?:\d\d)?(?![\d.:])|{_MONTH} +\d\d?,? +\d{{4}}"
_DATE = rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d{{4}}-{_MONTH}-\d\d?|{_WORDY_DATE}"
_TIME = r"\d\d?:\d\d(?::\d\d(?:[.,:]\d+)?)?(?: ?[ap]m)?(?:z|[-+]\d\d:?\d\d)?"
is_number = re.compile(
    r"[-+−]?(?:\d+(?:[.,]\d*(?<!,))?|[.,]\d+|\d{1,3}(?:[.,' \u00a0\u202f’]\d{3})+(?:[.,]\d+)?)"
    r"(?:[eE][-+]?\d+)?"
).fullmatch
is_date = re.compile(_DATE, re.IGNORECASE).fullmatch
is_time = re.compile(_TIME, re.IGNORECASE).fullmatch
is_moment = re.compile(rf"(?:{_DATE})(?:[ T]+{_TIME}.{{0,8}})?|{_TIME}", re.IGNORECASE).fullmatch
# Between spaces, these are one cell each: quoted text, 1 Jun 2020, and 10:00 AM.
WORD = re.compile(rf'"[^"]*"(?!\S)|(?:{_WORDY_DATE}|\d\d?:\S+ [ap]m)(?!\S)|\S+', re.IGNORECASE)
_HAS_WORDS = re.compile(r'"|[a-zA-Z]{2}').search


def split(line: str, separator: str, strict: bool = False) -> Cells:
    if separator == " ":
        return (
            [word.strip('"') for word in WORD.findall(line)] if _HAS_WORDS(line) else line.split()
        )
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    reader = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=strict)
    return [cell.strip() for cell in next(reader)]


def values_in(cells: Cells) -> int:
    return sum(bool(is_number(cell) or is_moment(cell)) for cell in cells)


def is_row(line: str) -> bool:
    if line.lstrip().startswith(("#", "//", "%", "*", "!")) and not line.startswith("#N/A"):
        return False
    for mark in filter(line.__contains__, SEPARATORS):
        cells = split(line, mark)
        values, words = values_in(cells), len(cells) - values_in(cells)
        if mark == " ":
            return values > 1 and values >= words or values > 3
        if values > 1 or (values and words < 3):
            return True
    return False


def _has_a_number(line: str) -> bool:
    cuts = (split(line, mark) for mark in SEPARATORS[:-1])
    return not line.startswith(("# ", "//")) and any(any(map(is_number, cut)) for cut in cuts)


def row_test(lines: Iterable[str]) -> Callable[[str], bool]:
    """Where no line is plainly a row, as in a table of one column, any with a number will do."""
    return is_row if any(map(is_row, lines)) else _has_a_number


def trimmed(cells: Cells) -> Cells:
    """Without the empty cells that a separator at the end of the line makes."""
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


class Cut(NamedTuple):
    """How a table's rows are made into cells."""

    separator: str
    joined: int | None = None  # a date that has one name with the time after it
    every_space: bool = False  # a day, a month and a year each have a name

    def __call__(self, line: str) -> Cells:
        cells = line.split() if self.every_space else split(line, self.separator)
        at = self.joined
        if at is not None and len(cells) > at + 1 and not is_number(cells[at + 1]):
            cells[at : at + 2] = [f"{cells[at]} {cells[at + 1]}".strip()]
        return cells
