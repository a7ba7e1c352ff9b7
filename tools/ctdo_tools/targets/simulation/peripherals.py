"""Simulated time, and a simulated serial line."""

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable


class Time:
    """A mock of the module `time`, which passes only in sleep. Its ticks wrap after 5 s."""

    def __init__(self) -> None:
        self.now = 0
        self.on_sleep: Callable[[int], None] | None = None

    def ticks_ms(self) -> int:
        """Return the time in MicroPython's 30-bit ticks."""
        return (self.now - 5000) & 0x3FFFFFFF

    def ticks_diff(self, new: int, old: int) -> int:
        """Return the signed difference between two ticks."""
        return ((new - old) & 0x1FFFFFFF) - ((new - old) & 0x20000000)

    def sleep_ms(self, ms: int) -> None:
        """Move the time on at once, and call `on_sleep`."""
        self.now += ms
        if self.on_sleep:
            self.on_sleep(ms)

    def time_ns(self) -> int:
        """Return the time since the start."""
        return self.now * 1000000

    def gmtime(self) -> "tuple[int, ...]":
        """Return the date at which a Pico's clock starts."""
        return (2021, 1, 1, 0, 0, 0, 4, 1)


class Device:
    """A sensor on a serial line, which streams if it has a `period_ms`."""

    baud = 9600
    period_ms = 0
    reply_ms = 0

    def line(self, time_ms: int) -> bytes:
        """Return the reading that it would send at this time."""
        raise NotImplementedError

    def answer(self, command: bytes, time_ms: int) -> bytes:
        """Return all that it sends in reply to a command."""
        raise NotImplementedError

    def delay_ms(self, answer: bytes) -> int:
        """Return the wait for an answer: `reply_ms` for a measurement, and little for a prompt."""
        return self.reply_ms if len(answer) > 20 else 5


class Uart:
    """A mock of `machine.UART`, wired to a device.

    Bytes arrive one a millisecond, as at 9600 baud, and are lost while the buffer is full.
    """

    def __init__(self, time: Time, device: Device, rxbuf: int = 1024) -> None:
        self.device = device
        self.fault: str | None = None  # or "garbled"
        self._time, self._rxbuf = time, rxbuf
        self._wire = b""  # what is in the buffer, and then what is on its way
        self._from_ms = 0  # when the first byte on the wire set out
        self._next_ms = 130
        self._is_off = False

    def __repr__(self) -> str:  # as each port prints one
        return "UART(0, baudrate=9600, rxbuf=%d, timeout=0)" % self._rxbuf

    def _send(self, data: bytes, time_ms: int) -> None:
        if self.fault == "garbled":  # as at the wrong baud rate
            data = bytes([byte ^ 0x55 for byte in data])
        self._from_ms = max(self._from_ms, time_ms - len(self._wire))
        self._wire += data

    def _arrived(self, time_ms: int) -> int:
        count = max(0, min(len(self._wire), time_ms - self._from_ms))
        if count > self._rxbuf:
            self._wire = self._wire[: self._rxbuf] + self._wire[count:]
            self._from_ms += count - self._rxbuf
        return min(count, self._rxbuf)

    def any(self) -> int:
        """Let the device catch up with the time, and return how many bytes have arrived."""
        now = self._time.now
        period = 0 if self._is_off else self.device.period_ms
        while period and now >= self._next_ms:
            self._arrived(self._next_ms)
            self._send(self.device.line(self._next_ms), self._next_ms)
            self._next_ms += period
        if not period:
            self._next_ms = max(self._next_ms, now)  # for when it begins to stream
        return self._arrived(now)

    def read(self, count: int) -> "bytes | None":
        """Take up to `count` bytes from the buffer, or return None if it is empty."""
        count = min(count, self.any())
        data, self._wire = self._wire[:count], self._wire[count:]
        self._from_ms += count
        return data or None

    def write(self, data: bytes) -> int:
        """Give the device a command, and start its reply on the way."""
        now = self._time.now
        reply = b"" if self._is_off else self.device.answer(data, now)
        self._send(reply, now + self.device.delay_ms(reply))
        return len(data)
