"""Find parts that a config puts at one address of one I2C bus, where both would answer."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ctdo.sensors.ds3231 import DS3231
from ctdo_tools.device.config.pin_rules import Part

if TYPE_CHECKING:
    from ctdo._types import Hardware

_DS3231_ADDRESS = 0x68


class _Place(NamedTuple):
    name: str
    bus: object  # a Part, or the user's own object, such as one channel of a multiplexer
    address: int


def _buses(driver: object) -> Iterator[object]:
    for value in vars(driver).values():
        part = getattr(value, "part", None)
        if isinstance(part, Part):
            if part.kind in ("I2C", "SoftI2C"):
                yield part
        elif hasattr(value, "writeto"):
            yield value


def _places(hardware: "Hardware") -> Iterator[_Place]:
    for sensor in hardware["sensors"]:
        address = getattr(sensor, "address", getattr(sensor, "_address", None))
        if isinstance(address, int) and (bus := next(_buses(sensor), None)) is not None:
            yield _Place(sensor.name, bus, address)
    clock = hardware.get("clock")
    if isinstance(clock, DS3231) and (bus := next(_buses(clock), None)) is not None:
        yield _Place("the DS3231 that is CLOCK", bus, _DS3231_ADDRESS)


def _is_same_bus(one: object, other: object) -> bool:
    """Return whether two buses are the same wires. A config may make one bus twice."""
    if one is other or not (isinstance(one, Part) and isinstance(other, Part)):
        return one is other
    if one.kind == other.kind == "I2C" and one.number == other.number not in (None, -1):
        return True
    sda = one.pins().get("sda")
    return sda is not None and sda == other.pins().get("sda")


def check(hardware: "Hardware") -> None:
    """Raise ValueError if two sensors, or a sensor and the clock, share a bus and an address."""
    for one, other in itertools.combinations(_places(hardware), 2):
        if one.address == other.address and _is_same_bus(one.bus, other.bus):
            bus = one.bus if isinstance(one.bus, Part) else "one bus"
            raise ValueError(
                f"{one.name} and {other.name} are both at address {one.address:#04x} "
                f"({one.address}) of {bus}: give one another address, or another bus"
            )
