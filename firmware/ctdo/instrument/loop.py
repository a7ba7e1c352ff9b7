"""The sampling loop: sensors in, one record out at a fixed rate."""

from ctdo._folded import NAN
from ctdo.instrument import record

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable, Iterable
    from typing import Any

    from ctdo._types import Settings, Steps, Values
    from ctdo.instrument._flow import Flow
    from ctdo.instrument.log import Log
    from ctdo.sensors.base import Sensor

const = int  # MicroPython compiles a const in, and keeps no name for it
_NAP_MS = const(2000)  # the longest sleep: half the shortest watchdog
_LIGHT_SLEEP_MS = const(500)
_CHANGE_MS = const(10000)  # a sensor that comes and goes must not fill the log with the news
_REPEAT_MS = const(60000)  # for whoever plugs in late
_LOG_STATUS_MS = const(3600000)
_CTD_INVALID = const(128)


class _Source:
    """A sensor, and what the loop has said about it."""

    sensor: "Sensor"
    channels: "list[int]"
    missed = told_ms = 0
    lost = told_lost = False

    def take(self, inputs: "Values", slot: int) -> bool:
        """Put the reading in `inputs`. True if the sensor has come or gone."""
        values = self.sensor.reading(slot)
        self.lost = not values
        if not values:
            self.missed += 1
        for at in self.channels:
            inputs[at] = values[at] if values else NAN
            if at == 3:
                inputs[6] = slot - self.sensor.taken_ms if values else NAN
        return self.lost != self.told_lost


