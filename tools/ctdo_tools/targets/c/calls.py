"""What it takes to compile calls.c with a header, and to call it."""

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
    """For a shipped kernel's name, or the path of a table or of a header."""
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
    """The compiler's arguments for the header `text`, which is written to `folder`."""
    (folder / "kernel.h").write_text(text, encoding="utf-8")
    options = f"-DOPTIONS={','.join(c_optode.SYMBOLS.values())}"
    return [options, "-include", "kernel.h", str(Path(__file__).with_name("calls.c"))]


def compile_in(folder: Path, command: Sequence[str]) -> None:
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if ran.returncode:
        lines = ran.stderr.splitlines() or [f"status {ran.returncode}"]
        cause = next((line for line in lines if re.search("error|undefined", line)), lines[0])
        raise UserError(f"{command[0]} cannot compile the header: {cause}")


def optode(**settings: Any) -> list[float]:
    """The arguments of `Compensation`, as `factor` takes them."""
    given = inspect.signature(Compensation).bind(**settings)
    given.apply_defaults()
    places = {pair: place for place, pair in enumerate(c_optode.SYMBOLS)}
    return [
        places.get((name, value), math.inf if value is None else value)
        for name, value in given.arguments.items()
    ]
