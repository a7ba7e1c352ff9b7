"""Find the serial port of the one board that is plugged in."""

import argparse

from ctdo_tools.common.errors import UserError, require
from ctdo_tools.device.transport import serial_port


def add_port(parser: argparse.ArgumentParser, name: str) -> None:
    optional = {} if name.startswith("-") else {"nargs": "?"}
    parser.add_argument(name, help="default: the only USB serial port", **optional)  # type: ignore


def _usb_ports() -> list[str]:
    ports = require("serial.tools.list_ports", "finding a board").comports()
    return sorted(str(each.device) for each in ports if each.vid is not None)


def port(given: str | None) -> str:
    if given:
        return given
    found = serial_port.waiting_for("a board", _usb_ports, serial_port.WAIT_S)
    if not found:
        raise UserError(
            f"no USB serial port: plug in the board, or name its port. {serial_port.IF_ASLEEP}"
        )
    if len(found) > 1:
        raise UserError(f"name the board's port: one of {', '.join(found)}")
    return found[0]
