"""An emulator or interpreter in a child process, which is asked over pipes."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ctdo_tools.common.errors import TargetError


class PipedProcess(subprocess.Popen[str]):
    """A process that answers in lines of text. `name` is for the error if it stops."""

    def __init__(self, name: str, command: Sequence[str | Path], **options: Any) -> None:
        self._name = name
        pipe = subprocess.PIPE
        super().__init__(command, stdin=pipe, stdout=pipe, encoding="utf-8", **options)

    def send(self, text: str) -> None:
        """Write to its standard input at once."""
        print(text, end="", file=self.stdin, flush=True)

    def read_line(self) -> str:
        """Wait for its next line, and raise if it ends first."""
        if self.stdout and (line := self.stdout.readline()):
            return line
        raise TargetError(f"{self._name} stopped with status {self.wait()}")

    def ask(self, request: object) -> Any:
        """Send a line of JSON, and return the one that it answers with."""
        self.send(json.dumps(request) + "\n")
        return json.loads(self.read_line())

    def close(self) -> None:
        """Kill it, and close the pipes."""
        self.kill()
        self.communicate()
