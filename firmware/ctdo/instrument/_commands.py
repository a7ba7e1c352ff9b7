"""COMMANDS: a controller's requests on a UART. docs/profiler.md gives them and their replies."""

from ctdo.instrument import record
from ctdo.instrument._status import sensor_status
from ctdo.sensors.serial import LineReader

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Uart
    from ctdo.instrument._deployment import Deployment

    # It is given what follows the command, and returns its lines, or None if they come later.
    Handler = Callable[[str], list[bytes] | None]
    Plain = Callable[[], list[bytes] | None]

_POLL_MS = 15
_READ_BYTES = 64
_ABANDONED_MS = 3000
_PREFIX = b"$PCTDC,1,"


class Commands:
    def __init__(self, uart: "Uart", handlers: "dict[str, Handler]") -> None:
        self.good = self.bad = self.errors = 0
        self._uart, self._handlers = uart, handlers
        self._reader, self._heard_ms = LineReader(), 0
        self._waiting: "list[bytes]" = []

    def tend(self, now_ms: int) -> int:
        """Obey at most one command. Returns when it next needs a call."""
        try:
            # While a reply is still leaving, another could fill the buffer and hold up the loop.
            if not hasattr(self._uart, "txdone") or self._uart.txdone():
                self._listen(now_ms)
                if self._waiting:
                    self._obey(self._waiting.pop(0))
        except OSError:
            self.errors += 1
        return now_ms + _POLL_MS

    def _listen(self, now_ms: int) -> None:
        count = min(self._uart.any(), _READ_BYTES)
        if count and not self._waiting:
            if now_ms - self._heard_ms > _ABANDONED_MS:  # old noise must not spoil a command
                self._reader = LineReader()
            self._heard_ms = now_ms
            self._waiting = self._reader.feed(self._uart.read(count) or b"")
            if self._reader.dropped:
                self._reader.dropped = 0
                self._refuse("", "the line is too long")

    def _obey(self, line: bytes) -> None:
        if line.startswith(b"$PCTD") and not line.startswith(b"$PCTDC"):
            return  # our own reply, echoed: to answer it would never end
        if line.startswith(_PREFIX):
            body, _, digits = line[1:].partition(b"*")
            if digits.strip().upper() != b"%02X" % record.checksum(body):
                return self._refuse("", "bad checksum")
            line = body[len(_PREFIX) - 1 :].replace(b",", b" ")
        words = line.decode().lower().split() if max(line or b" ") < 127 else []
        if not words or words[0] not in self._handlers or len(words) > 2:
            return self._refuse("", "the commands are " + " ".join(sorted(self._handlers)))
        try:
            lines = self._handlers[words[0]]("".join(words[1:]))
        except (ValueError, OSError) as error:
            return self._refuse(words[0], str(error))
        self.good += 1
        if lines is not None:
            self.reply(words[0], lines)

    def _refuse(self, command: str, reason: str) -> None:
        self.bad += 1
        self.reply(command, [], reason)

    def reply(self, command: str, lines: "list[bytes]", text: str = "ok") -> None:
        try:
            for line in lines + [record.sentence(b"R", [command.encode(), record.escaped(text)])]:
                self._uart.write(line)
        except OSError:
            self.errors += 1


class Control:
    def __init__(self, uart: "Uart", deployment: "Deployment") -> None:
        self._it = deployment
        self._asked_ms: "int | None" = None  # for a sample that is still to come
        self._asked_count = 0
        self._last: "list[bytes]" = []
        plain: "dict[str, Plain]" = {
            "sample": self._sample,
            "last": self._last_record,
            "status": self._status,
            "header": lambda: [deployment.header],
            "stop": self._stop,
            "start": self._start,
        }
        handlers = {name: _without_value(handler) for name, handler in plain.items()}
        handlers["time"] = self._time
        self._commands = Commands(uart, handlers)

    def start(self, now_ms: int) -> None:
        if not self._it.wakes.is_running:
            self._it.outputs.keep(self._own_status(now_ms), now_ms)

    def tend(self, now_ms: int) -> int:
        return self._commands.tend(now_ms)

    def after_record(self, began_ms: int, lines: "list[bytes]") -> None:
        self._last = lines
        if self._asked_ms is not None and began_ms >= self._asked_ms:
            for _ in range(self._asked_count):
                self._commands.reply("sample", lines)
            self._asked_ms, self._asked_count = None, 0

    def _sample(self) -> None:
        if self._it.halt:
            raise ValueError(self._it.halt)
        if self._asked_count == 2:
            raise ValueError("a sample is already on its way")
        if self._asked_ms is None:
            self._asked_ms = self._it.instrument.clock()
            self._it.wakes.ask()
        self._asked_count += 1

    def _last_record(self) -> "list[bytes]":
        if not self._last:
            raise ValueError("there is no record yet")
        return self._last

    def _own_status(self, now_ms: int) -> bytes:
        text = self._it.halt or ("ok" if self._it.wakes.is_running else "stopped")
        counts = record.counts(self._commands.good, self._commands.bad, self._commands.errors)
        return record.status(now_ms, "commands", counts, text)

    def _status(self) -> "list[bytes]":
        loop, now_ms = self._it.instrument, self._it.instrument.clock()
        counts = record.counts(good=loop.sequence, errors=loop.errors, missed=loop.skipped)
        lines = [sensor_status(now_ms, source) for source in self._it.sources]
        lines.append(record.status(now_ms, "loop", counts, loop.problem or "ok"))
        if loop.log:
            counts = record.counts(errors=int(bool(loop.log.problem)))
            lines.append(record.status(now_ms, "log", counts, loop.log.problem or "ok"))
        return lines + [self._own_status(now_ms)]

    def _stop(self) -> "list[bytes]":
        return self._switch(False)

    def _start(self) -> "list[bytes]":
        if self._it.halt:
            raise ValueError(self._it.halt)
        return self._switch(True)

    def _switch(self, running: bool) -> "list[bytes]":
        now_ms = self._it.instrument.clock()
        if running != self._it.wakes.is_running:
            if running:
                self._it.wakes.run(now_ms)
                self._it.align(now_ms)
            else:
                self._it.wakes.stop()
            self._it.outputs.keep(self._own_status(now_ms), now_ms)
        return [self._own_status(now_ms)]

    def _time(self, value: str) -> "list[bytes]":
        keeper, now_ms = self._it.timekeeper, self._it.instrument.clock()
        if not keeper:
            raise ValueError("the config has no CLOCK")
        if value:
            keeper.set(now_ms, _unix_s(value))
        else:
            keeper.check(now_ms)
        self._it.align(now_ms)
        return [keeper.sentence(now_ms)]


def _without_value(handler: "Plain") -> "Handler":
    def checked(value: str) -> "list[bytes] | None":
        if value:
            raise ValueError("it takes no value")
        return handler()

    return checked


def _unix_s(text: str) -> int:
    """Ten digits, or ISO 8601 in UTC. A time that has lost a character is refused."""
    from ctdo.instrument.clocks import time_in

    if len(text) == 10 and text.isdigit():
        return int(text)
    is_iso = len(text) == len("2026-01-07t04:51:39z") and text[10] + text[-1] == "tz"
    time_s = time_in(text[:-1].replace("t", " ").encode()) if is_iso else None
    if time_s is None:
        raise ValueError("give Unix seconds, or a time such as 2026-01-07T04:51:39Z")
    return time_s
