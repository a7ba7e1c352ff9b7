"""The folder where downloads and builds are kept."""

import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ctdo_tools.common import paths, posix
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import Unavailable


def cache_dir() -> Path:
    """Return CTDO_CACHE, else build/cache in a checkout, else the user's cache folder."""
    if os.environ.get("CTDO_CACHE"):
        return Path(os.environ["CTDO_CACHE"]).absolute()
    if paths.CHECKOUT:
        return paths.CHECKOUT / "build" / "cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ctdo"


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Hold a lock between processes, so that two never build into one folder at once."""
    cache_dir().mkdir(parents=True, exist_ok=True)
    with open(cache_dir() / f"{name}.lock", "w") as lock:
        posix.lock(lock)
        yield


def announce(work: str, folder: Path) -> None:
    """Say what is about to be downloaded or built, and where it is kept."""
    note(f"{work}, into {folder}")


def cached_folder(
    name: str, fingerprint: str, make: Callable[[Path], None], notice: str = ""
) -> Path:
    """Return the folder `name`. `make` fills it afresh, unless it did for this fingerprint."""
    folder = cache_dir() / name
    stamp = folder / "fingerprint"
    with locked(name):
        if not stamp.is_file() or stamp.read_text() != fingerprint:
            if notice:
                announce(notice, folder)
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            make(folder)
            stamp.write_text(fingerprint)
    return folder


def run(command: list[str], folder: Path) -> None:
    """Run a step of a build in `folder`, and keep its output there."""
    # Under `make flash BOARD=...` these would pass that make's variables to MicroPython's build.
    inherited = ("MAKEFLAGS", "MFLAGS", "BOARD", "PORT")
    environment = {key: value for key, value in os.environ.items() if key not in inherited}
    log = folder / "build.log"
    with log.open("a") as output:
        result = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    if result.returncode:
        raise Unavailable(f"making {folder.name} failed in {Path(command[0]).name}: see {log}")
