"""CSV and TSV files, Ruskin's export among them."""

import re
from collections.abc import Iterator

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping import to_rows
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers import ctdo_csv
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table import headings
from ctdo_tools.data.table.column_names import aliases
from ctdo_tools.data.table.delimited import DelimitedText, Record, SecondHeader
from ctdo_tools.data.table.header import Misaligned
from ctdo_tools.data.table.model import Table
from ctdo_tools.data.table.quantities import Column, recognise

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
        quantities = {headings.quantity_of(cell) for cell in cells if cell.lower() not in named}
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
        + f", and the first row is {', '.join(cells)}" * bool(cells)
        + ": give each column's name or position and its unit, as in --temperature-column 2 "
        "--temperature-unit C; or --header-line N; or --sensor for a serial capture"
    )


def _records(text: DelimitedText) -> Iterator[Record]:
    try:
        yield from text.rows()
    except SecondHeader as error:
        first = text.header.line.number or "none"
        remedy = f"--header-line {first} or --header-line {error.line}"
        raise UserError(f"{error}, or read one block with {remedy}") from None


def read(file: InputFile, options: ReadOptions) -> Recording:
    text = _delimited(file, options)
    names, units = text.header.line.number, text.header.units.number
    description = [f"names on line {names}" if names else "no header is used"]
    description[0] += (
        f", units on line {units}" * bool(units) + f", rows from line {text.header.first_row}"
    )
    table = Table(
        "table",
        headings.columns_of(text.labels),
        _records(text),
        lambda used: text.numbers(used, options.decimal),
        description=description,
    )
    if (at := ctdo_csv.place_in(text.labels)) is not None:
        return ctdo_csv.read(table, options, at)
    labels = {label.lower() for label in text.labels}
    if labels >= set(_RUSKIN) and labels & _ONLY_RUSKIN:
        table.kind = "Ruskin export, taken to be in RBR's standard units"
        table.columns = [*map(_ruskin, table.columns)]
    recording = to_rows.read(table, options)
    mention = next((line.number for line in text.preamble if _SCALE.search(line.text)), 0)
    if mention not in (0, names, units) and "ipts68" not in recording.traits:
        recording.description.append(
            f"warning: line {mention} mentions IPTS-68: if so, give --ipts68"
        )
    return recording
