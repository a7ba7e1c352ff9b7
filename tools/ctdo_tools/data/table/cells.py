"""Split a line into cells, and read the numbers in them."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ctdo_tools.common.dates import WORDY_DATE, is_date_or_time
from ctdo_tools.common.errors import UserError

Cells = list[str]
SEPARATORS = ("\t", ";", ",", "|", " ")

is_number = re.compile(
    r"[-+−]?(?:\d+(?:[.,]\d*(?<!,))?|[.,]\d+|\d{1,3}(?:[.,' \u00a0\u202f’]\d{3})+(?:[.,]\d+)?)"
    r"(?:[eE][-+]?\d+)?"
).fullmatch
# Between spaces, these are one cell each: quoted text, 1 Jun 2020, and 10:00 AM.
WORD = re.compile(rf'"[^"]*"(?!\S)|(?:{WORDY_DATE}|\d\d?:\S+ [ap]m)(?!\S)|\S+', re.IGNORECASE)
_HAS_WORDS = re.compile(r'"|[a-zA-Z]{2}').search
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_MISSING_WORDS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "missing"}
_MISSING = {-999.0, -999.9, -999.99, -999.999, -9999.0, -99999.0, 99999.0, -888.88, -9.99e-29}
_COULD_BE_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,' \u00a0\u202f’]\d{3})+(\.\d*)?")
_SWAP = str.maketrans(",.", ".,")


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


def _decimal_point(cells: Iterable[str], delimiter: str) -> str:
    """Return "." or ",", as the cells show. 1,234 alone could be a thousand or one."""
    sure, unsure = {".": 0, ",": 0}, {}
    for cell in cells:
        if found := re.fullmatch(r"[-+]?[\d.,]*([.,])\d+([eE][-+]?\d+)?", cell):
            if _COULD_BE_GROUPS.fullmatch(cell):
                unsure[found[1]] = cell
            elif cell.count(found[1]) == 1:
                sure[found[1]] += 1
    if any(sure.values()):
        return max(sure, key=sure.__getitem__)
    if "," not in unsure:
        return "."
    if "." not in unsure and delimiter == ";":
        return ","
    raise UserError(f"{unsure[',']} could have a decimal comma or digit groups: give --decimal")


class NumberFormat:
    """How a file writes its numbers.

    `groups` lets 1,234 be a thousand. Without it, that needs decimals or a second group.
    """

    def __init__(self, point: str = ".", groups: bool = False) -> None:
        self.comma, self._groups = point == ",", groups

    def read(self, cell: str) -> float:
        """Return a cell's number, or NaN if it is missing. Raise ValueError for other text."""
        if self.comma:
            cell = cell.translate(_SWAP)
        try:
            value = float(cell.replace("_", "?"))
        except ValueError:
            value = self._unusual(unicodedata.normalize("NFKC", cell).replace("\u2212", "-"))
        return math.nan if value in _MISSING else value

    def _unusual(self, cell: str) -> float:
        if cell.lower() in _MISSING_WORDS:
            return math.nan
        if _GROUPED.fullmatch(cell) and (self._groups or not _COULD_BE_GROUPS.fullmatch(cell)):
            cell = re.sub(r"[^-\d.]", "", cell)
        if not NUMBER.fullmatch(cell):
            raise ValueError(cell)
        return float(cell)

    def with_point(self, cell: str) -> str:
        """Give a number a decimal point, and leave any other cell as it is."""
        if self.comma and "," in cell and NUMBER.fullmatch(swapped := cell.translate(_SWAP)):
            return swapped
        return cell


def find_format(
    rows: list[list[str]], used: Iterable[int], delimiter: str, decimal: str | None
) -> NumberFormat:
    """Find how the `used` columns write numbers, unless `decimal` is "point" or "comma"."""
    if decimal:
        return NumberFormat("," if decimal == "comma" else ".", groups=True)
    cells = (row[index] for index in used for row in rows if index < len(row))
    return NumberFormat(_decimal_point(cells, delimiter))
