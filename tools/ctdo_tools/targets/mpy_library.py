"""The firmware and the on-target helpers as .mpy files, cached by content."""

import hashlib
import tempfile
from pathlib import Path

import ctdo_tools
from ctdo_tools.common.cache import cache_dir
from ctdo_tools.device.transport import mpy_compiler

# Patterns under the folder that holds ctdo_tools. The tests and the benchmark add theirs.
HELPERS = [
    "ctdo_tools/__init__.py",
    "ctdo_tools/targets/__init__.py",
    "ctdo_tools/targets/on_target/*.py",
    "ctdo_tools/targets/simulation/*.py",
]


def library_folder() -> Path:
    """Return the folder that holds them, compiling them first if any has changed."""
    root = Path(ctdo_tools.__file__).parents[1]
    helpers = (path for pattern in HELPERS for path in sorted(root.glob(pattern)))
    sources = mpy_compiler.firmware_sources()
    sources |= {path.relative_to(root).as_posix(): path for path in helpers}
    compiler = (mpy_compiler.mpy_cross_path(), mpy_compiler.__file__)
    digest = hashlib.sha256(b"".join(Path(each).read_bytes() for each in compiler))
    for name, path in sources.items():
        digest.update(name.encode() + path.read_bytes())
    folder = cache_dir() / "mpy" / digest.hexdigest()[:16]
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as work:
            for name, path in sources.items():
                mpy_compiler.compile_file(path, name, Path(work) / "lib")
            try:
                (Path(work) / "lib").rename(folder)
            except OSError:
                if not folder.is_dir():  # else another process got there first
                    raise
    return folder
