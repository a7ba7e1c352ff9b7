"""What a deployment adds to the loop: dates, wakes, power, extras and a controller.

The loop calls `start`, `tend`, `before_record`, `after_record` and `sleep`. Each part is a
module of its own, which only a config that uses it imports.
"""

import sys

from ctdo.instrument import record
from ctdo.instrument._bursts import NEVER_MS, BurstSchedule

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Hardware, Time
    from ctdo.instrument._inputs import SensorInput
    from ctdo.instrument._outputs import Outputs
    from ctdo.instrument.loop import Instrument

_CRYSTAL_DRIFT = 1e-4
_RC_DRIFT = 0.02  # what times an ESP32's light sleep
_HALTED_CHECK_MS = 60000
_LISTEN_MS = 1000


class Deployment:
    def __init__(
        self,
        instrument: "Instrument",
        hardware: "Hardware",
        time: "Time",
        outputs: "Outputs",
        sources: "list[SensorInput]",
    ) -> None:
        settings, on_fault = instrument.settings, instrument.count_fault
        self.instrument, self.outputs, self.sources = instrument, outputs, sources
        self.header = instrument.header
        self.halt = ""  # why a low battery has stopped it
        self.more: "dict[str, float | None]" = {}  # the latest record's date and extras
        self.packer: "Any" = None
        self._hardware, self._time = hardware, time
        self._should_run = settings["autostart"]  # once the battery allows
        self._lines: "list[bytes]" = []  # that go before the record under way
        self._halt_check_ms = self._listen_ms = 0
        self.supply = self.timekeeper = self._extras = self._control = self._boots = None
        if hardware["power"] is not None:
            from ctdo.instrument._power import Power

            warm_up_ms, sensors = settings["warm_up_ms"], hardware["sensors"]
            self.supply = Power(hardware["power"], warm_up_ms, sensors, time, on_fault)
        self.wakes = BurstSchedule(settings, self.supply)
        if hardware["clock"] is not None:
            from ctdo.instrument._utc import Timekeeper

            drift = _RC_DRIFT if hardware["sleep"] and sys.platform == "esp32" else _CRYSTAL_DRIFT
            self.timekeeper = Timekeeper(hardware["clock"], outputs, drift)
            sleeps = hardware["sleep"] or settings["deep_sleep"]
            if sleeps and sys.platform == "esp32" and settings["clock"] == "RTC":
                self.timekeeper.accuracy = "approximate: an ESP32's RTC drifts in sleep"
            outputs.time_sentence = self.timekeeper.sentence
        if settings["extras"]:
            from ctdo.instrument._extras import Extras

            self._extras = Extras(settings, hardware, on_fault)
        if settings["log_format"] == "packed":
            from ctdo.instrument._packed import Packer

            self.packer = Packer(self.header)
        if hardware["commands"] is not None:
            from ctdo.instrument._commands import Control

            self._control = Control(hardware["commands"], self)
        if settings["deep_sleep"]:
            from ctdo.instrument._boots import Boots

            self._boots = Boots(self, hardware, time)

    def after_boot(self, reset: "Callable[[], object] | None") -> None:
        """Call this before starting the watchdog, with `machine.reset` if there is to be one."""
        if self.supply:
            self.supply.begin_off(must_wait=not self._boots)
        if self._boots:
            self._boots.after_boot(reset)

    def start(self) -> int:
        """Open the log, and return the time from which the instrument counts."""
        now_ms = self._boots.carry_on() if self._boots else None
        if now_ms is None:
            now_ms = 0
            self._begin_log(lambda: 0)
        if self._boots:
            self._boots.align(now_ms)
        return now_ms

    def _begin_log(self, clock: "Callable[[], int]") -> None:
        self.halt = self._low_battery_under_load()
        if self.halt:
            self._stay_halted(clock())
            self.outputs.show(self._battery_status(clock()))
            return
        self.outputs.open(self.header, self.packer)
        self.outputs.show(self.header)
        now_ms = clock()  # opening a log on a card can take seconds
        if self._should_run:
            self.wakes.run(now_ms)
        if self.timekeeper:
            self.timekeeper.start(now_ms)
            self.align(now_ms)
        if self._control:
            self._control.start(now_ms)

    def _low_battery_under_load(self) -> str:
        """At rest it would seem to have recovered, and each wake would begin and end a log."""
        if not self._extras or not self.instrument.settings["stop_below"]:
            return ""
        if self.supply and not self.supply.is_on:
            self.supply.switch(1)
        low = self._extras.low_battery(True)
        if self.supply and not self.supply.is_on:
            self.supply.switch(0)
        return low

    def _stay_halted(self, now_ms: int) -> None:
        self._halt_check_ms = now_ms + max(
            _HALTED_CHECK_MS, self.instrument.settings["interval_ms"]
        )

    def align(self, now_ms: int) -> None:
        origin_ms = self.timekeeper.origin_ms() if self.timekeeper else None
        if self.instrument.settings["align"] and origin_ms is not None and not self._boots:
            self.wakes.align(origin_ms, now_ms)

    def tend(self, now_ms: int, is_sampling: bool) -> int:
        """Returns when it next needs a call."""
        due_ms = self._control.tend(now_ms) if self._control else NEVER_MS
        if self.halt and now_ms >= self._halt_check_ms:
            self._begin_log(self.instrument.clock)
            if self._boots:
                self._boots.align(now_ms)
        if not self.supply and now_ms >= self._listen_ms:
            self._listen_ms = now_ms + _LISTEN_MS
            for sensor in self._hardware["sensors"]:
                if not sensor.polled and sensor.due_ms is None:  # a sample may be asked for
                    sensor.request(now_ms)
        wakes_ms = self.wakes.tend(now_ms, is_sampling)
        return due_ms if wakes_ms is None else min(due_ms, wakes_ms)

    def before_record(self, slot_ms: int) -> None:
        self._lines, self.more = [], {}
        if self.timekeeper:
            now_ms = self.instrument.clock()
            self.timekeeper.check(now_ms)
            self.align(now_ms)
            origin_ms = self.timekeeper.origin_ms()
            self.more["unix_ms"] = None if origin_ms is None else origin_ms + slot_ms
            if self._control:
                self._lines.append(self.timekeeper.sentence(slot_ms))
        if self._extras:
            self._lines.append(self._extras.sentence(slot_ms))
            self.outputs.keep(self._lines[-1], slot_ms)
            self.more.update(self._extras.values)

    def after_record(self, slot_ms: int, line: bytes) -> None:
        if self._control:
            self._control.after_record(self.wakes.began_ms, self._lines + [line])
        if self._boots:
            self._boots.may_sleep = True
        try:
            if self._hardware["on_record"]:
                self._hardware["on_record"](self.instrument.latest)
        except Exception as error:  # from the user's own function
            self.instrument.count_fault(error)
        low = self._extras.low_battery(False) if self._extras and not self.halt else ""
        if low:
            self.halt, self._should_run = low, self.wakes.is_running
            self._stay_halted(slot_ms)
            self.wakes.stop()
            if self.supply:  # first, which leaves the battery more for the write
                self.supply.turn_off(slot_ms)
            self.outputs.keep(self._battery_status(slot_ms), slot_ms)
            self.outputs.flush()
            self.outputs.log = None  # it is synced, and nothing more is written

    def _battery_status(self, time_ms: int) -> bytes:
        return record.status(time_ms, "battery", record.counts(errors=1), self.halt)

    def sleep(self, wait_ms: int) -> None:
        """In place of `time.sleep_ms`, between samples. Sensors that are on need the UARTs."""
        is_off = not self.supply or not self.supply.is_on
        if self._boots and is_off and self.wakes.is_between_bursts():
            self._boots.sleep()
        light_sleep = self._hardware["sleep"]
        if light_sleep and is_off:
            light_sleep(wait_ms)
        else:
            self._time.sleep_ms(wait_ms)
