"""A USB console that does not hold up sampling when nobody reads it.

With the port open and unread, MicroPython waits half a second for each write (rp2) or each
byte (stm32). With the cable pulled out, rp2 1.24 to 1.26 waits for ever.
"""

import select
import sys
import time

from ctdo._const import const

# All of an rp2's buffer, and half of what an stm32 has when it polls ready.
_PIECE_BYTES = const(256)
_TRIES = const(10)  # a millisecond apart, for a reader that was keeping up


class UsbConsole:
    """Writes lines to the USB console of an rp2 or an stm32, for as long as they are read.

    A line that finds no space is dropped. One that was begun is finished before the next.
    """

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

    def _has_space(self) -> bool:
        if not self._usb:
            return bool(self._poll.poll(0))
        # Polling also moves the next packet from the buffer to the controller.
        return not self._usb.host_has_gone() and bool(self._poll.poll(0)) and self._usb.is_empty()

    def _ready(self) -> bool:
        for _ in range(_TRIES if self._was_ready else 0):
            if self._has_space():
                return True
            time.sleep_ms(1)
        self._was_ready = self._has_space()
        return self._was_ready

    def _send(self, data: bytes) -> bytes:
        """Send as much as there is space for, and return the rest."""
        while data and self._ready():
            self._stream.write(data[:_PIECE_BYTES])
            data = data[_PIECE_BYTES:]
        return data

    def write(self, line: bytes) -> None:
        """Finish any line that was begun, and then send this one or drop it."""
        self._rest = self._send(self._rest)
        if not self._rest:
            rest = self._send(line)
            self._rest = b"" if rest is line else rest
