"""The water's temperature from another sensor, for an oxygen sensor that must be sent it."""

from ctdo import _check
from ctdo.sensors.base import TEMPERATURE

if False:  # for type checkers; the compiler drops it
    from collections.abc import Generator

    from ctdo.sensors.base import Sensor


def checked(thermometer: "Sensor") -> "Sensor":
    """Return `thermometer`, or raise ValueError if it does not measure temperature."""
    if "temperature" not in getattr(thermometer, "channels", ()):
        raise _check.refuse("thermometer", thermometer, "a sensor that measures temperature")
    return thermometer


def temperature(thermometer: "Sensor") -> "Generator[int, None, float]":
    """Wait for the thermometer's reading of this sample, and return its °C."""
    yield 0  # for it to be asked too
    while thermometer.busy():
        yield 10
    water = thermometer.reading(thermometer.clock())
    if not water or not -5.0 <= water[TEMPERATURE] <= 50.0:
        raise OSError("no temperature to send")
    return water[TEMPERATURE]
