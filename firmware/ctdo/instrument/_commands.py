"""COMMANDS: a controller's requests on a UART. docs/profiler.md gives them and their replies."""

from ctdo.instrument import record
from ctdo.instrument._status import loop_status, sensor_status
from ctdo.sensors.serial import LineReader

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Clock, Uart
    from ctdo.instrument._bursts import BurstSchedule
    from ctdo.instrument._extras import Battery
    from ctdo.instrument._inputs import SensorInput
    from ctdo.instrument._outputs import Outputs
    from ctdo.instrument._status import Counters
    from ctdo.instrument._utc import Timekeeper

_POLL_MS = 15
_READ_BYTES = 64
_ABANDONED_MS = 3000
_IDLE_MS = 2000  # with no sample, after which the log is synced
_QUIET_MS = 500  # for which a quiet moment is then awaited
_PREFIX = b"$PCTDC,1,"
_TAKE_A_VALUE = ("time",)


class Commands:
    """Carries out each of a controller's commands.

    To add one, write its handler and list it in `_handlers`. A handler returns the lines of its
    reply, or None if they come later. To refuse, it raises ValueError with the reason.
    """

    def __init__(
        self,
        uart: "Uart",
        header: bytes,
        clock: "Clock",
        counters: "Counters",
        inputs: "list[SensorInput]",
        outputs: "Outputs",
        schedule: "BurstSchedule",
        timekeeper: "Timekeeper | None",
        battery: "Battery | None",
    ) -> None:
        self._link, self._clock, self._counters = _Link(uart), clock, counters
        self._inputs, self._outputs, self._schedule = inputs, outputs, schedule
        self._timekeeper, self._battery = timekeeper, battery
        self._asked_ms: "int | None" = None  # for a sample that is still to come
        self._asked_count = 0
        self._last_lines: "list[bytes]" = []
        self._to_sync: "list[str]" = []  # commands whose replies wait for the log to be safe
        self._idle_ms: "int | None" = None  # when to sync without being asked
        self._handlers: "dict[str, Callable[..., list[bytes] | None]]" = {
            "header": lambda: [header],
            "last": self._last,
            "sample": self._sample,
            "start": self._start,
            "status": self._status,
            "stop": self._stop,
            "sync": lambda: self._to_sync.append("sync"),
            "time": self._time,
        }

    def announce(self, reset: str) -> None:
        """Tell the controller that the instrument has restarted, and why."""
        self._link.send([record.status(0, "start-up", record.counts(), "restarted: " + reset)])

    def start(self, now_ms: int) -> None:
        """Say in a new log that the instrument is stopped, if it waits for a command."""
        if not self._schedule.is_running:
            self._outputs.log_and_send(self._commands_status(now_ms), now_ms)

    def service(self, now_ms: int, is_sampling: bool) -> int:
        """Carry out at most one command, and return when to call again."""
        words = self._link.receive(now_ms)
        if words is not None:
            self._dispatch(words)
        if not is_sampling:
            self._answer_syncs()
            if self._idle_ms is not None and now_ms >= self._idle_ms:
                self._idle_ms = None
                if self._schedule.next_ms - now_ms > 2 * _IDLE_MS:
                    self._sync_soon(now_ms)
        return now_ms + _POLL_MS

    def after_record(self, lines: "list[bytes]") -> None:
        """Keep a record's lines for `last`, and answer a `sample` that came before it began."""
        self._last_lines = lines
        if self._asked_ms is not None and self._schedule.began_ms >= self._asked_ms:
            for _ in range(self._asked_count):
                self._link.reply("sample", lines)
            self._asked_ms, self._asked_count = None, 0
        self._idle_ms = self._clock() + _IDLE_MS
        self._answer_syncs()

    def _sync_soon(self, now_ms: int) -> None:
        """Have the log synced at the sensors' next quiet moment."""
        log = self._outputs.log
        if log and log.deadline_ms is not None and not log.outage:
            log.deadline_ms = min(log.deadline_ms, now_ms + _QUIET_MS)

    def _answer_syncs(self) -> None:
        """Sync the log and answer `stop` and `sync`. Call it while no sample is under way."""
        if not self._to_sync or self._asked_ms is not None:
            return
        log = self._outputs.log
        if log and log.deadline_ms is not None:
            log.write()
            for each in self._inputs:
                each.sensor.after_pause()
        problem = log.problem if log else ""
        for command in self._to_sync:
            lines = [self._commands_status(self._clock())] if command == "stop" else []
            self._link.reply(
                command, lines, "the log is not safe: " + problem if problem else "ok"
            )
        self._to_sync = []

    def _dispatch(self, words: "list[str]") -> None:
        if not words or words[0] not in self._handlers or len(words) > 2:
            self._link.refuse("", "the commands are " + " ".join(sorted(self._handlers)))
            return
        command, values = words[0], words[1:]
        try:
            if values and command not in _TAKE_A_VALUE:
                raise ValueError("it takes no value")
            lines = self._handlers[command](*values)
        except (ValueError, OSError) as error:
            self._link.refuse(command, str(error))
        else:
            self._link.accept(command, lines)

    def _last(self) -> "list[bytes]":
        if not self._last_lines:
            raise ValueError("there is no record yet")
        return self._last_lines

    def _sample(self) -> None:
        self._refuse_if_battery_is_low()
        if self._asked_count == 2:
            raise ValueError("a sample is already on its way")
        if self._asked_ms is None:
            self._asked_ms = self._clock()
            self._schedule.request_sample()
        self._asked_count += 1

    def _start(self) -> "list[bytes]":
        self._refuse_if_battery_is_low()
        now_ms = self._clock()
        if not self._schedule.is_running:
            self._schedule.start(now_ms)
            self._schedule.follow_clock(now_ms)
            self._outputs.log_and_send(self._commands_status(now_ms), now_ms)
        return [self._commands_status(now_ms)]

    def _status(self) -> "list[bytes]":
        now_ms, log = self._clock(), self._outputs.log
        lines = [sensor_status(now_ms, each) for each in self._inputs]
        lines.append(loop_status(now_ms, self._counters, "ok"))
        if log:
            counts = record.counts(errors=1 if log.problem else 0)
            lines.append(record.status(now_ms, "log", counts, log.problem or "ok"))
        if self._timekeeper:
            lines.append(self._timekeeper.status(now_ms))
        return lines + [self._commands_status(now_ms)]

    def _stop(self) -> None:
        now_ms = self._clock()
        if self._schedule.is_running:
            self._schedule.stop()
            self._outputs.log_and_send(self._commands_status(now_ms), now_ms)
        self._to_sync.append("stop")

    def _time(self, value: str = "") -> "list[bytes]":
        timekeeper, now_ms = self._timekeeper, self._clock()
        if not timekeeper:
            raise ValueError("the config has no CLOCK")
        if value:
            timekeeper.set(now_ms, _unix_s(value))
        else:
            timekeeper.check(now_ms)
        self._schedule.follow_clock(now_ms)
        return [timekeeper.sentence(now_ms)]

    def _refuse_if_battery_is_low(self) -> None:
        if self._battery and self._battery.problem:
            raise ValueError(self._battery.problem)

    def _commands_status(self, now_ms: int) -> bytes:
        if self._battery and self._battery.problem:
            text = self._battery.problem
        else:
            text = "ok" if self._schedule.is_running else "stopped"
        counts = record.counts(self._link.good, self._link.bad, self._link.errors)
        return record.status(now_ms, "commands", counts, text)


