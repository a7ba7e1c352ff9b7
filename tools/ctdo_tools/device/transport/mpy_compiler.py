"""The firmware compiled by mpy-cross, cached by content."""

import hashlib
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import ctdo
import ctdo_tools
from ctdo_tools.common.cache import cache_dir
from ctdo_tools.common.errors import UserError, require

FPU_ARCH = "armv7emsp"  # marks only files that hold machine code; the rest load anywhere
_FOR_TARGETS = (
    "__init__.py",
    "targets/__init__.py",
    "targets/on_target/*.py",
    "targets/simulation/*.py",
)


def firmware_sources() -> dict[str, Path]:
    """Each source file by its path on a board."""
    package = Path(ctdo.__file__).parent
    return {p.relative_to(package.parent).as_posix(): p for p in sorted(package.rglob("*.py"))}


def module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _mpy_cross() -> str:
    return str(require("mpy_cross", "compiling for a board").mpy_cross)


def compile_file(
    source: Path, name: str, folder: Path, arch: str | None = FPU_ARCH, lean: bool = False
) -> Path:
    """Compile `source` to the .mpy for the module path `name` under `folder`.

    A `lean` one has no line numbers for tracebacks, which saves heap.
    """
    output = (folder / name).with_suffix(".mpy")
    output.parent.mkdir(parents=True, exist_ok=True)
    # Tracebacks show the module's name, which a board already holds, in place of a path.
    command = [_mpy_cross(), "-s", module_name(name), "-o", str(output)]
    command += [f"-march={arch}"] if arch else []
    command += ["-O3"] * lean
    result = subprocess.run([*command, str(source.absolute())], capture_output=True, text=True)
    if result.returncode:
        line = "".join(re.findall(r", line \d+", result.stderr)[-1:])
        raise UserError(f"mpy-cross cannot compile {name}{line}: {result.stderr.splitlines()[-1]}")
    return output


def compiled(source: bytes, name: str, arch: str | None = FPU_ARCH, lean: bool = False) -> bytes:
    """The .mpy of `source`, for the module path `name`."""
    with tempfile.TemporaryDirectory() as work:
        Path(work, "source").write_bytes(source)
        return compile_file(Path(work, "source"), name, Path(work), arch, lean).read_bytes()


def library() -> Path:
    """A folder with the firmware and the tools' on-board helpers as .mpy."""
    tools = Path(ctdo_tools.__file__).parent
    helpers = (path for pattern in _FOR_TARGETS for path in sorted(tools.glob(pattern)))
    sources = firmware_sources() | {p.relative_to(tools.parent).as_posix(): p for p in helpers}
    digest = hashlib.sha256(Path(_mpy_cross()).read_bytes() + Path(__file__).read_bytes())
    for name, path in sources.items():
        digest.update(name.encode() + path.read_bytes())
    folder = cache_dir() / "mpy" / digest.hexdigest()[:16]
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as work:
            for name, path in sources.items():
                compile_file(path, name, Path(work) / "lib")
            try:
                (Path(work) / "lib").rename(folder)
            except OSError:
                if not folder.is_dir():  # else another process got there first
                    raise
    return folder


def copy_library(destination: Path) -> None:
    shutil.copytree(library(), destination)
