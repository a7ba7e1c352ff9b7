"""Oxygen solubility from moist air at one atmosphere: Garcia and Gordon's Benson-Krause fit.

Stated from the freezing point to 40 °C, for S 0 to 42. Temperature is used as given.
Other fits and units are in `ctdo.solubility`.
"""

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded import garcia_gordon as _fit
from ctdo.constants import UMOL_PER_ML as _UMOL_PER_ML


def solubility_umol_l(s: float, t_c: float) -> float:
    """Return the solubility by their per-volume fit, which defines percent saturation."""
    return _UMOL_PER_ML * _fit.ml_l(s, t_c) if _computable(s, t_c) else _NAN


def solubility_umol_kg(s: float, t_c: float) -> float:
    """Return the solubility by their per-mass fit.

    It is a separate regression, up to 0.023 % from the other over density.
    """
    return _fit.umol_kg(s, t_c) if _computable(s, t_c) else _NAN


def apparent_utilisation_umol_kg(o2_umol_kg: float, s: float, theta_c: float) -> float:
    """Return apparent oxygen utilisation: solubility at potential temperature, less the oxygen."""
    return solubility_umol_kg(s, theta_c) - o2_umol_kg
