"""CLOCK: ties the instrument's time to UTC with $PCTDT sentences, and says so when it cannot."""

import sys

from ctdo.instrument import clocks, record

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Hardware, Settings
    from ctdo.instrument._outputs import Outputs

_CHECK_MS = 10000
_REPEAT_MS = 60000
_HOURLY_MS = 3600000
_REMEMBER_S = 86400  # seldom, for the sake of a pyboard's flash
_HALF_SECOND_MS = 500  # a clock that reads a whole second is, on average, this far into it
_DRIFT_MS = 1000  # with that half second, a date stays within 2 s
_JUMP_MS = 3000
_COAST_MS = 400  # the drift that may build up while the clock cannot be read
# The most by which the board's time may run fast or slow, as a share.
_CRYSTAL_DRIFT = 1e-4
_RC_DRIFT = 0.02  # what times an ESP32's light sleep


class Timekeeper:
    """Follows the config's CLOCK, distrusts one that jumps, and logs the date as that changes."""

    def __init__(self, settings: "Settings", hardware: "Hardware", outputs: "Outputs") -> None:
        self._given, self._clock = hardware["clock"], clocks.clock_of(hardware["clock"])
        self._outputs = outputs
        is_esp32 = sys.platform == "esp32"
        self._drift = _RC_DRIFT if is_esp32 and hardware["sleep"] else _CRYSTAL_DRIFT
        self._accuracy = "ok"  # the text of a sentence that has a date
        sleeps = hardware["sleep"] or settings["deep_sleep"]
        if is_esp32 and sleeps and settings["clock"] == "RTC":
            self._accuracy = "approximate: an ESP32's RTC drifts in sleep"
        self._origin_ms: "int | None" = None  # Unix time, in ms, at the instrument's time 0
        self._agreed_ms = 0  # when the clock last confirmed that
        self._problem = "the clock has not been read"
        self._reached_s, self._distrust = 0, ""
        self._checked_ms = self._shown_ms = -_HOURLY_MS
        self._logged: "list[Any]" = [-_HOURLY_MS, None, ""]  # when, and the origin and problem

    def start(self, now_ms: int) -> None:
        """Read the clock, and give a new log its first date."""
        self._logged = [-_HOURLY_MS, None, ""]
        self._first_check(now_ms)

    def state(self) -> "list[Any]":
        """Return what the log last said of the date, to outlast a deep sleep."""
        return self._logged

    def restore(self, state: "list[Any]", now_ms: int) -> None:
        """Go on from what `state` returned, in place of `start`, and read the clock."""
        self._logged, self._origin_ms, self._agreed_ms = state, state[1], now_ms
        self._first_check(now_ms)

    def _first_check(self, now_ms: int) -> None:
        memory = clocks.recalled()
        self._reached_s, self._distrust = (int(memory), "") if memory.isdigit() else (0, memory)
        self._checked_ms = now_ms - _CHECK_MS
        if self._clock:
            self.check(now_ms)

    def origin_ms(self) -> "int | None":
        """Return Unix time in ms at the instrument's time 0, or None if there is no date."""
        return None if self._problem else self._origin_ms

    def sentence(self, now_ms: int, text: str = "") -> bytes:
        """Return the $PCTDT sentence for this moment: its date, or why it has none."""
        origin_ms = self.origin_ms()
        if origin_ms is None:
            return record.sentence(b"T", [b"%d" % now_ms, b"", record.escaped(self._problem)])
        time_s = (origin_ms + now_ms) // 1000
        fields = [b"%d" % (1000 * time_s - origin_ms), b"%d" % time_s]
        return record.sentence(b"T", fields + [record.escaped(text or self._accuracy)])

    def status(self, now_ms: int) -> bytes:
        """Return the status sentence that says whether there is a date."""
        counts = record.counts(errors=1 if self._problem else 0)
        return record.status(now_ms, "clock", counts, self._problem or self._accuracy)

    def check(self, now_ms: int) -> None:
        """Read the clock and report the date, if either is due. Call this before each record."""
        if self._problem or now_ms - self._checked_ms >= _CHECK_MS:
            self._checked_ms = now_ms
            try:
                self._problem = self._follow(*self._read(now_ms))
            except OSError as error:
                if self._origin_ms is None or (now_ms - self._agreed_ms) * self._drift > _COAST_MS:
                    self._problem = "the clock cannot be read: %s" % error
        self._report(now_ms)

    def set(self, now_ms: int, time_s: int) -> None:
        """Set the clock to this Unix time, trust it again, and log that."""
        if not self._clock:
            raise ValueError("the clock is in a sensor, and must be set there")
        if clocks.time_problem(time_s):
            raise ValueError("that is in the past")
        self._clock.set(time_s)
        origin_ms = self.origin_ms()
        jump_ms = 0 if origin_ms is None else 1000 * time_s - now_ms - origin_ms
        if abs(jump_ms) > _JUMP_MS:  # a digit of the command may be corrupt
            text = "a command moved it by %d s" % (jump_ms // 1000)
            self._outputs.log_and_send(
                record.status(now_ms, "clock", record.counts(), text), now_ms
            )
        self._origin_ms, self._agreed_ms, self._problem = 1000 * time_s - now_ms, now_ms, ""
        self._remember(time_s)
        self._logged[0] = -_HOURLY_MS
        self._report(now_ms, "set")

    def clock_went_back(self) -> None:
        """Distrust a clock that reads earlier than before a deep sleep, unless it has been set."""
        if clocks.recalled():  # setting it clears this
            self._distrust_clock("the clock has gone back")

    def _distrust_clock(self, reason: str) -> str:
        """Give no dates until the clock is set, even after a restart, and return the reason."""
        if not self._distrust:
            self._distrust = reason
            clocks.remember(reason)
        return self._distrust

    def _read(self, now_ms: int) -> "tuple[int, int, str]":
        """Return when the clock was read, the Unix time that it gave, and any problem."""
        if self._clock:
            time_s, problem = self._clock.read()
            return now_ms, time_s, problem or clocks.time_problem(time_s)
        sensor = self._given
        found_s = clocks.time_in(sensor.last_line) if sensor.reading(now_ms) else None
        if found_s is None:
            raise OSError("%s has given no line with a time" % sensor.name)
        return (
            sensor.asked_ms if sensor.polled else sensor.taken_ms,
            found_s,
            clocks.time_problem(found_s),
        )

    def _follow(self, at_ms: int, time_s: int, problem: str) -> str:
        """Take in a reading, and return why there is no date, if there is none."""
        if problem:
            self._origin_ms = None
            return problem
        origin_ms = 1000 * time_s + _HALF_SECOND_MS - at_ms
        if self._origin_ms is None:
            if time_s < self._reached_s or self._distrust:
                return self._distrust_clock("the clock has gone back")
        else:
            error_ms = origin_ms - self._origin_ms
            if abs(error_ms) > _JUMP_MS + int(3 * self._drift * (at_ms - self._agreed_ms)):
                return self._distrust_clock(
                    "the clock jumped by %d s" % ((error_ms + 500) // 1000)
                )
            if abs(error_ms) <= _DRIFT_MS:
                origin_ms = self._origin_ms
        self._origin_ms, self._agreed_ms = origin_ms, at_ms
        if self._distrust or time_s - self._reached_s >= _REMEMBER_S:  # the jump was a misreading
            self._remember(time_s)
        return ""

    def _remember(self, time_s: int) -> None:
        self._reached_s, self._distrust = time_s, ""
        clocks.remember(str(time_s))

    def _report(self, now_ms: int, text: str = "") -> None:
        """Log the date when it changes and hourly, and send it live each minute."""
        logged_ms, origin_ms, problem = self._logged
        has_changed = (origin_ms, problem) != (self.origin_ms(), self._problem)
        # A few seconds early, or with records on the hour every other one would just miss.
        if has_changed or now_ms - logged_ms >= _HOURLY_MS - _CHECK_MS:
            self._logged, self._shown_ms = [now_ms, self.origin_ms(), self._problem], now_ms
            self._outputs.log_and_send(self.sentence(now_ms, text), now_ms)
        elif now_ms - self._shown_ms >= _REPEAT_MS:
            self._shown_ms = now_ms
            self._outputs.send(self.sentence(now_ms))
