"""Connect the keyboard, or a pipe, to one of a stopped board's sensors."""

import re
import sys
import time
from concurrent.futures import Future
from dataclasses import dataclass
from threading import Thread

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import TargetError, UserError, require
from ctdo_tools.device.board import remote_config
from ctdo_tools.device.transport.session import Session

_QUIT = b"\x1d"  # Ctrl-]
_PIECE = 64  # in hex this still fits an ESP32's console buffer, which has no flow control
_IDLE_S = 0.01


@dataclass(frozen=True)
class TerminalSensor:
    """One of the config's SENSORS, numbered from 1, and how to type to it."""

    number: int
    name: str
    line_end: bytes  # empty if it takes no text
    is_ezo: bool
    on_i2c: bool


def choose_sensor(session: Session, wanted: str | None) -> TerminalSensor:
    """Return the sensor of that name or number, or else the only one that takes commands."""
    remote_config.load_config(session)
    session.load("terminal")
    facts = session.values("map(_described, getattr(config, 'SENSORS', ()))")
    sensors = [TerminalSensor(number, *each) for number, each in enumerate(facts, 1)]
    if wanted is None:
        found = [each for each in sensors if each.line_end]
    else:
        found = [s for s in sensors if wanted.lower() in (str(s.number), s.name.lower())]
    if len(found) == 1 and found[0].line_end:
        return found[0]
    if not any(each.line_end for each in sensors):
        cause = "no sensor takes typed commands, or the board's ctdo is old and needs ctdo flash"
    elif len(found) == 1:
        cause = f"{found[0].name} takes no typed commands"
    elif found:
        cause = "choose a sensor with --sensor and its number"
    else:
        cause = f"there is no sensor {wanted}"
    listed = (f"\n  {s.number}  {s.name}{'' if s.line_end else ' (no commands)'}" for s in sensors)
    raise UserError(f"{cause}. The board has:{''.join(listed)}")


def _show(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


class _Relay:
    """The host's end of on_board/terminal.py."""

    def __init__(self, session: Session, sensor: TerminalSensor, echo: bool) -> None:
        self._session, self._sensor = session, sensor
        self._echo = echo or sensor.on_i2c
        # An EZO on a UART ends its lines with CR alone, so each would hide the last.
        self._adds_lf = sensor.is_ezo and not sensor.on_i2c and sys.stdout.isatty()

    def listen(self) -> bool:
        """Show what the sensor sends next. Return True if the board is ready for more instead."""
        line = self._session.read_line()
        if line is None:
            time.sleep(_IDLE_S)
        elif re.fullmatch(r"(?:[0-9a-f]{2})*", line):
            data = bytes.fromhex(line)
            _show(data.replace(b"\r", b"\r\n") if self._adds_lf else data)
        elif line != "sent":
            raise TargetError(f"the board has restarted, or bytes were lost: it sent {line!r}")
        return line == "sent"

    def send(self, typed: bytes, enter: bool, wait_s: float = 0.0) -> None:
        """Send typed bytes, and show the sensor's reply until `wait_s` after the last of them."""
        if self._echo:
            _show(re.sub(rb"[\x08\x7f]", b"\b \b", typed) + (b"\r\n" if enter else b""))
        data = typed + self._sensor.line_end if enter else typed
        for at in range(0, len(data), _PIECE):
            wait_ms = round(1000 * wait_s) if at + _PIECE >= len(data) else 0
            self._session.send_line(f"{wait_ms} {data[at : at + _PIECE].hex()}")
            while not self.listen():
                pass


def _from_keyboard(relay: _Relay) -> None:
    console = require("mpremote.console", "a terminal").Console()
    console.enter()
    try:
        while (key := console.readchar()) not in (_QUIT, b""):  # b"" once the terminal has gone
            if key is None:
                relay.listen()
            else:
                relay.send(key.replace(b"\r", b""), enter=key == b"\r")
    finally:
        console.exit()
        note("")


def _next_line() -> "Future[bytes]":
    """Start reading a line in a thread, so that a silent pipe does not hold up the sensor."""

    def read() -> None:
        try:
            # Unbuffered, since Python cannot exit while a thread holds a buffer's lock.
            with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as pipe:
                line.set_result(pipe.readline())
        except OSError as error:
            line.set_exception(error)

    line: Future[bytes] = Future()
    Thread(target=read, daemon=True).start()
    return line


def _from_pipe(relay: _Relay, wait_s: float) -> None:
    while True:
        coming = _next_line()
        while not coming.done():
            relay.listen()
        if not (line := coming.result()):
            return
        relay.send(line.removesuffix(b"\n").removesuffix(b"\r"), enter=True, wait_s=wait_s)


def connect(session: Session, sensor: TerminalSensor, echo: bool, wait_s: float) -> None:
    """Power the sensors, and relay standard input to one. A piped line's reply has `wait_s`."""
    remote_config.power_sensors(session)
    relay = _Relay(session, sensor, echo)
    with session.conversation(f"_relay(config.SENSORS[{sensor.number - 1}], _renew)"):
        if sys.stdin.isatty():
            note(f"connected to {sensor.name}; Ctrl-] ends this")
            _from_keyboard(relay)
        else:
            _from_pipe(relay, wait_s)
