"""Bath data from a CSV, in the units that a board's records have."""

import math
from dataclasses import dataclass

from ctdo import units
from ctdo.sensors.base import CHANNELS
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.table.delimited import DelimitedText
from ctdo_tools.data.table.quantities import Column, recognise, scale_of, with_label
from ctdo_tools.data.table.unit_names import UNITS

RECORD_UNITS = dict(
    zip(CHANNELS, ("mS/cm", "°C", "dbar", "µmol/L", "°C", "its own unit"), strict=False)
)


_CAUTIONS = {
    "oxygen": "the board compensates for salinity and depth after this polynomial, so the "
    "reference must be uncompensated too. For Winklers from seawater use `ctdo bottles`",
    "pressure": "for an absolute sensor (RBR, MS5837) the reference must be absolute too",
}


@dataclass(frozen=True)
class Bath:
    """The usable rows of a bath file, for a fit that calibrates one channel."""

    calibrates: str
    names: list[str]  # of the inputs: a channel's where there is one
    lines: list[int]
    rows: list[list[float]]  # the reference, then the inputs


def column_named(labels: list[str], name: str) -> Column:
    """Find a column by its whole label, or by the part before its unit."""
    found = with_label([recognise(at, label) for at, label in enumerate(labels)], name)
    if len(found) > 1:
        raise UserError(f"more than one column is called {name!r}")
    if not found:
        raise UserError(f"no column {name!r} among {', '.join(map(repr, labels))}")
    return found[0]


def _scale(column: Column, channel: str, messages: Messages) -> tuple[float, float]:
    """Return the gain and offset from a column's unit to that of a board's channel."""
    if channel not in RECORD_UNITS:
        messages.info(
            f"{column.label!r} is not one of a board's channels: name it as CHANNEL=COLUMN"
        )
        return 1.0, 0.0
    quantity, wanted = channel.removeprefix("optode_"), RECORD_UNITS[channel]
    by_unit = [
        r
        for r in ("conductivity", "temperature", "pressure")
        if recognise(0, column.label, r).unit
    ]
    if column.quantity not in (None, quantity) or (
        by_unit and quantity not in (*by_unit, "oxygen", "phase")
    ):
        raise UserError(
            f"{column.label!r} is not {channel}: the first of --inputs is what is calibrated, "
            "unless --calibrates says otherwise"
        )
    if quantity in UNITS:
        column = recognise(column.index, column.label, quantity)
    if quantity not in UNITS or not column.unit:
        messages.info(f"{column.label!r}: taken to be {channel} in {wanted}")
        return 1.0, 0.0
    if column.quantity != quantity or (quantity == "oxygen" and not column.unit.endswith("/L")):
        raise UserError(f"{column.label!r}: a board's {channel} is in situ and in {wanted}")
    scale = (units.OXYGEN[column.unit], 0.0) if quantity == "oxygen" else scale_of(column)
    messages.info(
        f"{column.label!r}: {channel} in {column.unit}"
        + ("" if scale == (1, 0) else f", made {wanted}")
    )
    return scale


def _check_same_terms(
    reference: Column, reading: Column, scales: list[tuple[float, float]]
) -> None:
    pair = f"{reference.label!r} and {reading.label!r}"
    if bool(reference.unit) != bool(reading.unit) and scales[0] != scales[1]:
        raise UserError(f"{pair} may be in different units: give both a unit in the header")
    if {reference.absolute, reading.absolute} == {True, False}:
        raise UserError(f"{pair} differ by the atmosphere, which the board subtracts afterwards")


def _channel_and_column(text: str) -> tuple[str, str]:
    """Split CHANNEL=COLUMN. Any other text is a column's name."""
    channel, _, column = text.partition("=")
    return (channel, column) if channel in RECORD_UNITS and column else ("", text)


def read(
    file: InputFile, reference: str, inputs: list[str], calibrates: str | None, decimal: str | None
) -> Bath:
    """Read the `reference` column and the `inputs`, each of which is [CHANNEL=]COLUMN."""
    pairs = [*map(_channel_and_column, inputs)]
    wanted = {name.lower() for name in (reference, *(name for _, name in pairs))}

    def score(cells: list[str]) -> int:
        return sum(any(cell.lower().startswith(name) for cell in cells) for name in wanted)

    text, messages = DelimitedText(file, score), file.messages
    if not text.labels:
        raise UserError(f"{file.name} has no header with a column {reference!r}")
    readings = [column_named(text.labels, name) for _, name in pairs]
    names = [
        channel or c.quantity or c.label for (channel, _), c in zip(pairs, readings, strict=True)
    ]
    columns = [column_named(text.labels, reference), *readings]
    if len({c.index for c in columns}) < len(columns) or len(set(names)) < len(names):
        raise UserError("the reference and each input must be a different column and channel")
    calibrates = calibrates or names[0]
    scales = [
        _scale(c, name, messages) for c, name in zip(columns, [calibrates, *names], strict=True)
    ]
    if calibrates == names[0] and calibrates in UNITS:
        true, read = (recognise(0, column.label, calibrates) for column in columns[:2])
        _check_same_terms(true, read, scales)
    if calibrates in _CAUTIONS:
        messages.warn(_CAUTIONS[calibrates])
    numbers = text.numbers([column.index for column in columns], decimal)
    bath, skipped = Bath(calibrates, names, [], []), []
    for row in text.rows():
        try:
            values = [numbers.read(row.cells[column.index]) for column in columns]
        except ValueError:
            values = [math.nan]
        if row.problem or not all(abs(value) < 1e12 for value in values):
            skipped.append(row.line)
            continue
        bath.lines.append(row.line)
        bath.rows.append(
            [v * gain + offset for v, (gain, offset) in zip(values, scales, strict=True)]
        )
    messages.pending += messages.summary
    if skipped:
        shown = ", ".join(map(str, skipped[:10])) + (", ..." if skipped[10:] else "")
        messages.warn(f"left out {len(skipped)} rows that lack a number: lines {shown}")
    return bath
