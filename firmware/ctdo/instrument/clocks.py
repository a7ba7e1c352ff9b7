"""The kinds of CLOCK, and what the board remembers of its clock from one start to the next."""

import os
import sys

from ctdo import _check
from ctdo._calendar import FIRST_TRUE_S, parts, unix_s
from ctdo.sensors.base import Sensor

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import WallClock

_MEMORY = "ctdo.clock"
_SET = "ctdo.set"  # which the host tool writes too
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"


class _Rtc:
    """Gives a `machine.RTC` the `read` and `set` of a DS3231."""

    def __init__(self, rtc: "Any") -> None:
        self._rtc = rtc

    def read(self) -> "tuple[int, str]":
        """Return Unix time, and why it is not to be trusted, if it is not."""
        year, month, day, _, hour, minute, second = self._rtc.datetime()[:7]
        try:
            time_s = unix_s(year, month, day, hour, minute, second)
        except ValueError:
            raise OSError("it holds no time")
        return time_s, time_problem(time_s)

    def set(self, time_s: int) -> None:
        """Set it to this Unix time."""
        fields = list(parts(time_s)) + [0]
        if sys.platform == "pyboard":  # whose Monday is 1
            fields[3] += 1
        self._rtc.datetime(tuple(fields))


def clock_of(given: "Any") -> "WallClock | None":
    """Return a config's CLOCK as something to read and set, or None if it is a sensor."""
    if isinstance(given, Sensor):
        return None
    if hasattr(given, "datetime"):
        return _Rtc(given)
    if hasattr(given, "read") and hasattr(given, "set"):
        clock: "WallClock" = given
        return clock
    raise _check.refuse("CLOCK", given, "a DS3231, a machine.RTC() or one of SENSORS")


def time_problem(time_s: int) -> str:
    """Return why this Unix time cannot be the true one, or "" if it can."""
    return "the clock is not set" if time_s < FIRST_TRUE_S else ""


doubt = time_problem  # its released name


def time_in(line: bytes) -> "int | None":
    """Return the Unix time in a sensor's line, or None if it has none.

    The date is like `07 Jan 2026`, `01-07-2026` or `2026-01-07`, and the time like `04:51:39`.
    """
    try:
        words = line.replace(b",", b" ").decode().lower().split()
        at = [word.count(":") for word in words].index(2)
        hour, minute, second = [int(part) for part in words[at].partition(".")[0].split(":")]
        if "-" in words[at - 1]:
            first, middle, last = [int(part) for part in words[at - 1].split("-")]
            year, month, day = (first, middle, last) if first > 12 else (last, first, middle)
        else:
            year, day = int(words[at - 1]), int(words[at - 3])
            month = _MONTHS.split().index(words[at - 2]) + 1
        return unix_s(year, month, day, hour, minute, second)
    except (ValueError, IndexError):
        return None


def _text_of(path: str) -> str:
    try:
        with open(path) as file:
            return str(file.read(80))
    except (OSError, ValueError):
        return ""


def _save(path: str, text: str) -> None:
    try:
        with open(path, "w") as file:
            file.write(text)
    except OSError:
        pass  # a full disk must not stop the dates


def last_set_s() -> int:
    """Return the Unix time at which the clock was last set, or 0 if that is not known."""
    text = _text_of(_SET).strip()
    return int(text) if text.isdigit() else 0


def remember_set(time_s: int) -> None:
    """Save the Unix time to which the clock has just been set."""
    _save(_SET, str(time_s))


def recalled() -> str:
    """Return what `remember` saved: a time that the clock has reached, or why it is distrusted.

    It is "" if nothing is saved.
    """
    return _text_of(_MEMORY)


def remember(text: str) -> None:
    """Save this text about the clock on the board's disk, to outlast a restart."""
    _save(_MEMORY, text)


def forget() -> None:
    """Remove what `remember` saved.

    Call this once the clock has been set, or found to be right.
    """
    try:
        os.remove(_MEMORY)
    except OSError:
        pass
