"""Bottle Summary's .btl: a row of averages for each bottle, with its statistics below."""

import re
from collections.abc import Iterator

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers.seabird import fixed_columns
from ctdo_tools.data.readers.seabird.header import BOTTLE_HEADING, SeaBirdHeader, SeaBirdText
from ctdo_tools.data.readers.seabird.scan_time import moment_of
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.data_rows import OtherHeader
from ctdo_tools.data.table.model import Table, TextRow, text_row
from ctdo_tools.data.table.quantities import Column
from ctdo_tools.data.table.timestamps import at_moment

_AVERAGES = re.compile(
    r"\s*(?P<bottle>\S+)\s+(?P<serial>.*?)\s*(?P<date>[A-Za-z]{3} +\d\d? +\d{4})"
    r"(?P<clock> +\d\d:\d\d:\d\d)?(?P<values>.*)"
)
_STATISTIC = re.compile(r"\((sdev|min|max)\)$")


def _values(row: re.Match[str], count: int) -> list[str]:
    return fixed_columns.split(row["values"].removesuffix("(avg)").rstrip(), count)


def _names(heading: str) -> list[str]:
    """Split a heading, in which a name that fills its width touches the one before."""
    names = []
    for run in re.findall(r" *\S+", heading):
        count, extra = divmod(len(run), fixed_columns.WIDTH)
        if count < 2 or len(run.strip()) <= fixed_columns.WIDTH:
            names.append(run.strip())
        elif extra and count > 2:  # some name is too long, and nothing shows which
            names += [""] * count
        else:
            cuts = [at * fixed_columns.WIDTH for at in range(count)]
            names += [run[a:b].strip() for a, b in zip(cuts, [*cuts[1:], None], strict=True)]
    return names


def _lined_up(heading: str, body: list[str]) -> list[str]:
    """Return the names of the values, with "" for those that cannot be placed."""
    names = _names(heading)
    rows = [row for line in body if (row := _AVERAGES.match(line.rstrip()))]
    for each in (names, heading.split()):
        if not rows or any(len(_values(row, len(each))) == len(each) for row in rows):
            return each
    return [""] * len(_values(rows[0], 0))


def _dated(row: TextRow, at: int, clock: str) -> TextRow:
    """Put the date at `at` in ISO 8601. Without its time of day, it is not the row's time."""
    if moment := moment_of(f"{row.cells[at]} {clock or '00:00:00'}"):
        row.cells[at] = moment.isoformat() if clock else moment.date().isoformat()
    return row._replace(time=at_moment(moment if clock else None))


def _rows(
    text: SeaBirdText, heading: str, at: int, count: int, bad_flag: float
) -> Iterator[TextRow]:
    """Yield each bottle's averages. `at` is the date's place, and `count` values follow it."""
    waiting: TextRow | None = None  # for the time of day, which is on the line below
    clock, length = "", 0
    for number, line in text.body():
        if isinstance(line, SeaBirdHeader) or line.split()[0] == "Position":
            if isinstance(line, SeaBirdHeader) and line.ended and line.names:
                raise OtherHeader(number)
            continue
        if BOTTLE_HEADING.match(line):
            if line.split() != heading.split():
                raise OtherHeader(number)
            continue
        if (below := dates.is_time(line.split()[0])) or _STATISTIC.search(line):
            clock = clock or (below[0] if below else "")
            continue
        if waiting:
            yield _dated(waiting, at, clock)
        row = _AVERAGES.match(line)
        cells, clock = [], ""
        if row and len(values := _values(row, count)) == count:
            for place in fixed_columns.bad_places(values, bad_flag):
                values[place] = ""
            cells, clock = (
                [*(row["bottle"], row["serial"])[:at], row["date"], *values],
                row["clock"] or "",
            )
        waiting = text_row(text.file, number, cells, at + 1 + count, is_short=len(line) < length)
        length = len(line)
    if not waiting:
        raise UserError(f"{text.file.name} is a bottle file with no bottles")
    yield _dated(waiting, at, clock)


def read(text: SeaBirdText, header: SeaBirdHeader, options: ReadOptions) -> Recording:
    """Read a row for each bottle."""
    heading, *body = text.sample()
    before, _, after = heading.rstrip().partition("Date")
    labels = ["Bottle", "Bottle S/N"][: len(before.split())]
    at = len(labels)
    values = _lined_up(after, body)
    if not all(values):
        text.file.warn("some names do not line up with the values, and are left out")
    labels += ["Date", *(name or f"column {n}" for n, name in enumerate(values, at + 2))]
    described = {name.lower(): description for name, description in header.names}
    names = [(label, described.get(label.lower(), "")) for label in labels]
    columns = fixed_columns.columns(names, text.file)
    columns[at] = Column(at, "Date", "time", "UTC")
    table = Table(
        "Sea-Bird bottle file",
        columns,
        _rows(text, heading, at, len(values), header.bad_flag),
        ["each row is the average of the scans at one bottle"],
        time_label="Time",
        is_binned=True,
    )
    return fixed_columns.recording(table, names, options)
