"""Where MicroPython's ports differ in ways that the instrument must allow for."""

import sys

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Stream, Time

_STM32 = "pyboard"  # the name of the whole port


def console() -> "Stream":
    """Return this port's stream for live lines, which never waits for a reader."""
    if sys.platform in ("rp2", _STM32):
        from ctdo.instrument._console import UsbConsole

        return UsbConsole()
    if sys.platform == "esp32":
        from ctdo.instrument._esp32_console import Esp32Console

        return Esp32Console()
    stream: "Stream" = getattr(sys.stdout, "buffer", sys.stdout)
    return stream


def ticks_ms(time: "Time", light_sleep: bool) -> "Callable[[], int]":
    """Return `time.ticks_ms`, or the RTC in its place where that stops in light sleep."""
    if light_sleep and sys.platform == _STM32:
        return lambda: time.time_ns() // 1000000 & 0x3FFFFFFF
    return time.ticks_ms


def reset_cause(machine: "Any") -> str:
    """Return why the board started, in the words of a log's header."""
    try:
        cause = machine.reset_cause()
        if cause == machine.PWRON_RESET:
            return "power"
        if (
            cause != machine.WDT_RESET
        ):  # these ports cannot distinguish machine.reset() from the button
            return "deep sleep" if cause == machine.DEEPSLEEP_RESET else "software or button"
        if sys.platform == "rp2":  # which resets through its watchdog: so ask its REASON register
            is_rp2350 = "RP2350" in sys.implementation._machine
            if not machine.mem32[0x400D8008 if is_rp2350 else 0x40058008] & 1:
                return "software"
        return "watchdog"
    except AttributeError:
        return "unknown"


def uarts_run_while_writing(path: str) -> bool:
    """Return whether the UARTs go on receiving during a write to this file.

    A board's built-in flash stops their interrupts, and a pyboard's card does not.
    """
    return sys.platform == _STM32 and path.startswith("/sd/")
