"""The default kernel: the published equations over their whole range."""

from builtins import int as const

from ctdo._folded import NAN, computable
from ctdo._folded.pss78 import hill, ratio, salinity
from ctdo._folded.results import results
from ctdo._salinity import conductivity_ratio, salinity_from_ratio

# The bits of ctdo.flags, compiled in: importing their names would cost an eighth of the kernel.
_SALINITY_RANGE = const(1)
_TEMPERATURE_RANGE = const(2)
_PRESSURE_RANGE = const(4)
_OXYGEN_RANGE = const(8)
_DRY_CELL = const(16)
_CTD_MISSING = const(32)
_OXYGEN_MISSING = const(64)
_CTD_INVALID = const(128)
_OXYGEN_INVALID = const(256)

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Result


def compute(c_ms_cm: float, t_c: float, p_dbar: float, o2_umol_l: float) -> "Result":
    """Return (salinity, sigma_t, o2_sat_pct, o2_umol_kg, flags). Never raises.

    In: in-situ mS/cm, °C ITS-90, sea pressure, and the true in-situ oxygen or NaN for none.
    """
    # Good water first, with the fewest checks.
    if c_ms_cm > 0.01 and t_c >= -2.0 and t_c <= 35.0:  # noqa: SIM102
        if p_dbar >= 0.0 and p_dbar <= 10000.0 and o2_umol_l >= 0.0 and o2_umol_l <= 1000.0:
            s = ratio(c_ms_cm, t_c, p_dbar)
            if s < 1.17:  # Rt, for which salinity is under 42
                c_ms_cm = salinity(s, t_c)  # one more local would put this frame on the heap
                if c_ms_cm < 2.0:
                    c_ms_cm = hill(c_ms_cm, s, t_c)
                return results(c_ms_cm, t_c, o2_umol_l, 0)
    s = salinity_from_ratio(conductivity_ratio(c_ms_cm, t_c, p_dbar), t_c)
    flags = _DRY_CELL if s == 0.0 else 0
    if c_ms_cm != c_ms_cm:
        flags = _CTD_MISSING
    return _finish(s, t_c, p_dbar, o2_umol_l, flags)


def compute_from_salinity(s: float, t_c: float, p_dbar: float, o2_umol_l: float) -> "Result":
    """Compute the same results as `compute`, for water whose salinity is already known."""
    return _finish(s, t_c, p_dbar, o2_umol_l, _CTD_MISSING if s != s else 0)


def _finish(s: float, t: float, p: float, o2: float, flags: int) -> "Result":
    if o2 != o2:
        flags |= _OXYGEN_MISSING
    elif not -1e4 <= o2 <= 1e4:
        flags |= _OXYGEN_INVALID
        o2 = NAN
    elif not 0.0 <= o2 <= 1000.0:
        flags |= _OXYGEN_RANGE
    if not computable(s, t, p):
        flags |= _CTD_MISSING if flags & _CTD_MISSING or t != t or p != p else _CTD_INVALID
        return NAN, NAN, NAN, NAN, flags
    if s > 42.0:
        flags |= _SALINITY_RANGE
    if not -2.0 <= t <= 35.0:
        flags |= _TEMPERATURE_RANGE
    if not 0.0 <= p <= 10000.0:
        flags |= _PRESSURE_RANGE
    return results(s, t, o2, flags)
