"""The board's side of `ctdo terminal`. The host runs this text.

Bytes travel as lines of hex, so that none of them can pass for the REPL's Ctrl-C or Ctrl-D.
"""

import binascii
import select
import sys
import time

if False:  # for type checkers; the compiler drops it
    from typing import Any

_DONE, _REFUSED, _WORKING = 1, 2, 254


class _Circuit:
    """An EZO circuit on I2C, made to answer as one on a UART does."""

    def __init__(self, bus: "Any", address: int) -> None:
        self._bus, self._address = bus, address
        self._line = self._reply = b""

    def _ask(self, command: bytes) -> bytes:
        self._bus.writeto(self._address, command)
        for _ in range(20):
            time.sleep_ms(300)
            reply: bytes = self._bus.readfrom(self._address, 64)
            if reply[0] == _DONE:
                return (reply[1:].split(b"\0")[0] + b"\r\n*OK").lstrip()
            if reply[0] != _WORKING:
                break
        return b"*ER" if reply[0] == _REFUSED else ("(no reply: status %d)" % reply[0]).encode()

    def write(self, data: bytes) -> int:
        """Collect typed bytes, and send each whole line as a command."""
        for byte in data:
            if byte in b"\x08\x7f":
                self._line = self._line[:-1]
            elif byte not in b"\r\n":
                self._line += bytes([byte])
            elif self._line:
                try:
                    self._reply += self._ask(self._line) + b"\r\n"
                except OSError:
                    self._reply += ("(nothing answers at address %d)\r\n" % self._address).encode()
                self._line = b""
        return len(data)

    def any(self) -> int:
        """Return how many bytes of reply are waiting."""
        return len(self._reply)

    def read(self, count: int) -> bytes:
        """Take up to `count` bytes of the reply."""
        data, self._reply = self._reply[:count], self._reply[count:]
        return data


def _described(sensor: "Any") -> "tuple[str, bytes, bool, bool]":
    """Return its name, line end (empty if it takes no text), whether an EZO, whether on I2C."""
    port = getattr(sensor, "port", None)
    line_end = getattr(sensor, "line_end", b"") if port else b""
    return sensor.name, line_end, hasattr(sensor, "address"), hasattr(port, "writeto")


def _relay(sensor: "Any", renew: "Any") -> None:
    """Relay for ever. The host sends `WAIT_MS HEX`, and gets `sent` that long after it goes."""
    port = sensor.port
    if hasattr(port, "writeto"):
        port = _Circuit(port, sensor.address)
    host = select.poll()
    host.register(sys.stdin, select.POLLIN)
    unsent, wait_ms, sent_ms = b"", -1, 0
    while True:
        if host.poll(0 if port.any() else 10):
            words = sys.stdin.readline().split()
            renew()
            if words:
                wait_ms, unsent = int(words[0]), binascii.unhexlify(words[1])
        if unsent:
            unsent = unsent[port.write(unsent) or 0 :]
            sent_ms = time.ticks_ms()
        if port.any():
            print(binascii.hexlify(port.read(min(port.any(), 256)) or b"").decode())
        if not unsent and 0 <= wait_ms <= time.ticks_diff(time.ticks_ms(), sent_ms):
            wait_ms = -1
            print("sent")
