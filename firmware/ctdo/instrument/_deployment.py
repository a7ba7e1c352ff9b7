"""What a deployment adds to the loop: dates, bursts, power, extras, a controller and deep sleep.

`Deployment` makes the parts and calls them in order. Each part is a module of its own, named
after its setting, which the functions at the end import only for a config that uses it.
"""

from ctdo.instrument import record
from ctdo.instrument._bursts import NEVER_MS, BurstSchedule

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Clock, Hardware, OnFault, Settings, Time
    from ctdo.instrument._commands import Commands
    from ctdo.instrument._deep_sleep import DeepSleep
    from ctdo.instrument._extras import Battery, Extras
    from ctdo.instrument._inputs import SensorInput
    from ctdo.instrument._outputs import Outputs
    from ctdo.instrument._packed import Packer
    from ctdo.instrument._power import Power
    from ctdo.instrument._status import Counters
    from ctdo.instrument._utc import Timekeeper

_BATTERY_CHECK_MS = 60000  # while it is too low to sample
_LISTEN_MS = 1000
_CLOCK_SLACK_MS = 2000  # by which a clock of whole seconds may seem to go back


class Deployment:
    """The optional parts of an instrument, and the order in which they act.

    The loop calls `start`, then `service` at each step, `before_record` and `after_record` around
    each record, and `sleep`. It takes its samples' times from `schedule`.
    """

    def __init__(
        self,
        settings: "Settings",
        hardware: "Hardware",
        header: bytes,
        time: "Time",
        clock: "Clock",
        on_fault: "OnFault",
        counters: "Counters",
        inputs: "list[SensorInput]",
        outputs: "Outputs",
    ) -> None:
        self._settings, self._hardware, self._header = settings, hardware, header
        self._time, self._clock, self._on_fault = time, clock, on_fault
        self._counters, self._inputs, self._outputs = counters, inputs, outputs

        # From the lowest part up. Each is None if the config does not use it.
        self._packer = _packer(settings, header)
        self._power = _power(settings, hardware, time, on_fault)
        self._timekeeper = _timekeeper(settings, hardware, outputs)
        self._extras = _extras(settings, hardware, on_fault)
        self._battery = _battery(settings, self._extras, self._power)
        self.schedule = BurstSchedule(settings, self._power, self._timekeeper)
        self._deep_sleep = _deep_sleep(settings, hardware, time, self.schedule, outputs)
        self._commands: "Commands | None" = None
        if hardware["commands"] is not None:
            from ctdo.instrument import _commands

            self._commands = _commands.Commands(
                hardware["commands"],
                header,
                clock,
                counters,
                inputs,
                outputs,
                self.schedule,
                self._timekeeper,
                self._battery,
            )

        self.date_and_extras: "dict[str, float | None]" = {}  # of the latest record
        self._leading_lines: "list[bytes]" = []  # the sentences that give those
        self._should_run = settings["autostart"]  # once the battery allows
        self._has_sampled = False  # since the boot, or the last try at a deep sleep
        self._battery_check_ms = self._listen_ms = 0

    def after_boot(self, reset: "Callable[[], object] | None") -> None:
        """Turn the sensors off, and go back to a deep sleep if no wake is due.

        Call this before starting the watchdog, with `machine.reset` if there is to be one.
        """
        if self._power:
            self._power.begin_off(must_wait=not self._deep_sleep)
        if self._deep_sleep:
            self._deep_sleep.after_boot(reset)

    def start(self) -> int:
        """Resume the last wake's log or begin a new one, and return the instrument's time."""
        if self._commands:
            self._commands.announce(self._settings["reset"])
        now_ms = self._resume()
        if now_ms is None:
            now_ms = 0
            self._begin_log(lambda: 0)  # the instrument's time starts once the log is open
        if self._deep_sleep:
            self._deep_sleep.align_wakes(now_ms)
        return now_ms

    def service(self, now_ms: int, is_sampling: bool) -> int:
        """Let each part do what is due, and return when one of them next needs a call."""
        due_ms = self._commands.service(now_ms, is_sampling) if self._commands else NEVER_MS
        if self._is_halted() and now_ms >= self._battery_check_ms:
            self._begin_log(self._clock)
            if self._deep_sleep:
                self._deep_sleep.align_wakes(now_ms)
        if not self._power and now_ms >= self._listen_ms:
            self._listen_ms = now_ms + _LISTEN_MS
            for sensor in self._hardware["sensors"]:
                if not sensor.polled and sensor.due_ms is None:  # a sample may be asked for
                    sensor.request(now_ms)
        schedule_ms = self.schedule.service(now_ms, is_sampling)
        return due_ms if schedule_ms is None else min(due_ms, schedule_ms)

    def before_record(self, slot_ms: int) -> None:
        """Find the record's date and extras, and log the sentences that go before it."""
        self._leading_lines, self.date_and_extras = [], {}
        if self._timekeeper:
            now_ms = self._clock()
            self._timekeeper.check(now_ms)
            self.schedule.follow_clock(now_ms)
            origin_ms = self._timekeeper.origin_ms()
            self.date_and_extras["unix_ms"] = None if origin_ms is None else origin_ms + slot_ms
            if self._commands:
                self._leading_lines.append(self._timekeeper.sentence(slot_ms))
        if self._extras:
            line = self._extras.sentence(slot_ms)
            self._leading_lines.append(line)
            self._outputs.log_and_send(line, slot_ms)
            self.date_and_extras.update(self._extras.values)

    def after_record(self, slot_ms: int, line: bytes, values: "list[float]") -> None:
        """Pass the record to a controller and to ON_RECORD, and stop if the battery is low.

        `values` is in the order of `record.FIELDS`.
        """
        self._has_sampled = True
        if self._commands:
            self._commands.after_record(self._leading_lines + [line])
        if self._hardware["on_record"]:
            try:
                self._hardware["on_record"](record.by_name(values, self.date_and_extras))
            except Exception as error:  # from the user's function
                self._on_fault(error)
        if self._battery and self._battery.has_run_low():
            self._halt(slot_ms, self._battery.status(slot_ms))

    def sleep(self, wait_ms: int) -> None:
        """Wait between samples, in the deepest sleep allowed. Powered sensors need the UARTs."""
        is_off = not self._power or not self._power.is_on
        if self._deep_sleep and is_off and self.schedule.is_between_bursts():
            self._try_deep_sleep(self._deep_sleep)
        light_sleep = self._hardware["sleep"]
        if light_sleep and is_off:
            light_sleep(wait_ms)
        else:
            self._time.sleep_ms(wait_ms)

    def _begin_log(self, clock: "Clock") -> None:
        """Open a new log and start the parts, unless the battery is too low."""
        if self._battery and not self._battery.allows_start():
            self._delay_battery_check(clock())
            self._outputs.send(self._battery.status(clock()))
            return
        self._open_log()
        now_ms = clock()  # opening a log on a card can take seconds
        if self._should_run:
            self.schedule.start(now_ms)
        if self._timekeeper:
            self._timekeeper.start(now_ms)
            self.schedule.follow_clock(now_ms)
        if self._commands:
            self._commands.start(now_ms)

    def _open_log(self, path: str = "") -> None:
        time_sentence = self._timekeeper.sentence if self._timekeeper else None
        self._outputs.open(self._header, self._packer, path, time_sentence)
        self._outputs.send(self._header)

    def _is_halted(self) -> bool:
        return bool(self._battery and self._battery.problem)

    def _halt(self, now_ms: int, status: bytes) -> None:
        """Stop sampling for a low battery, and end the log with this status."""
        self._should_run = self.schedule.is_running
        self._delay_battery_check(now_ms)
        self.schedule.stop()
        if self._power:  # first, which leaves the battery more for the write
            self._power.turn_off(now_ms)
        self._outputs.log_and_send(status, now_ms)
        self._outputs.close()

    def _delay_battery_check(self, now_ms: int) -> None:
        self._battery_check_ms = now_ms + max(_BATTERY_CHECK_MS, self._settings["interval_ms"])

    def _try_deep_sleep(self, deep_sleep: "DeepSleep") -> None:
        """Save a snapshot and sleep until the next wake, which is a boot.

        It returns if there is not the time, or no clock to wake by, or power from elsewhere.
        """
        now_ms = self._clock()
        # Staying awake for a first sample leaves time to connect on the bench.
        if not self._is_halted() and not (self._has_sampled and deep_sleep.has_time(now_ms)):
            return
        self._has_sampled = False
        try:
            path = deep_sleep.prepare(now_ms)
            if path:
                deep_sleep.save(self._snapshot(now_ms, path))
            else:
                deep_sleep.discard()
            deep_sleep.sleep()
        except OSError as error:  # it stays awake: with no wake.json, each wake is a new file
            self._on_fault(error)

    def _snapshot(self, now_ms: int, path: str) -> "dict[str, Any]":
        """Gather each part's state for wake.json. Later releases must read these keys."""
        return {
            "path": path,
            "origin_ms": self._deep_sleep and self._deep_sleep.state(),
            "slept_ms": now_ms,
            "wake_ms": self.schedule.state(),
            "loop": self._counters.state(),
            "sources": [each.state() for each in self._inputs],
            "sensors": [sensor.before_deep_sleep() for sensor in self._hardware["sensors"]],
            "utc": self._timekeeper and self._timekeeper.state(),
            "packer": self._packer and self._packer.state(),
        }

    def _resume(self) -> "int | None":
        """Give each part its state from before a deep sleep, and reopen the same log.

        It returns the instrument's time, or None if a new log must be begun.
        """
        deep_sleep, timekeeper = self._deep_sleep, self._timekeeper
        if not deep_sleep or not timekeeper:
            return None
        try:
            if self._hardware["log_mount"]:
                self._hardware["log_mount"]()
            saved, unix_ms = deep_sleep.load(), deep_sleep.unix_ms()
        except Exception:  # of the clock or of LOG_MOUNT: each is reported when it recurs
            return None
        if not saved:
            return None
        now_ms: int = unix_ms - saved["origin_ms"]
        if now_ms < saved["slept_ms"] - _CLOCK_SLACK_MS:
            timekeeper.clock_went_back()
            return None

        deep_sleep.restore(saved["origin_ms"])
        self.schedule.restore(saved["wake_ms"])
        self._counters.restore(saved["loop"])
        for each, state in zip(self._inputs, saved["sources"]):
            each.restore(state)
        for sensor, state in zip(self._hardware["sensors"], saved.get("sensors", ())):
            if state is not None:
                sensor.after_deep_sleep(state)
        if self._packer:
            self._packer.restore(saved["packer"])

        self._open_log(saved["path"])
        try:
            now_ms = deep_sleep.unix_ms() - saved["origin_ms"]  # opening the log took time
        except OSError:
            pass
        timekeeper.restore(saved["utc"], now_ms)  # last, since it may write to the log
        deep_sleep.report_late_wake(now_ms)
        return now_ms


