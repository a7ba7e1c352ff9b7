"""The one parser and formatter of dates. A datetime with no zone is treated as UTC."""

import math
import re
from datetime import UTC, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Not strptime's %b, which follows the locale.
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"

WORDY_DATE = rf"\d\d?[-/ ]?{_MONTH}[-/ ]?\d\d(?:\d\d)?(?![\d.:])|{_MONTH} +\d\d?,? +\d{{4}}"
_DATE = rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d{{4}}-{_MONTH}-\d\d?|{WORDY_DATE}"
_TIME = r"\d\d?:\d\d(?::\d\d(?:[.,:]\d+)?)?(?: ?[ap]m)?(?:z|[-+]\d\d:?\d\d)?"
is_date = re.compile(_DATE, re.IGNORECASE).fullmatch
is_time = re.compile(_TIME, re.IGNORECASE).fullmatch
is_date_or_time = re.compile(
    rf"(?:{_DATE})(?:[ T]+{_TIME}.{{0,8}})?|{_TIME}", re.IGNORECASE
).fullmatch

# Within other text, only a year of four digits and a time with seconds are sure enough.
find_time = re.compile(r"(?<!\d)\d\d?:\d\d:\d\d").search
find_date = re.compile(
    rf"(?<![\d:])(?:(?:\d\d?[ -]+{_MONTH}[ -]+|{_MONTH} +\d\d? +|\d\d[-/]\d\d[-/])\d{{4}}"
    r"|\d{4}-\d\d-\d\d)(?!\d)",
    re.IGNORECASE,
).search
_PARTS = re.compile(
    r"(\d+|[a-z]+)\W*(\d+|[a-z]+)\W*(\d+)[t ]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
)


def parse_iso(text: str) -> datetime | None:
    """Parse ISO 8601, with 2026/06/01 allowed for its date. Return None for anything else."""
    try:
        return datetime.fromisoformat(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text))
    except ValueError:
        return None


def parse(text: str, order: str = "") -> datetime | None:
    """Parse ISO 8601, or a date followed by a time of day. Return None for anything else.

    `order`, such as "dmy", is for a date like 01/02/2026. Without it, such a date gives None.
    A time with a zone is converted to UTC, and the result never has one.
    """
    if re.fullmatch(r"[\d.]+", text):  # a number, although 20260601 is ISO 8601 too
        return None
    if moment := parse_iso(text):
        offset = moment.utcoffset() or timedelta()
        return after(moment.replace(tzinfo=None), -offset.total_seconds())
    if not (found := _PARTS.fullmatch(text.lower())):
        return None
    *date, hour, minute, second, half = found.groups()
    if len(date[0]) == 4 and date[0].isdigit():
        order = "ymd"
    elif not (date[0] + date[1]).isdigit():
        order = "dmy" if date[0].isdigit() else "mdy"
    try:
        day, month, year = (date[order.index(letter)] for letter in "dmy")
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        hours = int(hour) % 12 + (12 if half == "pm" else 0) if half else int(hour)
        start = datetime(int(year) + century, number, int(day), hours, int(minute))
    except ValueError:
        return None
    return after(start, float((second or "0").replace(",", ".")))


def after(start: datetime, seconds: float) -> datetime | None:
    """Return the moment so many seconds later, or None if there is no such date."""
    try:
        return start + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None


def to_unix_s(moment: datetime | None) -> float:
    """Return the seconds since 1970, or NaN for None."""
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() if moment else math.nan


def iso(unix_ms: int) -> str:
    """Format a time as ISO 8601 in UTC, with milliseconds only where there are some."""
    moment = (_EPOCH + timedelta(milliseconds=unix_ms)).replace(tzinfo=None)
    return moment.isoformat(timespec="milliseconds" if unix_ms % 1000 else "seconds") + "Z"


def iso_second(unix_s: float) -> str:
    """Format a time in seconds as `iso` does, to the nearest second."""
    return iso(1000 * round(unix_s))


def duration(ms: float) -> str:
    """Format a length of time, as in 2 d 3 h 5 s."""
    minutes, seconds = divmod(round(ms / 1000), 60)
    hours, minutes = divmod(minutes, 60)
    parts = zip((*divmod(hours, 24), minutes, seconds), ("d", "h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"
