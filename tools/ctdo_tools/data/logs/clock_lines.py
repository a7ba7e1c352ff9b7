"""Follow what a log says of its clock, other than dates: when it was set, and its raw readings."""

import math
from collections.abc import Mapping
from typing import Any

from ctdo_tools.data.logs.sentences import Untrusted, Utc
from ctdo_tools.data.logs.utc import ClockState


class ClockLines:
    """Gives each record its `ClockState`. Give it the clock's lines and the records in order."""

    def __init__(self) -> None:
        self._log, self._problem = 0, ""
        self._set_s = math.nan
        # For each log with a raw reading but no record: its number, and the reading at start-up.
        self.unrecorded: list[tuple[int, int]] = []
        self._has_record = False
        self._reading: Untrusted | None = None
        # These two came since the last record, and so are of the next one's run.
        self._new_set_s: int | None = None
        self._is_new_reading = False

    def new_file(self, number: int) -> None:
        """Take the start of the log with this number, and so the end of the last."""
        if (raw := self._reading) and self._is_new_reading and not self._has_record:
            self.unrecorded.append((self._log, raw.reading_s - raw.time_ms // 1000))
        self._has_record = False
        self._log, self._new_set_s, self._is_new_reading = number, None, False

    def time(self, time: Utc) -> None:
        """Take a $PCTDT. If a raw reading holds after it, the board logs that next."""
        if time.unix_s is not None or time.text != self._problem:  # and not a live repeat
            self._reading = None
        self._problem = time.text
        if time.text == "set":
            self._new_set_s = time.unix_s

    def untrusted(self, reading: Untrusted) -> None:
        """Take a $PCTDU."""
        self._reading, self._is_new_reading = reading, True

    def state(
        self, header: Mapping[str, Any], time_ms: int, starts: bool, after_gap: bool
    ) -> ClockState:
        """Take a record, and return its state."""
        if starts:
            given = header.get("clock_set")
            self._set_s = given if type(given) is int and 0 < given < 2**32 else math.nan
        if (starts or after_gap) and not self._is_new_reading:
            self._reading = None
        self._set_s, self._has_record = self._new_set_s or self._set_s, True
        self._new_set_s, self._is_new_reading = None, False
        if not (raw := self._reading):
            return ClockState(self._set_s, math.nan, 0.0, self._log, after_gap)
        reading_s = raw.reading_s + (time_ms - raw.time_ms) / 1000
        return ClockState(self._set_s, reading_s, raw.jumped_ms / 1000, self._log, after_gap)
