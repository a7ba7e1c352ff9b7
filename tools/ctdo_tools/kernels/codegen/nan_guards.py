"""Keep NaN through arithmetic that would lose it. The RP2040's ROM takes a NaN for infinity."""

import math
from collections.abc import Iterator

from ctdo_tools.kernels.codegen.steps import (
    Compare,
    Jump,
    Label,
    Operation,
    Slot,
    Step,
    TestFlags,
    Value,
)


def _is_suspect(value: Value, may_be_nan: set[Slot]) -> bool:
    return value in may_be_nan if isinstance(value, int) else math.isnan(value)


def _guarded(step: Operation, suspects: list[Value], name: str) -> Iterator[Step]:
    yield from (Compare("!=", each, each, True, f"{name}_nan") for each in suspects)
    yield from (step, Jump(name), Label(f"{name}_nan"))
    yield from (Operation("move", step.into, (math.nan,)), Label(name))


def with_nan_guards(steps: list[Step]) -> Iterator[Step]:
    """Yield `steps`, with a test before each operation whose operand can be NaN.

    A kernel's range checks clear nearly every value, so good water meets no such test. No
    operation makes a NaN from numbers, since the Python that it came from would raise.
    """
    may_be_nan: set[Slot] = {0, 1, 2, 3}
    arriving: dict[str, set[Slot]] = {}  # every jump is forward
    for number, step in enumerate(steps):
        suspects: list[Value] = []
        match step:
            case Operation(name, into, operands):
                suspects = [each for each in operands if _is_suspect(each, may_be_nan)]
                may_be_nan = may_be_nan | {into} if suspects else may_be_nan - {into}
                suspects = [] if name == "move" else suspects
            case Compare(relation, left, right, when, label):
                cleared = may_be_nan - {each for each in (left, right) if isinstance(each, int)}
                only_numbers_jump = when == (relation != "!=")
                jumping = cleared if only_numbers_jump else may_be_nan
                may_be_nan = may_be_nan if only_numbers_jump else cleared
                arriving.setdefault(label, set()).update(jumping)
            case TestFlags(label=label):
                arriving.setdefault(label, set()).update(may_be_nan)
            case Jump(label):
                arriving.setdefault(label, set()).update(may_be_nan)
                may_be_nan = set()
            case Label(name):
                may_be_nan = may_be_nan | arriving[name]
        if isinstance(step, Operation) and suspects:
            yield from _guarded(step, suspects, f"N{number}")
        else:
            yield step
