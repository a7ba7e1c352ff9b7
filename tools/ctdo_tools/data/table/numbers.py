"""Cells to numbers: decimal points or commas, digit groups, and the codes for a missing value."""

import math
import re
import unicodedata
from collections.abc import Iterable

from ctdo_tools.common.errors import UserError

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_MISSING_WORDS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "missing"}
_MISSING = {-999.0, -999.9, -999.99, -999.999, -9999.0, -99999.0, 99999.0, -888.88, -9.99e-29}
_COULD_BE_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,' \u00a0\u202f’]\d{3})+(\.\d*)?")
_SWAP = str.maketrans(",.", ".,")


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
