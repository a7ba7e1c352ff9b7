"""From what an oxygen sensor reports to the true in-situ concentration."""

from math import exp as _exp

from ctdo import _check
from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded import salting as _salting
from ctdo.air import dry_air_ratio as _dry_air_ratio
from ctdo.constants import KELVIN as _KELVIN

_FITS = ("garcia-gordon", "garcia-gordon-combined")
# (Pcoef2, Pcoef3): Bittig and others (2015), and Uchida and others (2008).
_LINEAR = {"aanderaa": (0.00025, 0.0328), "phase": (0.00022, 0.0419), "uchida": (0.0, 0.032)}
_DEPTHS = (None, "sbe63", "aanderaa", "phase", "uchida")
_SBE63_E = 0.011


def salinity_factor(s: float, t_c: float, fit: str = "garcia-gordon") -> float:
    """Solubility at `s` over that in fresh water."""
    if not _computable(s, t_c):
        return _NAN
    if _check.choice("fit", fit, _FITS) == _FITS[0]:
        return _salting.factor(s, t_c)
    return _salting.combined_factor(s, t_c)


def depth_factor(t_c: float, p_dbar: float, depth: "str | None") -> float:
    """What repairs a foil's loss of response under pressure."""
    _check.choice("depth", depth, _DEPTHS)
    return _depth_factor(t_c, p_dbar, depth) if _computable(0.0, t_c, p_dbar) else _NAN


def _depth_factor(t_c: float, p_dbar: float, depth: "str | None") -> float:
    if depth == "sbe63":
        return _exp(_SBE63_E * p_dbar / (t_c + _KELVIN))
    if depth is None:
        return 1.0
    per_c, base = _LINEAR[depth]
    return 1.0 + (per_c * t_c + base) * p_dbar / 1000.0


class Compensation:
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
        self._setting = salinity_setting
        self._fit = _check.choice("fit", fit, _FITS)
        self._depth = _check.choice("depth", depth, _DEPTHS)
        self._reference = _check.number("reference_dbar", reference_dbar, 0, 12000)
        self._vapour = _check.choice("vapour", vapour, (True, False))

    def factor(self, s: float, t_c: float, p_dbar: float, t_optode_c: float = _NAN) -> float:
        """Multiply the reading by this. What the sensor applied is undone at its temperature."""
        if not _computable(s, t_c, p_dbar):
            return _NAN
        factor = _depth_factor(t_c, p_dbar, self._depth)
        if t_optode_c != t_optode_c:
            t_optode_c = t_c
        if self._reference:
            factor /= depth_factor(t_optode_c, self._reference, self._depth)
        if self._setting is None:
            return factor
        if self._setting:
            factor /= salinity_factor(self._setting, t_optode_c, self._fit)
        if self._vapour:
            factor *= _dry_air_ratio(s, t_c)
        return factor * _salting.factor(s, t_c)
