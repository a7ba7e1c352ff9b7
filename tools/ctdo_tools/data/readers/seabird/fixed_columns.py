"""What a .cnv and a bottle file share: columns with Sea-Bird's names, 11 characters wide."""

import math
import re

from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping.to_recording import to_recording
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers.seabird.variables import column_of, is_aanderaa
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.cells import NUMBER, NumberFormat
from ctdo_tools.data.table.model import Table
from ctdo_tools.data.table.quantities import Column

WIDTH = 11


def split(text: str, count: int) -> list[str]:
    """Split a row into its cells, which touch where a number fills its width."""
    cells = text.split()
    if len(cells) >= count:
        return cells
    if len(text) == WIDTH * count:
        fixed = [text[at : at + WIDTH].strip() for at in range(0, len(text), WIDTH)]
        if not any(" " in cell for cell in fixed):
            return fixed
    signed = re.sub(r"(?<=\d)-", " -", text).split()
    return signed if all(map(NUMBER.fullmatch, signed)) else cells


def bad_places(cells: list[str], bad_flag: float) -> list[int]:
    """Find the cells that hold the bad flag, by value, since programs print it differently."""
    is_negative = bad_flag < 0
    return [
        at
        for at, cell in enumerate(cells)
        if (cell[:1] == "-") == is_negative
        and NUMBER.fullmatch(cell)
        and math.isclose(float(cell), bad_flag, rel_tol=1e-7)
    ]


def columns(names: list[tuple[str, str]], file: InputFile) -> list[Column]:
    """Recognise each column from its name and description."""
    return [column_of(at, name, text, file.warn) for at, (name, text) in enumerate(names)]


def recording(table: Table, names: list[tuple[str, str]], options: ReadOptions) -> Recording:
    """Map a table of such columns, in which the first of two that are alike is the primary."""
    table.first_wins = True
    table.number_format = NumberFormat("," if options.decimal == "comma" else ".")
    result = to_recording(table, options)
    optodes = [c for c in table.columns if c.quantity == "oxygen" and is_aanderaa(*names[c.index])]
    if optodes and options.optode_salinity is None:
        result.description.append(
            f"{optodes[0].label!r} is an Aanderaa optode's, taken as already compensated for "
            "salinity and depth: if it is not, give its setting with --optode-salinity"
        )
    return result
