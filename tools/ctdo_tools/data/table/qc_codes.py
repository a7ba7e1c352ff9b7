"""A file's own quality codes, and the flags that they give to a row."""

import re

from ctdo import flags as bits
from ctdo_tools.data.table.input_columns import InputColumns
from ctdo_tools.data.table.model import QcCodes
from ctdo_tools.data.table.quantities import BRACKETS, Column

# WHP-Exchange, Argo, OceanSITES, SeaDataNet and QARTOD all have 3 for suspect and 4 for bad.
_NAMED = re.compile(r"(?i)(.+?)[-_ .]+(?:qc|qf|qv|quality|flag)(?:[-_ .](?:w|i|flag|code|agg))?")
_AFTER_ITS_COLUMN = re.compile(r"(?i)q[vf](?::(\w+).*)?")  # as Ocean Data View writes them
_WHOLE_ROW, _SEA_BIRDS_BAD = -1, -9.99e-29
_ODV = frozenset({8.0}), frozenset({4.0})


def _stem(column: Column) -> str:
    return BRACKETS.sub("", column.label).strip().lower()


def by_name(columns: list[Column]) -> dict[int, QcCodes]:
    places = {_stem(column): column.index for column in reversed(columns)}
    found = {}
    for column in columns:
        if (named := _NAMED.fullmatch(_stem(column))) and named[1] in places:
            found[places[named[1]]] = QcCodes(column.index)
        elif _stem(column) == "flag":
            found[_WHOLE_ROW] = QcCodes(column.index, frozenset({_SEA_BIRDS_BAD}), frozenset())
        elif (after := _AFTER_ITS_COLUMN.fullmatch(_stem(column))) and column.index:
            codes = _ODV if after[1] in (None, "odv") else ()
            found[column.index - 1] = QcCodes(column.index, *codes)
    return found


def verdict(marks: QcCodes, cells: list[str], bad: int, suspect: int) -> int:
    try:
        code = float(cells[marks.column])
    except ValueError:
        return 0
    return bad if code in marks.bad else suspect if code in marks.suspect else 0


def on_inputs(
    marks: dict[int, QcCodes], inputs: InputColumns, salinity: Column | None
) -> list[tuple[QcCodes, int, int]]:
    """Each input's marks, with flags for bad and suspect. Salinity's serve for conductivity."""
    salinity_source = inputs.salinity_source
    if isinstance(salinity_source, Column) and salinity_source.index not in marks and salinity:
        salinity_source = salinity
    ctd = [
        (part, bits.CTD_FAIL, bits.CTD_SUSPECT) for part in (salinity_source, *inputs.parts[1:3])
    ]
    parts = (*ctd, (inputs.oxygen, bits.OXYGEN_FAIL, bits.OXYGEN_SUSPECT))
    places = [(part.index, bad, doubt) for part, bad, doubt in parts if isinstance(part, Column)]
    places.append((_WHOLE_ROW, bits.CTD_FAIL, 0))
    return [(marks[at], bad, doubt) for at, bad, doubt in places if at in marks]
