"""`--on pico`: the Pico's firmware running the mpy-cross output from its own disk."""

from pathlib import Path

from ctdo_tools.common import cache
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.emulators import build
from ctdo_tools.targets.emulators.pico.board import Pico
from ctdo_tools.targets.mpy_library import library_folder


def _disk() -> bytes:
    """Return a disk with the library in /lib. It takes seconds to write, so it is cached."""
    build.interpreter("pico")  # which says what is missing, if anything is
    library = library_folder()

    def write(folder: Path) -> None:
        paths = sorted(library.rglob("*.mpy"))
        with Pico() as pico:
            pico.enter_repl()
            pico.write_files({f"lib/{p.relative_to(library)}": p.read_bytes() for p in paths})
            (folder / "disk").write_bytes(pico.disk())

    return (cache.cached_folder("pico-disk", library.name, write) / "disk").read_bytes()


class EmulatedPico(Target):
    """An emulated Pico with no sensors, at its raw REPL."""

    name = "pico"
    _rows_at_once = 200

    def __init__(self) -> None:
        self._pico = Pico(disk=_disk())
        self.reset()
        self.description = f"MicroPython {self._version()}, Pico firmware, emulated RP2040"

    def reset(self) -> None:
        """Start again with an empty heap."""
        self._pico.enter_repl()

    def add_module(self, source: Path, name: str) -> None:
        mpy = mpy_compiler.compiled(source.read_bytes(), name)
        self._pico.write_files({f"lib/{name}.mpy": mpy})

    def run(self, source: str) -> str:
        return self._pico.execute(source)

    def close(self) -> None:
        self._pico.close()
