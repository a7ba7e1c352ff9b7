"""The two checked steps of PSS-78: all of `ctdo.salinity` that `compute` has to load."""

from ctdo._folded import NAN, computable, pss78


def conductivity_ratio(c_ms_cm: float, t_c: float, p_dbar: float) -> float:
    """Return Rt: conductivity over that of salinity 35 at the same °C, both at the surface."""
    if -0.1 <= c_ms_cm <= 1e4 and computable(0.0, t_c, p_dbar):
        return pss78.ratio(c_ms_cm, t_c, p_dbar)
    return NAN


def salinity_from_ratio(rt: float, t_c: float, hill: bool = True) -> float:
    """Return the salinity from a bench salinometer's ratio Rt and its bath temperature."""
    if not (-0.01 <= rt <= 1e3 and computable(0.0, t_c)):
        return NAN
    # Hill's curve is negative below this, and rounding must not lift it above zero.
    if rt <= (1e-5 if hill else 0.0):
        return 0.0
    s = pss78.salinity(rt, t_c)
    if hill and s < 2.0:
        s = pss78.hill(s, rt, t_c)
    if s < 0.0:
        return 0.0
    return s if computable(s, t_c) else NAN
