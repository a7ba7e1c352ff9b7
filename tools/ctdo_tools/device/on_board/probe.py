"""The sensors' side of `ctdo check`. The host runs this text.

Each sensor is read by its own driver, and all are read together, as the instrument does.
"""

import time

if False:  # for type checkers; the compiler drops it
    from collections.abc import Generator, Iterator
    from typing import Any

_BAUDS = (9600, 19200, 115200, 38400, 57600, 4800, 2400, 1200)
_KEPT_BYTES = 120
_RETRY_MS = 10000  # a poll that took longer than this to fail is not made again
_GARBAGE_MS = 6000  # for text to follow the noise of a sensor that is starting
_PROMPT_MS = 2500  # for any answer at another baud rate
_UNSEEN_MS = 200  # for which a line may wait before its driver looks
_PROBE_BEGAN = time.ticks_ms()


def _probe_ms() -> int:
    return time.ticks_diff(time.ticks_ms(), _PROBE_BEGAN)


def _pause(ms: int) -> "Iterator[None]":
    end_ms = _probe_ms() + ms
    while _probe_ms() < end_ms:
        yield


def _is_garbage(data: bytes) -> bool:
    odd = [byte for byte in data if not 32 <= byte < 127 and byte not in b"\t\r\n\x11\x13"]
    return 4 * len(odd) > len(data)


class _Tap:
    """Stands between a driver and its UART, and keeps the last bytes that the driver read."""

    def __init__(self, uart: "Any") -> None:
        self.uart, self.heard = uart, b""

    def __getattr__(self, name: str) -> "Any":
        return getattr(self.uart, name)

    def read(self, *count: int) -> "bytes | None":
        """Read from the UART, and keep a copy."""
        data: "bytes | None" = self.uart.read(*count)
        self.heard = (self.heard + (data or b""))[-_KEPT_BYTES:]
        return data

    def forget(self) -> None:
        """Drop what was heard, and what waits unread."""
        for _ in range(2):  # the buffer, and then what the hardware held back
            if self.uart.any():
                self.uart.read(self.uart.any())
        self.heard = b""


