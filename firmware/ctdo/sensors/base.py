"""What every driver shares: the reading, its age, fault counts, and stepping a measurement."""

from builtins import int, len

from ctdo._folded import NAN

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Settings, Steps, Values

# A reading is a list in this order, in mS/cm, °C, dbar, µmol/L, °C and the optode's own unit.
# The last two are the sensor's own results, which only `ctdo replay` uses.
CHANNELS = (
    "conductivity",
    "temperature",
    "pressure",
    "oxygen",
    "optode_temperature",
    "phase",
    "salinity",
    "saturation",
)
_BLANK = [NAN] * len(CHANNELS)
_TENS = (1, 10, 100, 1000, 10000, 100000, 1000000, 10000000)


def blank() -> "Values":
    return _BLANK.copy()


def number(text: bytes) -> float:
    """Stricter than float(), which takes "nan", "1_0" and, on MicroPython, "."."""
    # Plain decimals avoid float(), whose pow() costs a board without an FPU 10,000 instructions.
    at = text.find(b".")
    places = len(text) - at - 1
    if at > 0 and at < 10 and places > 0 and places < 8 and text[at - 1] >= 48:
        digits = text.replace(b".", b"", 1)
        if digits.isdigit() or digits.lstrip(b" -").isdigit():
            return int(digits) / _TENS[places]
    text = text.strip()
    if text[-1:].isdigit() and not text.strip(b"0123456789.+-eE") and -1e9 < float(text) < 1e9:
        return float(text)
    raise ValueError("a field is not a number")


class Sensor:
    """A driver sets `channels` and `applied`, and writes `measure`."""

    def __init__(
        self,
        channels: "tuple[str, ...]",
        polled: bool = True,
        max_age_s: float = 3.0,
        timeout_s: float = 2.0,
    ) -> None:
        from ctdo import _check

        self.name = type(self).__name__
        self.channels = channels
        self.applied: "Settings" = {}
        self.polled: bool = _check.choice("polled", polled, (True, False))
        self.clock: "Callable[[], int]" = int  # milliseconds; the instrument sets its own
        self.good = self.bad = self.errors = 0
        self.problem = ""
        self.taken_ms = 0
        self._values: "Values | None" = None
        self._max_age_ms = int(1000.0 * _check.number("max_age_s", max_age_s, 0.01, 86400))
        self._timeout_ms = int(1000.0 * _check.number("timeout_s", timeout_s, 0.01, 600))
        self._task: "Steps | None" = None
        self._deadline_ms = 0
        self.due_ms: "int | None" = None  # when `service` next has something to do

    def measure(self) -> "Steps":
        """A generator that yields the milliseconds to wait between its steps.

        Polled, it publishes one reading and ends. Streaming, it never ends.
        """
        raise NotImplementedError

    def publish(self, values: "Values") -> None:
        self._values, self.taken_ms = values, self.clock()
        self.good += 1
        self.problem = ""

    def reading(self, time_ms: int) -> "Values | None":
        """The latest reading, or None if it is stale."""
        if self._values and time_ms - self.taken_ms > self._max_age_ms:
            self._values = None
            self.problem = self.problem or "no reading within max_age_s"
        return self._values

    def busy(self) -> bool:
        """Whether a polled measurement is under way."""
        return self.due_ms is not None and self.polled

    def request(self, now_ms: int) -> None:
        """Start a measurement, unless one is under way. A streaming sensor catches up."""
        if self._task is None:
            self._deadline_ms = now_ms + self._timeout_ms
            self._task = self.measure()
        elif self.polled:
            return
        self.service()

    def service(self) -> None:
        """Take the next step. Whatever goes wrong is counted, and never raised."""
        try:
            for wait_ms in self._task or ():
                self.due_ms = self.clock() + wait_ms
                if self.polled and self.due_ms > self._deadline_ms:
                    raise OSError(self.problem or "no reply within timeout_s")
                return
        except Exception as error:
            self._values = None
            self.errors += 1
            self.problem = str(error)[:80] or type(error).__name__
            self.restart()
        self._task = self.due_ms = None

    def restart(self) -> None:
        """Called after a fault: forget what the sensor may have lost, such as its set-up."""

    def quiet(self, now_ms: int) -> bool:
        """Whether a flash write, which stops interrupts, would lose nothing now."""
        return True

    def after_pause(self) -> None:
        """Called after a flash write."""
