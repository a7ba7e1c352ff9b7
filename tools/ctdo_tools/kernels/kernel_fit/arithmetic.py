"""A board's arithmetic on arrays, so that a kernel's source can be run on a million points."""

import ast
import functools
import math
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from ctdo.kernels import off_table
from ctdo_tools.kernels.codegen.function import ELEMENTARY
from ctdo_tools.kernels.codegen.kernel import Kernel

_BITS = {"float32": 24, "float30": 22, "16": 15}
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.Gt: operator.gt,
    ast.LtE: operator.le,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
}


def integer_and_exponent(value: float, precision: str) -> tuple[int, int]:
    """Return the nearest integer x 2^exponent. At 16 bits the integer fits an int16."""
    mantissa, exponent = math.frexp(value)
    bits = _BITS[precision]
    integer = round(mantissa * 2**bits)
    if abs(integer) == 2**bits:  # it was rounded up to a power of two
        return integer // 2, exponent - bits + 1
    return integer, exponent - bits


def to_precision(value: float, precision: str) -> float:
    """Round a coefficient to one of PRECISIONS."""
    return math.ldexp(*integer_and_exponent(value, precision))


def _old_parser(text: str) -> np.float32:
    """Read a literal as MicroPython before 1.26 does: round the digits, then scale them."""
    _, digits, exponent = Decimal(text).normalize().as_tuple()
    mantissa, power = np.float32(int("".join(map(str, digits)))), int(exponent)
    if -9 <= power < 0:
        return mantissa / np.float32(10.0**-power)
    return mantissa * np.float32(10.0**power)


class Arithmetic:
    """Runs a kernel in float32, with its two lowest bits cut off for 30-bit floats.

    If `fused`, a product is not rounded before it is added, as a C compiler may arrange.
    Square roots, exp and log are correctly rounded.
    """

    def __init__(self, precision: str, old_parser: bool, fused: bool = False) -> None:
        self._mask = np.uint32(0xFFFFFFFC if precision == "float30" else 0xFFFFFFFF)
        self._parse = _old_parser if old_parser else np.float32
        self._fused = fused

    def stored(self, value: Any) -> Any:
        """Round numbers as the board stores them."""
        return (np.asarray(value, np.float32).view(np.uint32) & self._mask).view(np.float32)

    def read(self, text: str) -> float:
        """Return the number that the board makes of a literal."""
        return float(self.stored(self._parse(text)))

    def evaluate(self, kernel: Kernel, *inputs: Any) -> list[Any]:
        """Return `compute`'s four numbers, NaN wherever it sets a flag or leaves its envelope."""
        self._functions = kernel.program.functions
        with np.errstate(all="ignore"):
            *numbers, flags = self._call(kernel.compute.name, [*map(self.stored, inputs)])
        return [np.where(flags == 0, each, np.nan).astype(float) for each in numbers]

    def _call(self, name: str, arguments: list[Any]) -> Any:
        if name in ELEMENTARY:
            return self.stored(getattr(np, name)(arguments[0].astype(float)))
        arguments = [*np.broadcast_arrays(*arguments)]
        if name == off_table.__name__:
            return np.full((5, len(arguments[0])), np.nan, np.float32)
        function = self._functions[name]
        return self._block(function.body, dict(zip(function.parameters, arguments, strict=True)))

    def _block(self, body: list[ast.stmt], names: dict[str, Any]) -> Any:
        """Return the result for each point. At an `if` the points part, and go on separately."""
        node, *rest = body
        count = len(next(iter(names.values())))
        match node:
            case ast.Assign([ast.Name(name)], value):
                assigned = np.broadcast_to(self._value(value, names), count)
                return self._block(rest, names | {name: assigned})
            case ast.If(test, yes, no):
                holds, merged = self._value(test, names).astype(bool), None
                for way, taken in ((yes, holds), (no, ~holds)):
                    if taken.all():
                        return self._block(way + rest, names)
                    if taken.any():
                        part = self._block(way + rest, {k: v[taken] for k, v in names.items()})
                        if merged is None:
                            merged = np.empty((*part.shape[:-1], count), np.float32)
                        merged[..., taken] = part
                return merged
            case ast.Return(ast.Tuple(parts)):
                each = (np.broadcast_to(self._value(part, names), count) for part in parts)
                return np.array([*each], np.float32)
            case ast.Return(ast.expr() as value):
                return self._value(value, names) * np.ones(count, bool)  # for every point
        raise AssertionError(f"not part of a kernel: {ast.unparse(node)}")

    def _terms(self, left: ast.expr, right: ast.expr, names: dict[str, Any]) -> list[Any]:
        """Return the terms of a sum, with its first product exact, as a double can hold it."""
        terms, is_fused = [], False
        for node in (left, right):
            match node:
                case ast.BinOp(a, ast.Mult(), b) if not is_fused:
                    terms.append(self._value(a, names).astype(float) * self._value(b, names))
                    is_fused = True
                case _:
                    terms.append(self._value(node, names))
        return terms

    def _value(self, node: ast.expr, names: dict[str, Any]) -> Any:
        match node:
            case ast.Constant(int(flags)):
                return np.array(flags)
            case ast.Constant(float(value)):
                size = value if math.isnan(value) else self.read(repr(abs(value)))
                return self.stored(math.copysign(size, value))
            case ast.Name(name):
                return names[name]
            case ast.UnaryOp(ast.Not(), operand):
                return np.logical_not(self._value(operand, names))
            case ast.BinOp(left, ast.Add() | ast.Sub() as op, right) if self._fused:
                return self.stored(_OPERATORS[type(op)](*self._terms(left, right, names)))
            case ast.BinOp(left, operation, right) | ast.Compare(left, [operation], [right]):
                pair = self._value(left, names), self._value(right, names)
                result = _OPERATORS[type(operation)](*pair)
                return self.stored(result) if result.dtype.kind == "f" else result
            case ast.BoolOp(logic, parts):
                tests = (self._value(part, names) for part in parts)
                return functools.reduce(_OPERATORS[type(logic)], tests)
            case ast.IfExp(test, yes, no):
                return np.where(*(self._value(part, names) for part in (test, yes, no)))
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, [self._value(each, names) for each in arguments])
        raise AssertionError(f"not part of a kernel: {ast.unparse(node)}")


def literal(value: float, precision: str) -> str:
    """Return the shortest text that old and new MicroPython both read as `value`, if any does."""
    readers = [Arithmetic(precision, old) for old in (False, True)]
    size = abs(value)
    # 30-bit floats are cut, not rounded, so aim a little high.
    aims = [size * (1 + k * 2.0**-25) for k in (0, 1, -1, 2, 3)]
    texts = [repr(float(f"{aim:.{digits}g}")) for digits in range(1, 10) for aim in aims]
    best = min(texts, key=lambda text: sum(abs(each.read(text) - size) for each in readers))
    return ("-" if value < 0 else "") + best.replace("e+", "e")
