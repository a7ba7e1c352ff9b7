"""The sampling loop: ask, wait, gather, compute, record, sleep."""

from ctdo import flags
from ctdo._folded import NAN
from ctdo.instrument import record, settings
from ctdo.instrument._inputs import SensorInput
from ctdo.instrument._outputs import Outputs
from ctdo.instrument._status import Reporter
from ctdo.instrument._timing import Schedule, Uptime
from ctdo.instrument.pipeline import INPUT_COUNT, Pipeline

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Result, Time
    from ctdo.instrument._bursts import BurstSchedule
    from ctdo.instrument._deployment import Deployment
    from ctdo.instrument.log import Log

_LONGEST_SLEEP_MS = 2000  # half the shortest watchdog
_SHORTEST_LIGHT_SLEEP_MS = 500


class Instrument:
    """`config` is the names in a board's config.py, and `time` is MicroPython's module."""

    def __init__(self, config: "dict[str, object]", time: "Time", reset: str = "unknown") -> None:
        self.settings, hardware = settings.read(config)
        self.settings["reset"] = reset  # why the board started, for the header
        self.sequence = self.skipped = self.errors = 0  # records, slots overrun, and faults
        self.problem = ""  # the last of those faults
        self._sensors = hardware["sensors"]
        self._card: "Any" = hardware["log_mount"]
        self._sources = [SensorInput(sensor) for sensor in self._sensors]
        if hardware["sleep"]:
            from ctdo.instrument._sleep import LightSleep

            hardware["sleep"] = LightSleep(hardware["sleep"], hardware, time)
        self._time, self._light_sleep = time, hardware["sleep"]
        self._clock = Uptime(time, bool(self._light_sleep))
        self._schedule: "Schedule | BurstSchedule" = Schedule(self.settings["interval_ms"])
        self._pipeline = Pipeline(self.settings)
        self.header = record.header(self.settings, time.gmtime())
        self._outputs = Outputs(self.settings, hardware, self.count_fault)
        self._reporter = Reporter(self._sources, self._outputs, self.header)
        self._slot_ms: "int | None" = None  # of the sample under way
        self._inputs = [NAN] * INPUT_COUNT
        self._sensor_flags = 0
        for sensor in self._sensors:
            sensor.clock = self.clock
        self._latest: "list[float]" = []
        self.deployment: "Deployment | None" = None
        if "clock" in hardware:  # the config has some setting for a deployment
            from ctdo.instrument._deployment import Deployment

            self.deployment = Deployment(self, hardware, time, self._outputs, self._sources)
            self._schedule, self._light_sleep = self.deployment.wakes, self.deployment.sleep

    @property
    def latest(self) -> "dict[str, float | None]":
        """The last record by its fields' names, with any date and extras. Empty at first."""
        found: "dict[str, float | None]" = dict(zip(record.FIELDS.split(), self._latest))
        if self.deployment:
            found.update(self.deployment.more)
        return found

    @property
    def log(self) -> "Log | None":
        return self._outputs.log

    @log.setter
    def log(self, log: "Log | None") -> None:
        self._outputs.log = log

    def clock(self) -> int:
        """Milliseconds since the start."""
        return self._clock.now_ms()

    def start(self) -> None:
        """Open the log and send the header. Until now nothing but the settings was touched."""
        if self.deployment:
            self._clock.start(self.deployment.start())
        else:
            self._outputs.open(self.header)
            self._clock.start(0)
            self._outputs.show(self.header)
        for sensor in self._sensors:
            sensor.after_pause()

    def run(self, feed: "Callable[[], None] | None" = None) -> None:
        """Sample for ever, calling `feed` for the watchdog. The log is synced on the way out."""
        if feed and self._card:
            self._card.feed = feed
        self.start()
        try:
            while True:
                wait_ms = self.step()
                if feed:
                    feed()
                self._sleep(wait_ms)
        finally:
            self._outputs.flush()

    def step(self) -> int:
        """Do what is due, and return the milliseconds until something else is."""
        now_ms = self.clock()
        if self._slot_ms is None and now_ms >= self._schedule.next_ms:
            self._slot_ms = self._ask(now_ms)
        self._serve_sensors(now_ms)
        if self._slot_ms is not None and not self._must_wait(now_ms):
            slot_ms, self._slot_ms = self._slot_ms, None
            self._gather(slot_ms, polled=True)
            self._record(slot_ms, self._compute(slot_ms))
            if now_ms >= self._schedule.next_ms:
                return 0  # the next sample comes before the log
        return self._idle_ms(self._outputs.tend(now_ms))

    def _ask(self, now_ms: int) -> int:
        """Begin a sample, and return its time. A stream is read now, and a polled sensor later."""
        slot_ms, skipped = self._schedule.begin(now_ms)
        self.skipped += skipped
        self._sensor_flags = 0
        for sensor in self._sensors:
            sensor.request(now_ms)
        self._serve_sensors(now_ms)
        self._gather(slot_ms, polled=False)
        return slot_ms

    def _serve_sensors(self, now_ms: int) -> None:
        for sensor in self._sensors:
            if sensor.due_ms is not None and sensor.due_ms <= now_ms:
                sensor.service()

    def _must_wait(self, now_ms: int) -> bool:
        """A sample waits for the polled sensors' replies, until the next one is due."""
        for sensor in self._sensors:
            if sensor.busy():
                return now_ms < self._schedule.next_ms
        return False

    def _gather(self, slot_ms: int, polled: bool) -> None:
        for source in self._sources:
            if source.sensor.polled == polled:
                self._sensor_flags |= source.fill(self._inputs, slot_ms)

    def _compute(self, slot_ms: int) -> "Result":
        try:
            return self._pipeline.process(slot_ms, self._inputs, self._sensor_flags)
        except Exception as error:  # from the user's own kernel; the inputs are still recorded
            self.count_fault(error)
            return NAN, NAN, NAN, NAN, flags.CTD_INVALID

    def _record(self, slot_ms: int, result: "Result") -> None:
        line = record.sample(self.sequence, slot_ms, self._inputs, result)
        self._latest = [self.sequence, slot_ms] + self._inputs + list(result)
        if self.deployment:
            self.deployment.before_record(slot_ms)
        self._outputs.keep(line, slot_ms)
        self.sequence += 1
        self._reporter.report(slot_ms, self)
        if self.deployment:
            self.deployment.after_record(slot_ms, line)

    def _idle_ms(self, log_ms: "int | None") -> int:
        now_ms = self.clock()
        wake_ms = now_ms + _LONGEST_SLEEP_MS
        if self.deployment:
            wake_ms = min(wake_ms, self.deployment.tend(now_ms, self._slot_ms is not None))
        wake_ms = min(wake_ms, self._schedule.next_ms)
        if log_ms is not None and log_ms < wake_ms:
            wake_ms = log_ms
        for sensor in self._sensors:
            if sensor.due_ms is not None and sensor.due_ms < wake_ms:
                wake_ms = sensor.due_ms
        return wake_ms - now_ms if wake_ms > now_ms else 0

    def _sleep(self, wait_ms: int) -> None:
        # Light sleep stops the UARTs, so not while a reply is awaited.
        if self._light_sleep and self._slot_ms is None and wait_ms >= _SHORTEST_LIGHT_SLEEP_MS:
            self._light_sleep(wait_ms)
        else:
            self._time.sleep_ms(wait_ms)

    def count_fault(self, error: Exception) -> None:
        self.errors += 1
        self.problem = repr(error)[:80]
