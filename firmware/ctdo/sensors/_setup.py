"""Checks on the drivers' settings, kept apart so that a running instrument can unload them."""

from ctdo import _check, units
from ctdo._poly import poly
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

    from ctdo._types import Settings

_UNUSED = ("skip", "date", "time", "sample", "sound_speed", "sigma_t", "specific_conductivity")
_DECIMALS = {"S/m": 5, "mS/cm": 4, "uS/cm": 1}  # of a Sea-Bird's conductivity
# µmol/L over (percent x mL/L): between the two constants, 44.614 and 44.659, that firmwares use.
_PER_PERCENT = 0.44637


def serial(uart: object, command: str, wake: str, start: str, wake_ms: int, limit: int) -> None:
    if not hasattr(uart, "any"):
        raise _check.refuse("uart", uart, "a UART")
    for field, text in (("command", command), ("wake", wake), ("start", start)):
        if not isinstance(text, str):
            raise _check.refuse(field, text, "text, with its line end")
    _check.whole("wake_ms", wake_ms, 0, limit - 1)


def layout(fields: "Sequence[str]") -> "tuple[tuple[str, ...], list[tuple[int, int]]]":
    """The channels among `fields`, and (place in the line, place in a reading) for each."""
    if type(fields) not in (tuple, list):
        raise _check.refuse("fields", fields, "a tuple of names")
    for name in fields:
        _check.choice("each of fields", name, CHANNELS + _UNUSED)
    channels = tuple([name for name in fields if name in CHANNELS])
    if not channels or len(set(channels)) < len(channels):
        raise _check.refuse("fields", fields, "some measurements, none of them twice")
    return channels, [(fields.index(name), CHANNELS.index(name)) for name in channels]


def seabird(
    fields: "Sequence[str]",
    conductivity_unit: str,
    pressure_unit: str,
    oxygen_unit: str,
    check_decimals: bool,
) -> "tuple[tuple[str, ...], list[tuple[int, int, float, int]]]":
    """`layout`, with what to divide each field's digits by, and where its point must be, or 0."""
    channels, places = layout(fields)
    _check.choice("conductivity_unit", conductivity_unit, _DECIMALS)
    _check.choice("pressure_unit", pressure_unit, ("dbar", "psi"))
    _check.choice("oxygen_unit", oxygen_unit, ("mL/L", "mg/L", "umol/L"))
    _check.choice("check_decimals", check_decimals, (True, False))
    forms = {
        "conductivity": (units.CONDUCTIVITY[conductivity_unit], _DECIMALS[conductivity_unit]),
        "temperature": (1, 4),
        "pressure": (units.PRESSURE[pressure_unit], 3),
        "oxygen": (units.OXYGEN[oxygen_unit], 0),
        "salinity": (1, 4),
    }
    found = []
    for at, channel in places:
        size, decimals = forms.get(CHANNELS[channel], (1, 0))
        if decimals and check_decimals:
            found.append((at, channel, 10**decimals / size, ~decimals))
        else:
            found.append((at, channel, 1 / size, 0))
    return channels, found


def aanderaa(
    products: "Sequence[bytes]",
    model: str,
    salinity_setting: float,
    omitted: "str | None",
    check_salinity: bool,
    depth: "str | None",
    options: "Settings",
) -> "Settings":
    """What the optode has applied. Its commands are added to `options`."""
    old = _check.choice("model", str(model), [each.decode() for each in products]) < "4"
    options.setdefault("command", "Do_Sample\r\n" if old else "Do Sample\r\n")
    options.setdefault("wake", ";\r\n")  # a comment, which cannot draw an error
    options.setdefault("wake_ms", 150)
    _check.choice("check_salinity", check_salinity, (True, False))
    _check.choice("omitted", omitted, (None, "saturation", "temperature"))
    return {
        "salinity_setting": _check.number("salinity_setting", salinity_setting, 0, 50),
        "fit": "garcia-gordon-combined",
        "depth": _check.choice("depth", depth, ("aanderaa", "uchida", None)),
    }


def saturation(s: float) -> "list[float]":
    """An Aanderaa's per cent for 1 µmol/L, as a quartic in t: within 0.02 % from -5 to 45 °C."""
    from ctdo._folded.garcia_gordon_combined import ml_l

    terms, basis = [0.0] * 5, [1.0] + [0.0] * 4
    for t in (-4.0, 5.0, 22.0, 39.0, 48.0):  # Newton's interpolation
        weight = (1.0 / (_PER_PERCENT * ml_l(s, t)) - poly(t, terms)) / poly(t, basis)
        terms = [a + weight * b for a, b in zip(terms, basis)]
        basis = [a - t * b for a, b in zip([0.0] + basis, basis)]
    return terms
