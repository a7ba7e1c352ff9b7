"""Compile a header with calls.c, which gives its functions one way to be called."""

import inspect
import math
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ctdo import kernels
from ctdo.corrections.compensation import Compensation
from ctdo_tools.common.errors import UserError
from ctdo_tools.kernels.codegen import c, c_optode

OUTPUTS = 5


def header(kernel: str) -> str:
    """Return the header for a shipped kernel's name, or for the path of a kernel or a header."""
    if kernel == "full":
        return c.published(kernel)
    shipped = Path(kernels.__file__).with_name(f"{Path(kernel).name}.py")
    path = shipped if kernel in kernels.NAMES else Path(kernel)
    text = path.read_text(encoding="utf-8", errors="replace")
    if c.is_header(text):
        return text
    try:
        return c.reduced(path.stem, text)
    except Exception as error:  # the file is run, so it may raise anything
        raise UserError(
            f"--kernel {kernel} is neither a header nor a plain Python table from ctdo tables "
            f"({type(error).__name__}: {error})"
        ) from error


def sources(text: str, folder: Path) -> list[str]:
    """Write the header `text` to `folder`, and return the compiler's arguments for it."""
    (folder / "kernel.h").write_text(text, encoding="utf-8")
    options = f"-DOPTIONS={','.join(c_optode.SYMBOLS.values())}"
    return [options, "-include", "kernel.h", str(Path(__file__).with_name("calls.c"))]


def compile_in(folder: Path, command: Sequence[str]) -> None:
    """Run a compiler in `folder`. If it fails, raise with its first error."""
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if ran.returncode:
        lines = ran.stderr.splitlines() or [f"status {ran.returncode}"]
        cause = next((line for line in lines if re.search("error|undefined", line)), lines[0])
        raise UserError(f"{command[0]} cannot compile the header: {cause}")


def optode(**settings: Any) -> list[float]:
    """Return the arguments of `Compensation` as the numbers that calls.c's `factor` takes."""
    given = inspect.signature(Compensation).bind(**settings)
    given.apply_defaults()
    places = {pair: place for place, pair in enumerate(c_optode.SYMBOLS)}
    return [
        places.get((name, value), math.inf if value is None else value)
        for name, value in given.arguments.items()
    ]
