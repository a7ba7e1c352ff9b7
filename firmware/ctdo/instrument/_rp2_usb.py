"""The state of an rp2's USB console, from its controller's registers."""

import time

import uctypes

if False:  # for type checkers; the compiler drops it
    from typing import Any

# The USB controller of the RP2040 and RP2350, from their datasheets.
_USB_BASE = 0x50100000
_USB_REGISTERS: "Any" = {
    "frame": 0x10048 | uctypes.UINT32,  # SOF_RD, which the host advances each millisecond
    "console": 0x90 | uctypes.UINT32,  # EP2_IN_BUFFER_CONTROL
}
_NOT_YET_TAKEN = 1 << 10


class Rp2Usb:
    """Asks the hardware whether a write would wait.

    An rp2 polls ready with one byte of space, and with none when it is unplugged.
    """

    def __init__(self) -> None:
        self._registers: "Any" = uctypes.struct(_USB_BASE, _USB_REGISTERS)
        self._had_host = False

    def host_has_gone(self) -> bool:
        """Return whether a computer was there and has stopped sending frames.

        It takes up to 3 ms.
        """
        frame = self._registers.frame
        self._had_host = self._had_host or frame != 0
        if self._had_host:
            for _ in range(3):
                time.sleep_ms(1)
                if self._registers.frame != frame:
                    return False
        return self._had_host

    def is_empty(self) -> bool:
        """Return whether the computer has taken the console's last packet."""
        return not self._registers.console & _NOT_YET_TAKEN
