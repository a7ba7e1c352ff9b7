"""Oxygen from any unit to any other."""

from ctdo import scor as _scor
from ctdo import units as _units
from ctdo.air import air_factor as _air_factor
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE
from ctdo.oxygen import solubility_umol_l as _solubility_umol_l
from ctdo.unesco44 import potential_density as _potential_density

UNITS = tuple(_units.OXYGEN) + ("hPa", "%", "scor%")


def _umol_l(unit: str, s: float, t_c: float, p_dbar: float, air_hpa: float) -> float:
    unit = _units.unit_name(unit, UNITS)
    if unit == "%":
        return _solubility_umol_l(s, t_c) * _air_factor(s, t_c, air_hpa) / 100.0
    if unit == "hPa":
        return _scor.umol_l_from_hpa(1.0, s, t_c, p_dbar)
    if unit == "scor%":
        return _scor.umol_l_from_scor_pct(1.0, s, t_c, p_dbar, air_hpa)
    if unit.endswith("kg"):
        return _units.OXYGEN[unit] * _potential_density(s, t_c, p_dbar) / 1000.0
    return _units.OXYGEN[unit]


def convert(
    value: float,
    from_unit: str,
    to_unit: str,
    s: float,
    t_c: float,
    p_dbar: float = 0.0,
    air_hpa: float = _ATMOSPHERE,
) -> float:
    """Convert among UNITS. "%" is `ctdo.compute`'s saturation, and "scor%" is SCOR's.

    Per-kilogram units use potential density, as Argo and Sea-Bird do. Leave `p_dbar` at 0 to
    use 1000 + sigma-t, as `ctdo.compute` does.
    """
    size = _umol_l(from_unit, s, t_c, p_dbar, air_hpa)
    return value * (size / _umol_l(to_unit, s, t_c, p_dbar, air_hpa))
