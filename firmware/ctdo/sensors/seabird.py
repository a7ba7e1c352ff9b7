"""Sea-Bird CTDs in converted decimal output: SBE 37, 49 and 16plus."""

from builtins import int, len
from builtins import int as const

from ctdo.sensors.base import blank, number
from ctdo.sensors.serial import SerialSensor

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence
    from typing import Any

    from ctdo._types import Settings, Uart, Values

_SPACE = const(32)
_POINT = const(46)
_ZERO = const(48)
_MOST = const(999999999)
_CTP = ("temperature", "conductivity", "pressure")
_SLEEPER: "Settings" = {"polled": True, "wake": "\r", "wake_ms": 500, "timeout_s": 15.0}


class _SeaBird(SerialSensor):
    """fields: what a line holds, in order. Temperature must be in °C.
    oxygen_applied: what an attached optode has applied, as `Compensation` takes it.
    check_decimals: refuse a number with the wrong count of decimals. That shows a lost byte, or a
        unit or field order other than the one given here.
    """

    def __init__(
        self,
        uart: "Uart",
        fields: "Sequence[str]",
        conductivity_unit: str = "S/m",
        pressure_unit: str = "dbar",
        oxygen_unit: str = "mL/L",
        oxygen_applied: "Settings | None" = None,
        check_decimals: bool = True,
        command: str = "TS\r",
        **options: "Any",
    ) -> None:
        from ctdo.sensors._setup import seabird

        channels, self._places = seabird(
            fields, conductivity_unit, pressure_unit, oxygen_unit, check_decimals
        )
        super().__init__(uart, channels, command, **options)
        self._count = len(fields)
        if "oxygen" in channels:
            self.applied["oxygen"] = oxygen_applied

    def parse(self, line: bytes) -> "Values | None":
        fields = line.split(b",")
        # The prompt, S> or <Executed/>, has no line end of its own.
        first = fields[0]
        if b">" in first or b"#" in first:
            first = fields[0] = first[first.rfind(b">") + 1 :].lstrip(b"# ")
        if len(fields) == 1:
            first = first.lstrip(b" ")
            if not first or first.startswith(b"SBE") or first == self._command.strip():
                return None
            return self._without_commas(first)
        if len(fields) != self._count:
            raise ValueError("%d fields, and `fields` names %d" % (len(fields), self._count))
        values = blank()
        for at, channel, per_unit, point in self._places:
            text = fields[at]
            if not point:
                values[channel] = number(text) / per_unit
                continue
            if text and text[-1] <= _SPACE:
                text = text.rstrip()
            if len(text) <= -point or text[point] != _POINT or text[point - 1] < _ZERO:
                raise ValueError("field %d has not %d decimals: check units" % (at + 1, ~point))
            digits = int(text.replace(b".", b"", 1), 10)
            if digits > _MOST or digits < -_MOST or b"_" in text:
                raise ValueError("a field is not a number")
            values[channel] = digits / per_unit
        return values

    def _without_commas(self, line: bytes) -> "Values":
        raise ValueError("not a sample")


class SBE37(_SeaBird):
    """MicroCAT, OutputFormat=1. Its own SBE 63 is taken to be fully compensated."""

    def __init__(
        self, uart: "Uart", fields: "Sequence[str]" = _CTP + ("date", "time"), **options: "Any"
    ) -> None:
        options.setdefault("oxygen_applied", {"salinity_setting": None, "depth": None})
        super().__init__(uart, fields, **dict(_SLEEPER, **options))


class SBE16plus(_SeaBird):
    """SeaCAT, OutputFormat=3; date and time are one field. An optode is taken for an Aanderaa."""

    def __init__(
        self, uart: "Uart", fields: "Sequence[str]" = _CTP + ("time",), **options: "Any"
    ) -> None:
        options.setdefault("oxygen_unit", "umol/L")
        options.setdefault("oxygen_applied", {"fit": "garcia-gordon-combined"})
        super().__init__(uart, fields, **dict(_SLEEPER, **options))


class SBE49(_SeaBird):
    """FastCAT, OutputFormat=3 or 1. `process_real_time` is its ProcessRealTime setting."""

    def __init__(
        self,
        uart: "Uart",
        fields: "Sequence[str]" = _CTP + ("salinity", "sound_speed"),
        process_real_time: bool = True,
        **options: "Any",
    ) -> None:
        from ctdo import _check

        options.setdefault("start", "Start\r")
        super().__init__(uart, fields, **options)
        if _check.choice("process_real_time", process_real_time, (True, False)):
            self.applied["thermal_mass"] = True

    def _without_commas(self, line: bytes) -> "Values":
        if len(line) != 18 or line.strip(b"0123456789ABCDEF"):
            raise ValueError("not a sample")
        t, c, p = (int(line[at : at + 6].decode(), 16) for at in (0, 6, 12))
        values = blank()
        values[:3] = [(c - 1000000) / 1e5, (t - 1000000) / 1e5, (p - 100000) / 1e3]
        return values
