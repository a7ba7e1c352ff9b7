"""SCOR WG 142's conversions among concentration, partial pressure and saturation.

Its saturation compares the partial pressure at depth with that of moist surface air, so at
1000 dbar it is 15 % above the percent saturation of `ctdo.compute`. Hence the name `scor_pct`.
"""

from math import exp as _exp

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo.air import dry_air_hpa as _dry_air_hpa
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE
from ctdo.constants import KELVIN as _KELVIN
from ctdo.constants import OXYGEN_IN_AIR as _OXYGEN_IN_AIR
from ctdo.oxygen import solubility_umol_l as _solubility_umol_l


def hydrostatic_factor(t_c: float, p_dbar: float) -> float:
    """Return how much pressure raises the partial pressure of a given dissolved oxygen."""
    if not _computable(0.0, t_c, p_dbar):
        return _NAN
    # Oxygen's molar volume, 31.7 mL/mol (Enns and others 1965), over the gas constant.
    return _exp(0.317 * p_dbar / (8.314 * (t_c + _KELVIN)))


def hpa_from_umol_l(o2_umol_l: float, s: float, t_c: float, p_dbar: float = 0.0) -> float:
    """Return the partial pressure of oxygen at this depth, from its in-situ concentration."""
    at_saturation = _OXYGEN_IN_AIR * _dry_air_hpa(s, t_c) * hydrostatic_factor(t_c, p_dbar)
    return o2_umol_l * (at_saturation / _solubility_umol_l(s, t_c))


def umol_l_from_hpa(o2_hpa: float, s: float, t_c: float, p_dbar: float = 0.0) -> float:
    """Return the in-situ concentration of oxygen, from its partial pressure at this depth."""
    return o2_hpa / hpa_from_umol_l(1.0, s, t_c, p_dbar)


def hpa_from_scor_pct(
    scor_pct: float, s: float, t_c: float, air_hpa: float = _ATMOSPHERE
) -> float:
    """Return the partial pressure that is this percentage of oxygen's in moist surface air."""
    return scor_pct * (_OXYGEN_IN_AIR * _dry_air_hpa(s, t_c, air_hpa) / 100.0)


def scor_pct_from_hpa(o2_hpa: float, s: float, t_c: float, air_hpa: float = _ATMOSPHERE) -> float:
    """Return a partial pressure as a percentage of oxygen's in moist surface air."""
    return o2_hpa / hpa_from_scor_pct(1.0, s, t_c, air_hpa)


def scor_pct_from_umol_l(
    o2_umol_l: float, s: float, t_c: float, p_dbar: float = 0.0, air_hpa: float = _ATMOSPHERE
) -> float:
    """Return SCOR's saturation from the in-situ concentration, by way of partial pressure."""
    return scor_pct_from_hpa(hpa_from_umol_l(o2_umol_l, s, t_c, p_dbar), s, t_c, air_hpa)


def umol_l_from_scor_pct(
    scor_pct: float, s: float, t_c: float, p_dbar: float = 0.0, air_hpa: float = _ATMOSPHERE
) -> float:
    """Return the in-situ concentration from SCOR's saturation, by way of partial pressure."""
    return umol_l_from_hpa(hpa_from_scor_pct(scor_pct, s, t_c, air_hpa), s, t_c, p_dbar)
