"""Name the likely cause when a sensor gives no reading, from what on_board/probe.py gathered."""

import re
from typing import Any

_SHOWN_BYTES = 16
_MOST_CHIPS = 100  # more addresses than this answer only when SDA is stuck low


def _setting(port: str, name: str) -> str:
    """Return a setting from a port's repr, such as `UART(0, baudrate=9600, tx=0)`, or ""."""
    found = re.search(rf"\b{name}=(\d+)", port)
    return found[1] if found else ""


def _port_name(port: str, otherwise: str) -> str:
    found = re.match(r"(UART|I2C)\((\w+)[,)]", port)
    return f"{found[1]}({found[2]})" if found else otherwise


def _pin(port: str, role: str) -> str:
    number = _setting(port, role)
    return f"the board's {role.upper()}" + (f" (pin {number})" if number else "")


def _quoted(data: bytes) -> str:
    return repr(data)[1:]


def _silent(found: dict[str, Any], supply: str) -> str:
    uart = found["uart"]
    text = f"nothing came on {_port_name(uart, 'its UART')} in {found['waited_s']} s"
    if found.get("tried"):
        text += ", nor a reading at any usual baud rate"
    text += (
        f". Check the wiring: its TX goes to {_pin(uart, 'rx')} and its RX to {_pin(uart, 'tx')}, "
        f"so try them crossed. Check the ground, {supply}, and any RS-232 transceiver"
    )
    return text if found["polled"] else f"{text}. Does it stream? If slowly, raise --wait"


def _serial(found: dict[str, Any], supply: str) -> str:
    uart, heard = found["uart"], found["heard"]
    if heard and not found["is_garbage"]:
        problem = found["problem"] or "no line is a reading"
        return f"{problem}. It sent {_quoted(heard)}. Compare its output format with the config"
    if not heard and "other_baud" not in found:
        return _silent(found, supply)
    baud = _setting(uart, "baudrate")
    text = ("garbage" if heard else "silent") + (f" at {baud} baud" if baud else "")
    if heard:
        text += f": {heard[:_SHOWN_BYTES].hex(' ')}"
    if "other_baud" in found:
        other, works, said = found["other_baud"]
        result = "gives a reading" if works else f"sends text, but no reading: {_quoted(said)}"
        port = _port_name(uart, "its UART")
        return (
            f"{text}. At {other} baud it {result}. Give {port} that rate, or change the sensor's"
        )
    if tried := found.get("tried"):
        text += f". No better at {', '.join(map(str, sorted(tried)))} baud"
    return f"{text}. Check the ground, the parity, and that RS-232 goes through a transceiver"


def _address(address: int) -> str:
    return f"{address:#04x} ({address})"


def _i2c(found: dict[str, Any], supply: str) -> str:
    bus, address, answering = found["i2c"], found["address"], found["answering"]
    name = _port_name(bus, "its I2C bus")
    wiring = f"{_pin(bus, 'sda')}, {_pin(bus, 'scl')}, their pull-ups, the ground and {supply}"
    if len(answering) > _MOST_CHIPS:
        return f"every address answers on {name}, so SDA is held low. Check {wiring}"
    if not answering:
        return f"no address answers on {name}. Check {wiring}"
    listed = f"On {name} these answer: {', '.join(map(_address, answering))}"
    if address is None or address in answering:
        return f"{found['problem']}. {listed}. Is the chip at its address another model?"
    return f"nothing answers at {_address(address)}. {listed}. Check its `address`, and its wiring"


def likely_cause(found: dict[str, Any], has_power_switch: bool) -> str:
    """Say what a sensor did in place of a reading, and what to look at."""
    supply = "its supply, which POWER switches" if has_power_switch else "its supply"
    if "needs" in found:
        return f"it must be sent the temperature, and {found['needs']} gave none that water has"
    if "uart" in found:
        return _serial(found, supply)
    if "i2c" in found:
        return _i2c(found, supply)
    return found["problem"] or "it gave no reading"
