"""Find a table's columns of QC codes."""

import re
from typing import NamedTuple

from ctdo_tools.data.table.quantities import BRACKETS, Column

# WHP-Exchange, Argo, OceanSITES, SeaDataNet and QARTOD all have 3 for suspect and 4 for bad.
_NAMED = re.compile(r"(?i)(.+?)[-_ .]+(?:qc|qf|qv|quality|flag)(?:[-_ .](?:w|i|flag|code|agg))?")
_AFTER_ITS_COLUMN = re.compile(r"(?i)q[vf](?::(\w+).*)?")  # as Ocean Data View writes them
WHOLE_ROW = -1  # in place of a column's index
_SEABIRD_BAD = -9.99e-29
_ODV = frozenset({8.0}), frozenset({4.0})


class QcCodes(NamedTuple):
    """The column of QC codes that goes with a column of values, and what the codes mean."""

    column: int
    bad: frozenset[float] = frozenset({4})
    suspect: frozenset[float] = frozenset({3})

    def code(self, cells: list[str]) -> float | None:
        """Return a row's code, or None if its cell is not a number."""
        try:
            return float(cells[self.column])
        except ValueError:
            return None


def _stem(column: Column) -> str:
    return BRACKETS.sub("", column.label).strip().lower()


def by_name(columns: list[Column]) -> dict[int, QcCodes]:
    """Find the QC codes that columns' names show, by the index of the values that they judge."""
    places = {_stem(column): column.index for column in reversed(columns)}
    found = {}
    for column in columns:
        if (named := _NAMED.fullmatch(_stem(column))) and named[1] in places:
            found[places[named[1]]] = QcCodes(column.index)
        elif _stem(column) == "flag":
            found[WHOLE_ROW] = QcCodes(column.index, frozenset({_SEABIRD_BAD}), frozenset())
        elif (after := _AFTER_ITS_COLUMN.fullmatch(_stem(column))) and column.index:
            codes = _ODV if after[1] in (None, "odv") else ()
            found[column.index - 1] = QcCodes(column.index, *codes)
    return found