def _packer(settings: "Settings", header: bytes) -> "Packer | None":
    if settings["log_format"] != "packed":
        return None
    from ctdo.instrument._packed import Packer

    return Packer(header)


def _power(
    settings: "Settings", hardware: "Hardware", time: "Time", on_fault: "OnFault"
) -> "Power | None":
    if hardware["power"] is None:
        return None
    from ctdo.instrument._power import Power

    return Power(hardware["power"], settings["warm_up_ms"], hardware["sensors"], time, on_fault)


def _timekeeper(
    settings: "Settings", hardware: "Hardware", outputs: "Outputs"
) -> "Timekeeper | None":
    if hardware["clock"] is None:
        return None
    from ctdo.instrument._utc import Timekeeper

    return Timekeeper(settings, hardware, outputs)


def _extras(settings: "Settings", hardware: "Hardware", on_fault: "OnFault") -> "Extras | None":
    if not settings["extras"]:
        return None
    from ctdo.instrument._extras import Extras

    return Extras(settings, hardware, on_fault)


def _battery(
    settings: "Settings", extras: "Extras | None", power: "Power | None"
) -> "Battery | None":
    if not extras or not settings["stop_below"]:
        return None
    from ctdo.instrument._extras import Battery

    return Battery(settings["stop_below"], extras, power)


def _deep_sleep(
    settings: "Settings",
    hardware: "Hardware",
    time: "Time",
    schedule: BurstSchedule,
    outputs: "Outputs",
) -> "DeepSleep | None":
    if not settings["deep_sleep"]:
        return None
    from ctdo.instrument._deep_sleep import DeepSleep

    return DeepSleep(settings, hardware, time, schedule, outputs)
