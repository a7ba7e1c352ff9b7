"""A USB console that does not hold up sampling when nobody reads it.

With the port open and unread, MicroPython waits half a second for each write (rp2, esp32) or each
byte (stm32). With the cable pulled out, rp2 1.24 to 1.26 waits for ever.
"""

import select
import sys
import time

if False:  # for type checkers; the compiler drops it
    from typing import Any

_PIECE_BYTES = 256  # all of an rp2's buffer, and half of what an stm32 has when it polls ready
_TRIES = 10  # a millisecond apart, for a reader that was keeping up
_STALL_MS, _REST_MS = 400, 60000


class UsbConsole:
    """A line that finds no room is dropped. One that was begun is finished before the next."""

    def __init__(self) -> None:
        self._stream = sys.stdout.buffer
        self._poll = select.poll()
        self._poll.register(self._stream, select.POLLOUT)
        self._usb = None
        if sys.platform == "rp2":
            from ctdo.instrument._rp2_usb import Rp2Usb

            self._usb = Rp2Usb()
        self._rest = b""
        self._was_ready = True

    def _has_room(self) -> bool:
        if not self._usb:
            return bool(self._poll.poll(0))
        # Polling also moves the next packet from the buffer to the controller.
        return not self._usb.host_has_gone() and bool(self._poll.poll(0)) and self._usb.is_empty()

    def _ready(self) -> bool:
        for _ in range(_TRIES if self._was_ready else 0):
            if self._has_room():
                return True
            time.sleep_ms(1)
        self._was_ready = self._has_room()
        return self._was_ready

    def _send(self, data: bytes) -> bytes:
        """Returns what there was no room for."""
        while data and self._ready():
            self._stream.write(data[:_PIECE_BYTES])
            data = data[_PIECE_BYTES:]
        return data

    def write(self, line: bytes) -> None:
        self._rest = self._send(self._rest)
        if not self._rest:
            rest = self._send(line)
            self._rest = b"" if rest is line else rest


class Esp32Console:
    """An ESP32 cannot say whether there is room, so after a stall a minute's lines are dropped."""

    def __init__(self) -> None:
        self._stream = sys.stdout.buffer
        self._stalled_ms: "Any" = None

    def write(self, line: bytes) -> None:
        began_ms = time.ticks_ms()
        if self._stalled_ms is not None:
            if 0 <= time.ticks_diff(began_ms, self._stalled_ms) < _REST_MS:
                return
            line, self._stalled_ms = b"\r\n" + line, None  # the last line may have been cut
        self._stream.write(line)
        if time.ticks_diff(time.ticks_ms(), began_ms) >= _STALL_MS:
            self._stalled_ms = began_ms
