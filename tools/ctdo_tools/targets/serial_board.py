"""A board on a serial port, as a target."""

import contextlib
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from ctdo_tools.common.errors import TargetError
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.device.transport.repl import Repl
from ctdo_tools.device.transport.session import stopped_board
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.mpy_library import library_folder

_MPY_FORMAT = 6  # what the mpy-cross of the `tools` extra writes
_MPY_NATIVE_REVISION = 3
_ARCHS = "none x86 x64 armv6 armv6m armv7m armv7em armv7emsp armv7emdp xtensa xtensawin rv32imc"


def check_mpy(repl: Repl, native_arch: str | None = None) -> None:
    """Refuse a board that cannot load ctdo's .mpy files, or machine code for `native_arch`."""
    mpy = int(repl.run("import sys\nprint(getattr(sys.implementation, '_mpy', 0))"))
    if mpy & 0xFF != _MPY_FORMAT:
        raise TargetError(
            f"the board loads .mpy format {mpy & 0xFF or 'unknown'}, and ctdo compiles to "
            f"{_MPY_FORMAT}: install MicroPython 1.23 to 1.29 on it"
        )
    if native_arch is None:
        return
    archs = dict(enumerate(_ARCHS.split()))
    arch, revision = archs.get(mpy >> 10 & 0xF), mpy >> 8 & 3
    if arch not in (native_arch, "armv7emdp") or revision != _MPY_NATIVE_REVISION:
        raise TargetError(
            f"the fpu kernel is {native_arch} code in .mpy format 6.3, and the board loads "
            f"architecture {arch} in 6.{revision}: choose another kernel in its config"
        )


class RealBoard(Target):
    """A board that runs this computer's ctdo from a mounted folder. Its files are not touched."""

    _rows_at_once = 50

    def __init__(self, port: str) -> None:
        with contextlib.ExitStack() as stack:
            self._library = library = Path(stack.enter_context(TemporaryDirectory()), "lib")
            shutil.copytree(library_folder(), library)
            self._repl = repl = stack.enter_context(stopped_board(port))
            check_mpy(repl)
            repl.run("import gc\ngc.threshold(8192)")  # or a small heap is soon in fragments
            with repl.talking():
                repl.transport.mount_local(str(library))
            repl.run("import sys\nsys.path.insert(0, '/remote')")
            machine = repl.run("print(sys.implementation._machine)").strip()
            self.description = f"MicroPython {self._version()}, {machine}, on {port}"
            self._stack = stack.pop_all()

    def add_module(self, source: Path, name: str) -> None:
        mpy_compiler.compile_file(source, f"{name}.py", self._library)

    def run(self, source: str) -> str:
        return self._repl.run(source)

    def close(self) -> None:
        self._stack.close()
