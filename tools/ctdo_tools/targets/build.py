"""Build the MicroPython interpreters that the tools and tests run on, once, into a cache."""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ctdo_tools import paths
from ctdo_tools.errors import Unavailable, require
from ctdo_tools.targets import debian

_BOARD_DIR = Path(__file__).parent / "board"
_PORT_DIR = Path(__file__).parent / "port"


@dataclass(frozen=True)
class Recipe:
    port: str
    product: str
    packages: tuple[str, ...]
    variables: tuple[str, ...]
    manifest: str = ""  # of a board, to freeze the firmware in


def _board(core: str, cflags: str = "", manifest: str = "") -> Recipe:
    return Recipe(
        "qemu",
        "firmware.elf",
        (*debian.HOST_COMPILER, "gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "qemu-system-arm"),
        (
            "BOARD=CTDO",
            f"BOARD_DIR={_BOARD_DIR}",
            f"USER_C_MODULES={_BOARD_DIR}",
            f"CTDO_CORE={core}",
            f"CFLAGS_EXTRA=-Wno-error {cflags}",
        ),
        manifest,
    )


RECIPES = {
    "float32": Recipe(
        "unix",
        "micropython",
        debian.HOST_COMPILER,
        (
            "MICROPY_PY_SSL=0",
            "MICROPY_PY_BTREE=0",
            "MICROPY_PY_FFI=0",
            # A fused multiply-add would hide roundings that a board makes.
            "CFLAGS_EXTRA=-DMICROPY_FLOAT_IMPL=MICROPY_FLOAT_IMPL_FLOAT -ffp-contract=off"
            " -Wno-error",
        ),
    ),
    "m0": _board("m0"),
    "m0-frozen": _board("m0", manifest="boards/rpi_pico/manifest.py"),
    "m4f": _board("m4f"),
    "float30": _board("m4f", "-DMICROPY_OBJ_REPR=MICROPY_OBJ_REPR_C"),
}


def cache_dir() -> Path:
    """CTDO_CACHE, else build/ in a checkout, else the user's cache folder."""
    if os.environ.get("CTDO_CACHE"):
        return Path(os.environ["CTDO_CACHE"]).absolute()
    if paths.CHECKOUT:
        return paths.CHECKOUT / "build" / "cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ctdo"


@contextmanager
def _locked(name: str) -> Iterator[None]:
    """Parallel test workers must not build into one folder at once."""
    import fcntl

    cache_dir().mkdir(parents=True, exist_ok=True)
    with open(cache_dir() / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def source_tree() -> Path:
    """MicroPython's source: MICROPYTHON_SRC, or Debian's source package."""
    if os.environ.get("MICROPYTHON_SRC"):
        tree = Path(os.environ["MICROPYTHON_SRC"]).absolute()
        if not (tree / "py" / "mkenv.mk").is_file():
            raise Unavailable(f"MICROPYTHON_SRC={tree} is not a MicroPython source tree")
        return tree
    tree = cache_dir() / "micropython"
    with _locked("source"):
        if not tree.is_dir():
            debian.fetch_micropython(tree)
    return tree


def _fingerprint(recipe: Recipe) -> str:
    digest = hashlib.sha256(repr((recipe, os.environ.get("MICROPYTHON_SRC"))).encode())
    if recipe.port == "qemu":
        for path in sorted(_BOARD_DIR.rglob("*.*")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def interpreter(name: str) -> Path:
    """The path of an interpreter in RECIPES, built first if it is missing or out of date."""
    if os.name != "posix":
        raise Unavailable(f"{name} is built from source, which needs Linux, macOS or WSL")
    recipe = RECIPES[name]
    debian.check(recipe.packages, name)
    folder = cache_dir() / name
    stamp, fingerprint = folder / "fingerprint", _fingerprint(recipe)
    with _locked(name):
        stale = not stamp.is_file() or stamp.read_text() != fingerprint
        if stale:
            print(f"building MicroPython ({name}); this happens once", file=sys.stderr)
            shutil.rmtree(folder, ignore_errors=True)
        if stale or recipe.manifest:  # make itself sees whether the frozen files have changed
            _make(recipe, folder)
            stamp.write_text(fingerprint)
    return folder / recipe.product


def _make(recipe: Recipe, folder: Path) -> None:
    port = source_tree() / "ports" / recipe.port
    if " " in f"{port}{folder}{_BOARD_DIR}":
        raise Unavailable("MicroPython's makefiles cannot build in a path that holds a space")
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / "make.log"
    command = ["make", "-C", str(port), f"-j{os.cpu_count() or 1}", f"BUILD={folder}"]
    command += ["FROZEN_MANIFEST=", f"PYTHON={sys.executable}", *recipe.variables]
    if recipe.manifest:
        command += [
            f"FROZEN_MANIFEST={paths.project_file(recipe.manifest)}",
            f"MICROPY_MANIFEST_PORT_DIR={_PORT_DIR}",
            f"MICROPY_MPYCROSS={require('mpy_cross', 'freezing').mpy_cross}",
            f"MPY_LIB_DIR={_PORT_DIR}",
        ]
    # Under `make flash BOARD=...` these would carry our own variables into MicroPython's build.
    inherited = ("MAKEFLAGS", "MFLAGS", "BOARD", "PORT")
    environment = {key: value for key, value in os.environ.items() if key not in inherited}
    with log.open("w") as output:
        if subprocess.run(command, stdout=output, stderr=output, env=environment).returncode:
            raise Unavailable(f"building MicroPython ({folder.name}) failed: see {log}")


def main(names: list[str]) -> None:
    """Install and build what can be had, and say what cannot."""
    names = names or list(RECIPES)
    debian.install(sorted({package for name in names for package in RECIPES[name].packages}))
    for name in names:
        try:
            interpreter(name)
        except Unavailable as error:
            print(f"not available: {error}", file=sys.stderr)
