"""Dates and Unix time. `time.mktime` will not do, as its epoch differs from port to port."""

_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_DAY_S = 86400
_UNIX_2000_S = 946684800
_SATURDAY = 5  # 1 January 2000, counting Monday as 0
FIRST_TRUE_S = 1704067200  # 2024. Unset clocks start in 2000, 2015 or 2021.
LAST_S = 4102444799  # the end of 2099, until when every fourth year is a leap year


def _month_days(year: int, month: int) -> int:
    return _DAYS[month - 1] + (month == 2 and year % 4 == 0)


def unix_s(year: int, month: int, day: int, hour: int, minute: int, second: int) -> int:
    """Return the Unix time of a moment in UTC, or raise ValueError outside 2000 to 2099."""
    is_date = 2000 <= year <= 2099 and 1 <= month <= 12 and 1 <= day <= _month_days(year, month)
    if not (is_date and 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60):
        raise ValueError("not a time from 2000 to 2099")
    days = 365 * (year - 2000) + (year - 1997) // 4 + day - 1  # the quotient is past leap days
    days += sum([_month_days(year, earlier) for earlier in range(1, month)])
    return _UNIX_2000_S + days * _DAY_S + 3600 * hour + 60 * minute + second


def parts(time_s: int) -> "tuple[int, int, int, int, int, int, int]":
    """Return year, month, day, weekday, hour, minute and second: the order of `RTC.datetime`."""
    if not _UNIX_2000_S <= time_s <= LAST_S:
        raise ValueError("not a time from 2000 to 2099")
    days, seconds = divmod(time_s - _UNIX_2000_S, _DAY_S)
    weekday = (days + _SATURDAY) % 7
    year, month = 2000 + 4 * (days // 1461), 1
    days %= 1461
    while days >= _month_days(year, month):
        days -= _month_days(year, month)
        year, month = year + month // 12, month % 12 + 1
    return year, month, days + 1, weekday, seconds // 3600, seconds // 60 % 60, seconds % 60
