"""Checks on the drivers' settings, kept apart so that a running instrument can unload them."""

from ctdo import _check
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

    from ctdo._types import Settings

_UNUSED = ("skip", "date", "time", "sample", "sound_speed", "sigma_t", "specific_conductivity")
_MODELS = ("4330", "4831", "4835", "4531", "3830", "3835")
# A Sea-Bird's units, each with its size in mS/cm and the decimals that it comes with.
_CONDUCTIVITY = {"S/m": (10, 5), "mS/cm": (1, 4), "uS/cm": (0.001, 1)}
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
    _check.choice("conductivity_unit", conductivity_unit, _CONDUCTIVITY)
    _check.choice("pressure_unit", pressure_unit, ("dbar", "psi"))
    _check.choice("oxygen_unit", oxygen_unit, ("mL/L", "mg/L", "umol/L"))
    _check.choice("check_decimals", check_decimals, (True, False))
    forms = {0: _CONDUCTIVITY[conductivity_unit], 1: (1, 4), 2: (1, 3), 6: (1, 4)}
    if pressure_unit != "dbar" or "oxygen" in channels:
        from ctdo import units

        forms[2], forms[3] = (units.PRESSURE[pressure_unit], 3), (units.OXYGEN[oxygen_unit], 0)
    found = []
    for at, channel in places:
        size, decimals = forms.get(channel, (1, 0))
        if decimals and check_decimals:
            found.append((at, channel, 10**decimals / size, ~decimals))
        else:
            found.append((at, channel, 1 / size, 0))
    return channels, found


def aanderaa(
    model: str,
    salinity_setting: float,
    omitted: "str | None",
    check_salinity: bool,
    depth: "str | None",
    options: "Settings",
) -> "Settings":
    """What the optode has applied. Its commands are added to `options`."""
    old = _check.choice("model", str(model), _MODELS) < "4"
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

    terms, basis = [0.0] * 5, [0.0] * 4 + [1.0]  # highest power first
    for t in (-4.0, 5.0, 22.0, 39.0, 48.0):  # Newton's interpolation
        so_far = weight = 0.0
        for a, b in zip(terms, basis):
            so_far, weight = so_far * t + a, weight * t + b
        weight = (1.0 / (_PER_PERCENT * ml_l(s, t)) - so_far) / weight
        terms = [a + weight * b for a, b in zip(terms, basis)]
        basis = [a - t * b for a, b in zip(basis[1:] + [0.0], basis)]
    return terms
