"""A Sea-Bird SBE 63 optode on a port of its own, in any of its four output formats."""

from ctdo import _check
from ctdo.constants import UMOL_PER_ML
from ctdo.sensors._fields import Fields
from ctdo.sensors.base import OPTODE_TEMPERATURE, OXYGEN, PHASE, blank, number
from ctdo.sensors.serial import SerialSensor

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence
    from typing import Any

    from ctdo._types import Uart, Values

_FILLERS = (b"660", b"695", b"570")  # what format 2 puts between its values


class SBE63(SerialSensor):
    """Reads an SBE 63's oxygen, and its temperature and phase if the format has them.

    salinity_setting, reference_dbar: the sensor's SetRefSal and SetRefP.
    fields: the order of format 1.
    """

    def __init__(
        self,
        uart: "Uart",
        salinity_setting: float = 0.0,
        reference_dbar: float = 0.0,
        fields: "Sequence[str]" = ("phase", "skip", "oxygen", "optode_temperature"),
        command: str = "TS\r",
        polled: bool = True,
        **options: "Any",
    ) -> None:
        options.setdefault("timeout_s", 4.0)
        options.setdefault("max_age_s", 6.0)  # it streams every 4 s
        channels = ("oxygen", "optode_temperature", "phase")
        super().__init__(uart, channels, command, polled, **options)
        self._fields = Fields(fields)
        self.applied["oxygen"] = {
            "salinity_setting": _check.number("salinity_setting", salinity_setting, 0, 50),
            "depth": "sbe63",
            "reference_dbar": reference_dbar,
            "vapour": False,
        }

    def parse(self, line: bytes) -> "Values | None":
        line = line.replace(b"S>", b"").strip()
        if not line or line == self._command.strip():
            return None
        values = blank()
        words = line.replace(b",", b" ").lower().split()
        if len(words) == 3 and words[0] == b"sbe63":  # format 3
            values[OXYGEN] = number(words[2])
        elif len(words) == 4 and words[1] == b"ml/l" and words[3] == b"c":  # format 0
            values[OXYGEN], values[OPTODE_TEMPERATURE] = number(words[0]), number(words[2])
        elif len(words) == 9 and (words[2], words[4], words[6]) == _FILLERS:  # format 2
            for at, channel in ((3, PHASE), (7, OXYGEN), (8, OPTODE_TEMPERATURE)):
                values[channel] = number(words[at]) / 1000.0
        elif len(words) == self._fields.count == line.count(b",") + 1:  # format 1
            for at, channel in self._fields.places:
                values[channel] = number(words[at])
        else:
            raise ValueError("not a sample")
        values[OXYGEN] *= UMOL_PER_ML
        return values
