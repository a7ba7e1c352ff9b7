"""MicroPython's source tree: MICROPYTHON_SRC, or one put together from Debian's packages."""

import os
import re
from pathlib import Path

from ctdo_tools.common import cache
from ctdo_tools.common.errors import Unavailable
from ctdo_tools.targets.emulators import debian

_RP2_LIBRARIES = ("pico-sdk", "tinyusb", "mbedtls", "micropython-lib")


def tree() -> Path:
    """Return the root of the source, downloading it first if need be."""
    if os.environ.get("MICROPYTHON_SRC"):
        found = Path(os.environ["MICROPYTHON_SRC"]).absolute()
        if not (found / "py" / "mkenv.mk").is_file():
            raise Unavailable(f"MICROPYTHON_SRC={found} is not a MicroPython source tree")
    else:
        found = cache.cache_dir() / "micropython"
        with cache.locked("source"):
            if not found.is_dir():
                debian.fetch_sources({"micropython": found})
    if " " in f"{found}{cache.cache_dir()}{__file__}":
        raise Unavailable("MicroPython's makefiles cannot build in a path that holds a space")
    return found


def mpy_cross() -> Path:
    """Build and return the tree's compiler, which its builds freeze with."""
    folder = tree() / "mpy-cross"
    with cache.locked("mpy-cross"):
        cache.run(["make", f"-j{os.cpu_count() or 1}"], folder)
    return folder / "build" / "mpy-cross"


def _mock_micropython_lib(root: Path) -> None:
    """Write empty packages for the library, which Debian lacks, so that the manifests resolve."""
    library = root / "lib/micropython-lib"
    for manifest in root.glob("ports/*/boards/manifest.py"):
        for name in re.findall(r'require\("(.*?)"', manifest.read_text()):
            (library / "micropython" / name).mkdir(parents=True, exist_ok=True)
            (library / "micropython" / name / "manifest.py").write_text("metadata()\n")
    (library / "README.md").touch()  # by which the build knows it


def with_rp2_libraries() -> Path:
    """Return the root of the source, with the submodules that the Pico's build needs."""
    root = tree()
    with cache.locked("source"):
        missing = [name for name in _RP2_LIBRARIES if not any((root / "lib" / name).glob("*"))]
        if missing and os.environ.get("MICROPYTHON_SRC"):
            raise Unavailable(f"the Pico needs `make -C {root}/ports/rp2 submodules`")
        if missing:
            debian.fetch_sources({n: root / "lib" / n for n in missing if n != "micropython-lib"})
            _mock_micropython_lib(root)
    return root
