"""Build the MicroPython interpreters that the tools and tests run on, once, into a cache."""

import hashlib
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from ctdo_tools.common import cache, posix
from ctdo_tools.targets.emulators import debian, micropython_source, npm, pico_firmware

_BOARD_DIR = Path(__file__).parent / "qemu_board"


@dataclass(frozen=True)
class Recipe:
    """How to build one interpreter with the makefile of a MicroPython port."""

    port: str
    product: str
    packages: tuple[str, ...]
    variables: tuple[str, ...]


def _board(core: str, cflags: str = "") -> Recipe:
    return Recipe(
        "qemu",
        "firmware.elf",
        (*debian.HOST_COMPILER, *debian.ARM_COMPILER, "qemu-system-arm"),
        (
            "BOARD=CTDO",
            f"BOARD_DIR={_BOARD_DIR}",
            f"USER_C_MODULES={_BOARD_DIR}",
            f"CTDO_CORE={core}",
            f"CFLAGS_EXTRA=-Wno-error {cflags}",
        ),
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
    "m4f": _board("m4f"),
    "float30": _board("m4f", "-DMICROPY_OBJ_REPR=MICROPY_OBJ_REPR_C"),
}
_WEBASSEMBLY = "@micropython/micropython-webassembly-pyscript"
VERSIONS = {"1.23": "1.23.0", "1.29": "1.29.0-6"}  # of that npm package


def packages(name: str) -> tuple[str, ...]:
    """Return the Debian packages that an interpreter needs."""
    if name in VERSIONS:
        return npm.PACKAGES
    return pico_firmware.PACKAGES if name in pico_firmware.BUILDS else RECIPES[name].packages


def _fingerprint(recipe: Recipe) -> str:
    digest = hashlib.sha256(repr((recipe, os.environ.get("MICROPYTHON_SRC"))).encode())
    if recipe.port == "qemu":
        for path in sorted(_BOARD_DIR.rglob("*.*")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _make(recipe: Recipe, folder: Path) -> None:
    port = micropython_source.tree() / "ports" / recipe.port
    command = ["make", "-C", str(port), f"-j{os.cpu_count() or 1}", f"BUILD={folder}"]
    command += ["FROZEN_MANIFEST=", f"PYTHON={sys.executable}", *recipe.variables]
    cache.run(command, folder)


def interpreter(name: str) -> Path:
    """Return the path of an interpreter, built first if need be."""
    posix.require(f"running on {name}")
    debian.check(packages(name), name)
    if name in VERSIONS:
        modules = npm.node_modules(f"micropython-{name}", f"{_WEBASSEMBLY}@{VERSIONS[name]}")
        return modules / _WEBASSEMBLY / "micropython.mjs"
    if name in pico_firmware.BUILDS:
        pico_firmware.emulator_environment(pico_firmware.BUILDS[name].chip)
        return pico_firmware.image(name)
    recipe = RECIPES[name]
    notice = f"building MicroPython for {name}, which takes up to a minute"
    folder = cache.cached_folder(name, _fingerprint(recipe), lambda f: _make(recipe, f), notice)
    return folder / recipe.product
