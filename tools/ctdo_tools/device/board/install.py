"""Change a board's files: copy the new ones beside the old, test them, and swap them in.

So a flash that fails or is cut short leaves the old instrument to start again.
"""

import base64
import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from ctdo_tools.common.console import note, progress
from ctdo_tools.common.errors import TargetError, UserError
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.transport.repl import last_line
from ctdo_tools.device.transport.session import Session, digest

STAGE = "ctdo.new"
_PACKAGE = "ctdo"
_CHUNK = 2048
_SPARE_BLOCKS = 2  # littlefs takes them to split a folder

Files = dict[str, bytes]


def _top(name: str) -> str:
    return name.partition("/")[0]


class DiskSpace(NamedTuple):
    """A disk's block size and its free space, in bytes."""

    block: int
    free: int


class Installer:
    """Changes the files of one stopped board. `sizes` has those that were there before."""

    def __init__(self, session: Session, board: Board) -> None:
        self._session, self._root = session, board.root or "."
        self._enter()
        self._discard_stage()
        block, self.free = self.space()
        self.disk = dataclasses.replace(board.disk, block=block)
        self.sizes: dict[str, int] = dict(session.values("_entries('')"))
        self.sizes.update(session.values(f"_tree({_PACKAGE!r})"))
        self._digests: dict[str, str] = {}
        # Anything else in there, such as a log, stays. A leftover .py would hide the new .mpy.
        self._package = {
            name: size
            for name, size in self.sizes.items()
            if _top(name) == _PACKAGE and (size < 0 or name.endswith((".py", ".mpy")))
        }

    def _enter(self) -> None:
        self._session.load("files")
        self._session.run(f"os.chdir({self._root!r})")

    def _discard_stage(self) -> None:
        self._session.run(
            f"if {STAGE!r} in os.listdir():\n _remove(_tree({STAGE!r}) + [({STAGE!r}, -1)])"
        )

    def space(self) -> DiskSpace:
        """Ask the board about its disk as it is now."""
        block, _, _, _, free_blocks, *_ = self._session.value("os.statvfs(os.getcwd())")
        return DiskSpace(block, block * free_blocks)

    def read(self, name: str) -> bytes | None:
        """Return a file from the board, or None if it has no such file."""
        if (size := self.sizes.get(name, -1)) < 0:
            return None
        return self._session.download(f"_digest({name!r}, 0, {size}, True)", size)[0]

    def _holds(self, name: str, data: bytes) -> bool:
        if self.sizes.get(name) != len(data):
            return False
        if name not in self._digests:
            self._digests[name] = self._session.value(f"_digest({name!r}, 0, {len(data)})")
        return self._digests[name] == digest(data)

    def _old_files(self) -> dict[str, int]:
        return {name: size for name, size in self._package.items() if size >= 0}

    def _changed(self, files: Files) -> Files:
        """Return the files to copy. The package is all or none, as it must be tested alone."""
        package = {name for name in files if _top(name) == _PACKAGE}
        same = package == set(self._old_files()) and all(self._holds(n, files[n]) for n in package)
        return {
            name: data
            for name, data in files.items()
            if not (same if name in package else self._holds(name, data))
        }

    def _replaced(self, changed: Iterable[str]) -> dict[str, int]:
        return self._package if _PACKAGE in map(_top, changed) else {}

    def shortage(self, files: Files, beside_old: bool = False) -> int:
        """Return the bytes by which the disk is too small. Zero or less means that they fit."""
        changed = self._changed(files)
        need = self.disk.taken({f"{STAGE}/{name}": len(data) for name, data in changed.items()})
        if self._replaced(changed) and not beside_old:
            need -= self.disk.taken(self._old_files())
        if changed:
            need += _SPARE_BLOCKS * self.disk.block
        return need - self.free

    def _copy(self, files: Files) -> None:
        folders = {folder for name in files for folder in PurePosixPath(name).parents[:-1]}
        for folder in sorted(folders):
            self._session.run(f"os.mkdir({str(folder)!r})")
        for name, data in progress("copying", iterable=files.items(), unit="file"):
            for at in range(0, len(data) or 1, _CHUNK):
                text = base64.b64encode(data[at : at + _CHUNK])
                self._session.run(f"_write({name!r}, {'ab' if at else 'wb'!r}, {text!r})")

    def _backup_name(self, name: str) -> str:
        names = (f"{name}.bak{number or ''}" for number in range(len(self.sizes) + 1))
        return next(each for each in names if each not in self.sizes)

    def _swap(self, old: dict[str, int], backups: list[str], new: list[str]) -> None:
        moves = [(name, self._backup_name(name)) for name in backups]
        listed = sorted(old.items(), reverse=True)  # each folder after what it holds
        self._session.run(f"_swap({listed}, {moves + [(f'{STAGE}/{n}', n) for n in new]})")
        for name, backup in moves:
            note(f"the board's old {name} is now {backup}")

    @contextlib.contextmanager
    def _staging(self, outcome: str) -> Iterator[None]:
        """If the block fails, free the space that it used."""
        try:
            yield
        except BaseException as error:
            with contextlib.suppress(TargetError):  # then the next flash does it
                self._session.take_over()
                self._enter()
                self._discard_stage()
            if isinstance(error, TargetError):
                raise UserError(f"{last_line(error)}. {outcome}") from error
            raise

    def install(self, files: Files, keep: list[str], test: Callable[[str], None]) -> None:
        """Copy the files, call `test`, and swap them in.

        A file in `keep` that would be replaced is renamed. `test` is given the lines that make an
        empty heap import the new files.
        """
        changed = self._changed(files)
        old = self._replaced(changed)
        backups = [name for name in keep if name in changed and name in self.sizes]
        if old and "main.py" in self.sizes and "main.py" not in backups:
            # It goes first and returns last, so that a power cut cannot start a mixture.
            old, changed["main.py"] = old | {"main.py": 0}, files["main.py"]
        outcome = "The board keeps the program that it had"
        if self.shortage(files, beside_old=True) > 0:
            outcome = "The instrument will not start until a flash succeeds"
            note("there is no space to keep the old ctdo meanwhile: if this stops, flash again")
            self._swap(old, [name for name in backups if name == "main.py"], [])
            old, backups = {}, [name for name in backups if name != "main.py"]
        # A file with no extension is data, which the config may open under test.
        data = {name: changed[name] for name in changed if not PurePosixPath(name).suffix}
        staged = [name for name in changed if name not in data]
        with self._staging(outcome):
            self._copy(data | {f"{STAGE}/{name}": changed[name] for name in staged})
            note(f"copied {len(changed)} of {len(files)} files; the rest were up to date")
            test(f"import os, sys\nos.chdir({self._root!r})\nsys.path.insert(0, {STAGE!r})\n")
            self._session.clear()
            self._enter()
        main_last = sorted({*map(_top, staged)}, key=lambda name: (name == "main.py", name))
        self._swap(old, backups, main_last)
        self._discard_stage()
