"""The air above the water: vapour pressure, altitude, and their effect on solubility."""

from math import exp as _exp
from math import log as _log

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded import salting as _salting
from ctdo.constants import AIR_RANGE_HPA as AIR_RANGE_HPA
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE

# The troposphere of the International Standard Atmosphere (ISO 2533).
_LAPSE_PER_M = 2.25577e-5
_EXPONENT = 5.25588


def vapour_pressure_hpa(s: float, t_c: float) -> float:
    """Return the vapour pressure over seawater: Weiss and Price (1980), as SCOR WG 142 uses it."""
    if not _computable(s, t_c):
        return _NAN
    return _ATMOSPHERE * _salting.vapour(s, t_c)


def dry_air_hpa(s: float, t_c: float, air_hpa: float = _ATMOSPHERE) -> float:
    """Return the air pressure less the vapour pressure; NaN where the water would boil."""
    dry = air_hpa - vapour_pressure_hpa(s, t_c)
    return dry if 1.0 < dry < 1e4 else _NAN


def dry_air_ratio(s: float, t_c: float) -> float:
    """Return `dry_air_hpa` over fresh water divided by that over salinity `s`, at 1 atm."""
    return _salting.ratio(s, t_c) if _computable(s, t_c) else _NAN


def air_factor(s: float, t_c: float, air_hpa: float) -> float:
    """Return the solubility under `air_hpa` over that under one atmosphere.

    Divide a saturation by it.
    """
    return dry_air_hpa(s, t_c, air_hpa) / dry_air_hpa(s, t_c)


def air_pressure_hpa(altitude_m: float) -> float:
    """Return the standard air pressure from -2000 to 11,000 m.

    Weather moves the real one by about 3 %.
    """
    if not -2000.0 <= altitude_m <= 11000.0:
        return _NAN
    return _ATMOSPHERE * _exp(_EXPONENT * _log(1.0 - _LAPSE_PER_M * altitude_m))


def altitude_m(air_hpa: float) -> float:
    """Return the altitude with this standard air pressure: the inverse of `air_pressure_hpa`."""
    if not 226.0 <= air_hpa <= 1278.0:
        return _NAN
    return (1.0 - _exp(_log(air_hpa / _ATMOSPHERE) / _EXPONENT)) / _LAPSE_PER_M
