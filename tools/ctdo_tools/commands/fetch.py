"""`ctdo fetch`: copy the logs off a board. Nothing is removed from it, or overwritten here."""

import argparse
import hashlib
import itertools
import shutil
from pathlib import Path, PurePosixPath

from ctdo_tools.common.console import note, progress
from ctdo_tools.common.errors import TargetError, UserError
from ctdo_tools.common.output import replacing
from ctdo_tools.device.transport import find_port
from ctdo_tools.device.transport.repl import PortGone
from ctdo_tools.device.transport.session import Session, stopped_board

_PIECE = 32768  # each is asked for and checked alone, so no file is too big for time or memory
_TRIES = 3
_ENDINGS = (".log", ".pak")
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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    find_port.add_port(parser, "port")
    parser.add_argument("--to", type=Path, default=Path("logs"), help="folder (default: logs)")
    parser.add_argument("--folder", help="on the board (default: its config's LOG_FOLDER)")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _begins(session: Session, source: str, size: int, path: Path) -> bool:
    """Whether the file at `path` is the start of the board's `source`, or all of it."""
    length = path.stat().st_size
    if length > size:
        return False
    with path.open("rb") as file, progress(f"comparing {source}", length) as bar:
        for at in range(0, length, _PIECE):
            piece = file.read(_PIECE)
            if session.value(f"_digest({source!r}, {at}, {len(piece)})") != _digest(piece):
                return False
            bar.update(len(piece))
    return True


def _piece(session: Session, source: str, at: int, count: int) -> bytes:
    program = f"print(_digest({source!r}, {at}, {count}, True))"
    for _ in range(_TRIES):
        try:
            data, digest = session.download(program, count)
            if _digest(data) == digest.strip():
                return data
            problem = "it was damaged on the way here"
        except PortGone:
            raise
        except TargetError as error:
            problem = str(error).splitlines()[-1]
        session.interrupt()
    raise TargetError(f"at byte {at}: {problem}")


def _fetch(session: Session, source: str, size: int, wanted: Path) -> str:
    for number in itertools.count(1):
        path = wanted if number == 1 else wanted.with_stem(f"{wanted.stem}-{number}")
        # A file that differs is another board's, or another deployment's.
        if not path.exists() or _begins(session, source, size, path):
            break
    if path.exists() and path.stat().st_size == size:
        return f"{path}: already here"
    with replacing(path) as draft:
        if path.exists():
            shutil.copyfile(path, draft)
        with draft.open("ab") as file, progress(source, size, initial=file.tell()) as bar:
            for at in range(file.tell(), size, _PIECE):
                bar.update(file.write(_piece(session, source, at, min(_PIECE, size - at))))
    return f"{path}: {size} bytes"


def _logs(session: Session, given: str | None) -> list[tuple[str, int]]:
    session.load("files")
    session.run(_FIND % given)
    folder, problem = session.value("(_folder, _problem)")
    entries = session.values("_entries(_folder)")
    logs = [(path, size) for path, size in entries if path.endswith(_ENDINGS) and size >= 0]
    if logs:
        return sorted(logs)
    cause = f" (its config gave {problem})" if problem else ""
    raise UserError(f"no logs in the board's folder {folder!r}{cause}; --folder names another")


def run(arguments: argparse.Namespace) -> int:
    failed = []
    with stopped_board(find_port.port(arguments.port)) as session:
        logs = _logs(session, arguments.folder)
        arguments.to.mkdir(parents=True, exist_ok=True)
        for source, size in logs:
            name = PurePosixPath(source).name
            try:
                note(_fetch(session, source, size, arguments.to / name))
            except PortGone:
                raise
            except (UserError, OSError) as error:
                note(f"{source} failed: {str(error).splitlines()[-1]}")
                failed.append(name)
                session.interrupt()
    if failed:
        raise UserError(f"{len(failed)} of {len(logs)} logs were not fetched: {', '.join(failed)}")
    return 0
