"""The emulated Pico on a test bench, which switches its power and its clock, and counts."""

from typing import Any

from ctdo_tools.common.errors import TargetError
from ctdo_tools.targets.emulators.pico.board import Pico


class WiredPico(Pico):
    """A `Pico` with a mooring's wiring, and with counters. It takes the same arguments."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self.plugged = True  # into USB
        self.asleep_ms = 0.0
        self.cycles = self.erases = self.overruns = 0  # cycles awake, and UART bytes lost
        self.writing = False  # the flash chip is busy
        self.pins: set[int] = set()  # the outputs that are high
        self.sensors_on_pin: int | None = None  # the output that switches the sensors' supply
        self.volts: dict[int, float] = {}  # on the ADC's pins, 26 to 29
        self.clock_running = True  # False stops the DS3231's oscillator, which sets OSF
        # For each UART, the bursts that the board has sent, and when each began.
        self.sent: tuple[list[tuple[float, bytes]], ...] = ([], [])
        self._cut = self._alarm = False
        self._clears = 0  # of the alarm's flag
        self._held_at: int | None = None  # the power is held on while `_clears` is this
        super().__init__(*arguments, **keywords)

    def _switch_sensors(self) -> list[int]:
        """Follow the sensors' supply. Return the UARTs whose sensors have just lost it."""
        on = self.sensors_on_pin is None or self.sensors_on_pin in self.pins
        was_on, self._sensors_on = self._sensors_on, on
        if on == was_on:
            return []
        self._replies.clear()
        if not on:
            return list(range(len(self.sensors)))
        for number, sensor in enumerate(self.sensors):
            self.send(number, getattr(sensor, "chatter", b""))
            self._next_line_ms[number] = self.now_ms + sensor.period_ms
        return []

    def _conditions(self) -> dict[str, Any]:
        return {
            "usb": self.usb if self.plugged else "unplugged",
            "silenced": self._switch_sensors(),
            "volts": self.volts,
            "powered": self.powered,
            "clock_running": self.clock_running,
        }

    def _take(self, reply: dict[str, Any]) -> None:
        self.asleep_ms += reply["ms"] if self._is_resting else 0.0
        self.cycles, self.erases, self.overruns = (
            reply["cycles"],
            reply["erases"],
            reply["overruns"],
        )
        self.pins, self.writing = set(reply["pins"]), reply["writing"]
        self._alarm, self._clears = reply["alarm"], reply["clears"]
        super()._take(reply)

    def _receive(self, number: int, began_ms: float, data: bytes) -> None:
        self.sent[number].append((began_ms, data))
        super()._receive(number, began_ms, data)

    def cut_power(self, ms: float = 0.0) -> None:
        """Cut the power for `ms`, and return as it comes back."""
        self._cut = True
        self.step(0.0)
        self.run(ms)
        self._cut = False
        self.step(0.0)

    @property
    def powered(self) -> bool:
        """Whether the board has power now."""
        held = self._held_at in (None, self._clears)
        return not self._cut and (held or self._alarm)

    @property
    def power_by_alarm(self) -> bool:
        """Whether the DS3231's pin switches the supply, from when its flag is next cleared."""
        return self._held_at is not None

    @power_by_alarm.setter
    def power_by_alarm(self, wired: bool) -> None:
        self._held_at = self._clears if wired else None

    def _clock(self, unix_s: float | None) -> float:
        if (now_s := self._ask(clock_s=unix_s)) is None:
            raise TargetError("this Pico has no DS3231: make it with `clock`")
        return float(now_s)

    @property
    def clock_s(self) -> float:
        """The DS3231's time, in Unix seconds. Setting it leaves OSF as it was."""
        return self._clock(None)

    @clock_s.setter
    def clock_s(self, unix_s: float) -> None:
        self._clock(unix_s)

    def jam_clock(self) -> None:
        """Leave the DS3231 holding SDA, as a reset in the middle of a read may."""
        self._ask(jam=True)

    def send(self, uart: int, data: bytes) -> None:
        """Start sending bytes to one of the board's UARTs, as a controller would."""
        self._sending[uart] += data
