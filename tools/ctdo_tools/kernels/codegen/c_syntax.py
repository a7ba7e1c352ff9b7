"""Print the front end's functions as C99 that is also C++, with operations in the same order."""

import ast
import math
import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ctdo import flags
from ctdo_tools.kernels.codegen.function import ELEMENTARY, FLAGS, Function, assigned_in, names_in

MEMBERS = ("salinity", "sigma_t", "o2_sat_pct", "o2_umol_kg", FLAGS)
# The later bits are the instrument's. These fit the 16 bits of an AVR's unsigned.
FLAG_NAMES = {
    bit: f"CTDO_{name}"
    for name, bit in vars(flags).items()
    if name.isupper() and bit <= flags.OUTSIDE_ENVELOPE
}
_WIDTH = 99
_RETURNS = {"float": "float", "test": "int", "result": "ctdo_result"}
_CHOICE, _OR, _AND, _BITS, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(8)  # loosest first
_OPERATORS: dict[type, tuple[str, int]] = {
    ast.Or: ("||", _OR),
    ast.And: ("&&", _AND),
    ast.BitOr: ("|", _BITS),
    ast.BitAnd: ("&", _BITS),
    ast.Eq: ("==", _COMPARISON),
    ast.NotEq: ("!=", _COMPARISON),
    ast.Lt: ("<", _COMPARISON),
    ast.LtE: ("<=", _COMPARISON),
    ast.Gt: (">", _COMPARISON),
    ast.GtE: (">=", _COMPARISON),
    ast.Add: ("+", _SUM),
    ast.Sub: ("-", _SUM),
    ast.Mult: ("*", _PRODUCT),
    ast.Div: ("/", _PRODUCT),
}
# Where a line may end, the best first among those in equally few brackets.
_BREAKS = (r"(?<=,) ", r" (?=: )", r" (?=(\?|\|\||&&) )", r" (?=[-+] )", r" (?=[*/] )")


def literal(value: float) -> str:
    """Return the shortest C literal that gives the float nearest to `value`."""
    if math.isnan(value):
        return "CTDO_NAN"
    nearest = struct.pack("f", value)
    (single,) = struct.unpack("f", nearest)
    shorter = (float(f"{single:.{digits}g}") for digits in range(1, 10))
    best = next(each for each in shorter if struct.pack("f", each) == nearest)
    text = f"{best:.9g}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text) + ("f" if "." in text or "e" in text else ".0f")


def _pieces(line: str) -> Iterator[str]:
    indent = " " * (len(line) - len(line.lstrip()) + 8)
    while len(line) > _WIDTH:
        places = [
            (line.count("(", 0, at) - line.count(")", 0, at), rank, -at)
            for rank, pattern in enumerate(_BREAKS)
            for at in (found.start() for found in re.finditer(pattern, line))
            if _WIDTH // 3 < at <= _WIDTH
        ]
        if not places:
            break
        _, _, negated = min(places)  # the fewest brackets, the best break, and then the latest
        end = -negated
        yield line[:end]
        line = indent + line[end + 1 :]
    yield line


def wrapped(text: str) -> str:
    """Break long lines of C, at the best places that fit."""
    return "".join(f"{piece}\n" for line in text.splitlines() for piece in _pieces(line))


