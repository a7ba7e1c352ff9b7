"""A board's arithmetic on arrays, so that a kernel's own source can be run on a million points."""

import ast
import math
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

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
}


def integer_and_exponent(value: float, precision: str) -> tuple[int, int]:
    """The nearest integer x 2^exponent. At 16 bits the integer fits an int16."""
    mantissa, exponent = math.frexp(value)
    bits = _BITS[precision]
    integer = round(mantissa * 2**bits)
    return (
        (integer // 2, exponent - bits + 1)
        if abs(integer) == 2**bits
        else (integer, exponent - bits)
    )


def to_precision(value: float, precision: str) -> float:
    return math.ldexp(*integer_and_exponent(value, precision))


def _old_parser(text: str) -> np.float32:
    """MicroPython before 1.26 rounds the digits to a float, then scales by a power of ten."""
    _, digits, exponent = Decimal(text).normalize().as_tuple()
    mantissa, power = np.float32(int("".join(map(str, digits)))), int(exponent)
    if -9 <= power < 0:
        return mantissa / np.float32(10.0**-power)
    return mantissa * np.float32(10.0**power)


class Arithmetic:
    """float32, with its two lowest bits cut off for 30-bit floats."""

    def __init__(self, precision: str, old_parser: bool) -> None:
        self._mask = np.uint32(0xFFFFFFFC if precision == "float30" else 0xFFFFFFFF)
        self._parse = _old_parser if old_parser else np.float32

    def stored(self, value: Any) -> Any:
        return (np.asarray(value, np.float32).view(np.uint32) & self._mask).view(np.float32)

    def read(self, text: str) -> float:
        return float(self.stored(self._parse(text)))

    def run(self, source: str, *inputs: Any) -> list[Any]:
        """`compute`'s four numbers, NaN wherever it would leave the sample to `off_table`."""
        tree = ast.parse(source)
        self._functions = {f.name: f for f in tree.body if isinstance(f, ast.FunctionDef)}
        with np.errstate(all="ignore"):
            results = self._call("compute", [self.stored(values) for values in inputs])
        return [results[at].astype(float) for at in range(4)]

    def _call(self, name: str, arguments: list[Any]) -> Any:
        if name == "sqrt":
            return self.stored(np.sqrt(arguments[0]))
        function = self._functions[name]
        names = dict(zip((each.arg for each in function.args.args), arguments, strict=True))
        return self._block(function.body, names, np.True_)

    def _block(self, body: list[ast.stmt], names: dict[str, Any], inside: Any) -> Any:
        """A kernel's every `if` leads to the good result, and all else is off the table."""
        for node in body:
            if isinstance(node, ast.Assign):
                names[ast.unparse(node.targets[0])] = self._value(node.value, names)
            elif isinstance(node, ast.If):
                return self._block(node.body, names, inside & self._value(node.test, names))
            elif isinstance(node, ast.Return) and node.value:
                return np.where(inside, self._value(node.value, names), np.float32("nan"))
        raise AssertionError("a kernel's block ends in a return")

    def _value(self, node: ast.expr, names: dict[str, Any]) -> Any:
        match node:
            case ast.Constant(value):
                return self.stored(self.read(repr(value)))
            case ast.Name(name):
                return names[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -self._value(operand, names)
            case ast.BinOp(left, op, right):
                pair = self._value(left, names), self._value(right, names)
                return self.stored(_OPERATORS[type(op)](*pair))
            case ast.Compare(left, [op], [right]):
                return _OPERATORS[type(op)](self._value(left, names), self._value(right, names))
            case ast.BoolOp(ast.And(), values):
                return np.logical_and.reduce([self._value(each, names) for each in values])
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, [self._value(each, names) for each in arguments])
            case ast.Tuple(values):
                return np.array([self._value(each, names) for each in values[:4]])
        raise AssertionError(f"not part of a kernel: {ast.unparse(node)}")


def literal(value: float, precision: str) -> str:
    """The shortest text that old and new MicroPython both read as `value`, if there is one."""
    readers = [Arithmetic(precision, old) for old in (False, True)]
    size = abs(value)
    # 30-bit floats are cut, not rounded, so aim a little high.
    aims = [size * (1 + k * 2.0**-25) for k in (0, 1, -1, 2, 3)]
    texts = [repr(float(f"{aim:.{digits}g}")) for digits in range(1, 10) for aim in aims]
    best = min(texts, key=lambda text: sum(abs(each.read(text) - size) for each in readers))
    return "-" * (value < 0) + best.replace("e+", "e")
