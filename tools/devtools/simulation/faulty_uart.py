"""A simulated serial line that can be broken, and whose sensor can be switched off."""

from ctdo_tools.targets.simulation.peripherals import Uart

FAULTS = ("silent", "babbling", "garbled", "erroring")


class FaultyUart(Uart):
    """A `Uart` whose `fault` is None or one of FAULTS."""

    _babbled_ms: "int | None" = None

    def _send(self, data: bytes, time_ms: int) -> None:
        if self.fault == "babbling":
            data = b"9,\xff\x00;1.5\t" * 30 if len(self._wire) < 100 else b""
        if self.fault != "silent" and not self._is_off:
            super()._send(data, time_ms)

    def power(self, on: int) -> None:
        """Switch the sensor's supply. What it has not yet sent is lost, and it starts afresh."""
        now = self._time.now
        self._wire = self._wire[: self._arrived(now)]
        self._is_off, self._next_ms = not on, now + self.device.period_ms
        self._send(getattr(self.device, "chatter", b""), now + 20)

    def any(self) -> int:
        now = self._time.now
        if self.fault == "erroring":
            raise OSError(5)
        if self.fault == "babbling":
            self._send(b"", now)
            self._babbled_ms = now
        elif self._babbled_ms is not None:  # it has stopped, and the rest is never sent
            self._wire = self._wire[: self._arrived(self._babbled_ms)]
            self._babbled_ms = None
        return super().any()
