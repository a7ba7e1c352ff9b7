"""From what an oxygen sensor reports to the true in-situ concentration."""

from ctdo import _check
from ctdo._folded import NAN, computable, salting
from ctdo.constants import KELVIN
from ctdo.corrections import _factor

_FITS = {"garcia-gordon": salting.factor, "garcia-gordon-combined": salting.combined_factor}
_DEPTHS = {
    None: (False, 0.0, 0.0),
    "sbe63": (True, 0.011, KELVIN),  # Sea-Bird's E
    # Pcoef2 and Pcoef3, per dbar: Bittig and others (2015), and Uchida and others (2008).
    "aanderaa": (False, 0.00025e-3, 0.0328e-3),
    "phase": (False, 0.00022e-3, 0.0419e-3),
    "uchida": (False, 0.0, 0.032e-3),
}


def salinity_factor(s: float, t_c: float, fit: str = "garcia-gordon") -> float:
    """Solubility at `s` over that in fresh water."""
    return _FITS[_check.choice("fit", fit, _FITS)](s, t_c) if computable(s, t_c) else NAN


def depth_factor(t_c: float, p_dbar: float, depth: "str | None") -> float:
    """What repairs a foil's loss of response under pressure."""
    row = _DEPTHS[_check.choice("depth", depth, _DEPTHS)]
    return _factor.depth(row, t_c, p_dbar) if computable(0.0, t_c, p_dbar) else NAN


class Compensation(_factor.Factor):
    """Made from what a sensor has already applied, so that each correction is applied once.

    salinity_setting: the salinity stored in the sensor; None if it uses the true salinity.
    fit: the solubility fit with which it applied that setting.
    depth: the pressure correction still to apply; None if it needs none.
    reference_dbar: the pressure for which the sensor has already applied that correction.
    vapour: Argo's vapour-pressure ratio, at most 0.1 %, which Sea-Bird leaves out.
    """

    def __init__(
        self,
        salinity_setting: "float | None" = 0.0,
        fit: str = "garcia-gordon",
        depth: "str | None" = "aanderaa",
        reference_dbar: float = 0.0,
        vapour: bool = True,
    ) -> None:
        if salinity_setting is not None:
            salinity_setting = _check.number("salinity_setting", salinity_setting, 0, 50)
        self._salinity = salinity_setting
        self._fit = _FITS[_check.choice("fit", fit, _FITS)]
        self._depth = _DEPTHS[_check.choice("depth", depth, _DEPTHS)]
        self._reference = _check.number("reference_dbar", reference_dbar, 0, 12000)
        self._vapour = _check.choice("vapour", vapour, (True, False))
