"""A board's raw REPL on a serial port, through mpremote."""

import ast
import contextlib
import io
from collections.abc import Iterator
from typing import Any

from ctdo_tools.common.errors import TargetError, require
from ctdo_tools.device.transport import serial_port

_REPLY_S = 10  # as long as mpremote itself waits for a prompt


class PortGone(TargetError):
    """The board has restarted, or been unplugged."""


def last_line(error: object) -> str:
    """Return the last line of an error, which in a board's traceback names the exception."""
    return str(error).strip().rpartition("\n")[2]


class Repl:
    """An open port, on which programs are run one at a time."""

    def __init__(self, port: str) -> None:
        self.port = port
        self._failure = require("mpremote.transport", "a board").TransportError
        self.transport: Any = serial_port.open_port(port, timeout=_REPLY_S)

    @contextlib.contextmanager
    def talking(self) -> Iterator[None]:
        """Turn mpremote's failures into one line, and keep its chatter off standard output."""
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                yield
        except OSError as error:
            raise PortGone(f"{self.port} has gone: {error}") from error
        except self._failure as error:
            detail = getattr(error, "error_output", None) or repr(error)
            raise TargetError(f"{self.port}: {last_line(detail)}") from error

    def enter(self, soft_reset: bool, timeout_s: float = 10.0) -> None:
        """Interrupt the board and get its raw prompt. A soft reset also empties its heap."""
        with self.talking():
            self.transport.enter_raw_repl(soft_reset=soft_reset, timeout_overall=timeout_s)

    def _begin(self, source: str) -> None:
        self.transport.exec_raw_no_follow(source)

    def _finish(self, timeout_s: float) -> str:
        output, error = self.transport.follow(timeout_s)
        if error:
            raise TargetError(error.decode(errors="replace").replace("\r", "").strip())
        return str(output.decode(errors="replace")).replace("\r\n", "\n")

    def run(self, source: str, timeout_s: float = 600.0) -> str:
        """Run a program and return what it printed. If it raises, so does this."""
        with self.talking():
            self._begin(source)
            return self._finish(timeout_s)

    def attempt(self, source: str) -> str:
        """Run a program, and return its error in one line, or "". A lost port still raises."""
        try:
            self.run(source)
        except PortGone:
            raise
        except TargetError as error:
            return last_line(error) or "the board stopped"
        return ""

    def value(self, expression: str) -> Any:
        """Return the value of an expression. Whatever the expression prints is ignored."""
        return ast.literal_eval(self.run(f"print('\\n', repr({expression}))").splitlines()[-1])

    def values(self, iterable: str) -> list[Any]:
        """Return an iterable's items. They come singly, so the board need not hold them all."""
        lines = self.run(f"for _each in {iterable}:\n print(repr(_each))").splitlines()
        return [ast.literal_eval(line) for line in lines]

    def download(self, source: str, count: int) -> tuple[bytes, str]:
        """Run a program that begins by sending `count` raw bytes. Return them, and the rest."""
        data = b""
        with self.talking():
            self._begin(source)
            # In bulk, since mpremote reads a byte at a time.
            while len(data) < count and (more := self.transport.serial.read(count - len(data))):
                data += more
            return data, self._finish(10.0)

    def close(self) -> None:
        """Close the port, and leave the board as it is."""
        serial_port.close_port(self.transport)
