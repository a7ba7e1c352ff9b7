"""POWER: the sensors' supply, which is on only for each wake and the warm-up before it."""

from ctdo.instrument import _sending

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable, Sequence
    from typing import Any

    from ctdo._types import OnFault, Time
    from ctdo.sensors.base import Sensor

_SHORTEST_OFF_MS = 2000  # after less, an Aanderaa optode may neither run on nor start cleanly
_SENDING_MS = 100


class Power:
    """Switches the sensors' supply, and times their warm-up."""

    def __init__(
        self,
        switch: "Callable[[int], object]",
        warm_up_ms: int,
        sensors: "Sequence[Sensor]",
        time: "Time",
        on_fault: "OnFault",
    ) -> None:
        self.is_on = self.is_warm = False
        self._switch, self._warm_up_ms = switch, warm_up_ms
        self._sensors, self._on_fault = sensors, on_fault
        self._uarts, self._time = _sending.uarts(self._sensors), time
        self._changed_ms = -_SHORTEST_OFF_MS
        self._faults: "list[tuple[int, int]]" = []  # of each sensor, before the warm-up

    def service(self, now_ms: int, sample_ms: int, in_burst: bool) -> "int | None":
        """Switch so as to be warm by `sample_ms`, and return when to call again, if ever."""
        on_ms = sample_ms - self._warm_up_ms
        if self.is_on and not in_burst and now_ms + _SHORTEST_OFF_MS < on_ms:
            self.turn_off(now_ms)
        if not self.is_on:
            on_ms = max(on_ms, self._changed_ms + _SHORTEST_OFF_MS)
            if now_ms < on_ms:
                return on_ms
            self._turn_on(now_ms)
        if not self.is_warm:
            if now_ms < self._changed_ms + self._warm_up_ms:
                return self._changed_ms + self._warm_up_ms
            self._end_warm_up()
        return None

    def begin_off(self, must_wait: bool) -> None:
        """Turn off at a boot, and if `must_wait` stay off a while: they may have just been on."""
        self.turn_off(-_SHORTEST_OFF_MS)
        if must_wait:
            self._time.sleep_ms(_SHORTEST_OFF_MS)

    def turn_off(self, now_ms: int) -> None:
        """Let the sensors send their last commands, and then cut their supply."""
        for sensor in self._sensors:
            sensor.power_off()
        _sending.wait_until_sent(self._uarts, self._time, _SENDING_MS)
        self.is_on = self.is_warm = False
        self._changed_ms = now_ms
        self.switch(0)

    def _turn_on(self, now_ms: int) -> None:
        self.switch(1)
        self.is_on, self._changed_ms = True, now_ms
        self._faults = [(sensor.bad, sensor.errors) for sensor in self._sensors]
        for sensor in self._sensors:
            sensor.after_power_on(now_ms)

    def _end_warm_up(self) -> None:
        """Discard what the sensors sent as they started, which is no fault."""
        self.is_warm = True
        for sensor, (bad, errors) in zip(self._sensors, self._faults):
            sensor.restore_counts(sensor.good, bad, errors)
            port: "Any" = getattr(sensor, "port", None)
            try:
                if sensor.polled and hasattr(port, "any") and port.any():
                    port.read(port.any())
            except OSError:
                pass  # the poll meets the fault too, and counts it

    def switch(self, state: int) -> None:
        """Set the config's POWER to 0 or 1, with no word to the drivers and no warm-up."""
        try:
            self._switch(state)
        except Exception as error:  # it may be the user's function
            self._on_fault(error)
