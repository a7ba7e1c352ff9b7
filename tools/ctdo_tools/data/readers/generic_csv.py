"""Any delimited text or workbook with a header. RBR's Ruskin export gets its standard units."""

import re
from collections.abc import Iterator

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping.to_recording import to_recording
from ctdo_tools.data.options import FOR_TABLES, ReadOptions
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.column_names import aliases
from ctdo_tools.data.table.data_rows import OtherHeader
from ctdo_tools.data.table.delimited import DelimitedText
from ctdo_tools.data.table.header import Misaligned
from ctdo_tools.data.table.model import Table, TextRow
from ctdo_tools.data.table.quantities import Column, columns_of, quantity_of, recognise

OPTIONS = FOR_TABLES
_RUSKIN = aliases("ruskin")
_ONLY_RUSKIN = {"specific conductivity", "density anomaly", "speed of sound"}
_FOR_UNITS = "give each unit, as in --temperature-unit C"
_FOR_NAMES = (
    "give --header-line N if the names are on another line, or else each column's position and "
    "unit, as in --temperature-column 2 --temperature-unit C"
)
_SCALE = re.compile(r"(?i)\bip?ts.?68")


def _ruskin(column: Column) -> Column:
    words = _RUSKIN.get(column.label.lower())
    return recognise(column.index, column.label, words=words) if words else column


def _delimited(file: InputFile, options: ReadOptions) -> DelimitedText:
    named = {name for name in options.named_columns() if not name.isdecimal()}

    def score(cells: list[str]) -> int:
        quantities = {quantity_of(cell) for cell in cells if cell.lower() not in named}
        return len(quantities - {None}) + sum(cell.lower() in named for cell in cells)

    by_position = (options.temperature_column or "").isdecimal()
    with_units = not options.temperature_unit
    try:
        text = DelimitedText(file, score, options.header_line, by_position, with_units)
    except Misaligned as error:
        raise UserError(f"{error}\n{_FOR_UNITS if error.in_units else _FOR_NAMES}") from None
    if text.labels:
        return text
    cells = [f"{cell[:20]!r} ({at})" for at, cell in enumerate(text.first_row()[:30], 1)]
    raise UserError(
        f"{file.name}: no header names temperature and the like"
        + (f", and the first row is {', '.join(cells)}" if cells else "")
        + ": give each column's name or position and its unit, as in --temperature-column 2 "
        "--temperature-unit C; or --header-line N; or --sensor for a serial capture"
    )


def _rows(text: DelimitedText) -> Iterator[TextRow]:
    try:
        yield from text.rows()
    except OtherHeader as error:
        first = text.header.line.number or "none"
        remedy = f"--header-line {first} or --header-line {error.number}"
        raise UserError(f"{error}, or read one block with {remedy}") from None


def matches(file: InputFile, options: ReadOptions) -> bool:
    """Accept any file, since this reader is tried last."""
    return True


def read_table(file: InputFile, options: ReadOptions) -> Table:
    """Find the header, and return the table under it."""
    text = _delimited(file, options)
    header = text.header
    found = [f"names on line {header.line.number}" if header.line.number else "no header is used"]
    if header.units.number:
        found.append(f"units on line {header.units.number}")
    found.append(f"rows from line {header.first_row}")
    table = Table(
        "table",
        columns_of(text.labels),
        _rows(text),
        [", ".join(found)],
        delimiter=header.splitter.separator,
    )
    labels = {label.lower() for label in text.labels}
    if labels >= set(_RUSKIN) and labels & _ONLY_RUSKIN:
        table.kind = "Ruskin export, taken to be in RBR's standard units"
        table.columns = [*map(_ruskin, table.columns)]
    mention = next((line for line in text.preamble if _SCALE.search(line.text)), None)
    if mention and mention not in (header.line, header.units):
        table.ipts68_line = mention.number
    return table


def read(file: InputFile, options: ReadOptions) -> Recording:
    """Read any table whose header names its columns."""
    return to_recording(read_table(file, options), options)
