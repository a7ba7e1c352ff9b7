"""Read lines from a serial port. It sends nothing, so it cannot stop the instrument."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from ctdo_tools.device.transport import serial_port

_LINE_LIMIT = 16384


def _read(serial: Any) -> bytes:
    """Read all that is waiting. `read_until` takes a byte at a time, and would fall behind."""
    waiting = serial.in_waiting
    return bytes(serial.read(waiting) if waiting else serial.read_until(b"\n", _LINE_LIMIT))


class Listener:
    """A port that is opened again whenever it comes back."""

    def __init__(self, name: str, baud: int) -> None:
        self._name = name
        # None leaves the port unlocked, where Windows refuses False.
        self._settings = {"baudrate": baud, "timeout": 0.2, "exclusive": None}
        self._transport = serial_port.open_port(name, **self._settings)

    def close(self) -> None:
        """Close the port, if it is open."""
        if self._transport:
            serial_port.close_port(self._transport)
        self._transport = None

    def lines(
        self, is_over: Callable[[], bool], on_change: Callable[[bool], None]
    ) -> Iterator[bytes]:
        """Yield lines until `is_over`. `on_change` is called with whether the port is there."""
        pending = b""
        on_change(True)
        while not is_over():
            if not self._transport:
                time.sleep(0.2)
                self._transport = serial_port.try_port(self._name, **self._settings)
                if self._transport:
                    on_change(True)
                continue
            try:
                pending += _read(self._transport.serial)
            except OSError:  # a USB port goes away while its board restarts
                on_change(False)
                self.close()
            *whole, pending = pending.split(b"\n")
            yield from (line + b"\n" for line in whole)
            if len(pending) >= _LINE_LIMIT:
                yield pending
                pending = b""
