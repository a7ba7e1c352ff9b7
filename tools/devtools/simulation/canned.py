"""A sensor that needs no simulated water, and so fits beside a full heap."""

from ctdo_tools.targets.simulation.peripherals import Device


class Canned(Device):
    """A sensor that streams `text`, or with no period gives it in answer to any command."""

    reply_ms = 200

    def __init__(self, text: bytes, period_ms: int, baud: int = 9600) -> None:
        self._text, self.period_ms, self.baud = text, period_ms, baud

    def line(self, time_ms: int) -> bytes:
        return self._text

    def answer(self, command: bytes, time_ms: int) -> bytes:
        return self._text if command.strip() and not self.period_ms else b""
