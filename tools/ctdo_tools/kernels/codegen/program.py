"""The compiler's front end: the firmware's functions, reduced to what every back end takes.

Whatever is known now, such as an option, a constant or a tuple, is worked into the code. What is
left has the forms that function.py lists.
"""

import ast
import builtins
import contextlib
import functools
import inspect
import math
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ctdo_tools.kernels.codegen.function import ELEMENTARY, Function, Kind, names_in


@dataclass(frozen=True)
class Given:
    """Stands for an attribute of a method's object that is an argument of the compiled code.

    It is a float, unless it has `options`. Then it is only ever compared, by ==, with their keys,
    which the back end must define, and a call that involves it is compiled once for each value.
    """

    name: str
    options: dict[str, object] = field(default_factory=dict)


@dataclass
class _Scope:
    """A function's names: `known` have fixed values, and `tests` each stand for a test."""

    known: dict[str, Any]
    variables: set[str]
    tests: dict[str, ast.expr] = field(default_factory=dict)


class _Unknown(Exception):
    """The value is not known until the code runs."""


def _name(text: str) -> ast.Name:
    return ast.Name(text, ast.Load())


def _givens(thing: object) -> list[str]:
    return [
        each.name for each in getattr(thing, "__dict__", {}).values() if isinstance(each, Given)
    ]


def _is_option(given: Given, key: str) -> ast.expr:
    return ast.Compare(_name(given.name), [ast.Eq()], [_name(key)])


def _value(node: ast.expr, scope: _Scope) -> Any:
    """Evaluate now, or raise _Unknown. Calls are not made, so float arithmetic is the target's."""
    for part in ast.walk(node):
        if isinstance(part, ast.Call) or (
            isinstance(part, ast.Name) and part.id in scope.variables
        ):
            raise _Unknown
    code = compile(ast.fix_missing_locations(ast.Expression(node)), "", "eval")
    return eval(code, {}, scope.known)


def _choice(node: ast.expr, scope: _Scope) -> Given | None:
    with contextlib.suppress(_Unknown):
        if isinstance(value := _value(node, scope), Given) and value.options:
            return value
    return None


def _returns(body: list[ast.stmt]) -> bool:
    match body[-1:]:
        case [ast.If(_, yes, no)]:
            return _returns(yes) and _returns(no)
    return bool(body) and isinstance(body[-1], ast.Return)


