"""DEEP_SLEEP: each wake is a boot, which carries on the log from a note kept beside it.

Wakes are at the clock's round times, and the instrument's time is read from the clock, whether or
not that has the true date.
"""

import json
import os
import sys
from binascii import crc32

from ctdo.instrument import clocks

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Hardware, Settings, Time

_BOOT_MS = 3000  # allowed for
_SHORTEST_MS = 3000  # a shorter sleep saves nothing, and its alarm might be missed
_EARLY_MS = 2000  # by a clock that reads whole seconds, a wake can be over before its round time
_LONGEST_RP2_MS = 3600000  # it can sleep for 71 minutes


class DeepSleep:
    def __init__(self, settings: "Settings", hardware: "Hardware", time: "Time") -> None:
        self.reset: "Callable[[], object] | None" = None  # given if the watchdog will run
        self._settings, self._how = settings, hardware["deep_sleep"]
        self._time = time
        self._clock: "Any" = clocks.clock_of(hardware["clock"])
        self._by_alarm = settings["deep_sleep"] == "alarm"
        self._path = "%s/wake.json" % settings["log_folder"]
        # Anything else that has changed calls for a new header.
        same = sorted([repr(each) for each in settings.items() if each[0] != "reset"])
        self._identity = crc32(repr(same).encode())

    def unix_ms(self) -> int:
        time_s: int = self._clock.read()[0]
        return 1000 * time_s + 500

    def _running_unix_ms(self) -> int:
        """A clock that stands still would never end a sleep. Only a doubtful one can."""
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

    def after_boot(self) -> None:
        """Call this before the watchdog starts. After a power-up it stays awake, for the bench."""
        try:
            if self._by_alarm:
                self._how.hold_power()
            elif self._settings["reset"].startswith("software"):
                unix_ms, note = self._running_unix_ms(), self.recall()
                # An rp2 wakes by such a reset too, and a slow boot must not miss its wake.
                is_due = note and not self.is_worth_it(
                    note["origin_ms"] + note["wake_ms"] - unix_ms
                )
                sleep_ms = self._until_boot_ms(unix_ms, bool(note))
                if not is_due and sleep_ms >= _SHORTEST_MS:
                    self._sleep_board(sleep_ms)
        except OSError:
            pass  # with no clock it stays awake, and the status says why

    def recall(self) -> "dict[str, Any] | None":
        """The note of the last wake, if the config and the log are just as that left them."""
        try:
            with open(self._path) as file:
                note: "dict[str, Any]" = json.load(file)
            is_whole = note["size"] == os.stat(note["path"])[6]
            return note if is_whole and note["identity"] == self._identity else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def is_worth_it(self, until_wake_ms: int) -> bool:
        return until_wake_ms - self._settings["warm_up_ms"] - _BOOT_MS >= _SHORTEST_MS + 1000

    def leave(self, note: "dict[str, Any]") -> None:
        note.update(identity=self._identity, size=os.stat(note["path"])[6])
        with open(self._path, "w") as file:
            file.write(json.dumps(note))

    def forget(self) -> None:
        try:
            os.remove(self._path)
        except OSError:
            pass

    def sleep(self) -> None:
        """It returns if the board has power from elsewhere, such as USB."""
        unix_ms = self._running_unix_ms()
        sleep_ms = self._until_boot_ms(unix_ms, True)
        if sleep_ms < _SHORTEST_MS:
            return
        if self._by_alarm:
            self._how.cut_power((unix_ms + sleep_ms) // 1000)
        elif self.reset:  # nothing else stops the watchdog; `after_boot` then sleeps
            self.reset()
        else:
            self._sleep_board(sleep_ms)

    def _sleep_board(self, sleep_ms: int) -> None:
        if sys.platform == "rp2":
            sleep_ms = min(sleep_ms, _LONGEST_RP2_MS)
        elif sys.platform == "esp32":  # whose RC oscillator may run slow
            sleep_ms -= sleep_ms // 50
        self._how(sleep_ms)
