"""Which status lines to send, and when. docs/records.md gives their fields."""

from ctdo.instrument import record

if False:  # for type checkers; the compiler drops it
    from ctdo.instrument._inputs import SensorInput
    from ctdo.instrument._outputs import Outputs
    from ctdo.instrument.loop import Instrument

_CHANGE_MS = 10000  # a sensor that comes and goes must not fill the log with the news
_REPEAT_MS = 60000  # for whoever plugs in late
_HOURLY_MS = 3600000


def sensor_status(time_ms: int, source: "SensorInput") -> bytes:
    sensor = source.sensor
    problems = [sensor.problem or "no reading"] if source.lost else []
    text = "; ".join(problems + list(sensor.status_warnings.values())) or "ok"
    counts = record.counts(sensor.good, sensor.bad, sensor.errors, source.missed)
    return record.status(time_ms, sensor.name, counts, text)


class Reporter:
    def __init__(self, sources: "list[SensorInput]", outputs: "Outputs", header: bytes) -> None:
        self._sources, self._outputs, self._header = sources, outputs, header
        self._repeat_ms = _REPEAT_MS

    def report(self, time_ms: int, loop: "Instrument") -> None:
        """Call this after each record."""
        repeat = time_ms >= self._repeat_ms
        if repeat:
            self._repeat_ms = time_ms + _REPEAT_MS
            self._outputs.show(self._header)
            self._report_loop(time_ms, loop)
        for source in self._sources:
            state = source.lost, len(source.sensor.status_warnings)
            if repeat or state != source.told:
                self._report_sensor(time_ms, source, state, repeat)
        self._outputs.report_log(time_ms, repeat)

    def _report_loop(self, time_ms: int, loop: "Instrument") -> None:
        if loop.errors or loop.skipped:
            counts = record.counts(good=loop.sequence, errors=loop.errors, missed=loop.skipped)
            text = loop.problem or "running late"
            self._outputs.show(record.status(time_ms, "loop", counts, text))

    def _report_sensor(
        self, time_ms: int, source: "SensorInput", state: "tuple[bool, int]", repeat: bool
    ) -> None:
        wait_ms = _HOURLY_MS if state == source.told else _CHANGE_MS
        for_log = time_ms - source.told_ms >= wait_ms
        line = sensor_status(time_ms, source)
        if for_log:
            source.told, source.told_ms = state, time_ms
            self._outputs.keep(line, time_ms)
        elif repeat:
            self._outputs.show(line)
