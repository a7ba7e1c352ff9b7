"""Carry NaN through arithmetic that would lose it. The RP2040's ROM takes a NaN for infinity."""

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


def _guarded(step: Operation, suspects: list[Value], name: str) -> Iterator[Step]:
    yield from (Compare("!=", each, each, True, f"{name}_nan") for each in suspects)
    yield from (step, Jump(name), Label(f"{name}_nan"))
    yield from (Operation("move", step.into, (math.nan,)), Label(name))


def carried(steps: list[Step]) -> Iterator[Step]:
    """`steps`, with a test before each operation whose operand can be NaN.

    A kernel's range checks clear nearly every value, so good water meets no such test. No
    operation makes a NaN from numbers, since the Python that it came from would raise.
    """
    doubted: set[Slot] = {0, 1, 2, 3}
    arriving: dict[str, set[Slot]] = {}  # every jump is forward
    for number, step in enumerate(steps):
        suspects: list[Value] = []
        match step:
            case Operation(name, into, operands):
                suspects = [
                    v for v in operands if (v in doubted if isinstance(v, int) else math.isnan(v))
                ]
                doubted = doubted | {into} if suspects else doubted - {into}
                suspects = [] if name == "move" else suspects
            case Compare(relation, left, right, when, label):
                cleared = doubted - {each for each in (left, right) if isinstance(each, int)}
                only_numbers_jump = when == (relation != "!=")
                jumping, doubted = (cleared, doubted) if only_numbers_jump else (doubted, cleared)
                arriving.setdefault(label, set()).update(jumping)
            case TestFlags(label=label):
                arriving.setdefault(label, set()).update(doubted)
            case Jump(label):
                arriving.setdefault(label, set()).update(doubted)
                doubted = set()
            case Label(name):
                doubted = doubted | arriving[name]
        if isinstance(step, Operation) and suspects:
            yield from _guarded(step, suspects, f"N{number}")
        else:
            yield step
