"""Find, open and close a board's serial port.

mpremote does it, as it moves DTR and RTS in the one order that does not reset an ESP32 on Windows.
"""

import contextlib
import time
from collections.abc import Callable
from typing import Any, TypeVar

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import TargetError, UserError, require

# A USB port goes away whenever its board restarts, and a busy computer is slow to bring it back.
WAIT_S = 30.0
IF_ASLEEP = (
    "If the board uses SLEEP or DEEP_SLEEP, unplug USB and disconnect its battery. "
    "Then run the command again, and plug USB in while it waits"
)
PORT_HELP = "default: the only USB serial port"
_Found = TypeVar("_Found")


def _wait_for(what: str, look: Callable[[], _Found]) -> _Found:
    """Return what `look` returns, as soon as that is true or at the end of the wait."""
    deadline = time.monotonic() + WAIT_S
    if not (found := look()) and WAIT_S:
        note(f"waiting for {what}")
    while not found and time.monotonic() < deadline:
        time.sleep(0.2)
        found = look()
    return found


def _usb_ports() -> list[str]:
    ports = require("serial.tools.list_ports", "finding a board").comports()
    return sorted(str(each.device) for each in ports if each.vid is not None)


def find_port() -> str:
    """Return the only USB serial port, waiting for one to appear."""
    found = _wait_for("a board", _usb_ports)
    if not found:
        raise UserError(f"no USB serial port: plug in the board, or name its port. {IF_ASLEEP}")
    if len(found) > 1:
        raise UserError(f"name the board's port: one of {', '.join(found)}")
    return found[0]


def try_port(port: str, **options: Any) -> Any:
    """Return mpremote's transport for a port, or None if it does not open now."""
    failure = require("mpremote.transport", "a board").TransportError
    try:
        return require("mpremote.transport_serial", "a board").SerialTransport(port, **options)
    except failure:
        return None
    except ValueError as error:
        raise TargetError(f"cannot open {port}: {error}") from error


def open_port(port: str, **options: Any) -> Any:
    """Return mpremote's transport for a port, waiting for the port to appear."""
    if transport := _wait_for(port, lambda: try_port(port, **options)):
        return transport
    raise TargetError(
        f"cannot open {port}: is the board plugged in, the port yours to use, "
        f"and no other program on it? {IF_ASLEEP}"
    )


def close_port(transport: Any) -> None:
    """Close a transport, even one whose port has gone."""
    for close in (transport.close, transport.serial.close):  # the first fails if the port has gone
        with contextlib.suppress(OSError):
            close()
