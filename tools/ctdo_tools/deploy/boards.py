"""A board's folder, and its config.py run on the host."""

import builtins
import codecs
import sys
import tomllib
import traceback
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import MagicMock, NonCallableMagicMock

from ctdo import compute
from ctdo.instrument import pipeline, record, settings
from ctdo_tools import drivers, paths
from ctdo_tools.deploy import doubts
from ctdo_tools.errors import UserError
from ctdo_tools.output import note
from ctdo_tools.reading.lines import wide_encoding

_ON_BOARD_ONLY = {"machine", "micropython", "os", "time", "vfs", "pyb", "rp2", "esp32", "sdcard"}
_NOT_COPIED = {"board.toml", "manifest.py", "README.md", "config.py"}


@dataclass(frozen=True)
class Board:
    folder: Path
    arch: str
    root: str

    @property
    def config(self) -> Path:
        return self.folder / "config.py"

    def extra_files(self) -> list[Path]:
        """What else goes on the board: a kernel or driver of the user's own, for instance."""
        files = (path for path in sorted(self.folder.iterdir()) if path.is_file())
        return [p for p in files if p.name not in _NOT_COPIED and p.suffix in (".py", "")]


def source_of(path: Path) -> bytes:
    """Plain UTF-8, which is all that MicroPython reads, whichever way Windows saved it."""
    data = path.read_bytes()
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def find(name: str) -> Board:
    shipped = paths.project_file("boards")
    for folder in (Path(name), shipped / name):
        if (folder / "board.toml").is_file():
            try:
                facts = tomllib.loads((folder / "board.toml").read_text(encoding="utf-8-sig"))
                return Board(folder, facts["arch"], facts.get("root", ""))
            except (ValueError, KeyError) as error:
                raise UserError(f"{folder / 'board.toml'} must give `arch`: {error}") from error
    names = ", ".join(sorted(path.parent.name for path in shipped.glob("*/board.toml")))
    raise UserError(f"{name} is neither a folder with a board.toml nor one of {names}")


def _make(made: list[doubts.Part], kind: str, /, *given: Any, **options: Any) -> Any:
    number = given[0] if given else options.get("id")
    made.append(doubts.Part(kind, number, options, NonCallableMagicMock()))
    return made[-1].stand_in


def _import(made: list[doubts.Part], name: str, *arguments: Any) -> Any:
    if name not in _ON_BOARD_ONLY:
        return builtins.__import__(name, *arguments)
    module = MagicMock()
    for kind in ("UART", "I2C", "SoftI2C", "SPI", "Pin"):
        getattr(module, kind).side_effect = partial(_make, made, kind)
    return module


def run_config(source: bytes, path: Path, made: list[doubts.Part] | None = None) -> dict[str, Any]:
    """The names that a config defines, with stand-ins for the hardware, which `made` gathers."""
    importer = partial(_import, [] if made is None else made)
    names: dict[str, Any] = {"__builtins__": vars(builtins) | {"__import__": importer}}
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        exec(compile(source, str(path), "exec"), names)
    except Exception as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        where = f"{path}, line {frames[-1].lineno}" if frames else path
        raise UserError(f"{where}: {drivers.explained(error)}") from error
    return names


def check_config(source: bytes, path: Path) -> dict[str, Any]:
    """The settings, once they have passed every check that the board makes at start-up."""
    made: list[doubts.Part] = []
    try:
        found, hardware = settings.read(run_config(source, path, made))
        # Machine code cannot be imported here. The self-test runs it on the board.
        pipeline.Pipeline(found, compute if found["kernel"] == "fpu" else None)
        record.header(found, (0,) * 6)
    except (ValueError, TypeError) as error:
        raise UserError(f"{path}: {error}") from error
    for doubt in doubts.doubts(source, made, hardware["sensors"]):
        note(f"warning: {path}: {doubt}")
    return found
