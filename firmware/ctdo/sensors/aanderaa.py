"""Aanderaa optodes in terminal mode: 4330, 4831, 4835, 4531, 3830 and 3835, text on or off."""

from ctdo import _check
from ctdo._folded import computable as _computable
from ctdo._folded.garcia_gordon_combined import ml_l as _ml_l
from ctdo.sensors.base import blank as _blank
from ctdo.sensors.base import number as _number
from ctdo.sensors.serial import SerialSensor as _SerialSensor

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Uart, Values

_MODELS = ("4330", "4831", "4835", "4531", "3830", "3835")
_PRODUCTS = tuple([model.encode() for model in _MODELS])
_OXYGEN, _TEMPERATURE, _PHASE, _SATURATION = 3, 4, 5, 7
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


class Aanderaa(_SerialSensor):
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
        old = _check.choice("model", str(model), _MODELS) < "4"
        options.setdefault("command", "Do_Sample\r\n" if old else "Do Sample\r\n")
        options.setdefault("wake", ";\r\n")  # a comment, which cannot draw an error
        options.setdefault("wake_ms", 150)
        super().__init__(uart, ("oxygen", "optode_temperature", "phase"), **options)
        self._salinity = _check.number("salinity_setting", salinity_setting, 0, 50)
        self._check_salinity = _check.choice("check_salinity", check_salinity, (True, False))
        self._order = [_OXYGEN, _SATURATION, _TEMPERATURE]
        if _check.choice("omitted", omitted, (None, "saturation", "temperature")):
            self._order.remove(_SATURATION if omitted == "saturation" else _TEMPERATURE)
        self.applied["oxygen"] = {
            "salinity_setting": self._salinity,
            "fit": "garcia-gordon-combined",
            "depth": _check.choice("depth", depth, ("aanderaa", "uchida", None)),
        }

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
        if self._check_salinity and _computable(0.0, t_c):
            expected = _PER_PERCENT * percent * _ml_l(self._salinity, t_c)
            if abs(o2 - expected) > 0.004 * abs(expected) + 0.05:
                raise ValueError("oxygen and saturation disagree: check salinity_setting")
        return values

    def _labelled(self, fields: "list[bytes]") -> "Values":
        if len(fields) % 2:
            raise ValueError("a label has no value")
        values = _blank()
        for at in range(0, len(fields), 2):
            # A faulty parameter has * in front of its label, and so stays missing.
            label = fields[at].strip().replace(b"(", b"[").replace(b")", b"]")
            if label in _LABELS:
                values[_LABELS[label]] = _number(fields[at + 1])
            elif label == b"RPhase:":
                values[_PHASE] -= _number(fields[at + 1])
        if values[_OXYGEN] != values[_OXYGEN]:
            raise ValueError("oxygen is absent or marked faulty")
        return values

    def _bare(self, fields: "list[bytes]", old: bool) -> "Values":
        order = self._order
        if len(fields) - len(order) not in (0, 7):  # seven more with raw data on
            raise ValueError("%d values: check omitted, or turn text on" % len(fields))
        values = _blank()
        for channel, text in zip(order, fields):
            values[channel] = _number(text)
        if len(fields) > len(order):
            values[_PHASE] = _number(fields[-6])
            if old:
                values[_PHASE] -= _number(fields[-5])
        return values
