"""EOS-80: stated for S 0 to 42, -2 to 40 °C and 0 to 10,000 dbar. Temperature is ITS-90."""

from math import sqrt as _sqrt

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded import eos80 as _eos80
from ctdo.constants import T68_PER_T90 as _T68


def sigma_t(s: float, t_c: float) -> float:
    """Return the density at one atmosphere less 1000, kg/m³."""
    return _eos80.sigma_t(s, t_c) if _computable(s, t_c) else _NAN


def secant_bulk_modulus_bar(s: float, t_c: float, p_dbar: float) -> float:
    """Return the secant bulk modulus K(S, t, p), in bars as published."""
    if not _computable(s, t_c, p_dbar):
        return _NAN
    # UNESCO Technical Papers in Marine Science 36 (1981), annex 1, equations 11 to 15.
    t = t_c * _T68
    root = _sqrt(s)
    b = ((9.1697e-10 * t + 2.0816e-8) * t - 9.9348e-7) * s
    b += (5.2787e-8 * t - 6.12293e-6) * t + 8.50935e-5
    a = ((-1.6078e-6 * t - 1.0981e-5) * t + 2.2838e-3 + 1.91075e-4 * root) * s
    a += ((-5.77905e-7 * t + 1.16092e-4) * t + 1.43713e-3) * t + 3.239908
    k = ((-6.1670e-5 * t + 1.09987e-2) * t - 0.603459) * t + 54.6746
    k = (k + ((-5.3009e-4 * t + 1.6483e-2) * t + 7.944e-2) * root) * s
    k += (((-5.155288e-5 * t + 1.360477e-2) * t - 2.327105) * t + 148.4206) * t
    p = p_dbar / 10.0
    k += (b * p + a) * p + 19652.21
    return k if k > p else _NAN  # extrapolated to hot brine, the fit turns over


def density(s: float, t_c: float, p_dbar: float) -> float:
    """Return the in-situ density, kg/m³."""
    k = secant_bulk_modulus_bar(s, t_c, p_dbar)
    if k != k:
        return _NAN
    sigma = _eos80.sigma_t(s, t_c)
    p = p_dbar / 10.0
    # Equation 7, with the 1000 added last so that it rounds once.
    return sigma + (1000.0 + sigma) * p / (k - p) + 1000.0


def specific_volume(s: float, t_c: float, p_dbar: float) -> float:
    """Return the reciprocal of the in-situ density, m³/kg."""
    return 1.0 / density(s, t_c, p_dbar)
