"""MicroPython on this computer, running the firmware's source: natively, or as WebAssembly."""

import os
from pathlib import Path

import ctdo
import ctdo_tools
from ctdo_tools.common.errors import TargetError
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.emulators import build
from ctdo_tools.targets.emulators.process import PipedProcess

_PACKAGES = (Path(ctdo.__file__).parent, Path(ctdo_tools.__file__).parent)


def environment() -> dict[str, str]:
    """Return the environment in which desktop MicroPython finds ctdo and ctdo_tools."""
    return {**os.environ, "MICROPYPATH": ":".join(str(each.parent) for each in _PACKAGES)}


class Desktop(Target):
    """`--on float32`: the unix port, built with single-precision floats."""

    def __init__(self, heap: str = "2M") -> None:
        command = [str(build.interpreter("float32")), "-X", f"heapsize={heap}"]
        command += ["-m", "ctdo_tools.targets.on_target.serve"]
        self._process = PipedProcess("MicroPython", command, env=environment())
        self.description = f"MicroPython {self._version()}, desktop, float32"

    def _read_part(self) -> str:
        lines = []
        while not (line := self._process.read_line()).endswith("\x04\n"):
            lines.append(line)
        return "".join(lines) + line[:-2]

    def run(self, source: str) -> str:
        self._process.send(f"{len(source)}\n{source}")
        output, error = self._read_part(), self._read_part()
        if error:
            raise TargetError(error.strip())
        return output

    def close(self) -> None:
        self._process.close()


class WebAssembly(Target):
    """The oldest or newest MicroPython that ctdo supports, as its makers built it for Node."""

    def __init__(self, name: str) -> None:
        script, runtime = Path(__file__).with_name("webassembly.cjs"), build.interpreter(name)
        self._process = PipedProcess("MicroPython", ["node", script, runtime, *_PACKAGES])
        self.description = f"MicroPython {self._version()}, WebAssembly, double precision"

    def run(self, source: str) -> str:
        output, error = self._process.ask(source)
        if error:
            raise TargetError(error.strip())
        return str(output)

    def close(self) -> None:
        self._process.close()
