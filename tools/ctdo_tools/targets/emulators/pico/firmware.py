"""Build MicroPython's rp2 port for a Pico or Pico 2, as it comes or with ctdo frozen in."""

import hashlib
import os
import shutil
from pathlib import Path
from typing import NamedTuple

from ctdo_tools.common import cache, paths
from ctdo_tools.targets.emulators import debian, npm, source

PACKAGES = (*debian.HOST_COMPILER, *debian.ARM_COMPILER, "bzip2", "cmake", *npm.PACKAGES)
_OPTIONS = (
    # Or the SDK would try to download picotool.
    "-DPICO_NO_PICOTOOL=1",
    "-DFETCHCONTENT_FULLY_DISCONNECTED=ON",
    "-DPICO_BUILD_DOCS=0",
    # No C++ is used, and an empty library saves installing Debian's, which is 1.6 GB.
    "-DCMAKE_CXX_FLAGS_MINSIZEREL=-Os -DNDEBUG -DPICO_CXX_DISABLE_ALLOCATION_OVERRIDES=1",
    "-DCMAKE_EXE_LINKER_FLAGS_MINSIZEREL=-L{work}",
)


class Firmware(NamedTuple):
    board: str  # MicroPython's name for it
    chip: str
    disk_start: int  # in the flash
    manifest: str = ""  # to freeze ctdo in


BUILDS = {
    "pico": Firmware("RPI_PICO", "rp2040", 640 << 10),
    "pico-frozen": Firmware("RPI_PICO", "rp2040", 640 << 10, "boards/rpi_pico/manifest.py"),
    "pico2": Firmware("RPI_PICO2", "rp2350", 1024 << 10),
}


def _build(firmware: Firmware, manifest: Path, folder: Path) -> None:
    """A board's builds share their objects, since only the frozen code differs."""
    tree, objects = source.with_rp2_libraries(), f"{firmware.chip}-objects"

    def prepare(work: Path) -> None:
        cache.run(["arm-none-eabi-ar", "rcs", "libstdc++.a"], work)

    work = cache.made(objects, repr((_OPTIONS, tree)), prepare)
    with cache.locked(objects):
        jobs = f"-j{os.cpu_count() or 1}"
        options = [option.format(work=work) for option in _OPTIONS]
        options += [f"-DMICROPY_BOARD={firmware.board}", f"-DMICROPY_FROZEN_MANIFEST={manifest}"]
        # The build would judge these by their dates, which say nothing of another manifest.
        (work / "frozen_content.c").unlink(missing_ok=True)
        shutil.rmtree(work / "frozen_mpy", ignore_errors=True)
        source.mpy_cross()
        cache.run(["cmake", "-S", str(tree / "ports/rp2"), "-B", ".", *options], work)
        cache.run(["make", jobs], work)
        shutil.copy(work / "firmware.bin", folder)


def image(name: str) -> Path:
    firmware = BUILDS[name]
    manifest = source.tree() / "ports/rp2/boards/manifest.py"
    digest = hashlib.sha256(repr((_OPTIONS, manifest)).encode())
    if firmware.manifest:
        manifest = paths.project_file(firmware.manifest)
        manifests = paths.project_file("boards").rglob("manifest.py")
        for path in sorted((*manifests, *paths.project_file("firmware").rglob("*.py"))):
            digest.update(os.fsencode(path) + path.read_bytes())
    notice = f"building MicroPython for {name}, which takes a minute or two the first time"
    folder = cache.made(name, digest.hexdigest(), lambda f: _build(firmware, manifest, f), notice)
    return folder / "firmware.bin"
