"""Carries one run of the instrument across the boots of DEEP_SLEEP."""

from ctdo.instrument import _port, clocks, record
from ctdo.instrument._deep_sleep import DeepSleep

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Hardware, Time
    from ctdo.instrument._deployment import Deployment

_LATEST_MS = 30000
_SENDING_MS = 2000  # half the shortest watchdog


class Boots:
    def __init__(self, deployment: "Deployment", hardware: "Hardware", time: "Time") -> None:
        self.may_sleep = False  # not before a sample, which leaves time to connect on the bench
        self._it, self._mount = deployment, hardware["log_mount"]
        self._deep = DeepSleep(deployment.instrument.settings, hardware, time)
        self._uarts, self._time = _port.uarts(hardware["sensors"], hardware["output"]), time
        self._lost = None
        if deployment.instrument.settings["log_folder"] is not None:
            from ctdo.instrument._deep_sleep_outage import LostWakes

            self._lost = LostWakes()
        self._origin_ms: "int | None" = None  # the clock's reading at the instrument's time 0

    def after_boot(self, reset: "Callable[[], object] | None") -> None:
        self._deep.reset = reset
        self._deep.after_boot()

    def carry_on(self) -> "int | None":
        """Take up the last wake's log, and return the instrument's time; or None to begin anew."""
        it = self._it
        try:
            if self._mount:
                self._mount()
            note, unix_ms = self._deep.recall(), self._deep.unix_ms()
        except Exception:  # of the clock or of the user's LOG_MOUNT: each is told when it recurs
            return None
        if not note or not it.timekeeper:
            return None
        now_ms: int = unix_ms - note["origin_ms"]
        if now_ms < note["slept_ms"] - 2000:
            if clocks.recalled():  # or it has been set
                it.timekeeper.distrust("the clock has gone back")
            return None
        self._origin_ms = note["origin_ms"]
        it.instrument.sequence, it.instrument.skipped, it.instrument.errors = note["loop"]
        it.wakes.is_running, it.wakes.wake_ms = True, note["wake_ms"]
        for source, (counts, lost, warnings, told_ms) in zip(it.sources, note["sources"]):
            source.sensor.good, source.sensor.bad, source.sensor.errors, source.missed = counts
            source.told, source.told_ms = (lost, warnings), told_ms
        for source, state in zip(it.sources, note.get("sensors", ())):
            if state is not None:
                source.sensor.after_deep_sleep(state)
        if it.packer:
            it.packer = type(it.packer)(it.header, note["packer"])
        it.outputs.open(it.header, it.packer, note["path"])
        it.outputs.show(it.header)
        try:
            now_ms = self._deep.unix_ms() - note["origin_ms"]  # opening the log took time
        except OSError:
            pass
        it.timekeeper.start(now_ms, note["utc"])
        is_late = now_ms > note["wake_ms"] and not (self._lost and self._lost.cause)
        if is_late or it.instrument.settings["reset"] == "watchdog":
            text = "woke %d s late, after a reset by %s"
            text %= max(0, now_ms - note["wake_ms"]) // 1000, it.instrument.settings["reset"]
            it.outputs.keep(record.status(now_ms, "loop", record.counts(errors=1), text), now_ms)
        return now_ms

    def align(self, now_ms: int) -> None:
        try:
            if self._origin_ms is None:
                self._origin_ms = self._deep.unix_ms() - now_ms
            # A wake that a slow boot has just missed is taken late.
            late_ms = min(_LATEST_MS, self._it.instrument.settings["interval_ms"] // 4)
            self._it.wakes.align(self._origin_ms, now_ms - late_ms)
        except OSError:
            pass  # with no clock it stays awake, and the status says why

    def _note(self, now_ms: int, path: str) -> "dict[str, Any]":
        it, sources = self._it, []
        for source in it.sources:
            counts = source.sensor.good, source.sensor.bad, source.sensor.errors, source.missed
            sources.append((counts,) + source.told + (source.told_ms,))
        return {
            "path": path,
            "origin_ms": self._origin_ms,
            "slept_ms": now_ms,
            "wake_ms": it.wakes.wake_ms,
            "loop": (it.instrument.sequence, it.instrument.skipped, it.instrument.errors),
            "sources": sources,
            "sensors": [source.sensor.before_deep_sleep() for source in it.sources],
            "utc": it.timekeeper and it.timekeeper.state(),
            "packer": it.packer and it.packer.state(),
        }

    def sleep(self) -> None:
        """It returns if there is not the time, or no clock to wake by, or power from elsewhere."""
        it, now_ms = self._it, self._it.instrument.clock()
        if not it.halt and not (
            self.may_sleep and self._deep.is_worth_it(it.wakes.wake_ms - now_ms)
        ):
            return
        self.may_sleep = False
        if self._origin_ms is None:
            self.align(now_ms)
        log = it.instrument.log
        try:
            was_out = log and log.outage
            it.outputs.flush()
            if log and self._lost:
                if log.outage and not was_out:  # try once, since the sleep loses what it holds
                    log.write()
                self._lost.before_sleep(log, now_ms)
            if log and not log.problem and self._origin_ms is not None:
                self._deep.leave(self._note(now_ms, log.path))
            else:
                self._deep.forget()
            _port.wait_until_sent(self._uarts, self._time, _SENDING_MS)
            self._deep.sleep()
        except OSError as error:  # it stays awake: with no wake.json, each wake is a new file
            it.instrument.count_fault(error)
