"""What a .cnv and a bottle file share: columns with Sea-Bird's names, 11 characters wide."""

import math
import re
from collections.abc import Iterator

from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping import to_rows
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers.seabird.variables import column_of, is_aanderaa
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.model import Record, Table
from ctdo_tools.data.table.numbers import NUMBER, NumberFormat
from ctdo_tools.data.table.quantities import Column

WIDTH = 11


def split(text: str, count: int) -> list[str]:
    """The cells, which touch where a number fills its width."""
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
    """By value, as each program prints the flag in its own way, some from single precision."""
    return [
        at
        for at, cell in enumerate(cells)
        if (cell[:1] == "-") == (bad_flag < 0)
        and NUMBER.fullmatch(cell)
        and math.isclose(float(cell), bad_flag, rel_tol=1e-7)
    ]


def columns(names: list[tuple[str, str]], file: InputFile) -> list[Column]:
    def warn(text: str) -> None:
        file.warn(text)

    return [column_of(at, name, description, warn) for at, (name, description) in enumerate(names)]


def recording(
    kind: str,
    names: list[tuple[str, str]],
    found: list[Column],
    records: Iterator[Record],
    binned: bool,
    options: ReadOptions,
) -> Recording:
    in_use: list[int] = []

    def numbers(used: list[int]) -> NumberFormat:
        in_use.extend(used)
        return NumberFormat("," if options.decimal == "comma" else ".")

    traits = {"binned"} if binned else set()
    result = to_rows.read(Table(kind, found, records, numbers, True, traits=traits), options)
    optodes = [at for at in in_use if found[at].quantity == "oxygen" and is_aanderaa(*names[at])]
    if optodes and options.optode_salinity is None:
        result.description.append(
            f"{names[optodes[0]][0]!r} is an Aanderaa optode's, taken as already compensated for "
            "salinity and depth: if it is not, give its setting with --optode-salinity"
        )
    return result
