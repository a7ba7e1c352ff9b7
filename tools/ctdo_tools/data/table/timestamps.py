"""Each row's time, from whichever columns of a table hold it."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

from ctdo_tools.common.dates import is_date, is_date_or_time, is_time
from ctdo_tools.data.recording import ELAPSED, Time, time_of
from ctdo_tools.data.table.cells import is_number
from ctdo_tools.data.table.quantities import Column

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
# Not strptime's %b, which follows the locale.
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PARTS = re.compile(
    r"(\d+|[a-z]+)\W*(\d+|[a-z]+)\W*(\d+)[t ]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
)
_ZONE = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([-+−]) ?(\d\d?)(?::?(\d\d))?)?")
_SINCE_1970_S = 1e9  # no deployment has lasted thirty years
_EPOCH = datetime(1970, 1, 1)


class Times(NamedTuple):
    label: str
    read: Callable[[list[str]], Time]
    has_zone: bool = False


def _moment(text: str, order: str) -> Time:
    """`order` is that of day, month and year, for a date that does not show it."""
    if isinstance(moment := time_of(text), datetime):
        return moment
    if not (found := _PARTS.fullmatch(text.lower())):
        return math.nan
    *date, hour, minute, second, half = found.groups()
    if len(date[0]) == 4 and date[0].isdigit():
        order = "ymd"
    elif not (date[0] + date[1]).isdigit():
        order = "dmy" if date[0].isdigit() else "mdy"
    try:
        day, month, year = (date[order.index(letter)] for letter in "dmy")
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        start = datetime(int(year) + century, number, int(day), hours, int(minute))
    except ValueError:
        return math.nan
    return start + timedelta(seconds=float((second or "0").replace(",", ".")))


def _order(label: str, texts: list[str]) -> str:
    """From a name such as Date (MM/DD/YYYY), or from a day after the twelfth."""
    if named := re.search(r"(?i)\b([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])\3*\b", label):
        return "".join(named.groups()).lower()
    read = {
        o: sum(isinstance(_moment(text, o), datetime) for text in texts) for o in ("dmy", "mdy")
    }
    return max(read, key=read.__getitem__) if read["dmy"] != read["mdy"] else ""


def _usually(test: Callable[[str], object], column: Column, rows: list[list[str]]) -> bool:
    return 2 * sum(bool(test(row[column.index])) for row in rows) > len(rows)


def _dated(parts: list[Column], rows: list[list[str]], order: str | None) -> Times:
    def text(cells: list[str]) -> str:
        return " ".join(cells[column.index] for column in parts)

    label = " ".join(column.label for column in parts)
    chosen, zone = order or _order(label, [*map(text, rows)]), _ZONE.search(label)
    is_marked = bool(re.search(r"(?i):\d\d(\.\d+)?(z|[-+]\d\d:?\d\d)$", text(rows[0])))
    sign, hours, minutes = zone.groups("0") if zone and not is_marked else "+00"
    ahead = timedelta(hours=int(hours), minutes=int(minutes)) * (1 if sign == "+" else -1)

    def read(cells: list[str]) -> Time:
        moment = _moment(text(cells), chosen)
        return moment - ahead if isinstance(moment, datetime) and moment.year > 1 else math.nan

    return Times("Time", read, is_marked or bool(zone))


def since_1970(seconds: float) -> Time:
    return _EPOCH + timedelta(seconds=seconds) if 0 < seconds < 2**32 else math.nan


def _counted(column: Column, rows: list[list[str]], unit: str | None) -> Times:
    size = SECONDS.get(unit or column.unit or "s" * ("unix" in column.label.lower()))

    def seconds(cells: list[str]) -> float:
        cell = cells[column.index].replace(",", ".")
        return float(cell) * (size or 1.0) if re.fullmatch(r"[-+]?\d+\.?\d*", cell) else math.nan

    if not size or not any(seconds(row) > _SINCE_1970_S for row in rows):
        return Times(ELAPSED if size else column.label, seconds)
    return Times("Time", lambda cells: since_1970(seconds(cells)), True)


def find(
    named: Column | None,
    columns: list[Column],
    rows: list[list[str]],
    order: str | None,
    unit: str | None,
) -> Times | None:
    """A date and time are known by their cells, and a count of seconds by its name."""
    rows = rows[:: 1 + len(rows) // 50]
    ranked = sorted(columns, key=lambda c: (c.quantity != "time", not _ZONE.search(c.label)))
    dates = [column for column in ranked if _usually(is_date, column, rows)]
    clocks = [column for column in ranked if _usually(is_time, column, rows)]
    for column in [named] if named else ranked:
        if column in dates and clocks:
            nearest = min(clocks, key=lambda clock: abs(clock.index - column.index - 0.5))
            return _dated([column, nearest], rows, order)
        if column in clocks and dates and named:
            return _dated([dates[0], column], rows, order)
        if column not in dates + clocks and _usually(is_date_or_time, column, rows):
            return _dated([column], rows, order)
    counts = [named] if named else [column for column in ranked if column.quantity == "time"]
    return next((_counted(c, rows, unit) for c in counts if _usually(is_number, c, rows)), None)