class _Probe:
    """Takes a reading from one sensor, or gathers evidence of why it gives none, in `found`."""

    def __init__(self, sensor: "Any", stream_ms: int) -> None:
        self.sensor, self.is_done = sensor, False
        self._stream_ms = stream_ms  # the longest wait for a line. A poll has its own timeout
        self.thermometer: "_Probe | None" = None  # the one whose reading this sensor is sent
        self._tap: "Any" = None
        self._i2c: "Any" = None
        for name, value in list(sensor.__dict__.items()):
            if hasattr(value, "writeto"):
                self._i2c = value
            elif hasattr(value, "any") and hasattr(value, "read"):
                self._tap = self._tap or _Tap(value)
                if value is self._tap.uart:
                    setattr(sensor, name, self._tap)
        self.found: "dict[str, Any]" = {
            "name": sensor.name,
            "channels": tuple(sensor.channels),
            "polled": sensor.polled,
            "has_fields": hasattr(sensor, "_fields"),
        }
        sensor.clock = _probe_ms

    def _ask(self) -> None:
        if self.thermometer and self.thermometer.sensor.good:
            self.thermometer.sensor.request(_probe_ms())
        self.sensor.request(_probe_ms())

    def _is_hopeless(self, waited_ms: int) -> bool:
        sensor = self.sensor
        if sensor.errors > 1:
            return True
        if sensor.polled:
            return not sensor.busy() and waited_ms > _RETRY_MS
        return waited_ms > self._stream_ms or (sensor.bad > 2 and waited_ms > _GARBAGE_MS)

    def _listen(self, garbage_ms: int, silence_ms: int = 0) -> "Generator[None, None, bool]":
        """Run the driver, and return whether it gave a reading before it was given up.

        Garbage ends it after `garbage_ms`, and silence after `silence_ms`, if that is given.
        """
        sensor, tap, began_ms = self.sensor, self._tap, _probe_ms()
        sensor.restore_counts(0, 0, 0)
        sensor.restart()  # a CTD then looks for water before it runs its pump
        while not sensor.good:
            waited_ms = _probe_ms() - began_ms
            if self._is_hopeless(waited_ms):
                return False
            if tap and not tap.heard and 0 < silence_ms < waited_ms:
                return False
            if tap and waited_ms > garbage_ms and _is_garbage(tap.heard):
                return False
            if sensor.due_ms is None:
                self._ask()
            yield
        return True

    def _time_stream(self) -> "Iterator[None]":
        """See that the next line comes before this one is too old to use."""
        sensor, good, began_ms = self.sensor, self.sensor.good, _probe_ms()
        while sensor.good == good and _probe_ms() - began_ms < self._stream_ms:
            if not sensor.reading(_probe_ms() - _UNSEEN_MS):
                self.found["is_slow"] = True
                return
            yield

    def _try_bauds(self) -> "Iterator[None]":
        sensor, tap = self.sensor, self._tap
        given = self.found["uart"].partition("baudrate=")[2].partition(",")[0]
        if not given.isdigit():  # it is no machine.UART
            return
        self.found["tried"] = []
        for baud in _BAUDS:
            if abs(baud - int(given)) < baud // 50:  # a port may report the rate that it achieved
                continue
            sensor.power_off()
            yield from _pause(200)
            tap.uart.init(baudrate=baud, rxbuf=512)
            tap.uart.write(getattr(sensor, "line_end", b"\r"))  # ends what it took for a command
            yield from _pause(200)
            tap.forget()
            if hasattr(sensor, "feed"):
                sensor.feed(b"\r")
            self.found["tried"].append(baud)
            works = yield from self._listen(0, _PROMPT_MS if sensor.polled else 0)
            if works or (len(tap.heard) > 8 and not _is_garbage(tap.heard)):
                self.found["other_baud"] = baud, works, tap.heard
                return

    def _scan(self) -> "Iterator[None]":
        """Do what I2C.scan does, by steps. On a stuck bus that could outlast the watchdog."""
        self.found["answering"] = []
        for address in range(0x08, 0x78):
            try:
                self._i2c.writeto(address, b"")
                self.found["answering"].append(address)
            except OSError:
                pass
            if address % 8 == 0:
                yield

    def steps(self) -> "Iterator[None]":
        """Fill `found`. It yields whenever the other sensors may have a turn."""
        sensor, found, tap = self.sensor, self.found, self._tap
        while self.thermometer and not self.thermometer.is_done:
            yield
        if tap:
            tap.forget()
        began_ms = _probe_ms()
        if (yield from self._listen(_GARBAGE_MS)):
            values = sensor.reading(sensor.taken_ms) or ()
            found["values"] = [value if -1e30 < value < 1e30 else None for value in values]
            found["flags"], found["warnings"] = sensor.reading_flags, dict(sensor.status_warnings)
            if not sensor.polled:
                yield from self._time_stream()
            return
        found["problem"], found["waited_s"] = sensor.problem, (_probe_ms() - began_ms) // 1000
        if self.thermometer and sensor.problem == "no temperature to send":
            found["needs"] = self.thermometer.sensor.name
        elif tap:
            found["uart"], found["heard"] = repr(tap.uart), tap.heard
            found["is_garbage"] = _is_garbage(tap.heard)
            # A polled sensor that cannot make out its command may say nothing at all.
            if found["is_garbage"] or (sensor.polled and not tap.heard):
                yield from self._try_bauds()
        elif self._i2c:
            found["i2c"] = repr(self._i2c)
            found["address"] = getattr(sensor, "address", getattr(sensor, "_address", None))
            yield from self._scan()


class _Probes:
    """A probe for each of a config's sensors."""

    def __init__(self, sensors: "Any", stream_ms: int) -> None:
        self.all = [_Probe(sensor, stream_ms) for sensor in sensors]
        for probe in self.all:
            if hasattr(probe.sensor, "thermometer"):
                probe.thermometer = self.all[sensors.index(probe.sensor.thermometer)]
        self._running = [(probe, probe.steps()) for probe in self.all]

    def run(self, ms: int) -> "list[str]":
        """Go on for up to `ms`, and return the names of the sensors that are not done."""
        end_ms = _probe_ms() + ms
        while True:
            for probe, steps in self._running:
                if probe.sensor.due_ms is not None and probe.sensor.due_ms <= _probe_ms():
                    probe.sensor.service()
                if not probe.is_done:
                    probe.is_done = not _advance(steps, probe.found)
            waiting = [probe.sensor.name for probe in self.all if not probe.is_done]
            if not waiting or _probe_ms() >= end_ms:
                return waiting
            time.sleep_ms(10)

    def stop(self) -> None:
        """Stop any pump, and leave each driver ready to be read afresh."""
        for probe in self.all:
            probe.sensor.power_off()
            probe.sensor.restore_counts(0, 0, 0)
        time.sleep_ms(200)  # for their last commands to leave


def _advance(steps: "Iterator[None]", found: "dict[str, Any]") -> bool:
    """Take a probe's next step, and return whether it has more."""
    try:
        next(steps)
        return True
    except StopIteration:
        pass
    except Exception as error:  # one sensor's port must not hide the state of the others
        found["problem"] = found.get("problem") or repr(error)
    return False
