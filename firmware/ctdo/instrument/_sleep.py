"""SLEEP: a light sleep that leaves the UARTs and USB working."""

import sys

from ctdo.instrument import _sending

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Hardware, Time

_USB_WINDOW_MS = 30000
# CLK_PERI_CTRL on each chip, and its value when the UARTs and SPI run from the USB's 48 MHz.
_PERI_RP2040, _PERI_RP2350 = 0x40008048, 0x40010048
_SOURCE, _USB_PLL = 0xE0, 0x40


class LightSleep:
    """Wraps the config's SLEEP, and is called in its place. It may return early, as that may."""

    def __init__(
        self, sleep: "Callable[[int], object]", hardware: "Hardware", time: "Time"
    ) -> None:
        self._sleep = sleep
        self._uarts, self._time = _sending.uarts(hardware["sensors"], hardware["output"]), time
        self._is_rp2 = sys.platform == "rp2"
        # An rp2 stops its USB in sleep, and has no reset button: leave time for a computer.
        self._awake_ms = _USB_WINDOW_MS if self._is_rp2 else 0

    def __call__(self, wait_ms: int) -> None:
        if self._time.ticks_ms() < self._awake_ms:
            self._time.sleep_ms(wait_ms)
            return
        self._awake_ms = 0  # since the ticks wrap
        if _sending.wait_until_sent(self._uarts, self._time, wait_ms):
            return
        if self._is_rp2:
            self._sleep_rp2(wait_ms)
        else:
            self._sleep(wait_ms)

    def _sleep_rp2(self, wait_ms: int) -> None:
        """Sleep, and put back the clocks on which every baud rate and SPI speed depends.

        An rp2 wakes at its default frequency, with the UARTs and SPI on the system clock.
        """
        import machine

        register = _PERI_RP2350 if "RP2350" in sys.implementation._machine else _PERI_RP2040
        system_hz, source = machine.freq(), machine.mem32[register] & _SOURCE
        try:
            self._sleep(wait_ms)
        finally:
            if source == _USB_PLL:
                machine.freq(system_hz)
            elif machine.freq() != system_hz:
                machine.freq(system_hz, system_hz)
