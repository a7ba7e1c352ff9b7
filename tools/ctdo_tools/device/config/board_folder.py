"""Find a board's folder, and read its board.toml."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from ctdo_tools.common import paths
from ctdo_tools.common.encodings import read_source
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.config.disk_space import FILE_SYSTEMS, FileSystem
from ctdo_tools.device.config.pin_rules import CHIPS

_NOT_COPIED = {"board.toml", "manifest.py", "README.md", "config.py"}
_WIRELESS = {("rp2040", 1408): ("Pico W", 848), ("rp2350", 3072): ("Pico 2 W", 2560)}


@dataclass(frozen=True)
class Board:
    """A board's folder, and what its board.toml says."""

    folder: Path
    arch: str
    root: str = ""
    port: str = ""
    chip: str = ""
    disk_kb: int | None = None

    @property
    def disk(self) -> FileSystem:
        """The file system that its port formats the flash with."""
        return FILE_SYSTEMS.get(self.port, FileSystem(4096))

    @property
    def blank_free(self) -> int | None:
        """The bytes free on a board that has only MicroPython."""
        return None if self.disk_kb is None else 1024 * self.disk_kb - self.disk.blank_bytes

    @property
    def disk_warning(self) -> str:
        """A warning that this board's wireless model has a smaller disk, if it has one."""
        if wireless := _WIRELESS.get((self.chip, self.disk_kb or 0)):
            return "a {} has {:,} KB of disk: for one, set disk_kb in board.toml".format(*wireless)
        return ""

    @property
    def config(self) -> Path:
        """The path of its config.py."""
        return self.folder / "config.py"

    def extra_files(self) -> list[Path]:
        """Return what else goes on the board, such as the user's kernel or driver."""
        files = (path for path in sorted(self.folder.iterdir()) if path.is_file())
        return [p for p in files if p.name not in _NOT_COPIED and p.suffix in (".py", "")]


def _read(path: Path) -> Board:
    try:
        facts = tomllib.loads(read_source(path).decode())
    except ValueError as error:
        raise UserError(f"{path}: {error}") from error
    texts = {key: facts.get(key, "") for key in ("arch", "root", "port", "chip")}
    if not texts["arch"] or not all(isinstance(text, str) for text in texts.values()):
        raise UserError(f"{path} must give `arch`, and it, `root`, `port` and `chip` are text")
    if texts["chip"] not in ("", *CHIPS):
        raise UserError(f"{path}: `chip` must be one of {', '.join(CHIPS)}, or be left out")
    disk_kb = facts.get("disk_kb")
    if disk_kb is not None and (type(disk_kb) is not int or disk_kb <= 0):
        raise UserError(f"{path}: `disk_kb` must be a whole number above zero")
    return Board(path.parent, disk_kb=disk_kb, **texts)


def shipped_names() -> list[str]:
    """Return the names of the boards that come with ctdo."""
    return sorted(path.parent.name for path in paths.project_file("boards").glob("*/board.toml"))


def find(name: str) -> Board:
    """Return the board in the folder `name`, or else the shipped board of that name."""
    for folder in (Path(name), paths.project_file("boards") / name):
        if (folder / "board.toml").is_file():
            return _read(folder / "board.toml")
    names = ", ".join(shipped_names())
    raise UserError(f"{name} is neither a folder with a board.toml nor one of {names}")
