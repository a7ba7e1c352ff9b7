"""Run a board's main.py and config.py where there is no such board."""

import sys

if False:  # for type checkers; the compiler drops it
    from collections.abc import Mapping
    from typing import Any

    from ctdo_tools.targets.simulation.peripherals import Uart


class Machine:
    """A mock of the module `machine`. Making one installs it, and `time` as that module."""

    def __init__(self, time: object, uarts: "Mapping[int, Uart]", bus: object = None) -> None:
        self._uarts = uarts
        self._buffers: list[bytearray] = []
        # Attributes, since MicroPython's `from machine import` will not take a method.
        self.Pin = int
        self.UART = self._uart
        self.I2C = lambda *_, **__: bus
        modules: Any = sys.modules
        modules["machine"], modules["time"] = self, time

    def _uart(self, number: int, baudrate: int = 115200, rxbuf: int = 0, **_: int) -> object:
        self._buffers.append(bytearray(rxbuf))  # as a port's driver takes from the heap
        uart = self._uarts[number]
        if baudrate != uart.device.baud:
            uart.fault = "garbled"
        return uart

    def WDT(self, timeout: int) -> "Machine":
        """Return a mock watchdog."""
        return self

    def feed(self) -> None:
        """Do nothing, as this watchdog never resets the board."""

    def reset(self) -> None:
        """End the program with status 1."""
        raise SystemExit(1)


def run_main() -> None:
    """Run the main.py of this folder until something raises KeyboardInterrupt."""
    sys.path.insert(0, "")
    try:
        __import__("main")
    except KeyboardInterrupt:
        pass
