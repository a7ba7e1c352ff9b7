"""A file of named columns, whatever its format, before any is chosen as an input."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ctdo_tools.data.files.input_file import TOO_LONG, InputFile
from ctdo_tools.data.table.cells import NumberFormat
from ctdo_tools.data.table.qc_codes import QcCodes
from ctdo_tools.data.table.quantities import Column
from ctdo_tools.data.table.timestamps import RowTime

FLAGGED_BAD = "flagged bad in the file"  # as a row's problem, it fails the whole row


class TextRow(NamedTuple):
    """One line of a table, as text."""

    line: int
    cells: list[str]  # one for each column
    problem: str = ""  # what is wrong with the line; it then gives no result
    time: RowTime | None = None  # None leaves the time to be found among the cells


def text_row(
    file: InputFile,
    number: int,
    cells: list[str],
    width: int,
    problem: str = "",
    is_short: bool | None = None,
) -> TextRow:
    """Make a row of a line's cells, checking that there are `width` and that the line is whole.

    `is_short` says whether the line is shorter than a whole one, if the reader can tell.
    """
    if len(cells) != width:
        problem = "line too long" if cells == [TOO_LONG] else "wrong number of cells"
        cells = [""] * width
    if number == file.unterminated and (problem or is_short):
        problem = "cut short"
        file.warn(f"the file ends in the middle of line {number}")
    elif number == file.unterminated and is_short is None:
        file.warn(f"line {number} has no line end: is the file whole?")
    return TextRow(number, cells, problem)


@dataclass
class Table:
    """What most readers make of a file. Only the first three fields are needed."""

    kind: str  # what the summary calls the file
    columns: list[Column]
    rows: Iterator[TextRow]
    description: list[str] = field(default_factory=list)  # lines for the summary
    number_format: NumberFormat | None = None  # None: found from the cells and the delimiter
    delimiter: str = ","
    first_wins: bool = False  # of two columns of a kind take the first, and do not ask
    qc_codes: dict[int, QcCodes] = field(default_factory=dict)  # by the index of the values
    flags_column: int | None = None  # that has ctdo's flags
    ipts68_line: int = 0  # a line above the header that mentions that scale
    per_sigma_t: bool = False  # as in FileSettings
    time_label: str = ""  # these three are as in Recording
    has_time_zone: bool = False
    is_binned: bool = False
