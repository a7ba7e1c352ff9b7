"""An RBRcoda T.ODO optode on a port of its own."""

from ctdo.sensors.rbr import RBR

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import OxygenApplied, Uart

# Its second value has its stored salinity and pressure applied. Its fourth has neither, and is the
# one that is used, so no setting in the sensor can make it wrong.
_FIELDS = ("optode_temperature", "skip", "saturation", "oxygen", "phase")
_APPLIED: "OxygenApplied" = {
    "salinity_setting": 0.0,
    "fit": "garcia-gordon-combined",
    "depth": "uchida",
}


class RBRcodaODO(RBR):
    """Reads an RBRcoda T.ODO that has all five of its channels on."""

    def __init__(self, uart: "Uart", **options: "Any") -> None:
        super().__init__(uart, _FIELDS, False, _APPLIED, **options)
