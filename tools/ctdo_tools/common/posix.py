"""What the builds and the emulators need of a system, which Windows lacks."""

import os
import sys
from typing import IO

from ctdo_tools.common.errors import Unavailable


def _missing(purpose: str) -> Unavailable:
    return Unavailable(f"{purpose} needs Linux, macOS or WSL")


def require(purpose: str) -> None:
    """Raise Unavailable on Windows."""
    if sys.platform == "win32":
        raise _missing(purpose)


def lock(file: IO[str]) -> None:
    """Wait until no other process has locked this file. Closing it unlocks it."""
    if sys.platform == "win32":
        raise _missing("building MicroPython")
    import fcntl

    fcntl.flock(file, fcntl.LOCK_EX)


def open_terminal(blocking: bool = True) -> tuple[int, int, str]:
    """Open a raw pseudo-terminal. Return the board's end, the host's, and the host's path."""
    if sys.platform == "win32":
        raise _missing("an emulated board")
    import tty

    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    os.set_blocking(board_end, blocking)
    return board_end, host_end, os.ttyname(host_end)


def has_hung_up(board_end: int) -> bool:
    """Return whether no program has the host's end open."""
    if sys.platform == "win32":
        raise _missing("an emulated board")
    import select

    poll = select.poll()
    poll.register(board_end, select.POLLHUP)
    return bool(poll.poll(0))
