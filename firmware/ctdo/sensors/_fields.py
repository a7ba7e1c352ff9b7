"""A line of numbers that does not say which is which, so that the config has to."""

from ctdo import _check
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

_UNUSED = ("skip", "date", "time", "sample", "sound_speed", "sigma_t", "specific_conductivity")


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
