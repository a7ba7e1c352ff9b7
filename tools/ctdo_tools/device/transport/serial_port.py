"""Open and close a board's serial port.

mpremote does it, as it moves DTR and RTS in the one order that does not reset an ESP32 on Windows.
"""

import contextlib
import time
from collections.abc import Callable
from typing import Any, TypeVar

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import TargetError, require

# A USB port goes away whenever its board restarts, and a busy computer is slow to bring it back.
WAIT_S = 30.0
IF_ASLEEP = (
    "If the board uses SLEEP or DEEP_SLEEP, unplug USB and disconnect its battery. "
    "Then run the command again, and plug USB in while it waits"
)
_Found = TypeVar("_Found")


def waiting_for(what: str, look: Callable[[], _Found], wait_s: float) -> _Found:
    """What `look` returns as soon as that is true, or at the end of the wait."""
    deadline = time.monotonic() + wait_s
    if not (found := look()) and wait_s:
        note(f"waiting for {what}")
    while not found and time.monotonic() < deadline:
        time.sleep(0.2)
        found = look()
    return found


def try_port(port: str, **options: Any) -> Any:
    """mpremote's transport, or None."""
    failure = require("mpremote.transport", "a board").TransportError
    try:
        return require("mpremote.transport_serial", "a board").SerialTransport(port, **options)
    except failure:
        return None
    except ValueError as error:
        raise TargetError(f"cannot open {port}: {error}") from error


def open_port(port: str, **options: Any) -> Any:
    if transport := waiting_for(port, lambda: try_port(port, **options), WAIT_S):
        return transport
    raise TargetError(
        f"cannot open {port}: is the board plugged in, the port yours to use, "
        f"and no other program on it? {IF_ASLEEP}"
    )


def close_port(transport: Any) -> None:
    for close in (transport.close, transport.serial.close):  # the first fails if the port has gone
        with contextlib.suppress(OSError):
            close()
