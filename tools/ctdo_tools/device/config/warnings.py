"""Warnings for legal but suspicious settings."""

import ast
import collections
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ctdo.sensors.base import Sensor
from ctdo.sensors.ds3231 import DS3231
from ctdo.sensors.rbr import RBR
from ctdo.sensors.seabird import SBE37
from ctdo_tools.device.config.pin_rules import Part

if TYPE_CHECKING:
    from ctdo._types import Hardware, Settings

_RXBUF = 512
_TXBUF = 256  # by default
_RECORD_BYTES = 130


def _set_twice(source: bytes) -> Iterator[str]:
    lines = collections.defaultdict(list)
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign):
            used = {each.id for each in ast.walk(node.value) if isinstance(each, ast.Name)}
            for target in node.targets:
                if isinstance(target, ast.Name) and target.id.isupper() and target.id not in used:
                    lines[target.id].append(str(node.lineno))
    for name, found in lines.items():
        if len(found) > 1:
            hint = ": put every channel in one dict" if name == "CALIBRATION" else ""
            yield f"{name} is set on lines {' and '.join(found)}, and only the last counts{hint}"


def _shared_pins(parts: list[Part]) -> Iterator[str]:
    users = collections.defaultdict(set)
    for part in parts:
        for role, pin in part.pins().items():
            if isinstance(pin, int | str) and pin != -1:
                users[pin].add(f"{role} of {part}")
    for pin, roles in users.items():
        if len(roles) > 1:
            yield f"pin {pin!r} is both {' and '.join(sorted(roles))}"


def _uses(sensor: Sensor, port: object) -> bool:
    return any(value is port for value in vars(sensor).values())


def _uarts(parts: list[Part], sensors: Sequence[Sensor]) -> Iterator[str]:
    readers = collections.defaultdict(list)
    for part in (part for part in parts if part.kind == "UART"):
        rxbuf = part.options.get("rxbuf", 0)
        for sensor in sensors:
            if _uses(sensor, part.mock):
                readers[str(part)].append(sensor.name)
                if isinstance(rxbuf, int) and rxbuf < _RXBUF:
                    yield f"{sensor.name} may lose bytes: give {part} rxbuf={_RXBUF} or more"
    for uart, names in readers.items():
        if len(names) > 1:
            yield f"{' and '.join(names)} both read {uart}, and will take each other's lines"


def _sensors(sensors: Sequence[Sensor]) -> Iterator[str]:
    for sensor in sensors:
        yield from (f"{sensor.name}: {text}" for text in sensor.status_warnings.values())
        if isinstance(sensor, SBE37) and sensor.polled and sensor.pumped is None:
            yield "SBE37 may not pump: give pumped=True for an SMP or ODO, or False for an SM"
        if isinstance(sensor, RBR) and sensor.generation == 4 and not sensor.schedule:
            yield "RBR may read another schedule's lines: give `schedule` the label of yours"
        oxygen = sensor.applied.get("oxygen") or {}
        is_lone = isinstance(sensor, RBR) and not {"conductivity", "pressure"} & {*sensor.channels}
        if is_lone and oxygen.get("depth", "") is None:
            yield "RBR's oxygen gets no depth correction: for a lone T.ODO use RBRcodaODO"


def _settings(settings: "Settings") -> Iterator[str]:
    has_gain = (settings["oxygen_offset"], settings["oxygen_gain"]) != (0, 1)
    if has_gain and "oxygen" in settings["calibration"]:
        yield "oxygen is corrected twice, unless OXYGEN_GAIN was found under this CALIBRATION"


def _switched_on_clock_bus(hardware: "Hardware") -> Iterator[Sensor]:
    clock = hardware.get("clock")
    if isinstance(clock, DS3231) and hardware["power"] is not None:
        for sensor in hardware["sensors"]:
            if any(_uses(sensor, bus) for bus in vars(clock).values()):
                yield sensor


def deployment(settings: "Settings", hardware: "Hardware", port: str) -> Iterator[str]:
    """Yield warnings about the clock, the sensors' power and the command port."""
    if port == "rp2" and settings.get("clock") == "RTC" and not hardware["commands"]:
        yield "a Pico's RTC is lost at each restart and stops in sleep: use a DS3231 as CLOCK"
    sleeps = hardware["sleep"] or settings.get("deep_sleep")
    if port == "esp32" and settings.get("clock") == "RTC" and sleeps:
        yield "an ESP32's RTC drifts by minutes in sleep: use a DS3231 as CLOCK"
    if sensor := next(_switched_on_clock_bus(hardware), None):
        yield f"{sensor.name} may clamp the bus while POWER is off: give CLOCK its own I2C bus"
    part = getattr(hardware.get("commands"), "part", None)
    if isinstance(part, Part) and port != "stm32" and part.options.get("txbuf", _TXBUF) < 1024:
        yield f"a long reply will hold up sampling: give {part} txbuf=2048"


def general(
    source: bytes, parts: list[Part], sensors: Sequence[Sensor], settings: "Settings"
) -> list[str]:
    """Return warnings about repeated settings, shared pins and UARTs, and the sensors."""
    wiring = [*_shared_pins(parts), *_uarts(parts, sensors)]
    return [*_set_twice(source), *wiring, *_sensors(sensors), *_settings(settings)]


def output(uart: Any, port: str, header_bytes: int, interval_ms: int) -> list[str]:
    """Warn if OUTPUT is too small or slow for the header, which follows a record each minute."""
    part, burst = getattr(uart, "part", None), header_bytes + _RECORD_BYTES
    if not isinstance(part, Part) or part.kind != "UART":
        return []
    held = 0 if port == "stm32" else part.options.get("txbuf", _TXBUF)
    baud = part.options.get("baudrate", 115200)
    if not isinstance(held, int) or not isinstance(baud, int) or held >= burst:
        return []
    if port != "stm32":
        return [f"OUTPUT cannot hold the header: give {part} txbuf={max(2048, 2 * burst)}"]
    if (stall_ms := 10_000 * burst // max(baud, 1)) > interval_ms:
        return [f"the header will stop sampling for {stall_ms} ms: raise OUTPUT's baud rate"]
    return []
