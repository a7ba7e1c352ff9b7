"""Aanderaa's 4319 and 5819 conductivity sensors in terminal mode, text on or off."""

from ctdo import _check
from ctdo.sensors._smart import SmartSensor
from ctdo.sensors.base import CONDUCTIVITY, TEMPERATURE, blank, number

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Uart, Values

# Its own salinity is for its stored pressure, and is not used.
_CONDUCTIVITY, _TEMPERATURE = b"Conductivity[mS/cm]", b"Temperature[Deg.C]"
_LABELS = {_CONDUCTIVITY: CONDUCTIVITY, _TEMPERATURE: TEMPERATURE}
# After conductivity and perhaps temperature come three derived values, five raw ones, or both.
_OTHER_COUNTS = (0, 3, 5, 8)


class AanderaaConductivity(SmartSensor):
    """Reads an Aanderaa 4319's or 5819's conductivity and temperature.

    temperature: False to leave its thermometer unused, beside a better one.
    """

    _products = (b"4319", b"5819")

    def __init__(
        self, uart: "Uart", model: str = "4319", temperature: bool = True, **options: "Any"
    ) -> None:
        has_thermometer = _check.choice("temperature", temperature, (True, False))
        channels = ("conductivity", "temperature") if has_thermometer else ("conductivity",)
        super().__init__(uart, channels, model, **options)

    def _labelled(self, pairs: "list[tuple[bytes, bytes]]") -> "Values":
        values = blank()
        for label, text in pairs:
            if label in _LABELS:
                values[_LABELS[label]] = number(text)
        if values[CONDUCTIVITY] != values[CONDUCTIVITY]:
            raise ValueError("it gives no Conductivity[mS/cm]")
        if "temperature" in self.channels and values[TEMPERATURE] != values[TEMPERATURE]:
            raise ValueError("it gives no temperature: Set Enable Temperature(yes)")
        return values

    def _unlabelled(self, product: bytes, texts: "list[bytes]") -> "Values":
        if len(texts) - 2 in _OTHER_COUNTS:
            return self._labelled([(_CONDUCTIVITY, texts[0]), (_TEMPERATURE, texts[1])])
        if len(texts) - 1 in _OTHER_COUNTS:
            return self._labelled([(_CONDUCTIVITY, texts[0])])
        raise ValueError("%d values: turn text on" % len(texts))
