"""Load a kernel other than `ctdo.compute` on a target, as its global `_kernel`."""

from pathlib import Path

from ctdo import kernels
from ctdo_tools.common.errors import UserError
from ctdo_tools.kernels.codegen import c, wrapper
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.c.host import Compiled

_SHIPPED = Path(kernels.__file__)
_NEEDS = {
    "fpu": "it needs an Arm FPU: give --on m4f, or the port of such a board",
    "rp2040": "it needs an RP2040: give --on pico, or a Pico's port",
}


def _text_of(kernel: str) -> str:
    if kernel in kernels.NAMES:
        return _SHIPPED.with_name(f"{kernel}.py").read_text("utf-8")
    if not Path(kernel).is_file():
        raise UserError(f"--kernel {kernel}: not a file, nor one of {', '.join(kernels.NAMES)}")
    if not (text := Path(kernel).read_text(encoding="utf-8", errors="replace")):
        raise UserError(f"--kernel {kernel} is empty")
    return text


def _load_python(target: Target, name: str, text: str, machine: str) -> None:
    if name in kernels.NAMES:
        target.run(f"from ctdo import kernels\n_kernel = kernels.load({name!r})")
    elif machine:  # too long for a board to compile
        target.add_module(Path(name), "_own_kernel")
        target.run("from _own_kernel import compute as _kernel")
    else:
        target.run(f"_own = {{}}\nexec({text!a}, _own)\n_kernel = _own['compute']")


def load(target: Target, name: str) -> bool:
    """Load a shipped kernel or a file, and return whether it is the published equations."""
    text = _text_of(name)
    machine = wrapper.machine_of(text.encode())
    if isinstance(target, Compiled) and not machine:
        target.load(name)
        target.run("from ctdo import compute as _kernel")
        return target.is_published
    if c.is_header(text):
        raise UserError(f"--kernel {name} is a C header: add --on c")
    try:
        _load_python(target, name, text, machine)
    except Exception as error:
        cause = str(error).splitlines()[-1] if isinstance(error, UserError) else repr(error)
        if machine and "MemoryError" not in cause:
            cause = _NEEDS[machine]
        raise UserError(f"--kernel {name} does not load: {cause}") from error
    return wrapper.is_published(text)