class Instrument:
    """`config` is the names in a board's config.py, and `time` is MicroPython's module."""

    settings: "Settings"
    _pipeline: "Flow"
    _header: bytes
    _sources: "list[_Source]"
    _output: "Any"
    _console: bool
    _sleep: "Callable[[int], object] | None"
    _mount: "Callable[[], object] | None"

    def __init__(self, config: "dict[str, Any]", time: "Any") -> None:
        from ctdo.instrument import _assemble

        _assemble.instrument(self, _Source, config, time)
        self._time = time
        self._ticks: int = time.ticks_ms()
        self._now = self._due = self._repeat_ms = self.sequence = self.skipped = self.errors = 0
        self._slot: "int | None" = None
        self._task: "Iterable[int]" = ()
        self._problem = ""
        self.log: "Log | None" = None
        self._log_told = False

    def clock(self) -> int:
        """Milliseconds since the start, counting on through the wrap of ticks_ms."""
        ticks = self._time.ticks_ms()
        elapsed: int = ticks - self._ticks
        if elapsed:
            if elapsed < 0:  # only then does ticks_diff differ
                elapsed = self._time.ticks_diff(ticks, self._ticks)
            self._now += elapsed
            self._ticks = ticks
        return self._now

    def start(self) -> None:
        """Open the log and send the header. Until now nothing but the settings was touched."""
        from ctdo.instrument import _assemble

        self.log = _assemble.log(self.settings, self._header, self._mount)
        self._ticks = self._time.ticks_ms()
        for source in self._sources:
            source.sensor.clock = self.clock
            source.sensor.after_pause()
        self._send(self._header)
        self._repeat_ms = _REPEAT_MS

    def run(self, feed: "Callable[[], None] | None" = None) -> None:
        """Sample for ever, calling `feed` for the watchdog. The log is synced on the way out."""
        self._run(feed, None)

    def _run(self, feed: "Callable[[], None] | None", then: "Callable[[], None] | None") -> None:
        try:
            self.start()
            if then:
                then()
            sleep, sleep_ms = self._sleep, self._time.sleep_ms
            while True:
                wait_ms = self.step()
                if feed:
                    feed()
                if sleep and wait_ms >= _LIGHT_SLEEP_MS and self._slot is None:
                    sleep(wait_ms)
                else:
                    sleep_ms(wait_ms)
        finally:
            if self.log:
                self.log.write()

    def step(self) -> int:
        """Do what is due, and return the milliseconds until something else is."""
        for wait_ms in self._task:
            return wait_ms
        self._task = self._steps()  # at first, and after an exception has ended the last
        return self.step()

    def _steps(self) -> "Steps":
        """A generator, since a local costs MicroPython a tenth of what an attribute does."""
        clock, sources, interval = self.clock, self._sources, self.settings["interval_ms"]
        sensors = [source.sensor for source in sources]
        inputs, due, slot, news = [NAN] * 7, self._due, None, False
        while True:
            now = clock()
            if slot is None and now >= due:
                # After a stall, skip the slots that have gone: the rest stay on the grid.
                late = (now - due) // interval
                self.skipped += late
                self._slot = slot = due + late * interval
                self._due = due = slot + interval
                for source in sources:
                    sensor = source.sensor
                    sensor.request(now)
                    if not sensor.polled:
                        news |= source.take(inputs, slot)
            busy, soonest = False, due
            for sensor in sensors:
                at = sensor.due_ms
                if at is not None and at <= now:
                    sensor.service()
                    at = sensor.due_ms
                if at is not None:
                    busy = busy or sensor.polled
                    if at < soonest:
                        soonest = at
            log = self.log
            if slot is not None and (not busy or now >= due):
                for source in sources:
                    if source.sensor.polled:
                        news |= source.take(inputs, slot)
                try:
                    result = self._pipeline.process(slot, inputs)
                except Exception as error:  # from the user's own kernel; the inputs are still kept
                    result = (NAN, NAN, NAN, NAN, _CTD_INVALID)
                    self._fault(error)
                self._send(record.sample(self.sequence, slot, inputs, result), slot)
                self.sequence += 1
                if news or slot >= self._repeat_ms or (log and log.problem):
                    self._report(slot)
                self._slot = slot = None
                news = False
                if now >= due:
                    continue
                clock()
            if log and (at := log.deadline_ms) is not None:
                if self._now >= log.due_ms:
                    self._tend(log, sensors)
                if at < soonest:
                    soonest = at
            soonest -= self._now
            yield _NAP_MS if soonest > _NAP_MS else soonest if soonest > 0 else 0

    def _tend(self, log: "Log", sensors: "list[Sensor]") -> None:
        now = self._now
        if log.urgency(now) < 2:
            for sensor in sensors:
                if not sensor.quiet(now):
                    return
        log.write(now)
        for sensor in sensors:
            sensor.after_pause()
        self.clock()

    def _report(self, slot: int) -> None:
        repeat = slot >= self._repeat_ms
        if repeat:
            self._repeat_ms = slot + _REPEAT_MS
            self._send(self._header)
            if self.skipped or self.errors:
                counts = (self.sequence, 0, self.errors, self.skipped)
                self._send(record.status(slot, "loop", counts, self._problem or "running late"))
        for source in self._sources:
            changed = source.lost != source.told_lost
            logged = slot - source.told_ms >= (_CHANGE_MS if changed else _LOG_STATUS_MS)
            if logged:
                source.told_lost, source.told_ms = source.lost, slot
            if logged or repeat:
                sensor = source.sensor
                text = (sensor.problem or "no reading") if source.lost else "ok"
                counts = (sensor.good, sensor.bad, sensor.errors, source.missed)
                self._send(
                    record.status(slot, sensor.name, counts, text), slot if logged else None
                )
        if self.log and self.log.problem and (repeat or not self._log_told):
            self._log_told = True
            self._send(record.status(slot, "log", (0, 0, 1, 0), self.log.problem))

    def _fault(self, error: Exception) -> None:
        self.errors += 1
        self._problem = repr(error)[:80]

    def _send(self, line: bytes, time_ms: "int | None" = None) -> None:
        """With a time, the line is logged too."""
        if self.log and time_ms is not None:
            self.log.add(line, time_ms)
        try:
            # The console is not held to this: it takes nothing while USB is unplugged.
            if self._output.write(line) != len(line) and not self._console:
                raise OSError("OUTPUT took only part of a line: raise its txbuf or baud rate")
        except OSError as error:
            self._fault(error)
