"""What every driver shares: the reading, its age, fault counts, and stepping a measurement."""

from ctdo import _check
from ctdo._folded import NAN as _NAN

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


def blank() -> "Values":
    return [_NAN] * len(CHANNELS)


def number(text: bytes) -> float:
    """Stricter than float(), which takes "nan", "1_0" and, on MicroPython, "."."""
    if text[-1:].isdigit() and not text.strip(b"0123456789.+-eE "):
        value = float(text)
        if -1e9 < value < 1e9:
            return value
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
        self.name = type(self).__name__
        self.channels = channels
        self.applied: "Settings" = {}
        self.polled = _check.choice("polled", polled, (True, False))
        self.clock: "Callable[[], int]" = int  # milliseconds; the instrument sets its own
        self.good = self.bad = self.errors = 0
        self.problem = ""
        self.taken_ms = 0
        self._values: "Values | None" = None
        self._max_age_ms = int(1000.0 * _check.number("max_age_s", max_age_s, 0.01, 86400))
        self._timeout_ms = int(1000.0 * _check.number("timeout_s", timeout_s, 0.01, 600))
        self._task: "Steps | None" = None
        self._resume_ms = self._deadline_ms = 0

    def measure(self) -> "Steps":
        """A generator that takes one reading, yielding the milliseconds to wait between steps."""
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
        return self._task is not None

    def request(self) -> None:
        """Start a measurement, unless one is under way."""
        if self.polled and self._task is None:
            self._resume_ms = self.clock()
            self._deadline_ms = self._resume_ms + self._timeout_ms
            self._task = self.measure()

    def service(self) -> None:
        """Do what can be done now. Whatever goes wrong is counted, and never raised."""
        try:
            self._listen()
            if self._task is not None and self.clock() >= self._resume_ms:
                self._resume_ms = next(self._task) + self.clock()
                if self._resume_ms > self._deadline_ms:
                    raise OSError(self.problem or "no reply within timeout_s")
        except StopIteration:
            self._task = None
        except Exception as error:
            self._task = self._values = None
            self.errors += 1
            self.problem = str(error)[:80] or type(error).__name__
            self.restart()

    def restart(self) -> None:
        """Called after a fault: forget what the sensor may have lost, such as its set-up."""

    def _listen(self) -> None:
        """Take in what the sensor has sent unasked; on a bus it can send nothing."""

    def wait_ms(self, now_ms: int) -> "int | None":
        """How long `service` can be left; None for as long as the loop likes."""
        return None if self._task is None else self._resume_ms - now_ms

    def quiet(self, now_ms: int) -> bool:
        """Whether a flash write, which stops interrupts, would lose nothing now."""
        return True

    def after_pause(self) -> None:
        """Called after a flash write."""
