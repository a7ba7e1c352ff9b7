"""Read a sample's flags as words, or as a QARTOD value."""

from ctdo import flags as _f

PASS, SUSPECT, FAIL, MISSING = 1, 3, 4, 9

_FAILED = _f.DRY_CELL | _f.CTD_INVALID | _f.OXYGEN_INVALID | _f.CTD_FAIL | _f.OXYGEN_FAIL
_FAILED |= _f.SALINITY_SETTING
_ABSENT = _f.CTD_MISSING | _f.OXYGEN_MISSING
_OXYGEN_ONLY = (
    _f.OXYGEN_RANGE | _f.OXYGEN_MISSING | _f.OXYGEN_INVALID | _f.OXYGEN_SUSPECT | _f.OXYGEN_FAIL
)
_OXYGEN_ONLY |= _f.SALINITY_SETTING
_WHICH_TEST = _f.SPIKE | _f.FLAT_LINE | _f.GROSS_RANGE | _f.TEMPERATURE_MISMATCH


def qartod(flags: int) -> int:
    """Return 1, 3, 4 or 9 for the whole sample, and so for oxygen, which needs every input."""
    if flags & _FAILED:
        return FAIL
    if flags & _ABSENT:
        return MISSING
    return SUSPECT if flags else PASS


def qartod_salinity(flags: int) -> int:
    """Return 1, 3, 4 or 9 for salinity and sigma-t, which a dead oxygen sensor does not affect."""
    return qartod(flags & ~(_OXYGEN_ONLY | _WHICH_TEST))


def reasons(flags: int) -> "list[str]":
    """Return the names of the bits that are set, in lower case and in bit order."""
    bits = sorted((getattr(_f, name), name) for name in dir(_f) if name[0] != "_")
    return [name.lower() for bit, name in bits if flags & bit]
