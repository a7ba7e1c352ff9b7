"""The emulated Pico's console as a serial port, which goes and comes as a USB one does."""

import contextlib
import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ctdo_tools.common import posix
from ctdo_tools.targets.emulators.pico.board import Pico

# About what a computer takes to offer a new USB device's port. It is the computer's time, since
# on a busy one a second of the board's can take more than ten.
_APPEAR_S = 1.0
_STEP_MS = 2.0


class _VirtualPort:
    """A pseudo-terminal at `path`, which is there only while the board's USB is up."""

    def __init__(self, pico: Pico, path: Path) -> None:
        self._pico, self._path = pico, path
        self._terminal: int | None = None
        self._absent_s = time.monotonic()
        self._resets = len(pico.resets)
        if pico.connected:
            self._appear()

    def _appear(self) -> None:
        self._terminal, host_end, name = posix.open_terminal(blocking=False)
        self._path.symlink_to(name)
        os.close(host_end)

    def vanish(self) -> None:
        """Take the port away, as unplugging it would."""
        if self._terminal is not None:
            self._path.unlink()
            os.close(self._terminal)
        self._terminal, self._absent_s = None, time.monotonic()
        self._pico.usb = "closed"

    def exchange(self) -> None:
        """Pass what is waiting each way, and follow the board's resets."""
        pico = self._pico
        if not pico.connected or self._resets != len(pico.resets):
            self._resets = len(pico.resets)
            self.vanish()
        if self._terminal is None:
            if time.monotonic() >= self._absent_s + _APPEAR_S:
                self._appear()
            return
        with contextlib.suppress(OSError):  # there is nothing to read
            pico.type(os.read(self._terminal, 65536))
        if posix.has_hung_up(self._terminal):
            pico.console.clear()
            pico.usb = "closed"
            return
        with contextlib.suppress(OSError):  # the terminal's buffer is full
            del pico.console[: os.write(self._terminal, pico.console)]
        pico.usb = "unread" if pico.console else "open"

    def serve(self, speed: float, stop: threading.Event) -> None:
        """Run the board and the port until `stop`."""
        due = time.monotonic()
        while not stop.is_set():
            self.exchange()
            before_ms = self._pico.now_ms
            self._pico.step(_STEP_MS * speed)
            # No catching up after falling behind: the host would seem slow to the board.
            due = max(due + (self._pico.now_ms - before_ms) / speed / 1000, time.monotonic())
            stop.wait(due - time.monotonic())
        self.exchange()


@contextlib.contextmanager
def serial_port(pico: Pico, path: Path, speed: float = 1.0) -> Iterator[str]:
    """Run the board during this block, at no more than `speed` times real time.

    A command that talks to it needs 1, or the board's timeouts would run out early.
    """
    pico.console.clear()
    port, stop = _VirtualPort(pico, path), threading.Event()
    with ThreadPoolExecutor(1) as thread:
        served = thread.submit(port.serve, speed, stop)
        try:
            yield str(path)
        finally:
            stop.set()
            served.result()
            port.vanish()
