"""Older scales: IPTS-48 and IPTS-68 temperature, and chlorinity in parts per thousand."""

from ctdo.constants import T68_PER_T90 as _T68

_PER_CHLORINITY = 1.80655  # UNESCO (1966)
_KNUDSEN_SLOPE, _KNUDSEN_OFFSET = 1.805, 0.030  # Knudsen (1901)


def t68_from_t90(t90_c: float) -> float:
    """Convert ITS-90 to IPTS-68, by Saunders's (1990) factor for the ocean's range."""
    return t90_c * _T68


def t90_from_t68(t68_c: float) -> float:
    """Convert IPTS-68 to ITS-90, by the same factor as `t68_from_t90`."""
    return t68_c / _T68


def t68_from_t48(t48_c: float) -> float:
    """Convert IPTS-48 to IPTS-68: Fofonoff and Bryden (1975), section 2; made for -2 to 30 °C."""
    return t48_c - 4.4e-6 * t48_c * (100.0 - t48_c)


def t48_from_t68(t68_c: float) -> float:
    """Convert IPTS-68 to IPTS-48, by inverting `t68_from_t48`."""
    t48_c = t68_c
    for _ in range(3):  # each pass gains three digits
        t48_c += t68_c - t68_from_t48(t48_c)
    return t48_c


def salinity_from_chlorinity(chlorinity: float) -> float:
    """Return 1.80655 times the chlorinity: the salinity as UNESCO (1966) defines it."""
    return _PER_CHLORINITY * chlorinity


def chlorinity_from_salinity(s: float) -> float:
    """Return the chlorinity in parts per thousand, by UNESCO's (1966) definition of salinity."""
    return s / _PER_CHLORINITY


def knudsen_salinity(chlorinity: float) -> float:
    """Return the salinity as defined before 1966, and as in Green and Carritt's table III."""
    return _KNUDSEN_SLOPE * chlorinity + _KNUDSEN_OFFSET


def knudsen_chlorinity(s: float) -> float:
    """Return the chlorinity of a salinity as defined before 1966: `knudsen_salinity`'s inverse."""
    return (s - _KNUDSEN_OFFSET) / _KNUDSEN_SLOPE
