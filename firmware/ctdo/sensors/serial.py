"""The line reader that every serial driver shares, and their common base."""

from ctdo import _check
from ctdo._const import const
from ctdo.sensors.base import Sensor

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Steps, Uart, Values

LINE_LIMIT = 400
ERROR_PREFIX = "it says: "  # begins a problem that quotes the sensor's error message
_XON, _XOFF = b"\x11", b"\x13"
_READ_LIMIT = const(512)  # a pass, so that a babbling sensor cannot hold up the loop
_FIFO_BYTES = const(32)  # what an RP2 can hold while it writes flash
_ESP32_PIECE_BYTES = const(128)  # a piece that its buffer has no space for is held back whole

# How errors begin: Sea-Bird's two, RBR's two, Aanderaa's and PyroScience's.
_ERROR_WORDS = b"?cmd <error err- e0 * #erro"

_POLL_MS = const(100)
_CLOSE_POLL_MS = const(25)  # when a line is about due
# A line out of its rhythm must not wait long, and then pass for new.
_LONGEST_POLL_MS = const(2000)
_EARLY_MS = 2  # looking a little early each time keeps an estimate from creeping late
_WRITE_MS = const(250)  # the time that a flash write and the next line's first bytes may take
# A stream that is faster than this, or later by this, is looked at steadily.
_RHYTHM_MS = const(250)
_SILENCES = const(2)  # long gaps together, after which the rhythm is taken to have changed
_BETWEEN_LINES_MS = const(50)
_ABANDONED_MS = const(1000)
_NUDGE_MS = const(10000)


class LineReader:
    """Splits bytes into lines, ended by CR or LF.

    Empty and over-long lines, XON and XOFF are dropped.
    """

    def __init__(self) -> None:
        self.partial = b""
        self.skipping = False
        self.dropped = 0

    def skip(self) -> None:
        """Drop all up to the next line end: the tail of 11.6507 would read as 1.6507."""
        self.partial, self.skipping = b"", True

    def feed(self, data: bytes) -> "list[bytes]":
        """Take in more bytes, and return the lines that they complete."""
        data = self.partial + data.replace(_XON, b"").replace(_XOFF, b"")
        ended = data.splitlines()
        self.partial = ended.pop() if data and data[-1] not in b"\r\n" else b""
        lines = []
        for line in ended:
            if self.skipping:
                self.skipping = False
            elif len(line) > LINE_LIMIT:
                self.dropped += 1
            elif line:
                lines.append(line)
        if self.skipping:
            self.partial = b""
        elif len(self.partial) > LINE_LIMIT:
            self.dropped += 1
            self.skip()
        return lines


def printable(line: bytes) -> str:
    """Return a line as text, with one space for each run of spaces and unprintable bytes."""
    return " ".join(bytes([byte if 32 < byte < 127 else 32 for byte in line]).decode().split())


def error_message(line: bytes) -> str:
    """Return a problem that quotes this line if it is a sensor's error message, or else ""."""
    for word in line.lower().replace(b">", b" ").lstrip(b"!%").split()[:3]:
        for beginning in _ERROR_WORDS.split():
            if word.startswith(beginning):
                return ERROR_PREFIX + printable(line)
    return ""


OWN_ERROR, own_error = ERROR_PREFIX, error_message  # their released names


def _encoded(field: str, text: str) -> bytes:
    if not isinstance(text, str):
        raise _check.refuse(field, text, "text, with its line end")
    return text.encode()


def _buffer_bytes(uart: "Uart") -> int:
    """Read the size of a UART's buffer from its repr, which is the only place that gives it."""
    size = repr(uart).partition("rxbuf=")[2].partition(",")[0].rstrip(")")
    return int(size) if size.isdigit() else _READ_LIMIT


