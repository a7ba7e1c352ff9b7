"""The back end for an Arm FPU, which writes MicroPython's inline assembler.

Floats live in s0 to s15, which an interrupt saves and a callee need not. The flags live in r3,
r2 points to the constants, and r4 is scratch.
"""

import struct
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ctdo_tools.kernels.codegen import lowering, steps, wrapper
from ctdo_tools.kernels.codegen.kernel import Kernel
from ctdo_tools.kernels.codegen.python_source import nested

# What solubility asks of log and exp over all that `computable` lets in, with some to spare.
_LOG_Z = 0.33
_EXP_SPAN = (-3.0, 2.4)
# The conditions for true and for false. After vcmp with a NaN, all but != are false.
_CONDITIONS = {
    "<": ("mi", "pl"),
    "<=": ("ls", "hi"),
    ">": ("gt", "le"),
    ">=": ("ge", "lt"),
    "==": ("eq", "ne"),
    "!=": ("ne", "eq"),
}
_SLOTS = 15  # s15 holds an instruction's constant

_IMPORTS = """\
# ruff: noqa: F821, ANN001, ANN202
# mypy: disable-error-code="name-defined, no-untyped-def, no-untyped-call, untyped-decorator"

from array import array

import micropython
import uctypes"""
_DATA = """\
# As bytes, because a float literal can parse a few bits off. Each use shows the value.
_CONSTANTS = array(
    "f",
{},
)
_AT = uctypes.addressof(_CONSTANTS)  # cheaper to pass than the array"""
_RUN = """\
@micropython.asm_thumb
def _run(r0, r1, r2):
    label(NEXT)
    vldr(s0, [r0, 0])
    vldr(s1, [r0, 4])
    vldr(s2, [r0, 8])
    vldr(s3, [r0, 12])
{}
    vmov(s0, r3)
    vcvt_f32_s32(s0, s0)
    vstr(s0, [r0, 32])
    add(r0, 36)
    sub(r1, 1)
    bgt_w(NEXT)
    mov(r0, r3)
"""


def _fitted(function: Callable[..., Any], degree: int, low: float, high: float) -> list[Fraction]:
    """Fit by Chebyshev interpolation, which is within a hair of minimax and needs no solver."""
    series = Chebyshev.interpolate(function, degree, (low, high)).convert(kind=Polynomial)
    return [Fraction(float(np.float32(value))) for value in series.coef]


def _elementary() -> str:
    def atanh_over_z(square: Any) -> Any:
        return 2 * np.arctanh(np.sqrt(square)) / np.sqrt(square)

    log = nested("w", _fitted(atanh_over_z, 4, 0, _LOG_Z**2))
    quarter = nested("x", _fitted(lambda x: np.expm1(x / 4) / x, 6, *_EXP_SPAN))
    return f"""
def log(x):
    z = (x - 1.0) / (x + 1.0)
    w = z * z
    return {log} * z

def exp(x):  # exp(x/4) - 1, squared twice in a form that never rounds 1 + small
    y = {quarter} * x
    y = y * y + (y + y)
    y = y * y + (y + y)
    return y + 1.0
"""


class _FpuWriter:
    """Collects a kernel's assembler lines and constants."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.pool: dict[bytes, int] = {}  # each constant's place

    def _register(self, value: steps.Value, spare: int = _SLOTS) -> str:
        """Return the register that holds a value. A constant is first loaded into `spare`."""
        if isinstance(value, int):
            if value >= _SLOTS:
                raise NotImplementedError("this kernel needs more registers than the FPU has")
            return f"s{value}"
        at = self.pool.setdefault(struct.pack("<f", value), len(self.pool))
        self.lines.append(f"vldr(s{spare}, [r2, {4 * at}])  # {value:.9g}")
        return f"s{spare}"

    def _registers(self, *values: steps.Value) -> str:
        return ", ".join(map(self._register, values))

    def _instructions(self, step: steps.Step) -> list[str]:
        match step:
            case steps.Operation("move", into, (float(value),)):
                self._register(value, into)
                return []
            case steps.Operation("move", into, (value,)):
                return [f"vmov(r4, {self._register(value)})", f"vmov({self._register(into)}, r4)"]
            case steps.Operation(name, into, (float(left), float(right))):
                self._register(left, into)
                return self._instructions(steps.Operation(name, into, (into, right)))
            case steps.Operation(name, into, operands):
                return [f"v{name}({self._register(into)}, {self._registers(*operands)})"]
            case steps.Compare(relation, left, right, when, label):
                compare = [f"vcmp({self._registers(left, right)})", "vmrs(APSR_nzcv, FPSCR)"]
                true, false = _CONDITIONS[relation]
                return [*compare, f"b{true if when else false}_w({label})"]
            case steps.Flags(bits, are_added):
                return [f"movw(r4, {bits})", "orr(r3, r4)"] if are_added else [f"movw(r3, {bits})"]
            case steps.TestFlags(bits, when, label):
                condition = "ne" if when else "eq"
                return [f"movw(r4, {bits})", "tst(r3, r4)", f"b{condition}_w({label})"]
            case steps.Jump(label):
                return ["cmp(r0, r0)", f"beq_w({label})"]  # b() reaches only 2 KB
            case steps.Label(name):
                return [f"label({name})"]
            case steps.StoreResult(place, value):
                return [f"vstr({self._register(value)}, [r0, {16 + 4 * place}])"]
            case steps.Comment(text):
                return [f"# {text}"]

    def write(self, step: steps.Step) -> None:
        """Add the instructions for one step."""
        self.lines.extend(self._instructions(step))


def source(kernel: Kernel) -> str:
    """Return a kernel as a MicroPython module of FPU code."""
    elementary = kernel.program.load(_elementary())
    for name in ("log", "exp"):
        kernel.program.add(elementary[name])
    writer = _FpuWriter()
    for step in lowering.lowered(kernel.program, kernel.compute, native=["sqrt"]):
        writer.write(step)
    return wrapper.module(
        kernel,
        "fpu",
        "a Cortex-M4F, M7 or M33's FPU",
        imports=_IMPORTS,
        data=_DATA.format(wrapper.bytes_literal(b"".join(writer.pool))),
        run=_RUN.format("\n".join(f"    {line}" for line in writer.lines)),
    )
