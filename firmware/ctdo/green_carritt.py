"""Green and Carritt (1967), J. Mar. Res. 25: stated for 0 to 35 °C and chlorinity 0 to 30."""

from math import exp as _exp
from math import log as _log

from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded import green as _green
from ctdo.constants import KELVIN_1967 as _KELVIN

OXYGEN_IN_AIR = 0.2094  # their figure
TABLE_UG_AT_PER_ML = 89.23  # table II's ideal-gas factor, 0.1 % low: only for reproducing it


def bunsen_coefficient(chlorinity: float, t_c: float) -> float:
    """Return the volumes of oxygen at STP per volume of water, under one atmosphere of oxygen."""
    return _green.bunsen_ml_l(chlorinity, t_c) / 1000.0 if _computable(chlorinity, t_c) else _NAN


def vapour_pressure_atm(chlorinity: float, t_c: float) -> float:
    """Return the vapour pressure by Goff and Gratch's formula, lowered for sea salt."""
    if not _computable(chlorinity, t_c):
        return _NAN
    x = (t_c - 100.0) / (t_c + _KELVIN)  # 1 - 373.16/T, without the cancellation
    ln = 18.1973 * x + 5.02802 * _log(1.0 - x)
    ln += 3.1813e-7 * (1.0 - _exp(26.1205 * x / (x - 1.0)))
    ln -= 1.8726e-2 * (1.0 - _exp(8.03945 * x))
    return (1.0 - 9.701e-4 * chlorinity) * _exp(ln)


def solubility_ml_l(chlorinity: float, t_c: float) -> float:
    """Return the solubility from moist air at one atmosphere: their table I."""
    dry = 1.0 - vapour_pressure_atm(chlorinity, t_c)
    return OXYGEN_IN_AIR * 1000.0 * bunsen_coefficient(chlorinity, t_c) * dry
