"""Restart a board that the host has taken over and then left, however that came about.

The host runs this text, and calls `_renew` with each thing that it asks. A timer feeds the
watchdog until the lease runs out. So the instrument's watchdog, which cannot be stopped, is
satisfied, and it also ends a console write that spins because USB was pulled out.
"""

if False:  # for type checkers; the compiler drops it
    from typing import Any


def _lease(seconds: int, watchdog_ms: int) -> "Any":
    import time

    import machine

    left, watchdog = seconds, None

    def renew() -> "Any":
        nonlocal left
        left = seconds
        return timer  # which keeps it from the collector

    def tick(_: object) -> None:
        nonlocal left
        left -= 1
        if left <= 0:
            machine.reset()
        if watchdog:
            watchdog.feed()

    def ticks(timer: "Any") -> bool:
        """Try a timer. Some ESP32s accept one that never runs, and never feeds the watchdog."""
        calls: "list[object]" = []
        timer.init(period=5, mode=timer.PERIODIC, callback=calls.append)
        time.sleep_ms(20)
        timer.deinit()
        return bool(calls)

    timer: "Any" = None
    for number in (-1, 0):  # an ESP32 has no virtual timer
        try:
            timer = machine.Timer(number)
            if ticks(timer):
                timer.init(period=1000, mode=timer.PERIODIC, callback=tick)
                watchdog = machine.WDT(timeout=watchdog_ms)
                break
        except (AttributeError, TypeError, ValueError):
            pass  # a port with no timer or no watchdog can still be used
    return renew
