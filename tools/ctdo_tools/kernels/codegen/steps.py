"""The machine back ends' steps, which work on numbered slots and jump only forward.

The flags, which are the only integer, have a separate register.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

Slot = int  # the first four begin as the arguments
Value = Slot | float  # a float is a constant


class Operation(NamedTuple):
    """Compute a float into a slot."""

    name: str  # move, add, sub, mul, div, or one of ELEMENTARY
    into: Slot
    operands: tuple[Value, ...]
    spent: frozenset[Slot] = frozenset()  # the operands that nothing will read again


class Compare(NamedTuple):
    """Go to `label` if the relation is `when`. With a NaN, all but != are false."""

    relation: str
    left: Value
    right: Value
    when: bool
    label: str


class Flags(NamedTuple):
    """Set the flags, or add to them."""

    bits: int
    are_added: bool  # or else they replace the flags


class TestFlags(NamedTuple):
    """Go to `label` if whether any of `bits` is set equals `when`."""

    bits: int
    when: bool
    label: str


class Jump(NamedTuple):
    """Go to `label` in any case."""

    label: str


class Label(NamedTuple):
    """A place that a jump can go to."""

    name: str


class StoreResult(NamedTuple):
    """Write a value to the caller's array."""

    place: int  # among the four results
    value: Value


class Comment(NamedTuple):
    """A line for the reader of the listing."""

    text: str


Step = Operation | Compare | Flags | TestFlags | Jump | Label | StoreResult | Comment


def _slots(step: Step) -> list[Slot]:
    match step:
        case Operation(_, into, operands):
            values = (*operands, into)
        case Compare(_, left, right):
            values = (left, right)
        case StoreResult(_, value):
            values = (value,)
        case _:
            values = ()
    return [each for each in values if isinstance(each, int)]


def packed(steps: list[Step]) -> Iterator[Step]:
    """Yield `steps` on few slots: once one is named for the last time, another takes its place."""
    last = {slot: at for at, step in enumerate(steps) for slot in _slots(step)}
    places = {slot: slot for slot in range(4)}

    def placed(value: Value) -> Value:
        return places[value] if isinstance(value, int) else value

    for at, step in enumerate(steps):
        match step:
            case Operation(name, into, operands):
                spent = {places[s] for s in _slots(step)[:-1] if last[s] == at}
                taken = {place for slot, place in places.items() if last.get(slot, 0) > at}
                places.setdefault(into, next(n for n in itertools.count() if n not in taken))
                operands = (*map(placed, operands),)
                if name != "move" or isinstance(operands[0], float) or operands[0] != places[into]:
                    yield Operation(name, places[into], operands, frozenset(spent))
            case Compare():
                yield step._replace(left=placed(step.left), right=placed(step.right))
            case StoreResult(place, value):
                yield StoreResult(place, placed(value))
            case _:
                yield step
