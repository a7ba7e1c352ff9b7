"""The sampling loop: sensors in, one record out at a fixed rate."""

import sys

from ctdo._folded import NAN as _NAN
from ctdo.flags import CTD_INVALID as _CTD_INVALID
from ctdo.instrument import record
from ctdo.instrument import settings as _settings
from ctdo.instrument.pipeline import Pipeline
from ctdo.sensors.base import CHANNELS as _CHANNELS

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo.instrument.log import Log
    from ctdo.sensors.base import Sensor

_NAP_MS = 2000  # the longest sleep: half the shortest watchdog
_LIGHT_SLEEP_MS = 500
_CHANGE_MS = 10000  # a sensor that comes and goes must not fill the log with the news
_REPEAT_MS = 60000  # for whoever plugs in late
_LOG_STATUS_MS = 3600000


class _Source:
    """A sensor, and what the loop has said about it."""

    def __init__(self, sensor: "Sensor") -> None:
        self.sensor = sensor
        self.channels = [i for i in range(6) if _CHANNELS[i] in sensor.channels]
        self.missed = 0
        self.lost = self.told_lost = False
        self.told_ms = 0

    def status(self, time_ms: int) -> bytes:
        sensor = self.sensor
        text = (sensor.problem or "no reading") if self.lost else "ok"
        counts = (sensor.good, sensor.bad, sensor.errors, self.missed)
        return record.status(time_ms, sensor.name, counts, text)


