"""The `fields` setting of a driver whose sensor can be set to print different values."""

from ctdo import _check
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

_UNUSED = ("skip", "date", "time", "sample", "sound_speed", "sigma_t", "specific_conductivity")


class Fields:
    """Checks `fields`, and finds the place in a line of each channel that it names."""

    def __init__(self, names: "Sequence[str]") -> None:
        if type(names) not in (tuple, list):
            raise _check.refuse("fields", names, "a tuple of names")
        for name in names:
            _check.choice("each of fields", name, CHANNELS + _UNUSED)
        self.count = len(names)
        self.channels = tuple([name for name in names if name in CHANNELS])
        if not self.channels or len(set(self.channels)) < len(self.channels):
            raise _check.refuse("fields", names, "some measurements, none of them twice")
        # For each channel, its place in the line and its place in a reading.
        self.places = [(names.index(name), CHANNELS.index(name)) for name in self.channels]