@dataclass(frozen=True)
class Printer:
    """Turns compiled functions into C text."""

    functions: Mapping[str, Function]
    names: Mapping[str, str]  # of those functions, in C
    types: Mapping[str, str]  # of the variables that are neither floats nor the flags

    def function(self, function: Function) -> str:
        """Return the definition of one function."""
        variables = [n for n in assigned_in(function.body) if n not in function.parameters]
        parameters = ", ".join(f"{self._type(name)} {name}" for name in function.parameters)
        returns, name = _RETURNS[function.kind], self.names[function.name]
        lines = [f"static inline {returns} {name}({parameters}) {{"]
        for kind in dict.fromkeys(map(self._type, variables)):
            lines += [f"    {kind} {', '.join(v for v in variables if self._type(v) == kind)};"]
        named = names_in(function.body)
        lines += [f"    (void){each};" for each in function.parameters if each not in named]
        return wrapped("\n".join([*lines, *self._block(function.body), "}"]))

    def _type(self, variable: str) -> str:
        return "unsigned" if variable == FLAGS else self.types.get(variable, "float")

    def _block(self, body: list[ast.stmt]) -> list[str]:
        return [f"    {line}" for node in body for line in self._statement(node)]

    def _statement(self, node: ast.stmt) -> list[str]:
        match node:
            case ast.Assign([ast.Name(name)], value):
                return [f"{name} = {self._text(value, are_flags=name == FLAGS)};"]
            case ast.Assign([ast.Tuple(targets)], call):
                pairs = zip(map(ast.unparse, targets), MEMBERS, strict=True)
                copies = [f"{name} = result.{member};" for name, member in pairs]
                return [f"const ctdo_result result = {self._text(call)};", *copies]
            case ast.Return(ast.expr() as value):
                return [f"return {self._text(value)};"]
            case ast.If(test, yes, no):
                lines = [f"if ({self._text(test)}) {{", *self._block(yes)]
                if len(no) == 1 and isinstance(no[0], ast.If):
                    first, *rest = self._statement(no[0])
                    return [*lines, f"}} else {first}", *rest]
                return [*lines, *(["} else {", *self._block(no)] if no else []), "}"]
        raise NotImplementedError(ast.unparse(node))

    def _text(self, node: ast.expr, at_least: int = _CHOICE, are_flags: bool = False) -> str:
        text, binding = self._bound(node, are_flags)
        return text if binding >= at_least else f"({text})"

    def _call(self, name: str, parameters: Sequence[str], arguments: list[ast.expr]) -> str:
        pairs = zip(parameters, arguments, strict=True)
        return f"{name}({', '.join(self._text(a, are_flags=p == FLAGS) for p, a in pairs)})"

    def _bound(self, node: ast.expr, are_flags: bool) -> tuple[str, int]:
        """Return an expression's text, with any brackets GCC advises, and how tightly it binds."""
        match node:
            case ast.Name(name):
                return name, _ATOM
            case ast.Constant(int(bits)) if are_flags:
                return FLAG_NAMES[bits] if bits else "0u", _ATOM
            case ast.Constant(float(value) | int(value)):
                return literal(value), _ATOM
            case ast.Tuple(parts):
                return self._call("ctdo_result_", MEMBERS, parts), _ATOM
            case ast.Call(ast.Name(name), parts) if name in ELEMENTARY:
                return self._call(f"ctdo_{name}_", ["x"], parts), _ATOM
            case ast.Call(ast.Name(name), parts):
                return self._call(self.names[name], self.functions[name].parameters, parts), _ATOM
            case ast.UnaryOp(ast.Not(), operand):
                return f"!{self._text(operand, _ATOM)}", _ATOM
            case ast.IfExp(test, yes, no):
                ways = self._text(yes, _OR, are_flags), self._text(no, _CHOICE, are_flags)
                return "{} ? {} : {}".format(self._text(test, _OR), *ways), _CHOICE
            case ast.BoolOp(op, parts):
                sign, binding = _OPERATORS[type(op)]
                bound = (self._bound(part, False) for part in parts)
                texts = (t if b == binding or b >= _COMPARISON else f"({t})" for t, b in bound)
                return f" {sign} ".join(texts), binding
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]) if (
                type(operator) in _OPERATORS
            ):
                sign, binding = _OPERATORS[type(operator)]
                a = self._text(left, binding, binding == _BITS)
                return f"{a} {sign} {self._text(right, binding + 1, binding == _BITS)}", binding
        raise NotImplementedError(ast.unparse(node))
