"""The board's side of `ctdo clock`. The host runs this text.

Each time comes with the `_ms()` at which it held, so that delays on USB do not count.
"""

import os
import sys
import time

from ctdo.instrument import clocks, settings

if False:  # for type checkers; the compiler drops it
    from typing import Any

_BEGAN = time.ticks_ms()
_TICK_MS = 1500
_READING_MS = 30000
_SET_FILE = "ctdo.set"  # when the clock was last set, in Unix seconds


def _ms() -> int:
    return time.ticks_diff(time.ticks_ms(), _BEGAN)


def _kind(config: "Any") -> "tuple[str, str]":
    """Return the clock's name, and "sensor", "settable", or "volatile" if a restart loses it."""
    name = settings.read(config.__dict__)[0].get("clock") or ""
    if name == "RTC" and sys.platform == "rp2":
        return name, "volatile"
    return name, "settable" if name and clocks.clock_of(config.CLOCK) else "sensor"


def _tick(given: "Any") -> "tuple[int | None, int, str]":
    """Return the clock's next whole second, when that began, and any reason not to trust it.

    The second is None if the clock does not answer, or stands still.
    """
    clock: "Any" = clocks.clock_of(given)
    began_ms = _ms()
    try:
        first, problem = clock.read()
        problem = problem or clocks.doubt(first)  # by its old name, as the board's ctdo may be old
        while _ms() - began_ms < _TICK_MS:
            time.sleep_ms(10)
            unix_s, new_problem = clock.read()
            if unix_s != first:
                return unix_s, _ms(), problem or new_problem
    except OSError as error:
        problem = "it does not answer (%s)" % error
    return None, 0, problem or "it is not running"


def _set(given: "Any", unix_s: int, at_ms: int) -> None:
    """Set the clock, given `unix_s` at `at_ms`. It takes whole seconds, so wait for the next."""
    clock: "Any" = clocks.clock_of(given)
    seconds = (_ms() - at_ms) // 1000 + 1
    time.sleep_ms(max(0, at_ms + 1000 * seconds - _ms()))
    clock.set(unix_s + seconds)
    _trust(unix_s + seconds)


def _trust(unix_s: int) -> None:
    """Forget any jump of the clock, and save that it was right at this time."""
    clocks.forget()
    try:
        os.remove(_SET_FILE)  # or a write that fails would leave the old time
    except OSError:
        pass
    try:
        with open(_SET_FILE, "w") as file:
            file.write(str(unix_s))
    except OSError:
        pass  # the clock is set even so, and the host sees that the file is missing


def _set_s() -> "int | None":
    """Return when the clock was last set from a computer, or None if that is not known."""
    try:
        with open(_SET_FILE) as file:
            return int(file.read(20))
    except (OSError, ValueError):
        return None


def _board_id() -> bytes:
    """Return the chip's unique id, which is empty if it has none."""
    try:
        return bytes(__import__("machine").unique_id())
    except (ImportError, AttributeError):
        return b""


def _reading(sensor: "Any") -> "tuple[int | None, int, str]":
    """Return what `_tick` does, from the time in a CTD's line."""
    sensor.clock, began_ms = _ms, _ms()
    while sensor.port.any() and _ms() - began_ms < _TICK_MS:  # an old line would look slow
        sensor.port.read(sensor.port.any())
    while not sensor.good:
        if _ms() - began_ms > _READING_MS or sensor.errors > 2:
            return None, 0, sensor.problem or "it sends no reading"
        if sensor.due_ms is None:
            sensor.request(_ms())
        elif _ms() >= sensor.due_ms:
            sensor.service()
        time.sleep_ms(10)
    unix_s = clocks.time_in(sensor.last_line)
    if unix_s is None:
        return None, 0, "its line has no date: %r" % sensor.last_line
    return unix_s, sensor.asked_ms if sensor.polled else sensor.taken_ms, clocks.doubt(unix_s)


def _distrust(unix_s: int) -> str:
    """Return why the instrument would take no date from a clock that reads this, or ""."""
    memory = clocks.recalled()
    if memory.isdigit():
        return "the clock has gone back" if unix_s < int(memory) else ""
    return memory
