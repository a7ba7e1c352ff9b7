"""Practical salinity, PSS-78: stated for S 2 to 42, -2 to 35 °C and 0 to 10,000 dbar.

Conductivity is in situ, in mS/cm: not S/m, and not specific conductance. Temperature is ITS-90
and pressure is sea pressure. Input that no water could give returns NaN.
"""

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded import pss78 as _pss78
from ctdo._salinity import conductivity_ratio as conductivity_ratio
from ctdo._salinity import salinity_from_ratio as salinity_from_ratio


def practical_salinity(c_ms_cm: float, t_c: float, p_dbar: float, hill: bool = True) -> float:
    """Return the practical salinity of water with this in-situ conductivity.

    It has Hill's extension below 2; `hill=False` is plain PSS-78, as Sea-Bird and RBR print.
    A dry cell (about zero conductivity, either sign) gives 0.0.
    """
    return salinity_from_ratio(conductivity_ratio(c_ms_cm, t_c, p_dbar), t_c, hill)


def _unclamped(c_ms_cm: float, t_c: float, p_dbar: float) -> float:
    rt = _pss78.ratio(c_ms_cm, t_c, p_dbar)
    s = _pss78.salinity(rt, t_c)
    return _pss78.hill(s, rt, t_c) if s < 2.0 else s


def conductivity(s: float, t_c: float, p_dbar: float) -> float:
    """Return the in-situ mS/cm: the inverse of `practical_salinity`. Salinity 0 gives 0.0."""
    if not _computable(s, t_c, p_dbar):
        return _NAN
    if s == 0.0:
        return 0.0
    # Newton's method, from above the root, where the curve is rising.
    c = (s / 25.0 + 0.001) / _pss78.ratio(1.0, t_c, 0.0)
    for _ in range(30):
        here = _unclamped(c, t_c, p_dbar)
        step = (here - s) * 0.01 / (_unclamped(1.01 * c, t_c, p_dbar) - here)
        c -= c * step
        if abs(step) < 1e-13:
            break
    return c
