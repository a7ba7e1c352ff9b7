"""What MicroPython's ports refuse, from their source at 1.25, for the host to refuse too."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Any

_UART = "id baudrate bits parity stop flow timeout timeout_char rxbuf"
_UART_WITH_PINS = f"{_UART} tx rx cts rts invert txbuf"
_I2C = "id freq timeout"
_SPI = "id baudrate polarity phase bits firstbit"
_CARD = {"sck", "mosi", "miso", "cs"}
_DRIVEN = ("tx", "rts", "scl", "sda", "sck", "mosi")
_PIN_ROLES = ("tx", "rx", "rts", "cts", "scl", "sda", "sck", "mosi", "miso")


@dataclass(frozen=True)
class Part:
    """A UART, bus or pin that the config made, and its mock, whose `part` this is."""

    kind: str
    number: object
    options: dict[str, Any]
    mock: Any

    def pins(self) -> dict[str, object]:
        """Return the number or name of each pin that it was given, by role."""
        given = {role: self.options[role] for role in _PIN_ROLES if role in self.options}
        made = {role: getattr(pin, "part", None) for role, pin in given.items()}
        return given | {role: pin.number for role, pin in made.items() if isinstance(pin, Part)}

    def __str__(self) -> str:
        return f"{self.kind}({'' if self.number is None else repr(self.number)})"


@dataclass(frozen=True)
class PortRules:
    """What one of MicroPython's ports has, and the keywords that its buses accept."""

    modules: tuple[str, ...]  # that no other port has
    keywords: dict[str, str]
    lacks: tuple[str, ...] = ()  # names in `machine`
    largest_buffer: int = 1 << 30


PORTS = {
    "rp2": PortRules(
        ("rp2",),
        {"UART": _UART_WITH_PINS, "I2C": f"{_I2C} scl sda", "SPI": f"{_SPI} sck mosi miso"},
        lacks=("DAC", "SDCard", "TouchPad"),
        largest_buffer=32766,
    ),
    "stm32": PortRules(
        ("pyb", "stm"),
        {"UART": f"{_UART} read_buf_len", "I2C": f"{_I2C} timingr", "SPI": _SPI},
        lacks=("SDCard", "TouchPad"),
    ),
    "esp32": PortRules(
        ("esp", "esp32"),
        {"UART": _UART_WITH_PINS, "I2C": f"{_I2C} scl sda", "SPI": f"{_SPI} sck mosi miso"},
    ),
}


def _rp2_pins(every: int) -> Callable[[Part, str, int], bool]:
    """Return the datasheets' GPIO function table. A UART's tx and rx recur `every` few pins."""

    def suits(part: Part, role: str, pin: int) -> bool:
        bus = {"UART": (pin + 4) // 8, "I2C": pin // 2, "SPI": pin // 8}[part.kind] % 2
        period = {"tx": every, "rx": every, "sda": 2, "scl": 2}.get(role, 4)
        place = {"rx": 1, "scl": 1, "cts": 2, "sck": 2, "rts": 3, "mosi": 3}.get(role, 0)
        return pin % period == place and part.number in (None, bus)

    return suits


@dataclass(frozen=True)
class ChipRules:
    """The buses and pins of a chip, and which pin `suits` which role."""

    buses: dict[str, tuple[int | str, ...]]
    pins: Container[int] = ()  # none if they go by name
    suits: Callable[[Part, str, int], bool] = lambda part, role, pin: True
    has_card_pins: bool = True  # by default, for an SDCard


_TWO_OF_EACH: dict[str, tuple[int | str, ...]] = {"UART": (0, 1), "I2C": (0, 1), "SPI": (0, 1)}
CHIPS = {
    "rp2040": ChipRules(_TWO_OF_EACH, range(30), _rp2_pins(4)),
    "rp2350": ChipRules(_TWO_OF_EACH, range(48), _rp2_pins(2)),
    "stm32f405": ChipRules(  # as a pyboard wires and names them
        {
            "UART": (1, 2, 3, 4, 6, "XA", "XB", "YA", "YB"),
            "I2C": (1, 2, "X", "Y"),
            "SPI": (1, 2, "X", "Y"),
        }
    ),
    "esp32": ChipRules(
        {"UART": (0, 1, 2), "I2C": (0, 1), "SPI": (1, 2)},
        set(range(40)) - {24, 28, 29, 30, 31},
        lambda part, role, pin: pin < 34 or role not in _DRIVEN,
    ),
    "esp32s2": ChipRules(
        {"UART": (0, 1), "I2C": (0, 1), "SPI": (1, 2)},
        {*range(22), 26, *range(33, 47)},
        lambda part, role, pin: pin != 46 or role not in _DRIVEN,
    ),
    "esp32s3": ChipRules(
        {"UART": (0, 1, 2), "I2C": (0, 1), "SPI": (1, 2)}, {*range(22), 26, *range(33, 49)}
    ),
    "esp32c3": ChipRules(
        {"UART": (0, 1), "I2C": (0,), "SPI": (1,)},
        {*range(14), *range(18, 22)},
        has_card_pins=False,
    ),
    "esp32c6": ChipRules(
        {"UART": (0, 1, 2), "I2C": (0, 1), "SPI": (1,)}, range(24), has_card_pins=False
    ),
}


def _check_keywords(part: Part, name: str) -> None:
    port = PORTS[name]
    accepted = port.keywords[part.kind].split()
    for keyword, value in part.options.items():
        if keyword not in accepted:
            takes = ", ".join(sorted(accepted))
            raise ValueError(f"on {name}, {part.kind} has no `{keyword}`. It takes {takes}")
        if keyword.endswith("buf") and isinstance(value, int) and value > port.largest_buffer:
            raise ValueError(f"on {name}, `{keyword}` is at most {port.largest_buffer}")


def _gpio(pin: object) -> int | None:
    named = isinstance(pin, str) and re.fullmatch(r"GP(?:IO)?(\d+)", pin)
    return int(named[1]) if named else pin if isinstance(pin, int) and pin != -1 else None


def _check_pin(part: Part, role: str, pin: int, name: str) -> None:
    chip = CHIPS[name]
    if pin not in chip.pins:
        hint = "" if chip.pins else ': its pins go by name, as in Pin("X1")'
        raise ValueError(f"the {name} has no pin {pin}{hint}")
    if role and not chip.suits(part, role, pin):
        able = (each for each in range(64) if each in chip.pins and chip.suits(part, role, each))
        choices = ", ".join(map(str, able))
        raise ValueError(f"pin {pin} cannot be {role} of {part}. On the {name} use {choices}")


def check(part: Part, port: str, chip: str) -> None:
    """Raise ValueError for a pin or bus that the board could not make. Either name may be ""."""
    # These two make a software bus of one that has no number.
    in_software = part.kind != "UART" and port != "rp2" and part.number in (None, -1)
    if port in PORTS and part.kind in PORTS[port].keywords and not in_software:
        _check_keywords(part, port)
    if chip not in CHIPS:
        return
    if part.kind == "SDCard" and not CHIPS[chip].has_card_pins and not {*part.options} >= _CARD:
        raise ValueError(f"on the {chip}, SDCard needs slot=2, sck, mosi, miso and cs")
    buses = CHIPS[chip].buses.get(part.kind) if not in_software else None
    if buses and part.number not in (None, *buses):
        raise ValueError(f"the {chip} has no {part}. It has {', '.join(map(repr, buses))}")
    pins = {"": part.number} if part.kind == "Pin" else part.pins() if buses else {}
    for role, pin in pins.items():
        if (number := _gpio(pin)) is not None:
            _check_pin(part, role, number, chip)
