"""A polled Sea-Bird's pump, without which it measures old water. Running dry ruins one."""

from ctdo import flags
from ctdo.sensors.serial import OWN_ERROR

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Steps, Uart

    Poll = Callable[[bytes], Steps]

_UNPUMPED = b"TS\r"
_PROMPT_MS = 100
_AIR_MS_CM = 0.01
_RETRY_MS = 600000


class Pump:
    """One that the CTD runs itself, for `command`. `poll` sends that and awaits the reading."""

    def __init__(self, poll: "Poll", command: bytes, dry_ms_cm: float) -> None:
        self._poll, self._command, self._dry_ms_cm = poll, command, dry_ms_cm
        self.stays_on = False  # between samples, if it is one that is switched
        self.is_resting = False
        self.retry_ms = 0

    def measure(self) -> "Steps":
        if self.is_resting:
            yield from self._poll(_UNPUMPED)
        if not self.is_resting:
            yield from self._poll_pumped()

    def _poll_pumped(self) -> "Steps":
        return self._poll(self._command)

    def flags_for(self, c_ms_cm: float, now_ms: int, problem: str) -> "int | None":
        """Call this with each reading. None is for one that a pumped reading is to follow."""
        is_low = c_ms_cm < self._dry_ms_cm
        if not self.is_resting:
            self.is_resting, self.retry_ms = is_low, now_ms + _RETRY_MS
            return flags.UNPUMPED if problem.startswith(OWN_ERROR) else 0  # it refused a command
        # Air drains away by itself, but fresh water may stay in the plumbing for ever.
        if is_low and (c_ms_cm < _AIR_MS_CM or now_ms < self.retry_ms):
            return flags.UNPUMPED
        self.is_resting = False
        return None

    def after_fault(self) -> None:
        """With no reading, nothing shows that it is in water."""
        self.is_resting = True

    def power_off(self) -> None:
        """The CTD may lose its power now."""


class SwitchedPump(Pump):
    """An SBE 49's, which has to be turned on and off."""

    def __init__(
        self, poll: "Poll", command: bytes, dry_ms_cm: float, uart: "Uart", flush_ms: int
    ) -> None:
        super().__init__(poll, command, dry_ms_cm)
        self._uart, self._flush_ms = uart, flush_ms
        self._is_flushed = False

    def _poll_pumped(self) -> "Steps":
        self._uart.write(b"PumpOn\r")  # even if it should be on, as the CTD may have restarted
        yield _PROMPT_MS if self._is_flushed else self._flush_ms
        self._is_flushed = True
        yield from self._poll(self._command)
        if self.is_resting or not self.stays_on:
            self._turn_off()

    def after_fault(self) -> None:
        super().after_fault()
        self._turn_off()

    def power_off(self) -> None:
        if self._is_flushed:
            self._turn_off()

    def _turn_off(self) -> None:
        self._is_flushed = False
        try:
            self._uart.write(b"PumpOff\r")
        except OSError:
            pass  # the next poll meets the fault too, and counts it
