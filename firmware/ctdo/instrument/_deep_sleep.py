"""DEEP_SLEEP: sleep between wakes, each of which is a boot, and keep a snapshot in wake.json.

Wakes are at the clock's round times, and the instrument's time is read from the clock, whether or
not that has the true date. `Deployment` decides what the snapshot holds.
"""

import json
import os
import sys
from binascii import crc32

from ctdo.instrument import _sending, clocks, record

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Hardware, Settings, Time
    from ctdo.instrument._bursts import BurstSchedule
    from ctdo.instrument._outputs import Outputs

_BOOT_MS = 3000  # allowed for
_SHORTEST_MS = 3000  # a shorter sleep saves nothing, and its alarm might be missed
_EARLY_MS = 2000  # by a clock that reads whole seconds, a wake can be over before its round time
_LATEST_MS = 30000  # after its round time, that a wake is still taken
_LONGEST_RP2_MS = 3600000  # it can sleep for 71 minutes
_SENDING_MS = 2000  # half the shortest watchdog


class DeepSleep:
    """Times the sleeps by the config's CLOCK, and saves and loads the snapshot beside the log."""

    def __init__(
        self,
        settings: "Settings",
        hardware: "Hardware",
        time: "Time",
        schedule: "BurstSchedule",
        outputs: "Outputs",
    ) -> None:
        self._settings, self._time = settings, time
        self._schedule, self._outputs = schedule, outputs
        self._by_alarm = settings["deep_sleep"] == "alarm"
        self._sleeper = hardware["deep_sleep"]  # the DS3231 if by alarm, or machine.deepsleep
        self._clock: "Any" = clocks.clock_of(hardware["clock"])
        self._uarts = _sending.uarts(hardware["sensors"], hardware["output"])
        self._reset: "Callable[[], object] | None" = None  # given if the watchdog will run
        self._origin_ms: "int | None" = None  # the clock's reading at the instrument's time 0
        self._path = "%s/wake.json" % settings["log_folder"]
        # Anything else that has changed calls for a new header.
        # The id is left out so that a log from before headers had one can be continued.
        same = sorted([repr(e) for e in settings.items() if e[0] not in ("reset", "board")])
        self._identity = crc32(repr(same).encode())
        self._outage = None
        if settings["log_folder"] is not None:
            from ctdo.instrument._deep_sleep_outage import Outage

            self._outage = Outage()

    def state(self) -> "int | None":
        """Return the clock's reading at the instrument's time 0, or None if it is not known."""
        return self._origin_ms

    def restore(self, state: int) -> None:
        """Go on counting from the origin that `state` returned."""
        self._origin_ms = state

    def unix_ms(self) -> int:
        """Read the clock, taking it to be halfway through its second. It may raise OSError."""
        time_s: int = self._clock.read()[0]
        return 1000 * time_s + 500

    def after_boot(self, reset: "Callable[[], object] | None") -> None:
        """Hold the power on, or begin the sleep for which `sleep` reset the board.

        Call this before the watchdog starts. After a power-up it stays awake, for the bench.
        """
        self._reset = reset
        try:
            if self._by_alarm:
                self._sleeper.hold_power()
            elif self._settings["reset"].startswith("software"):
                unix_ms, saved = self._running_unix_ms(), self.load()
                # An rp2 wakes by such a reset too, and a slow boot must not miss its wake.
                is_due = saved and not self._is_long_enough(
                    saved["origin_ms"] + saved["wake_ms"] - unix_ms
                )
                sleep_ms = self._until_boot_ms(unix_ms, bool(saved))
                if not is_due and sleep_ms >= _SHORTEST_MS:
                    self._sleep_board(sleep_ms)
        except OSError:
            pass  # with no clock it stays awake, and the status says why

    def load(self) -> "dict[str, Any] | None":
        """Return the last wake's snapshot, if the config and the log are as that left them."""
        try:
            with open(self._path) as file:
                saved: "dict[str, Any]" = json.load(file)
            is_whole = saved["size"] == os.stat(saved["path"])[6]
            return saved if is_whole and saved["identity"] == self._identity else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def report_late_wake(self, now_ms: int) -> None:
        """Log a status if the boot came after its wake was due, or from the watchdog."""
        late_ms, cause = now_ms - self._schedule.wake_ms, self._settings["reset"]
        # After wakes with no disk the snapshot is old, and the outage has a status of its own.
        is_late = late_ms > 0 and not (self._outage and self._outage.cause)
        if is_late or cause == "watchdog":
            text = "woke %d s late, after a reset by %s" % (max(0, late_ms) // 1000, cause)
            status = record.status(now_ms, "loop", record.counts(errors=1), text)
            self._outputs.log_and_send(status, now_ms)

    def align_wakes(self, now_ms: int) -> None:
        """Put the schedule's next wake at one of the clock's round times."""
        try:
            if self._origin_ms is None:
                self._origin_ms = self.unix_ms() - now_ms
            # A wake that a slow boot has just missed is taken late.
            late_ms = min(_LATEST_MS, self._settings["interval_ms"] // 4)
            self._schedule.align(self._origin_ms, now_ms - late_ms)
        except OSError:
            pass  # with no clock it stays awake, and the status says why

    def has_time(self, now_ms: int) -> bool:
        """Return whether the next wake is far enough off for a deep sleep."""
        return self._is_long_enough(self._schedule.wake_ms - now_ms)

    def prepare(self, now_ms: int) -> str:
        """Sync the log for a sleep. Return its path, or "" if the next wake cannot continue it."""
        if self._origin_ms is None:  # the clock could not be read at the start
            self.align_wakes(now_ms)
        log = self._outputs.log
        if log and self._outage:
            self._outage.sync(log, now_ms)
        else:
            self._outputs.flush()
        return log.path if log and not log.problem and self._origin_ms is not None else ""

    def save(self, snapshot: "dict[str, Any]") -> None:
        """Write wake.json, adding what `load` needs to tell that it still holds."""
        size = os.stat(snapshot["path"])[6]
        with open(self._path, "w") as file:
            file.write(json.dumps(dict(snapshot, identity=self._identity, size=size)))

    def discard(self) -> None:
        """Remove wake.json, so that the next wake begins a new log."""
        try:
            os.remove(self._path)
        except OSError:
            pass

    def sleep(self) -> None:
        """Sleep until it is time to boot. It returns if other power, such as USB, keeps it on."""
        _sending.wait_until_sent(self._uarts, self._time, _SENDING_MS)
        unix_ms = self._running_unix_ms()
        sleep_ms = self._until_boot_ms(unix_ms, True)
        if sleep_ms < _SHORTEST_MS:
            return
        if self._by_alarm:
            self._sleeper.cut_power((unix_ms + sleep_ms) // 1000)
        elif self._reset:  # nothing else stops the watchdog; `after_boot` then sleeps
            self._reset()
        else:
            self._sleep_board(sleep_ms)

    def _running_unix_ms(self) -> int:
        """Read the clock, and raise OSError if it stands still, as it would never end a sleep.

        Only a clock that reports a problem can stand still.
        """
        time_s, problem = self._clock.read()
        if problem:
            self._time.sleep_ms(1100)
            if self._clock.read()[0] == time_s:
                raise OSError("the clock stands still")
        return self.unix_ms()

    def _until_boot_ms(self, unix_ms: int, has_sampled: bool) -> int:
        interval_ms, early_ms = self._settings["interval_ms"], _EARLY_MS if has_sampled else 0
        until_wake_ms = interval_ms - (unix_ms + early_ms) % interval_ms + early_ms
        return until_wake_ms - self._settings["warm_up_ms"] - _BOOT_MS

    def _is_long_enough(self, until_wake_ms: int) -> bool:
        return until_wake_ms - self._settings["warm_up_ms"] - _BOOT_MS >= _SHORTEST_MS + 1000

    def _sleep_board(self, sleep_ms: int) -> None:
        if sys.platform == "rp2":
            sleep_ms = min(sleep_ms, _LONGEST_RP2_MS)
        elif sys.platform == "esp32":  # whose RC oscillator may run slow
            sleep_ms -= sleep_ms // 50
        self._sleeper(sleep_ms)