class Program:
    """A set of compiled functions. `functions` has each one before any that calls it."""

    def __init__(self) -> None:
        self.functions: dict[str, Function] = {}
        self._names: dict[tuple[object, ...], str] = {}
        self._trees: dict[object, ast.FunctionDef] = {}

    def load(self, source: str) -> dict[str, Any]:
        """Run a module that is only text, such as a new reduced kernel, and return its names."""
        names: dict[str, Any] = {"__name__": ""}
        exec(source, names)
        for node in ast.parse(source).body:
            if isinstance(node, ast.FunctionDef):
                self._trees[names[node.name]] = node
        return names

    def add(self, function: Callable[..., Any], name: str = "", **known: Any) -> Function:
        """Compile a function or a bound method, with the arguments in `known` fixed."""
        owner, plain = getattr(function, "__self__", None), getattr(function, "__func__", function)
        key = (plain, id(owner), repr(known))
        if key not in self._names:
            made = self._compiled(plain, owner, known)
            options = [each for each in known.values() if isinstance(each, str)]
            made.name = base = name or "_".join([plain.__name__.strip("_"), *options])
            for repeats in range(2, len(self.functions) + 3):
                if made.name in self.functions:
                    made.name = f"{base}_{repeats}"
            self.functions[made.name], self._names[key] = made, made.name
        return self.functions[self._names[key]]

    def _compiled(self, function: Any, owner: object, known: dict[str, Any]) -> Function:
        tree = (
            self._trees.get(function)
            or ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
        )
        assert isinstance(tree, ast.FunctionDef)
        known = known | ({"self": owner} if owner else {})
        parameters = [each.arg for each in tree.args.args if each.arg not in known]
        scope = _Scope(vars(builtins) | function.__globals__ | known, set(parameters))
        body = self._block(tree.body, scope)
        parameters += [name for name in _givens(owner) if name in names_in(body)]
        origin = ".".join(filter(None, (function.__module__, function.__qualname__)))
        return Function("", parameters, body, self._kind(body), origin)

    def _kind(self, body: list[ast.stmt]) -> Kind:
        last = next(n for n in ast.walk(body[-1]) if isinstance(n, ast.Return)).value
        match last:
            case ast.Tuple():
                return "result"
            case ast.Compare() | ast.BoolOp():
                return "test"
            case ast.Call(ast.Name(name)) if name not in ELEMENTARY:
                return self.functions[name].kind
        return "float"

    def _block(self, body: list[ast.stmt], scope: _Scope) -> list[ast.stmt]:
        found: list[ast.stmt] = []
        for node in body:
            if not _returns(found):
                found += self._statement(node, scope)
        return [ast.fix_missing_locations(node) for node in found]

    def _statement(self, node: ast.stmt, scope: _Scope) -> list[ast.stmt]:
        match node:
            case ast.Expr(ast.Constant(str())):
                return []
            case ast.ImportFrom():
                exec(ast.unparse(node), scope.known)
                return []
            case ast.AugAssign(ast.Name(name), op, value):
                return self._statement(
                    ast.Assign([_name(name)], ast.BinOp(_name(name), op, value)), scope
                )
            case ast.Assign([ast.Name(name)], ast.BoolOp(ast.And()) as test):
                scope.tests[name] = self._test(test, scope)  # its variables must not change
                scope.variables.add(name)
                return []
            case ast.Assign([ast.Name(name)], value):
                assigned = ast.Assign([_name(name)], self._expression(value, scope))
                scope.variables.add(name)
                return [assigned]
            case ast.Assign([ast.Tuple(targets)], ast.Call() as call):
                unpacked = ast.Assign([ast.Tuple(targets, ast.Store())], self._call(call, scope))
                scope.variables.update(map(ast.unparse, targets))
                return [unpacked]
            case ast.Assign([ast.Tuple(targets)], value):
                scope.known |= zip(map(ast.unparse, targets), _value(value, scope), strict=True)
                return []
            case ast.If(test, yes, no):
                if isinstance(test := self._test(test, scope), ast.Constant):
                    return self._block(yes if test.value else no, scope)
                return [ast.If(test, self._block(yes, scope), self._block(no, scope))]
            case ast.Return(ast.BoolOp(ast.And()) | ast.Compare() as test):
                return [ast.Return(self._test(test, scope))]
            case ast.Return(ast.expr() as value):
                return [ast.Return(self._expression(value, scope))]
        raise NotImplementedError(ast.unparse(node))

    def _expression(self, node: ast.expr, scope: _Scope) -> ast.expr:
        if isinstance(node, ast.Name | ast.Attribute | ast.Constant | ast.UnaryOp):
            with contextlib.suppress(_Unknown):
                value = _value(node, scope)
                return _name(value.name) if isinstance(value, Given) else ast.Constant(value)
        each = functools.partial(self._expression, scope=scope)
        match node:
            case ast.Name(name):
                return _name(name)
            case ast.Tuple(parts):
                return ast.Tuple([*map(each, parts)], ast.Load())
            case ast.BinOp(left, op, right):
                a, b = each(left), each(right)
                if isinstance(a, ast.Constant) and isinstance(b, ast.Constant):
                    return ast.Constant(_value(ast.BinOp(a, op, b), scope))
                return ast.BinOp(a, op, b)
            case ast.BoolOp(ast.Or(), [value, ast.Constant(0.0) as zero]):
                is_none = isinstance(made := each(value), ast.Constant) and made.value is None
                return zero if is_none else made
            case ast.IfExp(test, yes, no):
                if isinstance(test := self._test(test, scope), ast.Constant):
                    return each(yes if test.value else no)
                return ast.IfExp(test, each(yes), each(no))
            case ast.Call():
                return self._chosen_call(node, scope)
        raise NotImplementedError(ast.unparse(node))

    def _test(self, node: ast.expr, scope: _Scope) -> ast.expr:
        match node:
            case ast.Name(name) if name in scope.tests:
                return scope.tests[name]
            case ast.UnaryOp(ast.Not(), operand):
                if isinstance(inner := self._test(operand, scope), ast.Constant):
                    return ast.Constant(not inner.value)
                return ast.UnaryOp(ast.Not(), inner)
            case ast.Compare(left, [first, second], [middle, right]):
                pairs = (
                    ast.Compare(left, [first], [middle]),
                    ast.Compare(middle, [second], [right]),
                )
                return self._test(ast.BoolOp(ast.And(), [*pairs]), scope)
            case ast.BoolOp(op, parts):
                decisive, tests = isinstance(op, ast.Or), [self._test(p, scope) for p in parts]
                if any(isinstance(t, ast.Constant) and bool(t.value) == decisive for t in tests):
                    return ast.Constant(decisive)
                left_over = [test for test in tests if not isinstance(test, ast.Constant)]
                if len(left_over) > 1:
                    return ast.BoolOp(op, left_over)
                return left_over[0] if left_over else ast.Constant(not decisive)
            case ast.Compare(left, [op], [right]):
                a, b = self._expression(left, scope), self._expression(right, scope)
                if isinstance(a, ast.Constant) and isinstance(b, ast.Constant):
                    return ast.Constant(_value(node, scope))
                if isinstance(op, ast.Is):  # a float is never None
                    return ast.Constant(False)
                return ast.Compare(a, [op], [b])
        if given := _choice(node, scope):
            (key,) = (key for key, option in given.options.items() if option)
            return _is_option(given, key)
        value = self._expression(node, scope)
        if isinstance(value, ast.Name):
            return ast.Compare(value, [ast.NotEq()], [ast.Constant(0.0)])
        return value

    def _chosen_call(self, node: ast.Call, scope: _Scope) -> ast.expr:
        """Compile a call. If it involves options, compile one for each, and a test for which."""
        parts = [node.func, *node.args]
        for at, part in enumerate(parts):
            if given := _choice(part, scope):
                parts[at], calls = _name(given.name), {}
                for key, option in given.options.items():
                    fixed = _Scope(scope.known | {given.name: option}, scope.variables)
                    calls[key] = self._chosen_call(ast.Call(parts[0], parts[1:], []), fixed)
                _, chain = calls.popitem()
                for key in reversed(calls):
                    chain = ast.IfExp(_is_option(given, key), calls[key], chain)
                return chain
        return self._call(node, scope)

    def _call(self, node: ast.Call, scope: _Scope) -> ast.Call:
        function = _value(node.func, scope)
        if function in [getattr(math, name) for name in ELEMENTARY]:
            return ast.Call(_name(function.__name__), [self._expression(node.args[0], scope)], [])
        arguments, known = [], {}
        parameters = inspect.signature(function).parameters.values()
        for at, parameter in enumerate(parameters):
            given = node.args[at] if at < len(node.args) else ast.Constant(parameter.default)
            try:
                fixed = _value(given, scope)
            except _Unknown:
                fixed = 0.0
            if type(fixed) in (float, int, Given):
                arguments.append(self._expression(given, scope))
            else:
                known[parameter.name] = fixed
        called = self.add(function, **known)
        arguments += map(_name, called.parameters[len(arguments) :])  # its object's givens
        return ast.Call(_name(called.name), arguments, [])