class Instrument:
    """`config` is the names in a board's config.py, and `time` is MicroPython's module."""

    def __init__(self, config: "dict[str, Any]", time: "Any") -> None:
        self.settings, self._hardware = _settings.read(config)
        self._pipeline = Pipeline(self.settings)
        self._header = record.header(self.settings, time.gmtime())
        self._time = time
        self._output: "Any" = self._hardware["output"] or getattr(sys.stdout, "buffer", sys.stdout)
        self._ticks = time.ticks_ms()
        self._now: int = 0
        self._due = self._repeat_ms = 0
        self._interval = self.settings["interval_ms"]
        self._sensors = self._hardware["sensors"]
        self._sources = [_Source(sensor) for sensor in self._sensors]
        self._slot: "int | None" = None
        self._inputs = [_NAN] * 7
        self.sequence = self.skipped = self.errors = 0
        self._problem = ""
        self.log: "Log | None" = None
        self._log_told = False

    def clock(self) -> int:
        """Milliseconds since the start, counting on through the wrap of ticks_ms."""
        ticks = self._time.ticks_ms()
        elapsed: int = self._time.ticks_diff(ticks, self._ticks)
        self._now += elapsed
        self._ticks = ticks
        return self._now

    def start(self) -> None:
        """Open the log and send the header. Until now nothing but the settings was touched."""
        settings = self.settings
        if settings["log_folder"] is not None:
            from ctdo.instrument.log import Log

            sync_ms, mount = settings["log_sync_s"] * 1000, self._hardware["log_mount"]
            self.log = Log(settings["log_folder"], self._header, sync_ms, self._interval, mount)
        self._ticks = self._time.ticks_ms()
        for sensor in self._sensors:
            sensor.clock = self.clock
            sensor.after_pause()
        self._send(self._header)
        self._repeat_ms = _REPEAT_MS

    def run(self, feed: "Callable[[], None] | None" = None) -> None:
        """Sample for ever, calling `feed` for the watchdog. The log is synced on the way out."""
        try:
            self.start()
            while True:
                wait_ms = self.step()
                if feed:
                    feed()
                sleep = self._hardware["sleep"]
                if not sleep or wait_ms < _LIGHT_SLEEP_MS or self._slot is not None:
                    sleep = self._time.sleep_ms
                sleep(wait_ms)
        finally:
            if self.log:
                self.log.write()

    def step(self) -> int:
        """Do what is due, and return the milliseconds until something else is."""
        now = self.clock()
        busy = False
        for sensor in self._sensors:
            if sensor.due_ms is not None and now >= sensor.due_ms:
                sensor.service()
            busy = busy or (sensor.polled and sensor.due_ms is not None)
        if self._slot is not None and (not busy or now >= self._due):
            self._finish(self._slot)
        if now >= self._due:
            self._begin(self.clock())
        soonest = self._due
        if self.log and self.log.deadline_ms is not None:
            self._tend(self.log, self.clock())
            soonest = min(soonest, self.log.deadline_ms or soonest)
        for sensor in self._sensors:
            if sensor.due_ms is not None and sensor.due_ms < soonest:
                soonest = sensor.due_ms
        return max(min(soonest - self.clock(), _NAP_MS), 0)

    def _tend(self, log: "Log", now: int) -> None:
        urgency = log.urgency(now)
        if not urgency:
            return
        for sensor in self._sensors:
            if urgency == 1 and not sensor.quiet(now):
                return
        log.write(now)
        for sensor in self._sensors:
            sensor.after_pause()

    def _begin(self, now: int) -> None:
        # After a stall, skip the slots that have gone: the rest stay on the grid.
        late = (now - self._due) // self._interval
        self.skipped += late
        self._slot = slot = self._due + late * self._interval
        self._due = slot + self._interval
        self._inputs = [_NAN] * 7
        busy = False
        for source in self._sources:
            source.sensor.request(now)
            if source.sensor.polled:
                busy = busy or source.sensor.due_ms is not None
            else:
                self._take(source, slot)
        if not busy:
            self._finish(slot)

    def _take(self, source: _Source, slot: int) -> None:
        values = source.sensor.reading(slot)
        source.lost = not values
        if not values:
            source.missed += 1
            return
        inputs = self._inputs
        for channel in source.channels:
            inputs[channel] = values[channel]
        if 3 in source.channels:
            inputs[6] = slot - source.sensor.taken_ms

    def _finish(self, slot: int) -> None:
        self._slot = None
        for source in self._sources:
            if source.sensor.polled:
                self._take(source, slot)
        try:
            result = self._pipeline.process(slot, self._inputs)
        except Exception as error:  # from a kernel of the user's own; the inputs are still kept
            result = (_NAN, _NAN, _NAN, _NAN, _CTD_INVALID)
            self._fault(error)
        self._send(record.sample(self.sequence, slot, self._inputs, result), slot)
        self.sequence += 1
        self._report(slot)

    def _report(self, slot: int) -> None:
        repeat = slot >= self._repeat_ms
        if repeat:
            self._repeat_ms = slot + _REPEAT_MS
            self._send(self._header)
            if self.skipped or self.errors:
                counts = (self.sequence, 0, self.errors, self.skipped)
                self._send(record.status(slot, "loop", counts, self._problem or "running late"))
        for source in self._sources:
            since_ms = slot - source.told_ms
            changed = source.lost != source.told_lost and since_ms >= _CHANGE_MS
            if changed or since_ms >= _LOG_STATUS_MS:
                source.told_lost, source.told_ms = source.lost, slot
                self._send(source.status(slot), slot)
            elif repeat:
                self._send(source.status(slot))
        if self.log and self.log.problem and (repeat or not self._log_told):
            self._log_told = True
            self._send(record.status(slot, "log", (0, 0, 1, 0), self.log.problem))

    def _fault(self, error: Exception) -> None:
        self.errors += 1
        self._problem = repr(error)[:80]

    def _send(self, line: bytes, log_at_ms: "int | None" = None) -> None:
        if self.log and log_at_ms is not None:
            self.log.add(line, log_at_ms)
        try:
            sent = self._output.write(line)
            # The console is not held to this: it takes nothing while USB is unplugged.
            if sent != len(line) and self._hardware["output"]:
                raise OSError("OUTPUT took only part of a line: raise its txbuf or baud rate")
        except OSError as error:
            self._fault(error)
