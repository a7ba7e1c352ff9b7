"""Aanderaa optodes in terminal mode: 4330, 4831, 4835, 4531, 3830 and 3835, text on or off."""

from builtins import abs, len

from ctdo._folded import computable
from ctdo._folded.garcia_gordon_combined import ml_l
from ctdo.sensors.base import blank, number
from ctdo.sensors.serial import SerialSensor

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Uart, Values

const = int  # MicroPython compiles a const in, and keeps no name for it
_OXYGEN = const(3)
_TEMPERATURE = const(4)
_PHASE = const(5)
_SATURATION = const(7)
_PRODUCTS = (b"4831", b"4330", b"4835", b"4531", b"3830", b"3835")
_LABELS = {
    b"O2Concentration[uM]": _OXYGEN,
    b"AirSaturation[%]": _SATURATION,
    b"Temperature[Deg.C]": _TEMPERATURE,
    b"TCPhase[Deg]": _PHASE,
    b"Oxygen:": _OXYGEN,
    b"Saturation:": _SATURATION,
    b"Temperature:": _TEMPERATURE,
    b"BPhase:": _PHASE,
}
# µmol/L over (percent x mL/L): between the two constants, 44.614 and 44.659, that firmwares use.
_PER_PERCENT = 0.44637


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
        from ctdo.sensors._setup import aanderaa

        applied = aanderaa(model, salinity_setting, omitted, check_salinity, depth, options)
        super().__init__(uart, ("oxygen", "optode_temperature", "phase"), **options)
        self.applied["oxygen"] = applied
        self._salinity = applied["salinity_setting"] if check_salinity else None
        self._order = [_OXYGEN, _SATURATION, _TEMPERATURE]
        if omitted:
            self._order.remove(_SATURATION if omitted == "saturation" else _TEMPERATURE)

    def parse(self, line: bytes) -> "Values | None":
        fields = line.rstrip().split(b"\t")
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
        if before.endswith(b"MEASUREMENT"):
            values = self._labelled(fields[at + 2 :])
        elif before[-1:].isalpha():
            return None  # the answer to a Get, or StartupInfo
        else:
            values = self._bare(fields[at + 2 :], product < b"4")
        o2, t_c, percent = values[_OXYGEN], values[_TEMPERATURE], values[_SATURATION]
        if self._salinity is not None and computable(0.0, t_c):
            expected = _PER_PERCENT * percent * ml_l(self._salinity, t_c)
            if abs(o2 - expected) > 0.004 * abs(expected) + 0.05:
                raise ValueError("oxygen and saturation disagree: check salinity_setting")
        return values

    def _labelled(self, fields: "list[bytes]") -> "Values":
        if len(fields) % 2:
            raise ValueError("a label has no value")
        values = blank()
        for at in range(0, len(fields), 2):
            # A faulty parameter has * in front of its label, and so stays missing.
            label = fields[at].strip().replace(b"(", b"[").replace(b")", b"]")
            if label in _LABELS:
                values[_LABELS[label]] = number(fields[at + 1])
            elif label == b"RPhase:":
                values[_PHASE] -= number(fields[at + 1])
        if values[_OXYGEN] != values[_OXYGEN]:
            raise ValueError("oxygen is absent or marked faulty")
        return values

    def _bare(self, fields: "list[bytes]", old: bool) -> "Values":
        order = self._order
        if len(fields) - len(order) not in (0, 7):  # seven more with raw data on
            raise ValueError("%d values: check omitted, or turn text on" % len(fields))
        values = blank()
        for channel, text in zip(order, fields):
            values[channel] = number(text)
        if len(fields) > len(order):
            values[_PHASE] = number(fields[-6])
            if old:
                values[_PHASE] -= number(fields[-5])
        return values
