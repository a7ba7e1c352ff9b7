"""What every driver shares: the reading, its age, fault counts, and stepping a measurement."""

from ctdo import _check
from ctdo._folded import NAN

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Applied, Settings, Steps, Values

# A reading is a list in this order, in mS/cm, °C, dbar, µmol/L, °C and the optode's unit of phase.
# The last two are results that the sensor computes, which only `ctdo replay` uses.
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
CONDUCTIVITY, TEMPERATURE, PRESSURE, OXYGEN, OPTODE_TEMPERATURE, PHASE, SALINITY, SATURATION = (
    range(len(CHANNELS))
)
MEASURED = CHANNELS[:SALINITY]
_ON_TIME_MS = 100  # a step that comes no later than this


def blank() -> "Values":
    """Return a new reading with NaN in every channel."""
    return [NAN] * len(CHANNELS)


def number(text: bytes) -> float:
    """Parse a field as a float, or raise ValueError.

    It is stricter than float(), which takes "nan", "1_0" and, on MicroPython, ".".
    """
    try:
        value = float(text)
        if -1e9 < value < 1e9 and text.rstrip()[-1] in b"0123456789" and b"_" not in text:
            return value
    except (ValueError, IndexError):
        pass  # its message differs from one Python to the next
    raise ValueError("a field is not a number")


class Sensor:
    """The base of every driver, which steps its measurements and keeps its latest reading.

    A driver sets `channels` and `applied`, and writes `measure`.
    """

    def __init__(
        self,
        channels: "tuple[str, ...]",
        polled: bool = True,
        max_age_s: float = 3.0,
        timeout_s: float = 2.0,
    ) -> None:
        self.name = type(self).__name__
        self.channels = channels
        self.applied: "Applied" = {}
        self.polled: bool = _check.choice("polled", polled, (True, False))
        self.clock: "Callable[[], int]" = lambda: 0  # milliseconds; the instrument sets this
        self.good = self.bad = self.errors = 0
        self.problem = ""
        self.status_warnings: "dict[str, str]" = {}  # by topic: what is amiss though readings come
        self.reading_flags = 0  # for any record that uses the latest reading
        self.taken_ms = 0
        self.due_ms: "int | None" = None  # when `service` next has something to do
        self._max_age_ms = int(1000.0 * _check.number("max_age_s", max_age_s, 0.01, 86400))
        self._timeout_ms = int(1000.0 * _check.number("timeout_s", timeout_s, 0.01, 600))
        self._values: "Values | None" = None
        self._measurement: "Steps | None" = None
        self._deadline_ms = 0
        self._stepped_ms = 0  # when the present step began
        self._arrival_ms: "int | None" = None  # in a step: the time of what it finds

    def measure(self) -> "Steps":
        """Take readings, as a generator that yields the milliseconds to wait between its steps.

        Polled, it publishes one reading and ends. Streaming, it never ends.
        """
        raise NotImplementedError

    def publish(self, values: "Values") -> None:
        """Make `values` the latest reading, and count it as good."""
        self._values = values
        self.taken_ms = self.clock() if self._arrival_ms is None else self._arrival_ms
        self.good += 1
        self.problem = ""

    def reading(self, time_ms: int) -> "Values | None":
        """Return the latest reading, or None if it is stale."""
        if self._values and time_ms - self.taken_ms > self._max_age_ms:
            self._values = None
            self.problem = self.problem or "no reading within max_age_s"
        return self._values

    def busy(self) -> bool:
        """Return whether a polled measurement is under way."""
        return self.due_ms is not None and self.polled

    def request(self, now_ms: int) -> None:
        """Start a measurement, unless one is under way. A streaming sensor catches up."""
        if not self._measurement:
            self._measurement = self._steps()
            self._deadline_ms = now_ms + self._timeout_ms
            self.service()
        elif not self.polled and self._has_input():
            self.service()

    def service(self) -> None:
        """Take the next step. Whatever goes wrong is counted, and never raised."""
        measurement, due_ms = self._measurement, self.due_ms
        if not measurement:
            return
        # It is put back only if it goes on, so any ending, Ctrl-C too, leaves the sensor idle.
        self._measurement = self.due_ms = None
        self._arrival_ms = self._stepped_ms = self.clock()
        if due_ms is not None and self._stepped_ms - due_ms > _ON_TIME_MS:
            self._arrival_ms = due_ms  # it may have waited all this time
        try:
            wait_ms = next(measurement)
            # A polled sensor's wait counts from its command, which may have taken time to send.
            due_ms = (self.clock() if self.polled else self._stepped_ms) + wait_ms
            if self.polled and due_ms > self._deadline_ms:
                raise OSError(self.problem or "no reply within timeout_s")
            self._measurement, self.due_ms = measurement, due_ms
        except StopIteration:
            pass
        except Exception as error:
            self._values = None
            self.errors += 1
            self.problem = str(error)[:80] or type(error).__name__
            self.restart()
        finally:
            self._arrival_ms = None

    def _steps(self) -> "Steps":
        yield from self.measure() or ()  # one that needs no wait may be a plain function

    def _has_input(self) -> bool:
        """Return whether a stream may have sent something since its last step."""
        return True

    def fit_to(self, settings: "Settings") -> None:
        """Adapt to the rest of the config, or warn of a clash. Called once, at the start."""

    def restart(self) -> None:
        """Forget what the sensor may have lost, such as its set-up. Called after a fault."""

    def power_off(self) -> None:
        """End any measurement and drop the reading. Called as POWER is turned off."""
        self._measurement = self.due_ms = self._values = None
        self.restart()

    def after_power_on(self, now_ms: int) -> None:
        """Join a stream, to have a reading by the first sample. Called as POWER is turned on."""
        if not self.polled:
            self.taken_ms = now_ms  # or the time that it was off would be taken for its pace
            self.request(now_ms)

    def restore_counts(self, good: int, bad: int, errors: int) -> None:
        """Go back to earlier counts: those from before a deep sleep, or before a warm-up."""
        self.good, self.bad, self.errors = good, bad, errors

    def before_deep_sleep(self) -> object:
        """Return what the driver must remember at its next wake, as anything that JSON holds."""
        return None

    def after_deep_sleep(self, state: "Any") -> None:
        """Take back what `before_deep_sleep` returned. It is not called if that was None."""

    def quiet(self, now_ms: int) -> bool:
        """Return whether a flash write, which stops interrupts, would lose nothing now."""
        return True

    def after_pause(self) -> None:
        """Discard what may have lost bytes while interrupts were off.

        Called after a flash write, and at the start.
        """