class SerialSensor(Sensor):
    """The base of a driver for a sensor that sends lines on a UART.

    A driver writes `parse`. Polled, it is sent `wake`, then after `wake_ms` its `command`.
    Streaming, it is sent `start` while it is silent.
    """

    def __init__(
        self,
        uart: "Uart",
        channels: "tuple[str, ...]",
        command: str,
        polled: bool = False,
        wake: str = "",
        wake_ms: int = 0,
        start: str = "",
        max_age_s: float = 3.0,
        timeout_s: float = 2.0,
    ) -> None:
        super().__init__(channels, polled, max_age_s, timeout_s)
        if not hasattr(uart, "any"):
            raise _check.refuse("uart", uart, "a UART")
        self.port = self._uart = uart
        self._buffer_bytes = _buffer_bytes(uart)
        self._command = _encoded("command", command)
        self.line_end = self._command[len(self._command.rstrip()) :] or b"\r"
        self.last_line = b""  # of the latest reading
        self._wake = _encoded("wake", wake)
        self._start = _encoded("start", start)
        self._wake_ms = _check.whole("wake_ms", wake_ms, 0, self._timeout_ms - 1)
        self._lines = LineReader()
        if not polled:  # a stream may be joined in the middle of a line
            self._lines.skip()
        self._asked = False  # and not yet answered
        self._bad_when_asked = self._silences_allowed = 0
        self.asked_ms = self._heard_ms = self._last_gap_ms = 0
        self._expected_ms = 0  # how long the next line takes: since the last, or since its poll

    def parse(self, line: bytes) -> "Values | None":
        """Return a line's reading, or None for a prompt or an echo.

        Any other line raises ValueError, with the reason.
        """
        raise NotImplementedError

    def measure(self) -> "Steps":
        return self._poll(self._command) if self.polled else self._stream()

    def _poll(self, command: bytes) -> "Steps":
        if self._wake:
            self._uart.write(self._wake)
            yield self._wake_ms
        self._listen()  # what came before the command must not pass for its answer
        while self._lines.skipping:
            yield _CLOSE_POLL_MS
            self._listen()
        self._uart.write(command)
        self._asked, self.asked_ms = True, self._stepped_ms
        if (
            self.bad == self._bad_when_asked
        ):  # or its answer to the last poll still explains the problem
            self.problem = ""
        self._bad_when_asked = self.bad
        wait_ms = max(self._expected_ms - _EARLY_MS, _CLOSE_POLL_MS)
        while self._asked:
            yield wait_ms
            self._listen()
            wait_ms = _CLOSE_POLL_MS

    def _stream(self) -> "Steps":
        if self.good or self.errors:  # it is starting again, and nobody was listening
            self._drop_waiting()
        nudge_ms = 0
        while True:
            self._listen()
            now_ms = self._stepped_ms
            if self._start and self._values is None and now_ms >= nudge_ms:
                nudge_ms = now_ms + _NUDGE_MS
                self._uart.write(self._start)
            wait_ms = self.taken_ms + self._expected_ms - now_ms - _EARLY_MS
            if self._expected_ms < _RHYTHM_MS or wait_ms < -_RHYTHM_MS:
                wait_ms = _POLL_MS
            yield min(max(wait_ms, _CLOSE_POLL_MS), _LONGEST_POLL_MS)

    def _has_input(self) -> bool:
        try:
            return self._uart.any() > 0
        except Exception:
            return True  # the next step meets the fault too, and counts it

    def _listen(self) -> None:
        """Take in what has come."""
        waiting = self._uart.any()
        capacity, is_late = self._buffer_bytes, self._arrival_ms != self._stepped_ms
        if is_late:  # an ESP32 loses bytes before it is quite full
            capacity -= min(_ESP32_PIECE_BYTES, capacity // 2)
        if waiting >= capacity:
            self._drop_waiting()
            self._refuse("the UART's buffer filled: raise rxbuf")
        elif waiting:
            self._heard_ms = self._stepped_ms
            if waiting > _READ_LIMIT:  # or this pass would end on an old line
                self._uart.read(waiting - _READ_LIMIT)
                self._lines.skip()
            self.feed(self._uart.read(min(waiting, _READ_LIMIT)) or b"")
        elif self._lines.partial or self._lines.skipping:
            # After a silence, the next byte begins a line.
            enough_ms = _BETWEEN_LINES_MS if self._lines.skipping else _ABANDONED_MS
            if self._stepped_ms - self._heard_ms >= enough_ms:
                message = error_message(self._lines.partial)  # `?cmd S>` has no line end
                if message:
                    self._refuse(message)
                self._lines = LineReader()

    def _refuse(self, reason: str) -> None:
        self.bad += 1
        self.problem = reason[:80]

    def feed(self, data: bytes) -> None:
        """Take in bytes from the sensor, however they are split."""
        dropped = self._lines.dropped
        for line in self._lines.feed(data):
            try:
                values = self.parse(line)
            except ValueError as error:
                if line not in (self._command.strip(), self._start.strip()):  # an echo
                    self._refuse(error_message(line) or str(error))
                continue
            # A line that waited in the buffer for a poll is of unknown age.
            if values and (self._asked or not self.polled):
                self.last_line = line
                self._accept(values)
        if self._lines.dropped > dropped:
            self.bad += self._lines.dropped - dropped
            self.problem = "a line is too long: check the baud rate"

    def _accept(self, values: "Values") -> None:
        """Publish a reading, and learn from its time when to look for the next."""
        since_ms = self.asked_ms if self.polled else self.taken_ms
        self._asked = False
        self.publish(values)
        gap_ms = self.taken_ms - since_ms
        if self.taken_ms < self._stepped_ms:  # lines that waited came at the stream's pace
            self.taken_ms = min(since_ms + max(gap_ms, self._expected_ms), self._stepped_ms)
            return
        self._learn_rhythm(gap_ms)
        if gap_ms <= self._max_age_ms or self.polled:
            self.status_warnings.pop("max_age_s", None)
        elif self._last_gap_ms > self._max_age_ms and self.good > 2:  # one long gap is an outage
            self.status_warnings["max_age_s"] = "a line every %.1f s: raise max_age_s" % (
                gap_ms / 1000.0
            )
        self._last_gap_ms = gap_ms

    def _learn_rhythm(self, seen_ms: int) -> None:
        """Update the estimate of how long the next line takes.

        The estimate falls at once, and rises by steps. A silence is not the rhythm, and with an
        estimate that overshot, lines would wait unseen and be dated late.
        """
        if seen_ms <= self._expected_ms * 3 // 2 + _POLL_MS:
            self._silences_allowed = _SILENCES
        elif self._silences_allowed:
            self._silences_allowed -= 1
            return
        if seen_ms <= self._expected_ms + _CLOSE_POLL_MS:
            self._expected_ms = seen_ms
        else:
            # At most about double, and short by the time that the line may have waited unseen.
            cautious_ms = min(seen_ms - _POLL_MS, 2 * self._expected_ms + _RHYTHM_MS)
            self._expected_ms = max(cautious_ms, self._expected_ms + _CLOSE_POLL_MS)

    def restart(self) -> None:
        self._asked = False

    def quiet(self, now_ms: int) -> bool:
        if self.polled:
            return not self.busy()
        if now_ms - self._heard_ms > self._max_age_ms:
            return True
        next_line_ms = self.taken_ms + self._expected_ms
        return not self._lines.partial and now_ms + _WRITE_MS < next_line_ms

    def after_pause(self) -> None:
        try:
            if self._uart.any() >= _FIFO_BYTES:
                self._drop_waiting()
                self.bad += 1
        except OSError:
            self._lines.skip()

    def _drop_waiting(self) -> None:
        """Discard what waits in the UART.

        Where its buffer filled, bytes are missing, and a line with a hole may still parse.
        """
        for _ in range(2):  # the buffer, and then what the hardware held back
            waiting = self._uart.any()
            if waiting:
                self._uart.read(waiting)
        self._lines.skip()
        self._heard_ms = self.clock()
