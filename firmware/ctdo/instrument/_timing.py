"""The instrument's time, and when each sample is due."""

from ctdo.instrument import _port

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Time


class Uptime:
    """Counts the milliseconds since the start, on through the wrap of ticks_ms."""

    def __init__(self, time: "Time", light_sleep: bool) -> None:
        self._ticks_ms = _port.ticks_ms(time, light_sleep)
        self._ticks_diff = time.ticks_diff
        self.start(0)

    def start(self, now_ms: int) -> None:
        """Count on from this time."""
        self._now_ms, self._ticks = now_ms, self._ticks_ms()

    def now_ms(self) -> int:
        """Return the time. It must be called at least once in each half of the ticks' period."""
        ticks = self._ticks_ms()
        self._now_ms += self._ticks_diff(ticks, self._ticks)
        self._ticks = ticks
        return self._now_ms


class Schedule:
    """Gives each sample a slot, at a fixed rate."""

    def __init__(self, interval_ms: int) -> None:
        self._interval_ms = interval_ms
        self.next_ms = 0

    def begin(self, now_ms: int) -> "tuple[int, int]":
        """Start the slot that is due, and return its time and how many were skipped.

        The later ones stay on time.
        """
        skipped = (now_ms - self.next_ms) // self._interval_ms
        slot_ms = self.next_ms + skipped * self._interval_ms
        self.next_ms = slot_ms + self._interval_ms
        return slot_ms, skipped
