"""A piece of hardware that a config made."""

from dataclasses import dataclass
from typing import Any

_PIN_ROLES = ("tx", "rx", "rts", "cts", "scl", "sda", "sck", "mosi", "miso")


@dataclass(frozen=True)
class Part:
    """A UART, bus or pin that the config made, and its stand-in, whose `part` this is."""

    kind: str
    number: object
    options: dict[str, Any]
    stand_in: Any

    def pins(self) -> dict[str, object]:
        """The number or name of each pin that it was given, by role."""
        given = {role: self.options[role] for role in _PIN_ROLES if role in self.options}
        made = {role: getattr(pin, "part", None) for role, pin in given.items()}
        return given | {role: pin.number for role, pin in made.items() if isinstance(pin, Part)}

    def __str__(self) -> str:
        return f"{self.kind}({'' if self.number is None else repr(self.number)})"
