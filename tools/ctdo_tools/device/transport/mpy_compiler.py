"""Compile source to .mpy files with mpy-cross, and list the firmware's sources."""

import re
import subprocess
import tempfile
from pathlib import Path

import ctdo
from ctdo_tools.common.errors import UserError, require

FPU_ARCH = "armv7emsp"  # binds only files that hold machine code; the rest load anywhere


def firmware_sources() -> dict[str, Path]:
    """Return each of the firmware's source files, by its path on a board."""
    package = Path(ctdo.__file__).parent
    return {p.relative_to(package.parent).as_posix(): p for p in sorted(package.rglob("*.py"))}


def module_name(path: str) -> str:
    """Return the dotted name under which a path on a board is imported."""
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def mpy_cross_path() -> str:
    """Return the compiler that the `tools` extra installs."""
    return str(require("mpy_cross", "compiling for a board").mpy_cross)


def compile_file(
    source: Path, name: str, folder: Path, arch: str = FPU_ARCH, lean: bool = False
) -> Path:
    """Compile `source` to the .mpy for the module path `name` under `folder`.

    A `lean` one has no line numbers for tracebacks, which saves heap.
    """
    output = (folder / name).with_suffix(".mpy")
    output.parent.mkdir(parents=True, exist_ok=True)
    # Tracebacks show the module's name, which a board already holds, in place of a path.
    command = [mpy_cross_path(), "-s", module_name(name), "-o", str(output), f"-march={arch}"]
    if lean:
        command.append("-O3")
    result = subprocess.run([*command, str(source.absolute())], capture_output=True, text=True)
    if result.returncode:
        line = "".join(re.findall(r", line \d+", result.stderr)[-1:])
        raise UserError(f"mpy-cross cannot compile {name}{line}: {result.stderr.splitlines()[-1]}")
    return output


def compiled(source: bytes, name: str, arch: str = FPU_ARCH, lean: bool = False) -> bytes:
    """Return the .mpy of `source`, for the module path `name`."""
    with tempfile.TemporaryDirectory() as work:
        Path(work, "source").write_bytes(source)
        return compile_file(Path(work, "source"), name, Path(work), arch, lean).read_bytes()
