"""The simulated water's equations, in their printed form.

The firmware has them too. They are typed again here so that a slip in either shows as a
disagreement. The tests hold this salinity and BENSON_KRAUSE to gsw.
"""

from math import exp, log, sqrt

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

UMOL_PER_ML = 44.6596
# PSS-78, from Unesco's report 36 (1981).
_STANDARD_MS_CM = 42.914
_A = (0.0080, -0.1692, 25.3851, 14.0941, -7.0261, 2.7081)
_B = (0.0005, -0.0056, -0.0066, -0.0375, 0.0636, -0.0144)
_C = (0.6766097, 2.00564e-2, 1.104259e-4, -6.9698e-7, 1.0031e-9)
_D = (3.426e-2, 4.464e-4, 4.215e-1, -3.107e-3)
_E = (0.0, 2.070e-5, -6.370e-10, 3.989e-15)
_K = 0.0162
# Garcia and Gordon (1992), table 1, in mL/L: A0 to A5, B0 to B3, and C0.
BENSON_KRAUSE = (
    (2.00907, 3.22014, 4.05010, 4.94457, -0.256847, 3.88767),
    (-6.24523e-3, -7.37614e-3, -1.03410e-2, -8.17083e-3),
    -4.88682e-7,
)
COMBINED = (
    (2.00856, 3.22400, 3.99063, 4.80299, 0.978188, 1.71069),
    (-6.24097e-3, -6.93498e-3, -6.90358e-3, -4.29155e-3),
    -3.11680e-7,
)


def _polynomial(coefficients: "Sequence[float]", x: float) -> float:
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def salinity(c_ms_cm: float, t_c: float, p_dbar: float) -> float:
    """Return PSS-78, without the extension that differs from it by up to 0.01 in fresh water."""
    t, r = 1.00024 * t_c, max(c_ms_cm, 0.0) / _STANDARD_MS_CM
    r_p = 1 + _polynomial(_E, p_dbar) / (1 + _D[0] * t + _D[1] * t * t + (_D[2] + _D[3] * t) * r)
    root = sqrt(r / (r_p * _polynomial(_C, t)))
    return _polynomial(_A, root) + (t - 15) / (1 + _K * (t - 15)) * _polynomial(_B, root)


def warmed(c_ms_cm: float, t_c: float, p_dbar: float, to_c: float) -> float:
    """Return the conductivity of the same water at another temperature."""
    s = salinity(c_ms_cm, t_c, p_dbar)
    c_ms_cm *= _polynomial(_C, 1.00024 * to_c) / _polynomial(_C, 1.00024 * t_c)
    for _ in range(6 if s > 2 else 0):  # for the smaller terms
        c_ms_cm *= s / salinity(c_ms_cm, to_c, p_dbar)
    return c_ms_cm


def solubility_umol_l(
    s: float, t_c: float, fit: "tuple[Sequence[float], Sequence[float], float]" = BENSON_KRAUSE
) -> float:
    """Return oxygen's solubility by one of Garcia and Gordon's fits."""
    a, b, c = fit
    scaled = log((298.15 - t_c) / (273.15 + t_c))
    return UMOL_PER_ML * exp(_polynomial(a, scaled) + s * _polynomial(b, scaled) + c * s * s)


def dry_air_atm(s: float, t_c: float) -> float:
    """Return one atmosphere, less the vapour pressure of Weiss and Price (1980)."""
    hundreds = (t_c + 273.15) / 100
    return 1 - exp(24.4543 - 67.4509 / hundreds - 4.8489 * log(hundreds) - 0.000544 * s)
