"""Unit converters. An unknown unit is a ValueError; letter case and µ or u do not matter."""

from ctdo._folded import NAN as _NAN
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE
from ctdo.constants import MG_PER_UMOL as _MG_PER_UMOL
from ctdo.constants import UMOL_PER_ML as _UMOL_PER_ML

# The size of each unit in mS/cm, in dbar, and in µmol of oxygen per litre or per kilogram.
CONDUCTIVITY = {"mS/cm": 1.0, "S/m": 10.0, "uS/cm": 0.001, "mS/m": 0.01}
PRESSURE = {
    "dbar": 1.0,
    "bar": 10.0,
    "mbar": 0.01,
    "hPa": 0.01,
    "kPa": 0.1,
    "MPa": 100.0,
    "Pa": 0.0001,
    "psi": 0.689475729,
    "atm": _ATMOSPHERE / 100.0,
}
OXYGEN = {
    "umol/L": 1.0,
    "umol/kg": 1.0,
    "mL/L": _UMOL_PER_ML,
    "mL/kg": _UMOL_PER_ML,
    "mg/L": 1.0 / _MG_PER_UMOL,
    "mg/kg": 1.0 / _MG_PER_UMOL,
    "ug-at/L": 0.5,
}


def unit_name(unit: str, known: "dict[str, float] | tuple[str, ...]", field: str = "unit") -> str:
    """Return the spelling of `unit` that `known` uses."""
    wanted = str(unit).replace("µ", "u").replace("μ", "u").lower()
    for name in known:
        if name.lower() == wanted:
            return name
    raise ValueError("%s: %r is not one of %s" % (field, unit, ", ".join(sorted(known))))


def _ratio(sizes: "dict[str, float]", from_unit: str, to_unit: str) -> float:
    return sizes[unit_name(from_unit, sizes)] / sizes[unit_name(to_unit, sizes)]


def convert_conductivity(value: float, from_unit: str, to_unit: str = "mS/cm") -> float:
    """Convert between any two of the units in CONDUCTIVITY."""
    return value * _ratio(CONDUCTIVITY, from_unit, to_unit)


def convert_pressure(value: float, from_unit: str, to_unit: str = "dbar") -> float:
    """Convert between any two of the units in PRESSURE. The air's pressure is not subtracted."""
    return value * _ratio(PRESSURE, from_unit, to_unit)


def sea_pressure_dbar(absolute_dbar: float, air_hpa: float = _ATMOSPHERE) -> float:
    """Return the absolute pressure less the air's, which is the pressure that ctdo takes."""
    return absolute_dbar - air_hpa / 100.0


def _referred_to_25(t_c: float, per_c: float) -> float:
    factor = 1.0 + per_c * (t_c - 25.0)
    return factor if 0.01 < factor < 100.0 else _NAN


def specific_conductance(conductivity: float, t_c: float, per_c: float = 0.020) -> float:
    """Return the conductivity referred to 25 °C, in the same unit.

    Sea-Bird uses 0.020 and RBR 0.0191.
    """
    return conductivity / _referred_to_25(t_c, per_c)


def in_situ_conductivity(specific: float, t_c: float, per_c: float = 0.020) -> float:
    """Undo `specific_conductance`, with the coefficient that the instrument used."""
    return specific * _referred_to_25(t_c, per_c)
