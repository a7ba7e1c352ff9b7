"""Run a config.py on mock hardware."""

import builtins
import sys
import traceback
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import MagicMock, NonCallableMagicMock

from ctdo_tools.common import driver_errors
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.config import pin_rules
from ctdo_tools.device.config.pin_rules import Part

_ON_EVERY_BOARD = {"machine", "micropython", "os", "time", "vfs", "sdcard"}
_ON_ONE_PORT = {module for port in pin_rules.PORTS.values() for module in port.modules}


class MockHardware:
    """Mocks of a board's modules. They do nothing but refuse what this port and chip would."""

    def __init__(self, port: str = "", chip: str = "") -> None:
        self.parts: list[Part] = []
        self._port, self._chip = port, chip

    def _set_up(self, part: Part, /, *given: Any, **options: Any) -> None:
        part.options.update(options)
        if part.kind == "UART" and given:
            part.options["baudrate"] = given[0]
        pin_rules.check(part, self._port, self._chip)

    def _make(self, kind: str, /, *given: Any, **options: Any) -> Any:
        number = given[0] if given else options.get("id")
        part = Part(kind, number, {}, MagicMock() if kind == "Pin" else NonCallableMagicMock())
        self._set_up(part, *given[1:], **options)
        part.mock.part = part
        part.mock.init.side_effect = partial(self._set_up, part)
        self.parts.append(part)
        return part.mock

    def importer(self, name: str, *arguments: Any) -> Any:
        """Import for the config, with a mock for each module that only a board has."""
        if name not in _ON_EVERY_BOARD | _ON_ONE_PORT:
            return builtins.__import__(name, *arguments)
        port = pin_rules.PORTS.get(self._port)
        if port and name in _ON_ONE_PORT and name not in port.modules:
            raise ImportError(f"MicroPython's {self._port} port has no module {name}")
        module = MagicMock()
        if name == "machine":
            module.__name__ = name
            for kind in ("UART", "I2C", "SoftI2C", "SPI", "Pin", "SDCard"):
                getattr(module, kind).side_effect = partial(self._make, kind)
            for absent in port.lacks if port else ():
                delattr(module, absent)
        return module


def run(source: bytes, path: Path, mocks: MockHardware | None = None) -> dict[str, Any]:
    """Run a config, and return the names that it defines."""
    importer = (mocks or MockHardware()).importer
    names: dict[str, Any] = {"__builtins__": vars(builtins) | {"__import__": importer}}
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        exec(compile(source, str(path), "exec"), names)
    except Exception as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        where = f"{path}, line {frames[-1].lineno}" if frames else path
        raise UserError(f"{where}: {driver_errors.explained(error)}") from error
    return names
