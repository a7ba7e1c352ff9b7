"""From what an oxygen sensor reports to the true in-situ concentration."""

from math import exp

from ctdo import _check
from ctdo._folded import NAN, computable, salting
from ctdo._folded.results import results
from ctdo.constants import ATMOSPHERE_HPA, KELVIN, OXYGEN_IN_AIR

_FITS = {"garcia-gordon": salting.factor, "garcia-gordon-combined": salting.combined_factor}
# Pcoef2 and Pcoef3, per dbar: Bittig and others (2015), and Uchida and others (2008).
_LINEAR_DEPTHS = {
    None: (0.0, 0.0),
    "aanderaa": (0.00025e-3, 0.0328e-3),
    "phase": (0.00022e-3, 0.0419e-3),
    "uchida": (0.0, 0.032e-3),
}
_SBE63_E = 0.011  # Sea-Bird's E
_HOTTEST_C = 90.0  # nearer the boil, the vapour leaves no room for air
_DEPTHS = ("sbe63",) + tuple(_LINEAR_DEPTHS)


def salinity_factor(s: float, t_c: float, fit: str = "garcia-gordon") -> float:
    """Return the solubility at `s` over that in fresh water."""
    return _FITS[_check.choice("fit", fit, _FITS)](s, t_c) if computable(s, t_c) else NAN


def depth_factor(t_c: float, p_dbar: float, depth: "str | None") -> float:
    """Return the factor that corrects a foil's loss of response under pressure."""
    _check.choice("depth", depth, _DEPTHS)
    return _depth_factor(t_c, p_dbar, depth) if computable(0.0, t_c, p_dbar) else NAN


def _depth_factor(t_c: float, p_dbar: float, depth: "str | None") -> float:
    if depth == "sbe63":
        return exp(_SBE63_E * p_dbar / (t_c + KELVIN))
    per_degree, constant = _LINEAR_DEPTHS[depth]
    return 1.0 + (per_degree * t_c + constant) * p_dbar


def reading_per_hpa(s: float, t_c: float, salinity_setting: "float | None" = 0.0) -> float:
    """Return the µmol/L that a sensor at `t_c` reports for each hPa of oxygen.

    A foil senses partial pressure. With no `salinity_setting` it reports for the water's `s`.
    """
    if salinity_setting is not None:
        s = salinity_setting
    if not computable(s, t_c) or t_c > _HOTTEST_C:
        return NAN
    oxygen_hpa = OXYGEN_IN_AIR * ATMOSPHERE_HPA * (1.0 - salting.vapour(s, t_c))
    percent_per_umol_l = results(s, t_c, 1.0, 0)[2]  # the kernel has loaded this solubility
    return 100.0 / (percent_per_umol_l * oxygen_hpa)


class Compensation:
    """Finds the factor from an oxygen sensor's reading to the in-situ concentration.

    It is made from what a sensor has already applied, so that each correction is applied once.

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
        self._salinity_setting = salinity_setting
        self._fit = _FITS[_check.choice("fit", fit, _FITS)]
        self._depth = _check.choice("depth", depth, _DEPTHS)
        self._reference_dbar = _check.number("reference_dbar", reference_dbar, 0, 12000)
        self._vapour = _check.choice("vapour", vapour, (True, False))

    def factor(self, s: float, t_c: float, p_dbar: float, t_optode_c: float = NAN) -> float:
        """Return what to multiply the reading by.

        What the sensor applied is undone at its temperature.
        """
        if not computable(s, t_c, p_dbar):
            return NAN
        factor = _depth_factor(t_c, p_dbar, self._depth)
        if self._reference_dbar or self._salinity_setting:
            factor /= self._applied(t_optode_c if t_optode_c == t_optode_c else t_c)
        if self._salinity_setting is None:  # unlike 0, which is a setting for fresh water
            return factor
        if self._vapour:
            factor *= salting.ratio(s, t_c)  # of the dry air's pressure over fresh and salt water
        return factor * salting.factor(s, t_c)

    def _applied(self, t_c: float) -> float:
        """Return what the sensor has multiplied by."""
        if not computable(0.0, t_c):
            return NAN
        for_depth = _depth_factor(t_c, self._reference_dbar, self._depth)
        return for_depth * self._fit(self._salinity_setting or 0.0, t_c)
