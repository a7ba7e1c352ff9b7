"""BURST and ALIGN: when samples are due in a deployment. A wake is one burst of samples."""

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Settings
    from ctdo.instrument._power import Power
    from ctdo.instrument._utc import Timekeeper

NEVER_MS = 1 << 60
_LATE_MS = 1000  # a sample that begins later than this has its true time, for its date's sake


class BurstSchedule:
    """Times the bursts and the samples that are asked for, and has POWER ready for them.

    It takes the place of the loop's `Schedule`.
    """

    def __init__(
        self, settings: "Settings", power: "Power | None", timekeeper: "Timekeeper | None"
    ) -> None:
        self.is_running = False
        self.wake_ms = 0  # of this burst, or the next
        self.began_ms = 0  # when the last sample began
        self._warm_up_ms = settings["warm_up_ms"]
        self.next_ms = NEVER_MS
        self._interval_ms, self._power = settings["interval_ms"], power
        self._burst, self._burst_ms = settings["burst"], settings["burst_ms"]
        # With DEEP_SLEEP the wakes follow the clock even if its date is wrong, through `align`.
        self._timekeeper = timekeeper if settings["align"] and not settings["deep_sleep"] else None
        self._origin_ms: "int | None" = None  # by which `wake_ms` is a round time
        self._samples_done = 0  # in this burst
        self._is_requested = False  # for a sample outside the schedule

    def state(self) -> int:
        """Return the time of the next wake, to outlast a deep sleep."""
        return self.wake_ms

    def restore(self, state: int) -> None:
        """Run on from the wake that `state` returned."""
        self.is_running, self.wake_ms = True, state

    def is_between_bursts(self) -> bool:
        """Return whether the next regular sample is the first of its burst."""
        return not self._samples_done

    def start(self, now_ms: int) -> None:
        """Begin regular sampling as soon as the sensors can be warm, unless it is running."""
        if not self.is_running:
            self.is_running, self.wake_ms = True, now_ms + self._warm_up_ms
            self._origin_ms = None

    def stop(self) -> None:
        """End regular sampling, even in the middle of a burst."""
        self.is_running, self._samples_done = False, 0

    def request_sample(self) -> None:
        """Make one sample due at once, outside the schedule."""
        self._is_requested = True

    def follow_clock(self, now_ms: int) -> None:
        """With ALIGN, move the next wake to a round time in UTC, if the date is known."""
        origin_ms = self._timekeeper.origin_ms() if self._timekeeper else None
        if origin_ms is not None:
            self.align(origin_ms, now_ms)

    def align(self, origin_ms: int, now_ms: int) -> None:
        """Move the next wake to a round time. `origin_ms` is Unix time at the instrument's 0."""
        if self._samples_done:
            return
        last_origin_ms, self._origin_ms = self._origin_ms, origin_ms
        if last_origin_ms is not None and 2 * abs(origin_ms - last_origin_ms) < self._interval_ms:
            self.wake_ms -= origin_ms - last_origin_ms  # it is the same wake, after some drift
        elif (origin_ms + self.wake_ms) % self._interval_ms:
            soonest_ms = now_ms + self._warm_up_ms
            # The remainder of the negative is the time up to the next round one.
            self.wake_ms = soonest_ms + -(origin_ms + soonest_ms) % self._interval_ms

    def service(self, now_ms: int, is_sampling: bool) -> "int | None":
        """Switch the power and set `next_ms`, and return when to call again, if ever."""
        if is_sampling:
            return None
        self.next_ms = now_ms if self._is_requested else self._due_ms()
        if not self._power:
            return None
        due_ms = self._power.service(now_ms, self.next_ms, bool(self._samples_done))
        if not self._power.is_warm:
            self.next_ms = NEVER_MS
        return due_ms

    def _due_ms(self) -> int:
        return self.wake_ms + self._samples_done * self._burst_ms if self.is_running else NEVER_MS

    def begin(self, now_ms: int) -> "tuple[int, int]":
        """Start the sample that is due, and return its time and how many were skipped."""
        self._is_requested, self.began_ms = False, now_ms
        if now_ms < self._due_ms():
            self.next_ms = NEVER_MS  # so that the schedule does not cut its sensors short
            return now_ms, 0
        wakes, into_ms = divmod(now_ms - self.wake_ms, self._interval_ms)
        place = min(into_ms // self._burst_ms, self._burst - 1)
        skipped = wakes * self._burst + place - self._samples_done
        self.wake_ms += wakes * self._interval_ms
        slot_ms, self._samples_done = (
            self.wake_ms + place * self._burst_ms,
            (place + 1) % self._burst,
        )
        if not self._samples_done:
            self.wake_ms += self._interval_ms
        self.next_ms = self._due_ms()
        return slot_ms if now_ms - slot_ms <= _LATE_MS else now_ms, skipped
