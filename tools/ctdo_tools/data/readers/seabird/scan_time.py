"""Dates as Sea-Bird prints them, and the time of each row of a .cnv."""

import math
import re
from datetime import datetime

from ctdo_tools.common import dates
from ctdo_tools.data.readers.seabird.header import SeaBirdHeader
from ctdo_tools.data.table.timestamps import ELAPSED, RowTime, at_moment

_EPOCHS = {"timek": 2000, "timeq": 2000, "timen": 1970, "timey": 1970}
_DAYS = ("timejv2", "timej", "timescp")
_SECONDS = {"times": 1.0, "timem": 60.0, "timeh": 3600.0}
_DAY = 86400.0


def moment_of(text: str) -> datetime | None:
    """Find a date and a time of day, in either order."""
    date, time = dates.find_date(text), dates.find_time(text)
    if not date or not time:
        return None
    # The format that has the time first has the day first too.
    return dates.parse(f"{date[0]} {time[0]}", "dmy" if time.start() < date.start() else "mdy")


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


class ScanTimes:
    """Reads a row's time from the best column: UTC if the file allows, else the plain number."""

    def __init__(self, header: SeaBirdHeader, first_row: list[str]) -> None:
        names = [name.lower() for name, _ in header.names]
        facts = header.facts
        self._steps = dict(_SECONDS)
        interval = re.fullmatch(r"seconds:\s*(\S+)", facts.get("interval", ""))
        # Binning puts its own interval in the header, and skipping moves the start.
        if interval and not header.binned and facts.get("datcnv_skipover", "0") == "0":
            self._steps["scan"] = _number(interval[1])
        # A cast that was split or cut no longer begins at its start time.
        is_whole = not any(name.startswith(("split", "section")) for name in facts)
        self._row_s = self._steps.get("scan", math.nan) if is_whole else math.nan
        self._name = next((name for name in (*_EPOCHS, *_DAYS, *self._steps) if name in names), "")
        self._at = names.index(self._name) if self._name else 0
        start, _, origin = facts.get("start_time", "").lower().partition("[")
        self._start = dates.parse(start.strip().upper()) or moment_of(start)
        # A column of dates or days may be from another clock than the header's.
        is_from_start = bool(self._start) and self._name not in (*_EPOCHS, *_DAYS)
        self.is_utc = is_from_start and origin.startswith(("nmea", "system utc"))
        if self._name in _DAYS:
            self._first_day = _number(first_row[self._at]) if first_row else math.nan
            self._year = self._first_year(may_be_upload=not origin or "upload" in origin)
        elif "upload" in origin and header.model not in ("9", "11", "911"):
            self._start = None  # a logger is uploaded long after it starts

    @property
    def label(self) -> str:
        """Return the label of a plot's axis, or "" if the rows have no time column."""
        if self._name in _DAYS:
            return "Day of the year"
        return self._name and ("Time" if self._name in _EPOCHS else ELAPSED)

    def _first_year(self, may_be_upload: bool) -> int | None:
        """Find the year that puts the first row just after the start, or before the upload."""
        if not self._start or not 1 < self._start.year < 9998:
            return None
        year = self._start.year
        late = self._first_day - self._start.timetuple().tm_yday
        if may_be_upload:
            return year - (late > 31) + (late < -363)
        return year + (late < -31) - (363 < late < 366)

    def read(self, cells: list[str], count: int) -> RowTime | None:
        """Return the time of the row that follows `count` others, or None if nothing gives one."""
        if not self._name:
            return self._by_count(count)
        cell = cells[self._at]
        value = _number(cell)
        if self._name in _EPOCHS:
            epoch = datetime(_EPOCHS[self._name], 1, 1)
            return at_moment(dates.parse(cell) if "T" in cell else dates.after(epoch, value))
        if self._name in _DAYS:
            if not self._start or not self._year:
                return RowTime(elapsed=value)
            year = self._year + (value < self._first_day - 31)  # some begin again at New Year
            return at_moment(dates.after(datetime(year, 1, 1), (value - 1) * _DAY))
        seconds = (value - 1 if self._name == "scan" else value) * self._steps[self._name]
        return (
            at_moment(dates.after(self._start, seconds))
            if self._start
            else RowTime(elapsed=seconds)
        )

    def _by_count(self, count: int) -> RowTime | None:
        """Date a scan by its place in the file, and a bin by the start of its cast."""
        if not self._start:
            return None
        seconds = count * self._row_s if math.isfinite(self._row_s) else 0.0
        return RowTime(round(1000 * (dates.to_unix_s(self._start) + seconds)) / 1000)
