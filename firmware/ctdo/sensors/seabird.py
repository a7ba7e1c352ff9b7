"""Sea-Bird CTDs in converted decimal output: SBE 37, 49 and 16plus."""

from ctdo import _check
from ctdo._const import const
from ctdo.sensors._fields import Fields
from ctdo.sensors.base import CONDUCTIVITY, OXYGEN, PRESSURE, SALINITY, TEMPERATURE, blank, number
from ctdo.sensors.serial import SerialSensor

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence
    from typing import Any

    from ctdo._types import OxygenApplied, Settings, Steps, Uart, Values
    from ctdo.sensors._pumps import Pump

_CTP = ("temperature", "conductivity", "pressure")
# Each unit's size in mS/cm, and the decimals that it is printed with.
_CONDUCTIVITY_UNITS = {"S/m": (10.0, 5), "mS/cm": (1.0, 4), "uS/cm": (0.001, 1)}
_MOST_DIGITS = const(9)
_IDLE_MS = const(120000)  # after which a CTD goes to sleep by itself, and says `time out`
_ECHO_MS = const(100)
# Defaults for a CTD that sleeps between samples.
_SLEEPER: "dict[str, Any]" = {"polled": True, "wake": "\r", "wake_ms": 500, "timeout_s": 15.0}


def _fixed_point(text: bytes, decimals: int, at: int) -> float:
    """Parse the field at index `at`, which must have exactly this many decimals."""
    whole, _, fraction = text.strip().partition(b".")
    if len(fraction) != decimals or not whole or whole[-1] not in b"0123456789":
        raise ValueError("field %d has not %d decimals: check units" % (at + 1, decimals))
    digits = whole + fraction
    if not digits.lstrip(b"+-").isdigit() or len(digits.lstrip(b"+-0")) > _MOST_DIGITS:
        raise ValueError("a field is not a number")
    scale: int = 10**decimals
    return int(digits, 10) / scale


class _SeaBird(SerialSensor):
    """The base of the Sea-Bird CTD drivers, which parses their lines and runs their pumps.

    fields: what a line holds, in order. Temperature must be in °C.
    oxygen_applied: what an attached optode has applied, as `Compensation` takes it.
    check_decimals: refuse a number with the wrong count of decimals. That shows a lost byte, or a
        unit or field order other than the one given here.
    dry_ms_cm: a pump is not run after a reading below this, since running dry ruins it.
    """

    def __init__(
        self,
        uart: "Uart",
        fields: "Sequence[str]",
        conductivity_unit: str = "S/m",
        pressure_unit: str = "dbar",
        oxygen_unit: str = "mL/L",
        oxygen_applied: "OxygenApplied | None" = None,
        check_decimals: bool = True,
        command: str = "TS\r",
        dry_ms_cm: float = 0.01,
        **options: "Any",
    ) -> None:
        self._fields = Fields(fields)
        _check.choice("conductivity_unit", conductivity_unit, _CONDUCTIVITY_UNITS)
        _check.choice("pressure_unit", pressure_unit, ("dbar", "psi"))
        _check.choice("oxygen_unit", oxygen_unit, ("mL/L", "mg/L", "umol/L"))
        ms_cm, decimals = _CONDUCTIVITY_UNITS[conductivity_unit]
        self._unit_sizes = {CONDUCTIVITY: ms_cm}
        if pressure_unit != "dbar" or "oxygen" in fields:
            from ctdo import units

            self._unit_sizes[PRESSURE] = units.PRESSURE[pressure_unit]
            self._unit_sizes[OXYGEN] = units.OXYGEN[oxygen_unit]
        self._decimals = {CONDUCTIVITY: decimals, TEMPERATURE: 4, PRESSURE: 3, SALINITY: 4}
        if not _check.choice("check_decimals", check_decimals, (True, False)):
            self._decimals = {}
        super().__init__(uart, self._fields.channels, command, **options)
        if "oxygen" in self.channels:
            self.applied["oxygen"] = oxygen_applied
        self._dry_ms_cm = _check.number("dry_ms_cm", dry_ms_cm, 0, 50)
        self._pump: "Pump | None" = None

    def fit_to(self, settings: "Settings") -> None:
        if self._pump:
            self._pump.fit_to(settings, self._timeout_ms)

    def measure(self) -> "Steps":
        return self._pump.measure() if self._pump else super().measure()

    def restart(self) -> None:
        super().restart()
        if self._pump:
            self._pump.after_fault()

    def power_off(self) -> None:
        """Drop the reading.

        Between polls this is no fault, so the last reading still says whether to pump.
        """
        if self._pump and not self.busy():
            self._values = None
            self._pump.power_off()
        else:
            super().power_off()

    def before_deep_sleep(self) -> object:
        return self._pump and self._pump.state()

    def after_deep_sleep(self, state: "Any") -> None:
        if self._pump:
            self._pump.restore(state)

    def _accept(self, values: "Values") -> None:
        if self._pump:
            bits = self._pump.flags_for(values[CONDUCTIVITY], self._stepped_ms, self.problem)
            if bits is None:
                self._asked, self._values = False, None
                self._deadline_ms = self._stepped_ms + self._timeout_ms  # for the second poll
                return
            self.reading_flags = bits
        super()._accept(values)

    def parse(self, line: bytes) -> "Values | None":
        texts = line.split(b",")
        # The prompt, S> or <Executed/>, has no line end of its own. A # begins a logged sample.
        prompt, _, first = texts[0].rpartition(b">")
        texts[0] = first.lstrip(b"# ")
        if len(texts) == 1:
            if b"?" in prompt or b"<ERROR" in prompt:
                raise ValueError("not a sample")
            is_chatter = texts[0] in (b"", b"TS", b"QS", b"time out", self._command.strip())
            if is_chatter or texts[0].startswith(b"Pump") or texts[0].startswith(b"SBE"):
                return None
            return self._without_commas(texts[0])
        if len(texts) != self._fields.count:
            raise ValueError("%d fields, and `fields` names %d" % (len(texts), self._fields.count))
        values = blank()
        for at, channel in self._fields.places:
            decimals = self._decimals.get(channel)
            value = _fixed_point(texts[at], decimals, at) if decimals else number(texts[at])
            values[channel] = value * self._unit_sizes.get(channel, 1.0)
        return values

    def _without_commas(self, line: bytes) -> "Values":
        raise ValueError("not a sample")


