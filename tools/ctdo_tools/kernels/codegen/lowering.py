"""Lower a program to one flat list of steps, with every call inlined."""

import ast
import functools
import itertools
import operator
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ctdo_tools.kernels.codegen.function import ELEMENTARY, FLAGS, Function, assigned_in
from ctdo_tools.kernels.codegen.program import Program
from ctdo_tools.kernels.codegen.steps import (
    Comment,
    Compare,
    Flags,
    Jump,
    Label,
    Operation,
    Slot,
    Step,
    StoreResult,
    TestFlags,
    Value,
    packed,
)

_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_RELATIONS = {
    ast.Lt: ("<", operator.lt),
    ast.LtE: ("<=", operator.le),
    ast.Gt: (">", operator.gt),
    ast.GtE: (">=", operator.ge),
    ast.Eq: ("==", operator.eq),
    ast.NotEq: ("!=", operator.ne),
}
_Action = Callable[[], None]


@dataclass
class _Frame:
    """One inlined call."""

    names: dict[str, Value]
    results: list[Slot] | None  # None for the kernel itself
    end: str
    last: ast.stmt


class _Lowering:
    """Collects a kernel's steps, giving each new value a new slot."""

    def __init__(self, program: Program, native: Collection[str]) -> None:
        self.steps: list[Step] = []
        self._functions, self._native = program.functions, native
        self._slots = itertools.count()
        self._labels = itertools.count(1)

    def kernel(self, function: Function) -> None:
        """Add the steps of the outermost function."""
        names: dict[str, Value] = {name: next(self._slots) for name in function.parameters}
        frame = _Frame(names, None, self._label(), function.body[-1])
        self._block(function.body, frame)
        self.steps.append(Label(frame.end))

    def _label(self) -> str:
        return f"L{next(self._labels)}"

    def _move(self, into: Slot, value: Value) -> None:
        self.steps.append(Operation("move", into, (value,)))

    def _float(self, node: ast.expr, frame: _Frame, into: Slot | None = None) -> Value:
        match node:
            case ast.Constant(float(value)):
                return value
            case ast.Name(name):
                return frame.names[name]
            case ast.BinOp(left, op, right):
                name, parts = _ARITHMETIC[type(op)], [left, right]
            case ast.Call(ast.Name(name), parts) if name in self._native:
                pass
            case _:
                into = next(self._slots) if into is None else into
                if isinstance(node, ast.IfExp):
                    yes, no = (self._assigner(into, e, frame) for e in (node.body, node.orelse))
                    self._if(node.test, frame, yes, no)
                else:
                    self._inline(node, frame, [into])
                return into
        operands = tuple(self._float(part, frame) for part in parts)
        into = next(self._slots) if into is None else into
        self.steps.append(Operation(name, into, operands))
        return into

    def _assigner(self, slot: Slot, node: ast.expr, frame: _Frame) -> _Action:
        return lambda: self._move(slot, self._float(node, frame, slot))

    def _flags(self, node: ast.expr, frame: _Frame, are_added: bool = False) -> None:
        match node:
            case ast.Name():
                pass
            case ast.BinOp(ast.Name(), ast.BitOr(), bits):
                self._flags(bits, frame, True)
            case ast.IfExp(test, yes, no):
                then, otherwise = (
                    functools.partial(self._flags, e, frame, are_added) for e in (yes, no)
                )
                self._if(test, frame, then, otherwise)
            case ast.Constant(int(value)):
                self.steps.append(Flags(value, are_added))
            case _:
                raise NotImplementedError(ast.unparse(node))

    def _branch(self, node: ast.expr, frame: _Frame, when: bool, label: str) -> None:
        """Go to `label` if the test is `when`."""
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                self._branch(operand, frame, not when, label)
            case ast.BoolOp(op, [*leading, last]):
                decisive = isinstance(op, ast.Or)
                past = label if decisive == when else self._label()
                for each in leading:
                    self._branch(each, frame, decisive, past)
                self._branch(last, frame, when, label)
                if past != label:
                    self.steps.append(Label(past))
            case ast.Compare(left, [op], [right]):
                a, b = self._float(left, frame), self._float(right, frame)
                relation, holds = _RELATIONS[type(op)]
                if isinstance(a, int) or isinstance(b, int):
                    self.steps.append(Compare(relation, a, b, when, label))
                elif holds(a, b) == when:  # an inlined call's argument is a constant
                    self.steps.append(Jump(label))
            case ast.BinOp(ast.Name(), ast.BitAnd(), ast.Constant(int(bits))):
                self.steps.append(TestFlags(bits, when, label))
            case _:
                _, inner = self._enter(node, frame, [])
                assert isinstance(inner.last, ast.Return)
                assert inner.last.value
                self._branch(inner.last.value, inner, when, label)

    def _if(self, test: ast.expr, frame: _Frame, yes: _Action, no: _Action | None) -> None:
        otherwise, end = self._label(), self._label()
        self._branch(test, frame, False, otherwise)
        yes()
        if no:
            self.steps += [Jump(end), Label(otherwise)]
            no()
        self.steps.append(Label(end if no else otherwise))

    def _enter(
        self, call: ast.expr, frame: _Frame, results: list[Slot] | None
    ) -> tuple[Function, _Frame]:
        assert isinstance(call, ast.Call)
        function = self._functions[ast.unparse(call.func)]
        changed = assigned_in(function.body)
        inner = _Frame({}, results, self._label(), function.body[-1])
        for name, node in zip(function.parameters, call.args, strict=True):
            if name == FLAGS:
                self._flags(node, frame)
                continue
            value = self._float(node, frame)
            # The kernel's last call may use up its caller's variables.
            is_shared = isinstance(node, ast.Name) and results is not None
            if name in changed and (is_shared or isinstance(value, float)):
                self._move(copy := next(self._slots), value)
                value = copy
            inner.names[name] = value
        return function, inner

    def _inline(self, call: ast.expr, frame: _Frame, results: list[Slot] | None) -> None:
        function, inner = self._enter(call, frame, results)
        self.steps.append(Comment(function.name))
        self._block(function.body, inner)
        self.steps.append(Label(inner.end))

    def _return(self, node: ast.expr, frame: _Frame) -> None:
        if frame.results and len(frame.results) == 1:
            self._assigner(frame.results[0], node, frame)()
        elif isinstance(node, ast.Tuple):
            for place, each in enumerate(node.elts[:4]):
                if frame.results:
                    self._assigner(frame.results[place], each, frame)()
                else:
                    self.steps.append(StoreResult(place, self._float(each, frame)))
            self._flags(node.elts[4], frame)
        else:
            self._inline(node, frame, frame.results)

    def _variable(self, name: str, frame: _Frame) -> Slot:
        return int(frame.names.setdefault(name, next(self._slots)))

    def _block(self, body: list[ast.stmt], frame: _Frame) -> None:
        for node in body:
            match node:
                case ast.Assign([ast.Name(name)], value) if name == FLAGS:
                    self._flags(value, frame)
                case ast.Assign([ast.Name(name)], value):
                    self._assigner(self._variable(name, frame), value, frame)()
                case ast.Assign([ast.Tuple([*names, _])], call):
                    results = [self._variable(ast.unparse(each), frame) for each in names]
                    self._inline(call, frame, results)
                case ast.If(test, yes, no):
                    then, otherwise = (functools.partial(self._block, b, frame) for b in (yes, no))
                    self._if(test, frame, then, otherwise if no else None)
                case ast.Return(ast.expr() as value):
                    self._return(value, frame)
                    if node is not frame.last:
                        self.steps.append(Jump(frame.end))


def lowered(
    program: Program, kernel: Function, native: Collection[str] = ELEMENTARY
) -> list[Step]:
    """Return a kernel's steps. Elementary functions that are not `native` come from `program`."""
    lowering = _Lowering(program, native)
    lowering.kernel(kernel)
    used = {step.label for step in lowering.steps if isinstance(step, Compare | TestFlags | Jump)}
    return [s for s in packed(lowering.steps) if not isinstance(s, Label) or s.name in used]
