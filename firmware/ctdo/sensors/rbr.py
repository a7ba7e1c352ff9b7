"""RBR loggers and RBRcoda sensors, generations 3 and 4, in any caltext format."""

from ctdo import _check
from ctdo.sensors._setup import layout as _layout
from ctdo.sensors.base import blank as _blank
from ctdo.sensors.base import number as _number
from ctdo.sensors.serial import SerialSensor as _SerialSensor

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence
    from typing import Any

    from ctdo._types import Settings, Uart, Values

_NO_VALUE = (b"nan", b"inf", b"-inf", b"###")


class RBR(_SerialSensor):
    """fields: the reply to `outputformat channelslist`, in mS/cm, °C, dbar and µmol/L.
    absolute: False if the "pressure" in `fields` is RBR's sea pressure channel.
    oxygen_applied: what the oxygen channel has applied, as `Compensation` takes it.
    """

    def __init__(
        self,
        uart: "Uart",
        fields: "Sequence[str]" = ("conductivity", "temperature", "pressure"),
        absolute: bool = True,
        oxygen_applied: "Settings | None" = None,
        command: str = "fetch\r",
        **options: "Any",
    ) -> None:
        channels, self._places = _layout(fields)
        options.setdefault("wake", "\r")
        options.setdefault("wake_ms", 50)
        super().__init__(uart, channels, command, **options)
        self._count = len(fields)
        if _check.choice("absolute", absolute, (True, False)) and "pressure" in channels:
            self.applied["absolute_pressure"] = True
        if "oxygen" in channels:
            self.applied["oxygen"] = oxygen_applied

    def parse(self, line: bytes) -> "Values | None":
        line = line.lower().replace(b"ready:", b"").strip()
        if not line or b" = " in line:
            return None
        if b"," in line:
            fields = line.split(b",")[2 if line.startswith(b"rbr") else 1 :]
            if fields and fields[-1].strip().startswith(b"0x"):
                fields.pop()  # caltext07's CRC
        else:  # generation 4: the values follow the time of day
            fields = line.rpartition(b":")[2].split()[1:] if b":" in line else []
        if len(fields) != self._count:
            raise ValueError("%d values, and `fields` names %d" % (len(fields), self._count))
        values = _blank()
        for at, channel in self._places:
            text = fields[at].strip().partition(b" ")[0]  # caltext02 adds the unit
            if text not in _NO_VALUE and not text.startswith(b"error-"):
                values[channel] = _number(text)
        return values
