"""UNESCO Technical Papers in Marine Science 44 (Fofonoff and Millard 1983).

Temperatures in and out are ITS-90; the report's IPTS-68 is used inside.
"""

from math import sin as _sin
from math import sqrt as _sqrt

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded.eos80 import sigma_t as _sigma_t
from ctdo._poly import poly as _poly
from ctdo._poly import poly2 as _poly2
from ctdo.constants import T68_PER_T90 as _T68

# Adiabatic lapse rate (Bryden 1973): a row for each power of p, and in it the powers of t.
_LAPSE = (
    (3.5803e-5, 8.5258e-6, -6.836e-8, 6.6228e-10),
    (1.8741e-8, -6.7795e-10, 8.733e-12, -5.4481e-14),
    (-4.6206e-13, 1.8676e-14, -2.1687e-16),
)
_LAPSE_SALT = ((1.8932e-6, -4.2393e-8), (-1.1351e-10, 2.7759e-12))

# Sound speed (Chen and Millero 1977), laid out likewise with p in bars.
_SOUND_WATER = (
    (1402.388, 5.03711, -5.80852e-2, 3.3420e-4, -1.47800e-6, 3.1464e-9),
    (0.153563, 6.8982e-4, -8.1788e-6, 1.3621e-7, -6.1185e-10),
    (3.1260e-5, -1.7107e-6, 2.5974e-8, -2.5335e-10, 1.0405e-12),
    (-9.7729e-9, 3.8504e-10, -2.3643e-12),
)
_SOUND_A = (
    (1.389, -1.262e-2, 7.164e-5, 2.006e-6, -3.21e-8),
    (9.4742e-5, -1.2580e-5, -6.4885e-8, 1.0507e-8, -2.0122e-10),
    (-3.9064e-7, 9.1041e-9, -1.6002e-10, 7.988e-12),
    (1.100e-10, 6.649e-12, -3.389e-13),
)
_SOUND_B = ((-1.922e-2, -4.42e-5), (7.3637e-5, 1.7945e-7))
_SOUND_D = (1.727e-3, -7.9836e-6)

_ROOT_HALF = _sqrt(0.5)


def _lapse(s: float, t68: float, p: float) -> float:
    return _poly2(p, t68, _LAPSE) + (s - 35.0) * _poly2(p, t68, _LAPSE_SALT)


def lapse_rate(s: float, t_c: float, p_dbar: float) -> float:
    """Return the adiabatic warming, °C per dbar."""
    return _lapse(s, t_c * _T68, p_dbar) / _T68 if _computable(s, t_c, p_dbar) else _NAN


def potential_temperature(
    s: float, t_c: float, p_dbar: float, reference_dbar: float = 0.0
) -> float:
    """Return the potential temperature in °C, by the report's single Runge-Kutta-Gill step."""
    if not (_computable(s, t_c, p_dbar) and _computable(s, t_c, reference_dbar)):
        return _NAN
    t, h = t_c * _T68, reference_dbar - p_dbar
    middle = p_dbar + 0.5 * h
    # The change is summed apart from t, where single precision would round it away.
    q = h * _lapse(s, t, p_dbar)
    change = 0.5 * q
    for weight in (1.0 - _ROOT_HALF, 1.0 + _ROOT_HALF):
        k = h * _lapse(s, t + change, middle)
        change += weight * (k - q)
        q = 2.0 * weight * k + (1.0 - 3.0 * weight) * q
    change += (h * _lapse(s, t + change, reference_dbar) - 2.0 * q) / 6.0
    return t_c + change / _T68


def sigma_theta(s: float, t_c: float, p_dbar: float) -> float:
    """Return the potential density at the surface less 1000, kg/m³."""
    theta = potential_temperature(s, t_c, p_dbar)
    return _sigma_t(s, theta) if _computable(s, theta) else _NAN


def potential_density(s: float, t_c: float, p_dbar: float, reference_dbar: float = 0.0) -> float:
    """Return the potential density, kg/m³.

    At the surface it is what Argo and Sea-Bird divide by for µmol/kg.
    """
    if reference_dbar == 0.0:
        return 1000.0 + sigma_theta(s, t_c, p_dbar)
    from ctdo.density import density

    return density(s, potential_temperature(s, t_c, p_dbar, reference_dbar), reference_dbar)


def freezing_point_c(s: float, p_dbar: float) -> float:
    """Return seawater's freezing point. It is stated for S 4 to 40, to 500 dbar."""
    if not _computable(s, 0.0, p_dbar):
        return _NAN
    return ((1.710523e-3 * _sqrt(s) - 2.154996e-4 * s - 0.0575) * s - 7.53e-4 * p_dbar) / _T68


def depth_m(p_dbar: float, latitude_deg: float) -> float:
    """Return the depth of this sea pressure in a standard ocean, S 35 and 0 °C."""
    if not (_computable(0.0, 0.0, p_dbar) and -90.0 <= latitude_deg <= 90.0):
        return _NAN
    x = _sin(latitude_deg / 57.29577951308232)
    x *= x
    gravity = 9.780318 * (1.0 + (5.2788e-3 + 2.36e-5 * x) * x) + 1.092e-6 * p_dbar
    return p_dbar * _poly(p_dbar, (9.72659, -2.2512e-5, 2.279e-10, -1.82e-15)) / gravity


def sound_speed_m_s(s: float, t_c: float, p_dbar: float) -> float:
    """Return the speed of sound, by Chen and Millero (1977).

    It is stated for S 0 to 40, 0 to 40 °C and 0 to 10,000 dbar.
    """
    if not _computable(s, t_c, p_dbar):
        return _NAN
    t, p = t_c * _T68, p_dbar / 10.0
    salt = _poly2(p, t, _SOUND_A) + _poly2(p, t, _SOUND_B) * _sqrt(s) + _poly(p, _SOUND_D) * s
    return _poly2(p, t, _SOUND_WATER) + salt * s
