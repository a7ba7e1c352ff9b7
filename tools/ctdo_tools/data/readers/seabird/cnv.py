"""Converted ASCII files: .cnv and .ros, from SBE Data Processing, Seasoft or Fathom."""

import re
from collections.abc import Iterator

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers.seabird import fathom, fixed_columns
from ctdo_tools.data.readers.seabird.header import SeaBirdHeader, SeaBirdText, is_row
from ctdo_tools.data.readers.seabird.scan_time import ScanTimes
from ctdo_tools.data.readers.seabird.variables import column_of
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.data_rows import OtherHeader
from ctdo_tools.data.table.model import FLAGGED_BAD, Table, TextRow, text_row

_JOINED = "export gives it the position and time zone of the first, unless you split the file"


def _repeats_names(header: SeaBirdHeader, line: str) -> bool:
    """Return whether a line is the names again, which ASCII Out can put above the rows."""
    return re.sub(r"[\s,;]", "", line).lower() == "".join(n for n, _ in header.names).lower()


def _cells(header: SeaBirdHeader, line: str) -> list[str]:
    count = len(header.names)
    for delimiter in ",;":
        if delimiter in line and line.count(delimiter) == count - 1:
            cells = [cell.strip() for cell in line.split(delimiter)]
            if not any(" " in cell for cell in cells):  # else they are decimal commas
                return cells
    return fixed_columns.split(line.rstrip(), count)


def _first_row(header: SeaBirdHeader, body: list[str]) -> list[str]:
    rows = (_cells(header, line) for line in body if is_row(line))
    return next((cells for cells in rows if len(cells) == len(header.names)), [])


def matches(header: SeaBirdHeader, body: list[str]) -> bool:
    """Return whether the header's names are those of the rows. A row of other names overrules."""
    other_names = not is_row(body[0]) and not _repeats_names(header, body[0])
    return not other_names and bool(_first_row(header, body))


def _meaning(header: SeaBirdHeader) -> list[object]:
    return [column_of(0, name, text, lambda _: None) for name, text in header.names]


def _rows(text: SeaBirdText, first: SeaBirdHeader, times: ScanTimes | None) -> Iterator[TextRow]:
    file, header, bad_flag = text.file, first, first.bad_flag
    width, count, length = len(first.names), 0, 0
    start, first_of_cast = first.facts.get("start_time"), 0
    flags = [at for at, (name, _) in enumerate(first.names) if name.lower() == "flag"]
    for number, line in text.body():
        if isinstance(line, SeaBirdHeader):
            if line.names or line.ended or line.model:
                header = fathom.translated(line, text.sample())
                if _meaning(header) != _meaning(first):
                    raise OtherHeader(number)
                bad_flag = header.bad_flag
                if header.facts.get("start_time") != start:
                    start, first_of_cast = header.facts.get("start_time"), count
                    if times:
                        times = ScanTimes(header, _first_row(header, text.sample()))
                    file.warn(f"another cast starts at line {number}: {_JOINED}", "joined")
            continue
        if line.lstrip()[:1].isalpha() and _repeats_names(header, line):
            continue
        _, cells, problem, _ = text_row(
            file, number, _cells(header, line), width, is_short=len(line) < length
        )
        for at in fixed_columns.bad_places(cells, bad_flag):
            if at in flags:
                problem = problem or FLAGGED_BAD
            else:
                cells[at] = ""
        # Only where the columns have fixed widths does a shorter line show a cut.
        length = len(line) if "  " in line else 0
        time = times.read(cells, count - first_of_cast) if times else None
        yield TextRow(number, cells, problem, time)
        count += 1
    if not count:
        raise UserError(f"{file.name} has a header and no rows")
    expected = first.facts.get("nvalues", "")
    if re.fullmatch(r"[0-9]{1,12}", expected) and count < int(expected):
        file.warn(f"the header promises {expected} rows, and the file has {count}")


def read(text: SeaBirdText, header: SeaBirdHeader, options: ReadOptions) -> Recording:
    """Read the rows under a header that names their columns."""
    times = ScanTimes(header, _first_row(header, text.sample()))
    table = Table(
        "Sea-Bird .cnv",
        fixed_columns.columns(header.names, text.file),
        _rows(text, header, times if options.with_times else None),
        time_label=times.label,
        has_time_zone=times.is_utc,
        is_binned=header.binned,
    )
    return fixed_columns.recording(table, header.names, options)
