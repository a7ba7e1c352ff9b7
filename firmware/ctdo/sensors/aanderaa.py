"""Aanderaa optodes in terminal mode: 4330, 4831, 4835, 4531, 3830 and 3835, text on or off."""

from builtins import abs, len
from builtins import int as const

from ctdo.sensors.base import blank, number
from ctdo.sensors.serial import SerialSensor

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Uart, Values

_OXYGEN = const(3)
_TEMPERATURE = const(4)
_PHASE = const(5)
_SATURATION = const(7)
_OLD = const(51)  # the 3 that the first models begin with
_PRODUCTS = (b"4831", b"4330", b"4835", b"4531", b"3830", b"3835")
_LABELS = {
    b"O2Concentration[uM]": _OXYGEN,
    b"AirSaturation[%]": _SATURATION,
    b"Temperature[Deg.C]": _TEMPERATURE,
    b"TCPhase[Deg]": _PHASE,
    b"O2Concentration(uM)": _OXYGEN,
    b"AirSaturation(%)": _SATURATION,
    b"Temperature(Deg.C)": _TEMPERATURE,
    b"TCPhase(Deg)": _PHASE,
    b"Oxygen:": _OXYGEN,
    b"Saturation:": _SATURATION,
    b"Temperature:": _TEMPERATURE,
    b"BPhase:": _PHASE,
}


class Aanderaa(SerialSensor):
    """salinity_setting: the sensor's `Salinity` property.
    omitted: with text off, "saturation" or "temperature" if the sensor leaves that out.
    check_salinity: refuse a line whose oxygen and saturation show another salinity setting.
    depth: "aanderaa" (Bittig and others 2015), "uchida" (the manual's 3.2 %), or None.
    """

    def __init__(
        self,
        uart: "Uart",
        model: str = "4831",
        salinity_setting: float = 0.0,
        omitted: "str | None" = None,
        check_salinity: bool = True,
        depth: "str | None" = "aanderaa",
        **options: "Any",
    ) -> None:
        from ctdo.sensors import _setup

        applied = _setup.aanderaa(
            _PRODUCTS, model, salinity_setting, omitted, check_salinity, depth, options
        )
        super().__init__(uart, ("oxygen", "optode_temperature", "phase"), **options)
        self.applied["oxygen"] = applied
        self._fit = check_salinity and _setup.saturation(salinity_setting)
        self._order = [_OXYGEN, _SATURATION, _TEMPERATURE]
        if omitted:
            self._order.remove(_SATURATION if omitted == "saturation" else _TEMPERATURE)

    def parse(self, line: bytes) -> "Values | None":
        fields = line.rstrip().split(b"\t")
        at, before = 0, b""
        if len(fields) < 3 or fields[0] not in _PRODUCTS or not fields[1].isdigit():
            # Power-up junk and sleep marks come in front of the product, on the same line.
            for at in range(len(fields) - 2):
                product = fields[at].rstrip(b" F")[-4:]
                if product in _PRODUCTS and fields[at + 1].strip().isdigit():
                    break
            else:
                if line.strip(b"#%!; ") and b"StartupInfo" not in line:
                    raise ValueError("not a measurement")
                return None
            before = fields[at - 1] if at and len(fields[at].strip()) <= 5 else b""
            fields[: at + 1] = [product]
        values = blank()
        if before and before[-1:].isalpha():
            if not before.endswith(b"MEASUREMENT"):
                return None  # the answer to a Get, or StartupInfo
            _labelled(fields, values)
        else:
            at = 2
            raw = len(fields) - at - len(self._order)
            if raw and raw != 7:  # seven more with raw data on
                raise ValueError("%d values: check omitted, or turn text on" % (len(fields) - 2))
            for channel in self._order:
                values[channel] = number(fields[at])
                at += 1
            if raw:
                values[_PHASE] = number(fields[-6])
                if fields[0][0] == _OLD:
                    values[_PHASE] -= number(fields[-5])
        if self._fit:
            a, b, c, d, e = self._fit
            t_c, percent = values[_TEMPERATURE], values[_SATURATION]
            error = ((((e * t_c + d) * t_c + c) * t_c + b) * t_c + a) * values[_OXYGEN] - percent
            error, percent = abs(error) - 0.02, abs(percent)
            # Past the optode's own range the quartic is rough, and shows only a mangled line.
            if error > 0.004 * percent and (-5 <= t_c <= 45 or error > 0.25 * percent):
                raise ValueError("oxygen and saturation disagree: check salinity_setting")
        return values


def _labelled(fields: "list[bytes]", values: "Values") -> None:
    if len(fields) % 2:
        raise ValueError("a label has no value")
    for at in range(2, len(fields), 2):
        # A faulty parameter has * in front of its label, and so stays missing.
        label = fields[at].strip(b" ")
        if label in _LABELS:
            values[_LABELS[label]] = number(fields[at + 1])
        elif label == b"RPhase:":
            values[_PHASE] -= number(fields[at + 1])
    if values[_OXYGEN] != values[_OXYGEN]:
        raise ValueError("oxygen is absent or marked faulty")