class _Logger(_SeaBird):
    """A CTD with an internal battery, which a poll wakes and QS sends back to sleep."""

    _is_awake = _sleeps_after_poll = False

    def fit_to(self, settings: "Settings") -> None:
        super().fit_to(settings)
        self._sleeps_after_poll = settings["interval_ms"] > _IDLE_MS and not settings.get("power")

    def measure(self) -> "Steps":
        self._is_awake = self.polled
        yield from super().measure()
        if self._sleeps_after_poll:
            self._sleep()
            self._deadline_ms += _ECHO_MS
            yield _ECHO_MS  # or a sleep of the board might cut its answer in two

    def power_off(self) -> None:
        super().power_off()
        self._sleep()

    def _sleep(self) -> None:
        try:
            if self._is_awake:
                self._uart.write(b"QS\r")
        except OSError:
            pass  # the next poll meets the fault too, and counts it
        self._is_awake = False


class SBE37(_Logger):
    """Reads an SBE 37 MicroCAT with OutputFormat=1.

    An SBE 63 that is attached to it is taken to be fully compensated.

    pumped: True for an SMP or ODO, which is polled with TPS. None is taken for False.
    """

    def __init__(
        self,
        uart: "Uart",
        fields: "Sequence[str]" = _CTP + ("date", "time"),
        pumped: "bool | None" = None,
        **options: "Any",
    ) -> None:
        self.pumped = _check.choice("pumped", pumped, (True, False, None))
        if pumped:
            options.setdefault("command", "TPS\r")
            if "oxygen" in Fields(fields).channels:  # it pumps until its optode is steady
                options.setdefault("timeout_s", 240.0)
        options.setdefault("oxygen_applied", {"salinity_setting": None, "depth": None})
        super().__init__(uart, fields, **dict(_SLEEPER, **options))
        if self.polled and pumped:
            from ctdo.sensors._pumps import Pump

            self._pump = Pump(self._poll, self._command, self._dry_ms_cm)


class SBE16plus(_Logger):
    """Reads an SBE 16plus SeaCAT with OutputFormat=3.

    Date and time are one field. An optode is taken for an Aanderaa.
    """

    def __init__(
        self, uart: "Uart", fields: "Sequence[str]" = _CTP + ("time",), **options: "Any"
    ) -> None:
        options.setdefault("oxygen_unit", "umol/L")
        options.setdefault("oxygen_applied", {"fit": "garcia-gordon-combined"})
        super().__init__(uart, fields, **dict(_SLEEPER, **options))


class SBE49(_SeaBird):
    """Reads an SBE 49 FastCAT with OutputFormat=3 or 1.

    process_real_time: its ProcessRealTime setting.
    flush_s: polled, how long its pump runs before a sample. Streaming, it runs the pump itself.
    """

    def __init__(
        self,
        uart: "Uart",
        fields: "Sequence[str]" = _CTP + ("salinity", "sound_speed"),
        process_real_time: bool = True,
        flush_s: float = 5.0,
        **options: "Any",
    ) -> None:
        options.setdefault("start", "Start\r")
        super().__init__(uart, fields, **options)
        if _check.choice("process_real_time", process_real_time, (True, False)):
            self.applied["thermal_mass"] = True
        flush_ms = int(1000.0 * _check.number("flush_s", flush_s, 0, 300))
        if self.polled and flush_ms:
            from ctdo.sensors._pumps import SwitchedPump

            self._timeout_ms += flush_ms
            self._pump = SwitchedPump(self._poll, self._command, self._dry_ms_cm, uart, flush_ms)

    def _without_commas(self, line: bytes) -> "Values":
        """Parse OutputFormat=1: three numbers of six hex digits, each with offset and scale."""
        if len(line) != 18 or line.strip(b"0123456789ABCDEF"):
            raise ValueError("not a sample")
        t, c, p = (int(line[at : at + 6].decode(), 16) for at in (0, 6, 12))
        values = blank()
        values[TEMPERATURE] = (t - 1000000) / 1e5
        values[CONDUCTIVITY] = (c - 1000000) / 1e5
        values[PRESSURE] = (p - 100000) / 1e3
        return values
