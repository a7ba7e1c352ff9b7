"""`--on c`: a header compiled for this computer. CPython calls it, and does what it lacks."""

import contextlib
import ctypes
import functools
import math
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ctdo
from ctdo.corrections import compensation
from ctdo_tools.common.errors import Unavailable
from ctdo_tools.kernels.codegen import c
from ctdo_tools.targets.base import CPython
from ctdo_tools.targets.c import calls

# Without fused multiply-add, every processor gives the same sums.
_FLAGS = ("-std=c99", "-O2", "-ffp-contract=off", "-shared", "-fPIC", "-xc")  # CC may be g++
_IN_PYTHON = compensation.Compensation


def _compiler() -> list[str]:
    if named := shlex.split(os.environ.get("CC", "")):
        if not shutil.which(named[0]):
            raise Unavailable(f"--on c: CC is {named[0]}, and there is no such compiler")
        return named
    if found := next(filter(shutil.which, ("cc", "gcc", "clang")), None):
        return [found]
    raise Unavailable("--on c needs a C compiler: run `sudo apt-get install gcc`, or set CC")


@contextlib.contextmanager
def _replaced(module: object, name: str, replacement: object) -> Iterator[None]:
    original = getattr(module, name)
    setattr(module, name, replacement)
    try:
        yield
    finally:
        setattr(module, name, original)


class Library:
    """A compiled header, with the functions of the firmware that it has."""

    def __init__(self, header: str, compiler: list[str]) -> None:
        with tempfile.TemporaryDirectory(prefix="ctdo-", ignore_cleanup_errors=True) as work:
            folder = Path(work)
            sources = calls.sources(header, folder)
            calls.compile_in(folder, [*compiler, *_FLAGS, *sources, "-lm", "-o", "kernel.so"])
            self._library = ctypes.CDLL(str(folder / "kernel.so"))
        self.compute = functools.partial(self._result, "compute")
        self.compute_from_salinity = functools.partial(self._result, "compute_from_salinity")

    def call(self, function: str, *inputs: float) -> list[float]:
        """Call a function of calls.c, and return all of its outputs."""
        out = (ctypes.c_float * calls.OUTPUTS)()
        getattr(self._library, function)((ctypes.c_float * len(inputs))(*inputs), out)
        return list(out)

    def _result(self, function: str, *sample: float) -> tuple[float, ...]:
        *numbers, flags = self.call(function, *sample)
        return (*numbers, int(flags))


class _Compensation:
    """The header's optode factor, in the form of `Compensation`."""

    def __init__(self, library: Library, **settings: Any) -> None:
        _IN_PYTHON(**settings)  # for its errors, since C can only give NaN
        self._library, self._optode = library, calls.optode(**settings)

    def factor(self, s: float, t_c: float, p_dbar: float, t_optode_c: float = math.nan) -> float:
        """Return the true oxygen over the optode's reading, as C computes it."""
        return self._library.call("factor", s, t_c, p_dbar, t_optode_c, *self._optode)[0]


class Compiled(CPython):
    """CPython with the header's `compute`, `compute_from_salinity` and `Compensation`.

    They are in place only while a program runs, so it must look them up then, and not on import.
    """

    def __init__(self) -> None:
        self._scope: dict[str, Any] = {}
        self._compiler, self._header = _compiler(), calls.header("full")
        asked = subprocess.run([*self._compiler, "--version"], capture_output=True, text=True)
        version = asked.stdout.partition("\n")[0] or self._compiler[0]
        self.description = f"C, float32, compiled here by {version}"
        self._library: Library | None = None

    @property
    def is_published(self) -> bool:
        """Whether the header is the published equations, and not a reduced kernel."""
        return c.is_published(self._header)

    def load(self, kernel: str) -> None:
        """Use this kernel in place of the published equations."""
        self._header = calls.header(kernel)
        self._library = Library(self._header, self._compiler)

    def run(self, source: str) -> str:
        library = self._library = self._library or Library(self._header, self._compiler)
        with (
            _replaced(ctdo, "compute", library.compute),
            _replaced(ctdo, "compute_from_salinity", library.compute_from_salinity),
            _replaced(compensation, "Compensation", functools.partial(_Compensation, library)),
        ):
            return super().run(source)

    def fraction_bits(self) -> int:
        return 23
