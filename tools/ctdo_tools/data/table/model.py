"""A file of named columns, whatever its format, before any is chosen as an input."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ctdo_tools.data.table.numbers import NumberFormat
from ctdo_tools.data.table.quantities import Column

Record = tuple[int, list[str], str]  # line number, a cell for each column, and what is wrong
FLAGGED_BAD = "marked bad in the file"  # as a record's problem, it is for the whole row


class QcCodes(NamedTuple):
    """The column of quality codes that goes with a column of values, and what they mean."""

    column: int
    bad: frozenset[float] = frozenset({4})
    suspect: frozenset[float] = frozenset({3})


@dataclass
class Table:
    kind: str
    columns: list[Column]
    records: Iterator[Record]
    numbers: Callable[[list[int]], NumberFormat] = lambda _: (
        NumberFormat()
    )  # for the columns in use
    first_wins: bool = False  # two columns of a kind are settled by their order
    qc_codes: dict[int, QcCodes] = field(default_factory=dict)  # by the index of the values
    flags_column: int | None = None  # that has ctdo's own flags
    description: list[str] = field(default_factory=list)  # these two are as in Source
    traits: set[str] = field(default_factory=set)
