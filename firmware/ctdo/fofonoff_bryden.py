"""Fofonoff and Bryden (1975): seawater at one atmosphere, for S 8 to 40 and -2 to 30 °C.

Temperature is ITS-90, converted inside. Their density is 0.016 kg/m³ above EOS-80 at their
check point, which is a real difference.
"""

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._poly import poly2 as _poly2
from ctdo.constants import T68_PER_T90 as _T68

# Table 2, both columns: a row for each power of T, and in it the powers of S.
_SPECIFIC_GRAVITY = (
    (-0.0114, 0.804296),
    (0.992488e-1, -0.592851e-2, 0.431145e-4),
    (-0.123382e-1, 0.271588e-3, -0.288542e-5),
    (0.206066e-3, -0.663300e-5, 0.540236e-7),
    (-0.204742e-5, 0.560566e-7),
)
_DENSITY = (
    (-0.0364, 0.804276),
    (0.992463e-1, -0.592836e-2, 0.431134e-4),
    (-0.123379e-1, 0.271581e-3, -0.288535e-5),
    (0.206061e-3, -0.663283e-5, 0.540222e-7),
    (-0.204737e-5, 0.560552e-7),
)


def specific_gravity_anomaly(s: float, t_c: float) -> float:
    """Return their sigma-t: 1000 x (specific gravity - 1)."""
    return _poly2(t_c * _T68, s, _SPECIFIC_GRAVITY) if _computable(s, t_c) else _NAN


def specific_gravity(s: float, t_c: float) -> float:
    """Return the density over that of pure water at 4 °C."""
    return 1.0 + specific_gravity_anomaly(s, t_c) / 1000.0


def density_anomaly(s: float, t_c: float) -> float:
    """Return the density less 1000, kg/m³: the one to compare with `ctdo.density.sigma_t`."""
    return _poly2(t_c * _T68, s, _DENSITY) if _computable(s, t_c) else _NAN
