"""Find each row's time in whichever columns of a table hold it."""

import math
import re
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

from ctdo_tools.common import dates
from ctdo_tools.data.table.cells import is_number
from ctdo_tools.data.table.quantities import Column

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
ELAPSED = "Elapsed time (s)"  # the label of an elapsed time that is in seconds
_ZONE = re.compile(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z]) ?(?:([-+−]) ?(\d\d?)(?::?(\d\d))?)?")
_SINCE_1970_S = 1e9  # no deployment has lasted thirty years


class RowTime(NamedTuple):
    """When a row was taken, with NaN for what is not known."""

    unix_s: float = math.nan
    elapsed: float = math.nan  # in seconds for a log or under ELAPSED, and else as written


NO_TIME = RowTime()


def at_moment(moment: datetime | None) -> RowTime:
    """Return the time of a row that has this date, or none."""
    return RowTime(dates.to_unix_s(moment))


def since_1970(seconds: float) -> RowTime:
    """Return the time of a row that has Unix time, if a clock can have given it."""
    return (
        at_moment(dates.after(datetime(1970, 1, 1), seconds)) if 0 < seconds < 2**32 else NO_TIME
    )


class TimeColumns(NamedTuple):
    """How to get a row's time from its cells."""

    label: str  # for a plot's axis
    read: Callable[[list[str]], RowTime]
    has_zone: bool = False


def _order(label: str, texts: list[str]) -> str:
    """Find a date's order from a name such as Date (MM/DD/YYYY), or a day after the twelfth."""
    if named := re.search(r"(?i)\b([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])\3*\b", label):
        return "".join(named.groups()).lower()
    read = {o: sum(bool(dates.parse(text, o)) for text in texts) for o in ("dmy", "mdy")}
    return max(read, key=read.__getitem__) if read["dmy"] != read["mdy"] else ""


def _usually(test: Callable[[str], object], column: Column, rows: list[list[str]]) -> bool:
    return 2 * sum(bool(test(row[column.index])) for row in rows) > len(rows)


def _dated(parts: list[Column], rows: list[list[str]], order: str | None) -> TimeColumns:
    def text(cells: list[str]) -> str:
        return " ".join(cells[column.index] for column in parts)

    label = " ".join(column.label for column in parts)
    chosen, zone = order or _order(label, [*map(text, rows)]), _ZONE.search(label)
    cells_have_zone = bool(re.search(r"(?i):\d\d(\.\d+)?(z|[-+]\d\d:?\d\d)$", text(rows[0])))
    ahead_s = 0
    if zone and not cells_have_zone:
        sign, hours, minutes = zone.groups("0")
        ahead_s = (3600 * int(hours) + 60 * int(minutes)) * (1 if sign == "+" else -1)

    def read(cells: list[str]) -> RowTime:
        moment = dates.parse(text(cells), chosen)
        return (
            RowTime(dates.to_unix_s(moment) - ahead_s) if moment and moment.year > 1 else NO_TIME
        )

    return TimeColumns("Time", read, cells_have_zone or bool(zone))


def _counted(column: Column, rows: list[list[str]], unit: str | None) -> TimeColumns:
    size = SECONDS.get(unit or column.unit or ("s" if "unix" in column.label.lower() else ""))

    def seconds(cells: list[str]) -> float:
        cell = cells[column.index].replace(",", ".")
        return float(cell) * (size or 1.0) if re.fullmatch(r"[-+]?\d+\.?\d*", cell) else math.nan

    if size and any(seconds(row) > _SINCE_1970_S for row in rows):
        return TimeColumns("Time", lambda cells: since_1970(seconds(cells)), has_zone=True)
    return TimeColumns(
        ELAPSED if size else column.label, lambda cells: RowTime(elapsed=seconds(cells))
    )


def find(
    named: Column | None,
    columns: list[Column],
    rows: list[list[str]],
    order: str | None,
    unit: str | None,
) -> TimeColumns | None:
    """Find the time: a date and time by their cells, and a count of seconds by its name.

    The user may have `named` a column, and given a date's `order` or a count's `unit`.
    """
    rows = rows[:: 1 + len(rows) // 50]
    ranked = sorted(columns, key=lambda c: (c.quantity != "time", not _ZONE.search(c.label)))
    days = [column for column in ranked if _usually(dates.is_date, column, rows)]
    clocks = [column for column in ranked if _usually(dates.is_time, column, rows)]
    for column in [named] if named else ranked:
        if column in days and clocks:
            nearest = min(clocks, key=lambda clock: abs(clock.index - column.index - 0.5))
            return _dated([column, nearest], rows, order)
        if column in clocks and days and named:
            return _dated([days[0], column], rows, order)
        if column not in days + clocks and _usually(dates.is_date_or_time, column, rows):
            return _dated([column], rows, order)
    counts = [named] if named else [column for column in ranked if column.quantity == "time"]
    return next((_counted(c, rows, unit) for c in counts if _usually(is_number, c, rows)), None)
