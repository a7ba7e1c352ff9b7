"""EXTRAS and STOP_BELOW: the user's channels, and the low battery that one of them may show."""

from ctdo._folded import NAN
from ctdo.instrument import record

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Hardware, OnFault, Settings
    from ctdo.instrument._power import Power

_RECOVERED = 1.05  # a battery that is resting reads higher, and must not start the log for that
_LOW_READINGS = 3  # together, so that one bad one stops nothing


class Extras:
    """Reads the functions in EXTRAS. `values` has what they gave for the last `sentence`."""

    def __init__(self, settings: "Settings", hardware: "Hardware", on_fault: "OnFault") -> None:
        self.values: "dict[str, float]" = {}
        self._names, self._channels = settings["extras"], hardware["extras"]
        self._on_fault = on_fault

    def read(self, name: str) -> float:
        """Call one channel's function. A fault, or a value that is no measurement, gives NaN."""
        try:
            value = float(self._channels[name][0]())
        except Exception as error:  # from the user's function
            self._on_fault(error)
            return NAN
        return value if -1e15 < value < 1e15 else NAN

    def sentence(self, time_ms: int) -> bytes:
        """Read every channel, and return their $PCTDX sentence."""
        self.values = {name: self.read(name) for name in self._names}
        fields = [b"%d" % time_ms]
        for name in self._names:
            value, form = self.values[name], b"%%.%df" % self._channels[name][1]
            fields.append(form % value if value == value else b"")
        return record.sentence(b"X", fields)


class Battery:
    """Holds one extra channel to STOP_BELOW. `problem` says why sampling must stay stopped."""

    def __init__(
        self, stop_below: "tuple[str, float]", extras: Extras, power: "Power | None"
    ) -> None:
        self.problem = ""
        self._name, self._lowest_volts = stop_below
        self._extras, self._power = extras, power

    def allows_start(self) -> bool:
        """Measure it with the sensors on, and return whether it is well above the limit.

        At rest it would seem to have recovered, and each wake would begin and end a log.
        """
        idle_power = self._power if self._power and not self._power.is_on else None
        if idle_power:
            idle_power.switch(1)
        self._compare(self._lowest_volts * _RECOVERED)
        if idle_power:
            idle_power.switch(0)
        return not self.problem

    def has_run_low(self) -> bool:
        """Measure it after a record, and return whether it has just fallen below the limit."""
        if self.problem:
            return False
        self._compare(self._lowest_volts)
        return bool(self.problem)

    def status(self, time_ms: int) -> bytes:
        """Return the status sentence that gives `problem`."""
        return record.status(time_ms, "battery", record.counts(errors=1), self.problem)

    def _compare(self, limit: float) -> None:
        for _ in range(_LOW_READINGS):
            value = self._extras.read(self._name)
            if not value < limit:  # which NaN passes: a failed reading stops nothing
                self.problem = ""
                return
        self.problem = "stopped: %s is %.2f, and must be %.2f" % (self._name, value, limit)
