"""An ESP32's console, which waits half a second for each write while it is open and unread."""

import sys
import time

if False:  # for type checkers; the compiler drops it
    from typing import Any

_STALL_MS, _REST_MS = 400, 60000


class Esp32Console:
    """Drops a minute's lines after a stall, since an ESP32 cannot say whether there is space."""

    def __init__(self) -> None:
        self._stream = sys.stdout.buffer
        self._stalled_ms: "Any" = None

    def write(self, line: bytes) -> None:
        """Send a line, unless a write has stalled within the last minute."""
        began_ms = time.ticks_ms()
        if self._stalled_ms is not None:
            if 0 <= time.ticks_diff(began_ms, self._stalled_ms) < _REST_MS:
                return
            line, self._stalled_ms = b"\r\n" + line, None  # the last line may have been cut
        self._stream.write(line)
        if time.ticks_diff(time.ticks_ms(), began_ms) >= _STALL_MS:
            self._stalled_ms = began_ms
