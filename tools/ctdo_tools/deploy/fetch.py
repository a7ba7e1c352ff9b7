"""`ctdo fetch`: copy the logs off a board. Nothing is removed from it, or overwritten here."""

import argparse
import hashlib
import itertools
from pathlib import Path

from ctdo_tools.deploy import ports
from ctdo_tools.errors import UserError
from ctdo_tools.output import note, progress, replacing
from ctdo_tools.targets import real
from ctdo_tools.targets.repl import Repl

_CHUNK = 2048
_LIST = """
import os
_folder = %r
try:
    import config
    _folder = _folder or getattr(config, "LOG_FOLDER", None)
    config.LOG_MOUNT()
except Exception:
    pass
_folder = _folder or "log"
print(_folder)
try:
    for _entry in os.ilistdir(_folder):
        if _entry[0].endswith(".log"):
            print(_entry[0])
except OSError:
    pass
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ports.add_port(parser, "port")
    parser.add_argument("--to", type=Path, default=Path("logs"), help="folder (default: logs)")
    parser.add_argument("--folder", help="on the board (default: its config's LOG_FOLDER)")


def _download(repl: Repl, source: str, digest: bytes) -> bytes:
    with repl.talking(), progress(source, unit="B", unit_scale=True) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        data = bytes(repl.transport.fs_readfile(source, _CHUNK, show))
    if hashlib.sha256(data).digest() != digest:
        raise UserError(f"{source} was damaged on the way here: fetch again")
    return data


def _fetch(repl: Repl, source: str, wanted: Path) -> str:
    with repl.talking():
        digest = repl.transport.fs_hashfile(source, "sha256", _CHUNK)
    data = None
    for number in itertools.count(1):
        path = wanted if number == 1 else wanted.with_stem(f"{wanted.stem}-{number}")
        old = path.read_bytes() if path.exists() else b""
        if path.exists() and hashlib.sha256(old).digest() == digest:
            return f"{path}: already here"
        data = data or _download(repl, source, digest)
        if data.startswith(old):  # else it is another board's, or another deployment's
            break
    with replacing(path) as draft:
        draft.write_bytes(data or b"")
    return f"{path}: {len(data or b'')} bytes"


def run(arguments: argparse.Namespace) -> int:
    with real.stopped_board(ports.port(arguments.port)) as repl:
        folder, *names = repl.run(_LIST % arguments.folder).splitlines()
        if not names:
            raise UserError(f"no logs in the board's folder {folder!r}; --folder names another")
        arguments.to.mkdir(parents=True, exist_ok=True)
        for name in sorted(names):
            note(_fetch(repl, f"{folder}/{name}", arguments.to / Path(name).name))
    return 0
