"""CLOCK: ties the instrument's time to UTC with $PCTDT, or else logs its raw reading in $PCTDU."""

import sys

from ctdo.instrument import clocks, record

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Hardware, Settings
    from ctdo.instrument._outputs import Outputs

_UNREADABLE = "the clock cannot be read"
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
        self._raw_origin_ms: "int | None" = None  # the same by the clock, trusted or not
        self._jumped_ms = 0  # how much of that is from jumps
        self._read_ms = 0  # when the clock was last read
        self._problem = "the clock has not been read"
        self._reached_s, self._distrust = 0, ""
        self._checked_ms = self._shown_ms = -_HOURLY_MS
        self._logged: "list[Any]" = []
        self._forget_logged()

    def _forget_logged(self) -> None:
        # When the date was logged, its origin and problem, and the raw origin and its jumps.
        self._logged = [-_HOURLY_MS, None, "", None, 0]

    def start(self, now_ms: int) -> None:
        """Read the clock, and give a new log its first date."""
        self._forget_logged()
        self._first_check(now_ms)

    def state(self) -> "list[Any]":
        """Return what the log last said of the date, to outlast a deep sleep."""
        return self._logged

    def restore(self, state: "list[Any]", now_ms: int) -> None:
        """Go on from what `state` returned, in place of `start`, and read the clock."""
        self._logged = state if state[3:] else state + [None, 0]  # as 0.2.0 saved it
        _, self._origin_ms, _, raw_origin_ms, self._jumped_ms = self._logged
        self._raw_origin_ms = self._origin_ms if raw_origin_ms is None else raw_origin_ms
        self._read_ms = now_ms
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
                if self._origin_ms is None or (now_ms - self._read_ms) * self._drift > _COAST_MS:
                    self._problem = "%s: %s" % (_UNREADABLE, error)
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
        self._origin_ms = self._raw_origin_ms = 1000 * time_s - now_ms
        self._read_ms, self._jumped_ms, self._problem = now_ms, 0, ""
        clocks.remember_set(time_s)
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

    def _track(self, at_ms: int, time_s: int) -> None:
        """Follow the clock's drift, and add up its jumps.

        Each reading is compared with the last, so the allowance for drift never outgrows a jump.
        """
        origin_ms = 1000 * time_s + _HALF_SECOND_MS - at_ms
        if self._raw_origin_ms is None:
            self._raw_origin_ms = origin_ms
        step_ms = origin_ms - self._raw_origin_ms
        allowed_ms = _JUMP_MS + int(3 * self._drift * (at_ms - self._read_ms))
        if abs(step_ms) > allowed_ms:
            self._jumped_ms += step_ms
            if abs(self._jumped_ms) <= allowed_ms:  # it has jumped back
                self._jumped_ms = 0
        if abs(step_ms) > _DRIFT_MS:
            self._raw_origin_ms = origin_ms
        self._read_ms = at_ms

    def _follow(self, at_ms: int, time_s: int, problem: str) -> str:
        """Take in a reading, and return why there is no date, if there is none."""
        self._track(at_ms, time_s)
        if problem:
            self._origin_ms = None
            return problem
        if self._origin_ms is None:
            if time_s < self._reached_s or self._distrust:
                return self._distrust_clock("the clock has gone back")
        elif self._jumped_ms:
            jumped_s = (self._jumped_ms + 500) // 1000
            return self._distrust_clock("the clock jumped by %d s" % jumped_s)
        self._origin_ms, self._jumped_ms = self._raw_origin_ms, 0
        if self._distrust or time_s - self._reached_s >= _REMEMBER_S:  # the jump was a misreading
            self._remember(time_s)
        return ""

    def _remember(self, time_s: int) -> None:
        self._reached_s, self._distrust = time_s, ""
        clocks.remember(str(time_s))

    def _report(self, now_ms: int, text: str = "") -> None:
        """Log the date when it changes and hourly, and send it live each minute."""
        has_raw = self._problem and not self._problem.startswith(_UNREADABLE)
        raw_ms = self._raw_origin_ms if has_raw else None
        state = [now_ms, self.origin_ms(), self._problem, raw_ms, self._jumped_ms]
        # A few seconds early, or with records on the hour every other one would just miss.
        wait_ms = _HOURLY_MS - _CHECK_MS
        if state[3:] != self._logged[3:]:  # not at once: a stopped clock would fill the disk
            wait_ms = _REPEAT_MS
        if state[1:3] != self._logged[1:3] or now_ms - self._logged[0] >= wait_ms:
            self._logged, self._shown_ms = state, now_ms
            self._outputs.log_and_send(self.sentence(now_ms, text), now_ms)
            if raw_ms is not None:
                reading_s = (raw_ms + now_ms) // 1000
                numbers = 1000 * reading_s - raw_ms, reading_s, self._jumped_ms
                line = record.sentence(b"U", [b"%d" % each for each in numbers])
                self._outputs.log_and_send(line, now_ms)
        elif now_ms - self._shown_ms >= _REPEAT_MS:
            self._shown_ms = now_ms
            self._outputs.send(self.sentence(now_ms))
