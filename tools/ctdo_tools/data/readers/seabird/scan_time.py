"""Dates as Sea-Bird prints them, and the time of each row of a .cnv."""

import math
import re
from datetime import UTC, datetime, timedelta

from ctdo_tools.data.readers.seabird.header import SeaBirdHeader
from ctdo_tools.data.recording import ELAPSED, Time, time_of
from ctdo_tools.data.table.timestamps import MONTHS

_DATES = (
    r"(?P<day>\d\d?)[ -]+(?P<month>[A-Za-z]{3})[ -]+(?P<year>\d{4})",
    r"(?P<month>[A-Za-z]{3}) +(?P<day>\d\d?) +(?P<year>\d{4})",
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)",
    r"(?P<month>\d\d)[-/](?P<day>\d\d)[-/](?P<year>\d{4})",
)
_DATE_PATTERNS = [re.compile(rf"(?<![\d:]){date}(?!\d)") for date in _DATES]
CLOCK = re.compile(r"(?<!\d)(\d\d?):(\d\d):(\d\d)")
_EPOCHS = {"timek": 2000, "timeq": 2000, "timen": 1970, "timey": 1970}
_DAYS = ("timejv2", "timej", "timescp")
_SECONDS = {"times": 1.0, "timem": 60.0, "timeh": 3600.0}
_DAY = 86400.0


def moment_of(text: str) -> datetime | None:
    """From a date and a time of day, in either order."""
    date = next(filter(None, (pattern.search(text) for pattern in _DATE_PATTERNS)), None)
    if not date or not (clock := CLOCK.search(text)):
        return None
    try:
        name, day = date["month"].lower(), int(date["day"])
        month = int(name) if name.isdigit() else MONTHS.index(name) + 1
        if date.re is _DATE_PATTERNS[-1] and clock.start() < date.start():
            month, day = day, month  # the format that has the time first has the day first too
        return datetime(int(date["year"]), month, day, int(clock[1]), int(clock[2]), int(clock[3]))
    except ValueError:
        return None


def iso_time(cell: str) -> Time:
    """A date without its time of day is not a row's time."""
    return time_of(cell) if "T" in cell else math.nan


def after(start: datetime, seconds: float) -> Time:
    try:
        return start + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return math.nan


def _number(cell: str) -> float:
    try:
        return float(cell)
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
        exact = time_of(start.strip().upper())
        self._start = exact if isinstance(exact, datetime) else moment_of(start)
        # A column of dates or days may be from another clock than the header's.
        is_from_start = bool(self._start) and self._name not in (*_EPOCHS, *_DAYS)
        self.is_utc = is_from_start and origin.startswith(("nmea", "system utc"))
        if self._name in _DAYS:
            self._first_day = _number(first_row[self._at])
            self._year = self._first_year(may_be_upload=not origin or "upload" in origin)
        elif "upload" in origin and header.model not in ("9", "11", "911"):
            self._start = None  # a logger is uploaded long after it starts

    @property
    def label(self) -> str:
        """For a plot's axis. It is empty if the rows have no time."""
        if self._name in _DAYS:
            return "Day of the year"
        return self._name and ("Time" if self._name in _EPOCHS else ELAPSED)

    def _first_year(self, may_be_upload: bool) -> int | None:
        """The year that puts the first row just after the start, or before the upload."""
        if not self._start or not 1 < self._start.year < 9998:
            return None
        year = self._start.year
        late = self._first_day - self._start.timetuple().tm_yday
        if may_be_upload:
            return year - (late > 31) + (late < -363)
        return year + (late < -31) - (363 < late < 366)

    def forget_start(self) -> bool:
        """Rows from another file count from another start. Says whether dates are lost."""
        lost, self._start = self._start and self._name not in _EPOCHS, None
        return bool(lost)

    def unix_ms(self, row: int) -> int | None:
        """With no time column, by the count of scans; and of bins, the start of their cast."""
        if self._name or not self._start:
            return None
        seconds = row * self._row_s if math.isfinite(self._row_s) else 0.0
        return round(1000 * (self._start.replace(tzinfo=UTC).timestamp() + seconds))

    def read(self, cells: list[str]) -> Time:
        value = _number(cells[self._at])
        if self._name in _EPOCHS:
            if "T" in cells[self._at]:
                return time_of(cells[self._at])
            return after(datetime(_EPOCHS[self._name], 1, 1), value)
        if self._name in _DAYS:
            if not self._start or not self._year:
                return value
            year = self._year + (value < self._first_day - 31)  # some begin again at New Year
            return after(datetime(year, 1, 1), (value - 1) * _DAY)
        seconds = (value - (self._name == "scan")) * self._steps[self._name]
        return after(self._start, seconds) if self._start else seconds
