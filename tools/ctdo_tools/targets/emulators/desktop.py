"""Desktop MicroPython built with single-precision floats, running the firmware's source."""

import os
import subprocess
from pathlib import Path

import ctdo
import ctdo_tools
from ctdo_tools.common.errors import TargetError
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.emulators import build

_TOOLS = Path(ctdo_tools.__file__).parent


def environment() -> dict[str, str]:
    folders = (Path(ctdo.__file__).parents[1], _TOOLS.parent)
    return {**os.environ, "MICROPYPATH": ":".join(map(str, folders))}


class Desktop(Target):
    def __init__(self, heap: str = "2M") -> None:
        program = str(build.interpreter("float32"))
        self._process = subprocess.Popen(
            [program, "-X", f"heapsize={heap}", "-m", "ctdo_tools.targets.on_target.serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment(),
            encoding="utf-8",
        )
        self.description = f"MicroPython {self._version()}, desktop, float32"

    def _read_part(self) -> str:
        assert self._process.stdout
        lines: list[str] = []
        while line := self._process.stdout.readline():
            if line.endswith("\x04\n"):
                return "".join(lines) + line[:-2]
            lines.append(line)
        raise TargetError(f"MicroPython stopped with status {self._process.wait()}")

    def run(self, source: str) -> str:
        assert self._process.stdin
        self._process.stdin.write(f"{len(source)}\n{source}")
        self._process.stdin.flush()
        output, error = self._read_part(), self._read_part()
        if error:
            raise TargetError(error.strip())
        return output

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
