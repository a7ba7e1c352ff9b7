"""The sampling loop: ask, wait, gather, compute, record, sleep."""

from ctdo import flags
from ctdo._const import const
from ctdo._folded import NAN
from ctdo.instrument import record
from ctdo.instrument._inputs import SensorInput
from ctdo.instrument._outputs import Outputs
from ctdo.instrument._status import Counters, Reporter
from ctdo.instrument._timing import Schedule, Uptime
from ctdo.instrument.pipeline import INPUT_COUNT, Pipeline

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable, Sequence
    from typing import Any

    from ctdo._types import Result, Time
    from ctdo.instrument._bursts import BurstSchedule
    from ctdo.instrument._deployment import Deployment
    from ctdo.instrument.log import Log
    from ctdo.sensors.base import Sensor

_LONGEST_SLEEP_MS = const(2000)  # half the shortest watchdog
_SHORTEST_LIGHT_SLEEP_MS = const(500)


def _counter(name: str) -> "Any":
    """Make an attribute of `Instrument` that stands for the same one of its `Counters`."""
    return property(
        lambda self: getattr(self._counters, name),
        lambda self, value: setattr(self._counters, name, value),
    )


class Instrument:
    """Samples a config's sensors on its schedule, and sends and logs the records.

    `config` is the names in a board's config.py, and `time` is MicroPython's module.
    """

    sequence = _counter("sequence")  # records made
    skipped = _counter("skipped")  # slots overrun
    errors = _counter("errors")  # faults
    problem = _counter("problem")  # the last of those faults

    def __init__(self, config: "dict[str, object]", time: "Time", reset: str = "unknown") -> None:
        from ctdo.instrument import settings  # here, so that start-up can unload it

        self.settings, hardware = settings.read(config)
        self.settings["reset"] = reset  # why the board started, for the header
        self.settings.update(settings.identity(self.settings))
        self._sensors: "Sequence[Sensor]" = hardware["sensors"]
        self._log_mount: "Any" = hardware["log_mount"]
        self._sensor_inputs = [SensorInput(sensor) for sensor in self._sensors]
        if hardware["sleep"]:
            from ctdo.instrument._sleep import LightSleep

            hardware["sleep"] = LightSleep(hardware["sleep"], hardware, time)
        self._time, self._light_sleep = time, hardware["sleep"]
        self._uptime = Uptime(time, bool(self._light_sleep))
        self._counters = Counters()

        # The parts are given the uptime and the counters, and so never call up into the loop.
        # A subclass that overrides `clock` or `count_fault` means that to be used throughout.
        kind = type(self)
        clock = self._uptime.now_ms if kind.clock is Instrument.clock else self.clock
        is_overridden = kind.count_fault is not Instrument.count_fault
        on_fault = self.count_fault if is_overridden else self._counters.count_fault

        self._schedule: "Schedule | BurstSchedule" = Schedule(self.settings["interval_ms"])
        self._pipeline = Pipeline(self.settings)
        self._timing_test = None
        if sum([source.is_for_salinity for source in self._sensor_inputs]) > 1:
            from ctdo.instrument._unpaired import TimingTest

            self._timing_test = TimingTest(self._sensor_inputs, self.settings)
        self.header = record.header(self.settings, time.gmtime())
        self._outputs = Outputs(self.settings, hardware, on_fault)
        self._reporter = Reporter(self.header, self._counters, self._sensor_inputs, self._outputs)
        self._slot_ms: "int | None" = None  # of the sample under way
        self._inputs = [NAN] * INPUT_COUNT
        self._sensor_flags = 0
        for sensor in self._sensors:
            sensor.clock = clock
        self._latest: "list[float]" = []
        self.deployment: "Deployment | None" = None
        if settings.is_deployment(config):
            from ctdo.instrument._deployment import Deployment

            self.deployment = Deployment(
                self.settings,
                hardware,
                self.header,
                time,
                clock,
                on_fault,
                self._counters,
                self._sensor_inputs,
                self._outputs,
            )
            self._schedule = self.deployment.schedule

    @property
    def latest(self) -> "dict[str, float | None]":
        """The last record by its fields' names, with any date and extras. Empty at first."""
        more = self.deployment.date_and_extras if self.deployment else {}
        return record.by_name(self._latest, more)

    @property
    def log(self) -> "Log | None":
        """The open log, or None if there is none."""
        return self._outputs.log

    @log.setter
    def log(self, log: "Log | None") -> None:
        self._outputs.log = log

    def clock(self) -> int:
        """Return the instrument's time, in milliseconds since the start."""
        return self._uptime.now_ms()

    def start(self) -> None:
        """Open the log and send the header. Until now nothing but the settings was touched."""
        if self.deployment:
            self._uptime.start(self.deployment.start())
        else:
            self._outputs.open(self.header)
            self._uptime.start(0)
            self._outputs.send(self.header)
        for sensor in self._sensors:
            sensor.after_pause()

    def run(self, feed: "Callable[[], None] | None" = None) -> None:
        """Sample for ever, calling `feed` for the watchdog. The log is synced on the way out."""
        if feed and self._log_mount:
            self._log_mount.use_watchdog(feed)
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
        return self._idle_ms(self._outputs.service(now_ms))

    def _ask(self, now_ms: int) -> int:
        """Begin a sample, and return its time. A stream is read now, and a polled sensor later."""
        slot_ms, skipped = self._schedule.begin(now_ms)
        self._counters.skipped += skipped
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
        """Return whether a polled sensor has yet to reply.

        The wait ends as the next sample is due.
        """
        for sensor in self._sensors:
            if sensor.busy():
                return now_ms < self._schedule.next_ms
        return False

    def _gather(self, slot_ms: int, polled: bool) -> None:
        for source in self._sensor_inputs:
            if source.sensor.polled == polled:
                self._sensor_flags |= source.fill(self._inputs, slot_ms)

    def _compute(self, slot_ms: int) -> "Result":
        try:
            if self._timing_test:
                self._sensor_flags |= self._timing_test.check(self._inputs)
            return self._pipeline.process(slot_ms, self._inputs, self._sensor_flags)
        except Exception as error:  # from the user's kernel; the inputs are still recorded
            self.count_fault(error)
            return NAN, NAN, NAN, NAN, flags.CTD_INVALID

    def _record(self, slot_ms: int, result: "Result") -> None:
        sequence = self._counters.sequence
        line = record.sample(sequence, slot_ms, self._inputs, result)
        self._latest = [sequence, slot_ms] + self._inputs + list(result)
        if self.deployment:
            self.deployment.before_record(slot_ms)
        self._outputs.log_and_send(line, slot_ms)
        self._counters.sequence += 1
        self._reporter.report(slot_ms)
        if self.deployment:
            self.deployment.after_record(slot_ms, line, self._latest)

    def _idle_ms(self, log_ms: "int | None") -> int:
        """Serve the deployment, and return the milliseconds until anything is next due."""
        now_ms = self.clock()
        wake_ms = now_ms + _LONGEST_SLEEP_MS
        if self.deployment:
            wake_ms = min(wake_ms, self.deployment.service(now_ms, self._slot_ms is not None))
        wake_ms = min(wake_ms, self._schedule.next_ms)
        if log_ms is not None and log_ms < wake_ms:
            wake_ms = log_ms
        for sensor in self._sensors:
            if sensor.due_ms is not None and sensor.due_ms < wake_ms:
                wake_ms = sensor.due_ms
        return wake_ms - now_ms if wake_ms > now_ms else 0

    def _sleep(self, wait_ms: int) -> None:
        # Light sleep stops the UARTs, so not while a reply is awaited.
        is_idle = self._slot_ms is None and wait_ms >= _SHORTEST_LIGHT_SLEEP_MS
        if is_idle and self.deployment:
            self.deployment.sleep(wait_ms)
        elif is_idle and self._light_sleep:
            self._light_sleep(wait_ms)
        else:
            self._time.sleep_ms(wait_ms)

    def count_fault(self, error: Exception) -> None:
        """Count an error that must not stop the instrument, for its status lines."""
        self._counters.count_fault(error)
