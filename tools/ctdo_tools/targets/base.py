"""What every target can do, and CPython as one."""

import base64
import contextlib
import functools
import io
import itertools
import struct
from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from ctdo_tools.common.errors import TargetError

Rows = Sequence[Sequence[float]]


class Target(ABC):
    """Somewhere to run Python that imports the firmware. `description` names it for a report."""

    description: str
    _rows_at_once = 2000

    @abstractmethod
    def run(self, source: str) -> str:
        """Run a program and return what it printed. Globals last from one program to the next."""

    @abstractmethod
    def close(self) -> None:
        """Stop the interpreter, or give the board back."""

    def add_module(self, source: Path, name: str) -> None:
        """Compile a module here, for the target to import."""
        raise TargetError(f"{self.description} loads no .mpy files")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def map(self, function: str, rows: Rows, setup: str = "") -> list[tuple[float, ...]]:
        """Call the expression `function` on each row. A lone result comes back as a 1-tuple."""
        if not rows:
            return []
        self.run(
            f"{setup}\nfrom ctdo_tools.targets.on_target import rows as _rows\n_f = {function}"
        )
        results: list[tuple[float, ...]] = []
        for start in range(0, len(rows), self._rows_at_once):
            batch = rows[start : start + self._rows_at_once]
            sent = array(self._float_kind, itertools.chain.from_iterable(batch)).tobytes()
            data = self._exchange(sent, f"_f, {self._float_kind!r}, {len(rows[0])}")
            count = len(data) // len(batch) // struct.calcsize(self._float_kind)
            results += struct.iter_unpack(f"<{count}{self._float_kind}", data)
        return results

    @functools.cached_property
    def _float_kind(self) -> str:
        return "d" if self.fraction_bits() > 23 else "f"

    def _exchange(self, data: bytes, arguments: str) -> bytes:
        text = self.run(f"_rows.through_console({arguments}, {base64.b64encode(data)!r})")
        return b"".join(base64.b64decode(line) for line in text.split())

    def fraction_bits(self) -> int:
        """Find its floats' precision by trying: 52 for double, 23 for float32, 21 for 30-bit."""
        program = "_n = 0\nwhile 1.0 + 1.0 / (2 << _n) > 1.0:\n    _n += 1\nprint(_n)"
        return int(self.run(program))

    def _version(self) -> str:
        program = "import sys\nprint('%d.%d.%d' % tuple(sys.implementation.version)[:3])"
        return self.run(program).strip()


class CPython(Target):
    """This interpreter, in double precision."""

    def __init__(self) -> None:
        self._scope: dict[str, Any] = {}
        self.description = f"CPython {self._version()}, double precision"

    def run(self, source: str) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(source, self._scope)
        return output.getvalue()

    def map(self, function: str, rows: Rows, setup: str = "") -> list[tuple[float, ...]]:
        if not rows:
            return []
        self.run(f"{setup}\n_f = {function}")
        call = self._scope["_f"]
        results = (call(*row) for row in rows)
        return [result if isinstance(result, tuple) else (result,) for result in results]

    def close(self) -> None:
        self._scope.clear()
