"""An upload (.asc) from an SBE 37 or its kin: the settings, then rows with commas and no names."""

import dataclasses
import re
import statistics
from collections.abc import Iterator

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.mapping.to_recording import to_recording
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers.seabird.asc_fields import (
    UploadSettings,
    decimals,
    fields_of,
    unit_for,
)
from ctdo_tools.data.readers.seabird.header import SeaBirdHeader, SeaBirdText, is_row
from ctdo_tools.data.readers.seabird.scan_time import moment_of
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.cells import NumberFormat
from ctdo_tools.data.table.data_rows import OtherHeader
from ctdo_tools.data.table.model import Table, TextRow, text_row
from ctdo_tools.data.table.quantities import Column
from ctdo_tools.data.table.timestamps import at_moment

START_TIME = re.compile(r"\s*start time\s*=(.*)")
_INTERVAL = re.compile(r"[\s*]*sample interval\s*=\s*(\d+) sec")
_NO_SAMPLE = re.compile(r"\s*(?:start sample number|S>|<\W?[A-Z]|#\d\dD)")
_STAMP = re.compile(r"\d:\d\d:|\d[ -][A-Za-z]{3}[ -]\d|\d[-/]\d\d[-/]\d")
_INPUTS = ("temperature", "conductivity", "pressure", "oxygen")
_Fields = list[tuple[str, int]]


def _is_sample(line: str) -> bool:
    return "," in line and is_row(line)


def matches(header: SeaBirdHeader, body: list[str]) -> bool:
    """Return whether the rows have commas, and nothing above them names their columns."""
    if header.names or not any(map(_is_sample, body)):
        return False
    above = body[: next(at for at, line in enumerate(body) if _is_sample(line))]
    return any(map(START_TIME.match, above)) or not any("," in line for line in above)


def _split(line: str) -> tuple[list[str], str]:
    """Split a row into its numbers, and its date and time wherever they stand among them."""
    cells = [cell.strip() for cell in line.lstrip("# ").split(",")]
    stamps = [cell for cell in cells if _STAMP.search(cell)]
    return [cell for cell in cells if cell not in stamps], " ".join(stamps)


def _fields(settings: UploadSettings, body: list[str]) -> _Fields:
    rows = [_split(line)[0] for line in body if _is_sample(line)]
    width = statistics.mode(map(len, rows)) if rows else 0
    return fields_of(settings, [row for row in rows if len(row) == width])


def _column(settings: UploadSettings, at: int, field: str, places: int) -> Column:
    if field in _INPUTS:
        unit = unit_for(settings, field, places)
        return Column(at, f"{field} ({unit})" if unit else field, field, unit, absolute=False)
    return Column(at, field or f"column {at + 1}", field if field == "salinity" else None)


def _meaning(settings: UploadSettings, fields: _Fields) -> list[object]:
    columns = [_column(settings, at, *field) for at, field in enumerate(fields)]
    return [columns, settings.reference_dbar]


def _wrong_decimals(cells: list[str], fields: _Fields) -> str:
    """Say if an input lacks its fixed decimals, as when a byte was lost or a setting changed."""
    inputs = [
        (cell, n) for cell, (field, n) in zip(cells, fields, strict=False) if field in _INPUTS
    ]
    if any("." in cell and decimals(cell) != n for cell, n in inputs):
        return "wrong number of decimals"
    return "no decimal point" if any(cell.lstrip("-").isdigit() for cell, _ in inputs) else ""


def _rows(text: SeaBirdText, settings: UploadSettings, fields: _Fields) -> Iterator[TextRow]:
    start, interval, count = None, None, 0
    for number, line in text.body():
        if isinstance(line, SeaBirdHeader):
            if line.ended or line.model:
                later = UploadSettings(line)
                if _meaning(later, _fields(later, text.sample())) != _meaning(settings, fields):
                    raise OtherHeader(number)
                start = None
        elif found := START_TIME.match(line):
            start, count = moment_of(found[1]), 0
        elif found := _INTERVAL.match(line):
            interval = float(found[1])
        elif not _NO_SAMPLE.match(line):
            cells, stamp = _split(line)
            problem = _wrong_decimals(cells, fields)
            _, cells, problem, _ = text_row(
                text.file, number, cells, len(fields), problem, is_short=False
            )
            # An instrument can be set not to store each sample's time.
            moment = moment_of(stamp)
            if not stamp and start and interval and not problem:
                moment = dates.after(start, count * interval)
            count += 1
            cells.append(moment.isoformat() if moment else stamp)
            yield TextRow(number, cells, problem, at_moment(moment))


def _with_pressure(
    table: Table, settings: UploadSettings, sure: bool, options: ReadOptions
) -> ReadOptions:
    """Fix the pressure at the header's reference, as an instrument with no sensor does."""
    quantities = {column.quantity for column in table.columns}
    given = options.pressure is not None or options.pressure_column
    if given or "pressure" in quantities or not sure or settings.has("pressure"):
        return options
    if settings.reference_dbar is not None:
        options = dataclasses.replace(options, pressure=settings.reference_dbar)
        table.description.append(
            "the rows have no pressure, so the header's reference pressure is used: "
            "--pressure DBAR gives another"
        )
    return options


def read(text: SeaBirdText, header: SeaBirdHeader, options: ReadOptions) -> Recording:
    """Read an upload, working out its fields from the settings in its header."""
    settings, body = UploadSettings(header), text.sample()
    fields = _fields(settings, body)
    known = [field for field, _ in fields]
    kind = f"SBE {settings.model} upload" if settings.model else "Sea-Bird upload"
    has_salinity = options.salinity is not None or options.conductivity_column
    if "temperature" in known and not {"conductivity", "salinity"} & {*known} and not has_salinity:
        fixed = "--salinity S" if "pressure" in known else "--salinity S and --pressure DBAR"
        raise UserError(f"this {kind} has no conductivity: for density alone, give {fixed}")
    unknown = [str(at) for at, (field, places) in enumerate(fields, 1) if places and not field]
    if unknown:
        row = next(filter(_is_sample, body)).strip()[:200]
        text.file.warn(f"the header does not show what field {', '.join(unknown)} is in {row!r}")
    columns = [_column(settings, at, *field) for at, field in enumerate(fields)]
    columns.append(Column(len(columns), "time", "time", "UTC"))
    table = Table(
        kind,
        columns,
        _rows(text, settings, fields),
        number_format=NumberFormat(),
        time_label="Time",
    )
    return to_recording(table, _with_pressure(table, settings, not unknown, options))
