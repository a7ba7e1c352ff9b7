"""Which status lines to send, and when. docs/records.md gives their fields."""

from ctdo._const import const
from ctdo.instrument import record

if False:  # for type checkers; the compiler drops it
    from ctdo.instrument._inputs import SensorInput
    from ctdo.instrument._outputs import Outputs

_CHANGE_MS = const(10000)  # a sensor that comes and goes must not fill the log with its status
_REPEAT_MS = const(60000)  # for whoever plugs in late
_HOURLY_MS = const(3600000)


class Counters:
    """The loop's counts of records, of slots overrun and of faults, and the last fault's text.

    The loop advances `sequence` and `skipped`. The parts that report them only read them.
    """

    def __init__(self) -> None:
        self.sequence = self.skipped = self.errors = 0
        self.problem = ""

    def count_fault(self, error: Exception) -> None:
        """Count an error that must not stop the instrument, and keep its text for the status."""
        self.errors += 1
        self.problem = repr(error)[:80]

    def state(self) -> "tuple[int, int, int]":
        """Return the counts, to outlast a deep sleep."""
        return self.sequence, self.skipped, self.errors

    def restore(self, state: "tuple[int, int, int]") -> None:
        """Go on from the counts that `state` returned."""
        self.sequence, self.skipped, self.errors = state


def loop_status(time_ms: int, counters: Counters, text: str) -> bytes:
    """Return the loop's status sentence, which says `text` if there has been no fault."""
    counts = record.counts(good=counters.sequence, errors=counters.errors, missed=counters.skipped)
    return record.status(time_ms, "loop", counts, counters.problem or text)


def sensor_status(time_ms: int, source: "SensorInput") -> bytes:
    """Return a sensor's status sentence, with its counts, its problem and its warnings."""
    sensor = source.sensor
    problems = [sensor.problem or "no reading"] if source.lost else []
    text = "; ".join(problems + list(sensor.status_warnings.values())) or "ok"
    counts = record.counts(sensor.good, sensor.bad, sensor.errors, source.missed)
    return record.status(time_ms, sensor.name, counts, text)


class Reporter:
    """Logs a sensor's status as it changes and hourly, and repeats the header and status live."""

    def __init__(
        self, header: bytes, counters: Counters, inputs: "list[SensorInput]", outputs: "Outputs"
    ) -> None:
        self._header, self._counters = header, counters
        self._inputs, self._outputs = inputs, outputs
        self._repeat_ms = _REPEAT_MS

    def report(self, time_ms: int) -> None:
        """Send the status lines that are due. Call this after each record."""
        repeat = time_ms >= self._repeat_ms
        if repeat:
            self._repeat_ms = time_ms + _REPEAT_MS
            self._outputs.send(self._header)
            if self._counters.errors or self._counters.skipped:
                self._outputs.send(loop_status(time_ms, self._counters, "running late"))
        for source in self._inputs:
            health = source.lost, len(source.sensor.status_warnings)
            if repeat or health != source.logged_health:
                self._report_sensor(time_ms, source, health, repeat)
        self._outputs.report_log(time_ms, repeat)

    def _report_sensor(
        self, time_ms: int, source: "SensorInput", health: "tuple[bool, int]", repeat: bool
    ) -> None:
        wait_ms = _HOURLY_MS if health == source.logged_health else _CHANGE_MS
        line = sensor_status(time_ms, source)
        if time_ms - source.logged_ms >= wait_ms:
            source.set_logged(health, time_ms)
            self._outputs.log_and_send(line, time_ms)
        elif repeat:
            self._outputs.send(line)
