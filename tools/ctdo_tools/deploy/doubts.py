"""What a config may do, yet is seldom meant."""

import ast
import collections
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

_RXBUF = 512
_PIN_ROLES = ("tx", "rx", "rts", "cts", "scl", "sda", "sck", "mosi", "miso")


@dataclass(frozen=True)
class Part:
    """A UART, bus or pin that the config made, and the object that stands in for it."""

    kind: str
    number: object
    options: dict[str, Any]
    stand_in: Any

    def __str__(self) -> str:
        return f"{self.kind}({'' if self.number is None else repr(self.number)})"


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
            hint = ": put every channel in one dict" * (name == "CALIBRATION")
            yield f"{name} is set on lines {' and '.join(found)}, and only the last counts{hint}"


def _shared_pins(parts: list[Part]) -> Iterator[str]:
    numbers = {id(part.stand_in): part.number for part in parts if part.kind == "Pin"}
    users = collections.defaultdict(set)
    for part in parts:
        for role in _PIN_ROLES:
            pin = numbers.get(id(part.options.get(role)), part.options.get(role))
            if isinstance(pin, int | str) and pin != -1:
                users[pin].add(f"{role} of {part}")
    for pin, roles in users.items():
        if len(roles) > 1:
            yield f"pin {pin!r} is both {' and '.join(sorted(roles))}"


def _uarts(parts: list[Part], sensors: list[Any]) -> Iterator[str]:
    readers = collections.defaultdict(list)
    for part in (part for part in parts if part.kind == "UART"):
        later = part.stand_in.init.call_args.kwargs if part.stand_in.init.called else {}
        rxbuf = (part.options | later).get("rxbuf", 0)
        for sensor in sensors:
            if any(value is part.stand_in for value in vars(sensor).values()):
                readers[str(part)].append(sensor.name)
                if isinstance(rxbuf, int) and rxbuf < _RXBUF:
                    yield f"{sensor.name} may lose bytes: give {part} rxbuf={_RXBUF} or more"
    for uart, names in readers.items():
        if len(names) > 1:
            yield f"{' and '.join(names)} both read {uart}, and will take each other's lines"


def doubts(source: bytes, parts: list[Part], sensors: list[Any]) -> list[str]:
    return [*_set_twice(source), *_shared_pins(parts), *_uarts(parts, sensors)]