class _Link:
    """The protocol on the UART: lines to commands, and replies. It counts faults, never raises."""

    def __init__(self, uart: "Uart") -> None:
        self.good = self.bad = self.errors = 0
        self._uart = uart
        self._reader, self._heard_ms = LineReader(), 0
        self._waiting: "list[bytes]" = []

    def receive(self, now_ms: int) -> "list[str] | None":
        """Return the next command's words in lower case: none for noise, None if no line waits."""
        try:
            # While a reply is still leaving, another could fill the buffer and hold up the loop.
            if hasattr(self._uart, "txdone") and not self._uart.txdone():
                return None
            self._read(now_ms)
        except OSError:
            self.errors += 1
            return None
        return self._words(self._waiting.pop(0)) if self._waiting else None

    def accept(self, command: str, lines: "list[bytes] | None") -> None:
        """Count a command that was carried out, and reply unless its lines come later."""
        self.good += 1
        if lines is not None:
            self.reply(command, lines)

    def refuse(self, command: str, reason: str) -> None:
        """Count a bad command, and reply with the reason."""
        self.bad += 1
        self.reply(command, [], reason)

    def reply(self, command: str, lines: "list[bytes]", text: str = "ok") -> None:
        """Send these lines, and then the $PCTDR sentence that ends a reply."""
        self.send(lines + [record.sentence(b"R", [command.encode(), record.escaped(text)])])

    def send(self, lines: "list[bytes]") -> None:
        """Send these lines, and count a fault."""
        try:
            for line in lines:
                self._uart.write(line)
        except OSError:
            self.errors += 1

    def _read(self, now_ms: int) -> None:
        count = min(self._uart.any(), _READ_BYTES)
        if not count or self._waiting:
            return
        if now_ms - self._heard_ms > _ABANDONED_MS:  # old noise must not corrupt a command
            self._reader = LineReader()
        self._heard_ms = now_ms
        pieces = (self._uart.read(count) or b"").split(b"$")
        self._feed(pieces[0])
        for piece in pieces[1:]:  # a $ begins a sentence, whatever came before it
            self._reader = LineReader()
            self._feed(b"$" + piece)

    def _feed(self, data: bytes) -> None:
        self._waiting += self._reader.feed(data)
        if self._reader.dropped and not self._reader.skipping:
            self._reader.dropped = 0
            self.refuse("", "the line is too long")

    def _words(self, line: bytes) -> "list[str] | None":
        if line.startswith(b"$PCTD") and not line.startswith(b"$PCTDC"):
            return None  # a reply, echoed: to answer it would never end
        if line.startswith(_PREFIX):
            body, _, digits = line[1:].partition(b"*")
            if digits.strip().upper() != b"%02X" % record.checksum(body):
                self.refuse("", "bad checksum")
                return None
            line = body[len(_PREFIX) - 1 :].replace(b",", b" ")
        is_ascii = max(line or b" ") < 127
        return line.decode().lower().split() if is_ascii else []


def _unix_s(text: str) -> int:
    """Parse ten digits, or ISO 8601 in UTC. A time that has lost a character is refused."""
    from ctdo.instrument.clocks import time_in

    if len(text) == 10 and text.isdigit():
        return int(text)
    is_iso = len(text) == len("2026-01-07t04:51:39z") and text[10] + text[-1] == "tz"
    time_s = time_in(text[:-1].replace("t", " ").encode()) if is_iso else None
    if time_s is None:
        raise ValueError("give Unix seconds, or a time such as 2026-01-07T04:51:39Z")
    return time_s
