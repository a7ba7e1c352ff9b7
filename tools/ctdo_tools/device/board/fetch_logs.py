"""Copy the logs off a stopped board, checking every piece. No file here is overwritten."""

import itertools
import shutil
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ctdo_tools.common.console import note, progress
from ctdo_tools.common.errors import TargetError, UserError
from ctdo_tools.common.output import replacing
from ctdo_tools.device.transport.repl import PortGone, last_line
from ctdo_tools.device.transport.session import Session, digest

_PIECE = 32768  # each is asked for and checked alone, so no file is too big for time or memory
_TRIES = 3
_ENDINGS = (".log", ".pak")
MARKER_ENDING = ".erased"  # of the empty file that keeps the highest number that was erased
_FIND = """
_folder, _problem = %r, ""
try:
    import config
    _folder = _folder or getattr(config, "LOG_FOLDER", None)
    if getattr(config, "LOG_MOUNT", None):
        config.LOG_MOUNT()
except Exception as _error:
    _problem = repr(_error)
_folder = _folder or "log"
"""


class BoardLog(NamedTuple):
    """A log file on a board."""

    path: str
    size: int

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return PurePosixPath(self.path).name

    @property
    def number(self) -> int:
        """The number in its name, or 0 if it has none."""
        return number_of(self.path)


def number_of(path: str) -> int:
    """Return the number of a board's file as the firmware reads it, or 0 if it has none."""
    stem = PurePosixPath(path).name.partition(".")[0]
    return int(stem) if stem.isdecimal() else 0


def list_logs(session: Session, folder: str | None) -> list[BoardLog]:
    """Return the logs in a folder of the board, by default its config's. Raise if it has none."""
    session.load("files")
    session.run(_FIND % folder)
    folder, problem = session.value("(_folder, _problem)")
    entries = session.values("_entries(_folder)")
    logs = [BoardLog(p, size) for p, size in entries if p.endswith(_ENDINGS) and size >= 0]
    if logs:
        return sorted(logs)
    if erased := [number_of(path) for path, _ in entries if path.endswith(MARKER_ENDING)]:
        raise UserError(
            f"no logs in the board's folder {folder!r}: those up to number {max(erased)} were "
            "fetched and erased, and it has begun none since"
        )
    cause = f" (its config gave {problem})" if problem else ""
    raise UserError(f"no logs in the board's folder {folder!r}{cause}; --folder names another")


def starts_with(session: Session, log: BoardLog, path: Path) -> bool:
    """Return whether the file at `path` is the start of the board's log, or all of it."""
    length = path.stat().st_size
    if length > log.size:
        return False
    with path.open("rb") as file, progress(f"comparing {log.path}", length) as bar:
        for at in range(0, length, _PIECE):
            piece = file.read(_PIECE)
            if session.value(f"_digest({log.path!r}, {at}, {len(piece)})") != digest(piece):
                return False
            bar.update(len(piece))
    return True


def _download_piece(session: Session, log: BoardLog, at: int) -> bytes:
    count = min(_PIECE, log.size - at)
    program = f"print(_digest({log.path!r}, {at}, {count}, True))"
    for _ in range(_TRIES):
        try:
            data, expected = session.download(program, count)
            if digest(data) == expected.strip():
                return data
            problem = "it was damaged on the way here"
        except PortGone:
            raise
        except TargetError as error:
            problem = last_line(error)
        session.interrupt()
    raise TargetError(f"at byte {at}: {problem}")


def _copy(session: Session, log: BoardLog, wanted: Path) -> Path:
    """Copy what is not here yet of one log, and return where its copy is."""
    for number in itertools.count(1):
        path = wanted if number == 1 else wanted.with_stem(f"{wanted.stem}-{number}")
        # A file that differs is another board's, or another deployment's.
        if not path.exists() or starts_with(session, log, path):
            break
    if path.exists() and path.stat().st_size == log.size:
        note(f"{path}: already here")
        return path
    with replacing(path) as draft:
        if path.exists():
            shutil.copyfile(path, draft)
        with draft.open("ab") as file, progress(log.path, log.size, initial=file.tell()) as bar:
            for at in range(file.tell(), log.size, _PIECE):
                bar.update(file.write(_download_piece(session, log, at)))
    note(f"{path}: {log.size} bytes")
    return path


def fetch(session: Session, logs: list[BoardLog], folder: Path) -> dict[BoardLog, Path]:
    """Copy logs into a folder, and return the verified copies. One that fails is left out."""
    folder.mkdir(parents=True, exist_ok=True)
    copies = {}
    for log in logs:
        try:
            copies[log] = _copy(session, log, folder / log.name)
        except PortGone:
            raise
        except (UserError, OSError) as error:
            note(f"{log.path} failed: {last_line(error)}")
            session.interrupt()
    return copies
