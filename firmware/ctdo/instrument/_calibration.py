"""CALIBRATION and OPTODE: the pipeline's stages that calibrate, and find oxygen from phase."""

from ctdo import _check
from ctdo.sensors.base import CHANNELS, CONDUCTIVITY

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Inputs, Settings
    from ctdo.corrections.calibration import Polynomial

_DRY_MS_CM = 0.002  # an offset must not make water of a dry cell
_OPTODES = {
    "svu": ("aanderaa", "SternVolmer"),
    "foil": ("aanderaa", "FoilPolynomial"),
    "3830": ("aanderaa", "Optode3830"),
    "sbe63": ("seabird", "SBE63Foil"),
}


class Calibration:
    """Applies the polynomial that CALIBRATION gives for each channel."""

    def __init__(self, settings: "Settings") -> None:
        entries = _check.mapping("CALIBRATION", settings["calibration"]).items()
        self._entries = [_entry(name, each, settings["measured"]) for name, each in entries]

    def apply(self, inputs: "Inputs") -> "Inputs":
        """Return a calibrated copy of a sample's inputs. Each polynomial takes the raw ones."""
        values = list(inputs)
        for channel, polynomial, sources in self._entries:
            if channel != CONDUCTIVITY or inputs[channel] > _DRY_MS_CM:
                values[channel] = polynomial.at([inputs[source] for source in sources])
        return values


def _entry(
    name: str, arguments: object, measured: "list[str]"
) -> "tuple[int, Polynomial, list[int]]":
    """Return the channel that is calibrated, its polynomial, and the channels that this takes."""
    from ctdo.corrections.calibration import Polynomial

    _check.choice("each name in CALIBRATION", name, measured)
    field = "CALIBRATION[%r]" % name
    polynomial = _check.build(field, Polynomial, arguments)
    for source in polynomial.names:
        _check.choice("each input of " + field, source, measured)
    return CHANNELS.index(name), polynomial, [CHANNELS.index(each) for each in polynomial.names]


def from_phase(settings: "Settings") -> "Callable[[float, float, float], float]":
    """Return the equation of the optode's calibration sheet: phase, °C and dbar to µmol/L."""
    if "phase" not in settings["measured"] or "oxygen" in settings["calibration"]:
        raise ValueError("OPTODE needs a sensor that reports phase, and no oxygen CALIBRATION")
    sheet = _check.mapping("OPTODE", settings["optode"])
    equation = _check.choice("OPTODE['equation']", sheet.pop("equation", None), _OPTODES)
    module_name, class_name = _OPTODES[equation]
    module = __import__("ctdo.corrections." + module_name, None, None, ("",))
    optode = _check.build("OPTODE", getattr(module, class_name), sheet)
    umol_l: "Callable[[float, float, float], float]" = optode.umol_l
    return umol_l
