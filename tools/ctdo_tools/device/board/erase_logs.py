"""Delete a stopped board's logs, each only once its copy is safe on this computer's disk.

The board numbers a new log after the highest numbered file in its folder. That number is in a
log or in a marker at every step here, so an interruption cannot make it use a number twice.
"""

import contextlib
import os
import sys
from pathlib import Path, PurePosixPath

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import fetch_logs
from ctdo_tools.device.board.fetch_logs import MARKER_ENDING, BoardLog, number_of
from ctdo_tools.device.transport.repl import PortGone, last_line
from ctdo_tools.device.transport.session import Session

_SNAPSHOT = "wake.json"  # with which a deep-sleep wake continues the newest log


def _sync(path: Path) -> None:
    """Put a file or folder on the disk, and where possible have the next read come from there."""
    if sys.platform == "win32" and path.is_dir():  # which cannot be opened there
        return
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
        if sys.platform == "linux":
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
    finally:
        os.close(descriptor)


def _is_verified(session: Session, log: BoardLog, copy: Path) -> bool:
    """Sync a copy, and return whether it is the whole of the board's log. If not, say why."""
    try:
        folder, *above = copy.resolve().parents
        _sync(copy)
        _sync(folder)
        for each in above:  # the fetch may have made some, and others may not be ours to open
            with contextlib.suppress(OSError):
                _sync(each)
        is_whole = copy.stat().st_size == log.size == session.value(f"os.stat({log.path!r})[6]")
        if is_whole and fetch_logs.starts_with(session, log, copy):
            return True
        problem = f"{copy} differs from it"
    except PortGone:
        raise
    except (UserError, OSError) as error:
        problem = last_line(error)
        session.interrupt()
    note(f"{log.path} stays on the board: {problem}")
    return False


def _remove(session: Session, paths: list[str]) -> list[str]:
    """Delete files from the board, and return those that are gone."""
    gone = []
    for path in paths:
        if cause := session.attempt(f"os.remove({path!r})"):
            note(f"{path} stays on the board: {cause}")
        else:
            gone.append(path)
    return gone


def _remove_keeping_number(session: Session, logs: list[str]) -> list[str]:
    """Replace logs of one folder with a marker of its highest number. Return those deleted."""
    folder = PurePosixPath(logs[0]).parent
    present = [str(folder / name) for name in session.values(f"os.listdir({str(folder)!r})")]
    highest = max(map(number_of, present))
    marker = f"{highest:05d}{MARKER_ENDING}"
    write_marker = f"open({str(folder / marker)!r}, 'wb').close()"
    stale = [
        path
        for path in present
        if path == str(folder / _SNAPSHOT)
        or (path.endswith(MARKER_ENDING) and 0 < number_of(path) < highest)
    ]
    cause = session.attempt(write_marker) if highest else ""
    _remove(session, stale)
    newest = [path for path in logs if number_of(path) == highest]
    gone = _remove(session, [path for path in logs if path not in newest])
    # On a full disk, there may be room for the marker only now.
    if cause and (cause := session.attempt(write_marker)):
        note(f"the newest log stays, to keep its number: {marker} cannot be written ({cause})")
        return gone
    return gone + _remove(session, newest)


def erase(session: Session, copies: dict[BoardLog, Path]) -> list[BoardLog]:
    """Delete the logs of one folder whose copies prove right, and return those logs."""
    safe = {log.path: log for log, copy in copies.items() if _is_verified(session, log, copy)}
    erased = [safe[path] for path in _remove_keeping_number(session, [*safe])] if safe else []
    note(f"logs erased from the board: {len(erased)}, of {sum(log.size for log in erased)} bytes")
    return erased
