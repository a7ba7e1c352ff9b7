"""The targets that `--on` can name. Each is imported only when it is named."""

import os

from ctdo_tools.common.errors import UserError
from ctdo_tools.targets.base import CPython, Target

NAMES = ("cpython", "float32", "pico", "m0", "m4f", "float30", "1.23", "1.29", "c")
HELP = (
    "where to compute: cpython (default), float32 (desktop MicroPython), pico (the Pico's own "
    "firmware, emulated), m0 or m4f (emulated Cortex-M0 or M4F), float30 (emulated, 30-bit "
    "floats), 1.23 or 1.29 (that MicroPython, in double precision), c (a generated header, "
    "compiled here), or a board's serial port"
)


def open_target(name: str) -> Target:
    """Start the target that `--on` names, building it first if need be."""
    if name == "cpython":
        return CPython()
    if name == "float32":
        from ctdo_tools.targets.emulators.desktop import Desktop

        return Desktop()
    if name == "pico":
        from ctdo_tools.targets.emulators.pico.target import EmulatedPico

        return EmulatedPico()
    if name in ("1.23", "1.29"):
        from ctdo_tools.targets.emulators.desktop import WebAssembly

        return WebAssembly(name)
    if name == "c":
        from ctdo_tools.targets.c.host import Compiled

        return Compiled()
    if name in NAMES:
        from ctdo_tools.targets.emulators.qemu import EmulatedCortex

        return EmulatedCortex(name)
    # A port that is not there yet is waited for.
    if os.path.exists(name) or os.path.dirname(name) or name.upper().startswith("COM"):
        from ctdo_tools.targets.serial_board import RealBoard

        return RealBoard(name)
    raise UserError(f"--on {name}: not a serial port, nor one of {', '.join(NAMES)}")
