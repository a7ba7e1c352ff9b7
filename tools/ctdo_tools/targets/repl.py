"""A board's raw REPL on a serial port, through mpremote."""

import contextlib
import io
import time
from collections.abc import Iterator
from typing import Any

from ctdo_tools.errors import require
from ctdo_tools.targets.base import TargetError


class Repl:
    def __init__(self, port: str, wait_s: float = 0.0) -> None:
        self.port = port
        self._errors = (require("mpremote.transport", "a board").TransportError, OSError)
        serial = require("mpremote.transport_serial", "a board")
        deadline = time.monotonic() + wait_s
        while True:
            try:
                with self.talking():
                    self.transport: Any = serial.SerialTransport(port, timeout=2)
                return
            except TargetError as error:
                if time.monotonic() >= deadline:
                    raise TargetError(
                        f"cannot open {port}: is the board plugged in, the port yours to use, "
                        "and no other program on it?"
                    ) from error
                time.sleep(0.25)

    @contextlib.contextmanager
    def talking(self) -> Iterator[None]:
        """Turn mpremote's failures into one line, and keep its chatter off standard output."""
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                yield
        except self._errors as error:
            detail = getattr(error, "error_output", None) or repr(error)
            raise TargetError(f"{self.port}: {str(detail).strip().splitlines()[-1]}") from error

    def enter(self, soft_reset: bool, timeout_s: float = 10.0) -> None:
        with self.talking():
            self.transport.enter_raw_repl(soft_reset=soft_reset, timeout_overall=timeout_s)

    def run(self, source: str, timeout_s: float = 600.0) -> str:
        with self.talking():
            output, error = self.transport.exec_raw(source, timeout=timeout_s)
        if error:
            raise TargetError(error.decode(errors="replace").replace("\r", "").strip())
        return str(output.decode(errors="replace")).replace("\r\n", "\n")

    def close(self) -> None:
        with contextlib.suppress(OSError):  # a USB port vanishes when its board resets
            self.transport.close()
