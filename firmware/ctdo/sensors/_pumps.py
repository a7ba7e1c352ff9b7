"""A polled Sea-Bird's pump, without which it measures old water. Running dry ruins one."""

from ctdo import flags
from ctdo.sensors.serial import ERROR_PREFIX

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Settings, Steps, Uart

    Poll = Callable[[bytes], Steps]

_UNPUMPED = b"TS\r"
_PROMPT_MS = 100
_AIR_MS_CM = 0.01
_RETRY_MS = 600000


class Pump:
    """Decides whether to poll with the pump that the CTD runs itself, for `command`.

    `poll` sends a command and awaits the reading. Once a reading is dry, the pump rests.
    """

    def __init__(self, poll: "Poll", command: bytes, dry_ms_cm: float) -> None:
        self._poll, self._command, self._dry_ms_cm = poll, command, dry_ms_cm
        self._is_resting = False
        self._retry_ms = 0

    def fit_to(self, settings: "Settings", timeout_ms: int) -> None:
        """Adapt to the config. `timeout_ms` is the longest that a pumped poll may take."""
        if settings.get("deep_sleep"):  # any wake may be on deck, so look first
            self._is_resting = True

    def state(self) -> "tuple[bool, int]":
        """Return whether it is resting and when it may be tried, to outlast a deep sleep."""
        return self._is_resting, self._retry_ms

    def restore(self, state: "tuple[bool, int]") -> None:
        """Go on from what `state` returned."""
        self._is_resting, self._retry_ms = state

    def measure(self) -> "Steps":
        """Poll with the pump. If that is resting, poll without it first, to look for water."""
        if self._is_resting:
            yield from self._poll(_UNPUMPED)
        if not self._is_resting:
            yield from self._poll_pumped()

    def _poll_pumped(self) -> "Steps":
        return self._poll(self._command)

    def flags_for(self, c_ms_cm: float, now_ms: int, problem: str) -> "int | None":
        """Return a reading's flags, or None if a pumped reading is to follow it.

        Call this with each reading.
        """
        is_low = c_ms_cm < self._dry_ms_cm
        if not self._is_resting:
            self._is_resting, self._retry_ms = is_low, now_ms + _RETRY_MS
            return (
                flags.UNPUMPED if problem.startswith(ERROR_PREFIX) else 0
            )  # it refused a command
        # Air drains away by itself, but fresh water may stay in the plumbing for ever.
        if is_low and (c_ms_cm < _AIR_MS_CM or now_ms < self._retry_ms):
            return flags.UNPUMPED
        self._is_resting = False
        return None

    def after_fault(self) -> None:
        """Rest the pump. With no reading, nothing shows that it is in water."""
        self._is_resting = True

    def power_off(self) -> None:
        """Stop a pump that is running, since the CTD may lose its power now."""


class SwitchedPump(Pump):
    """An SBE 49's pump, which has to be turned on and off."""

    def __init__(
        self, poll: "Poll", command: bytes, dry_ms_cm: float, uart: "Uart", flush_ms: int
    ) -> None:
        super().__init__(poll, command, dry_ms_cm)
        self._uart, self._flush_ms = uart, flush_ms
        self._is_flushed = False
        self._stays_on = False  # between samples

    def fit_to(self, settings: "Settings", timeout_ms: int) -> None:
        super().fit_to(settings, timeout_ms)
        self._stays_on = settings["interval_ms"] < timeout_ms  # no time to flush for each sample

    def _poll_pumped(self) -> "Steps":
        self._uart.write(b"PumpOn\r")  # even if it should be on, as the CTD may have restarted
        yield _PROMPT_MS if self._is_flushed else self._flush_ms
        self._is_flushed = True
        yield from self._poll(self._command)
        if self._is_resting or not self._stays_on:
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
