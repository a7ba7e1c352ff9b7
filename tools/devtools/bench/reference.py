"""The limit: a kernel's generated C header, on the same emulated core with no interpreter."""

import functools
import math
from dataclasses import dataclass

from ctdo import kernels
from ctdo_tools.targets.c import calls
from devtools import bare_c
from devtools.bench import measure


@dataclass(frozen=True)
class Cost:
    work: int  # a call: instructions on m0 and m4f, and cycles on pico and avr
    flash: int  # bytes that it adds to a program, with the float routines that it brings in


@functools.cache
def cost(board: str, kernel: str, salinity: float) -> Cost:
    """`board` is one of `bare.COMPILERS`, and `kernel` is full or a shipped table."""
    sample = measure.sample(salinity)
    header = calls.header(kernel)
    ran, empty = (bare_c.run(board, header, name, [sample]) for name in ("compute", "nothing"))
    for got, right in zip(ran.results[0], kernels.load(kernel)(*sample), strict=True):
        if not math.isclose(got, right, rel_tol=2e-6, abs_tol=2e-6):
            raise AssertionError(f"{kernel} in C on {board} gives {got}, not {right}")
    return Cost(ran.work, ran.flash - empty.flash)
