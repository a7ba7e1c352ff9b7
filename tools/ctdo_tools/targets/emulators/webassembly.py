"""The oldest and newest MicroPython that ctdo supports, as their makers built them for Node."""

import json
import subprocess
from pathlib import Path

import ctdo
import ctdo_tools
from ctdo_tools.common.errors import TargetError
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.emulators import build


class WebAssembly(Target):
    def __init__(self, name: str) -> None:
        folders = (Path(package.__file__ or "").parent for package in (ctdo, ctdo_tools))
        self._process = subprocess.Popen(
            ["node", Path(__file__).with_suffix(".cjs"), build.interpreter(name), *folders],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        self.description = f"MicroPython {self._version()}, WebAssembly, double precision"

    def run(self, source: str) -> str:
        assert self._process.stdin
        assert self._process.stdout
        print(json.dumps(source), file=self._process.stdin, flush=True)
        if not (reply := self._process.stdout.readline()):
            raise TargetError(f"MicroPython stopped with status {self._process.wait()}")
        output, error = json.loads(reply)
        if error:
            raise TargetError(error.strip())
        return str(output)

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
