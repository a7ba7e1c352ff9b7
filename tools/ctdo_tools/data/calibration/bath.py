"""Bath data from a CSV, in the units that a board's records have."""

import argparse
import math
import re
from dataclasses import dataclass

from ctdo import units
from ctdo.sensors.base import CHANNELS
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.table import worksheets
from ctdo_tools.data.table.delimited import DelimitedText
from ctdo_tools.data.table.quantities import Column, recognise, scale_of
from ctdo_tools.data.table.unit_names import UNITS

RECORD_UNITS = dict(
    zip(CHANNELS, ("mS/cm", "°C", "dbar", "µmol/L", "°C", "its own unit"), strict=False)
)


_BEFORE = {
    "oxygen": "the board compensates for salinity and depth after this polynomial, so the "
    "reference must be uncompensated too. For Winklers from seawater use `ctdo bottles`",
    "pressure": "for an absolute sensor (RBR, MS5837) the reference must be absolute too",
}


@dataclass(frozen=True)
class Bath:
    names: list[str]  # of the inputs: a channel's where there is one
    lines: list[int]
    rows: list[list[float]]  # the reference, then the inputs


def column_named(labels: list[str], name: str) -> Column:
    """By its whole label, or by the part before its unit."""
    for spelling in (str.lower, lambda label: re.split(r"\s*[(\[]", label.lower())[0]):
        found = [at for at, label in enumerate(labels) if spelling(label) == name.lower()]
        if len(found) > 1:
            raise UserError(f"more than one column is called {name!r}")
        if found:
            return recognise(found[0], labels[found[0]])
    raise UserError(f"no column {name!r} among {', '.join(map(repr, labels))}")


def _scale(column: Column, channel: str, messages: Messages) -> tuple[float, float]:
    if channel not in RECORD_UNITS:
        messages.info(
            f"{column.label!r} is not one of a board's channels: name it as CHANNEL=COLUMN"
        )
        return 1.0, 0.0
    quantity, wanted = channel.removeprefix("optode_"), RECORD_UNITS[channel]
    own = [
        r
        for r in ("conductivity", "temperature", "pressure")
        if recognise(0, column.label, r).unit
    ]
    if column.quantity not in (None, quantity) or (
        own and quantity not in (*own, "oxygen", "phase")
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
        f"{column.label!r}: {channel} in {column.unit}" + f", made {wanted}" * (scale != (1, 0))
    )
    return scale


def _same_terms(reference: Column, reading: Column, scales: list[tuple[float, float]]) -> None:
    pair = f"{reference.label!r} and {reading.label!r}"
    if bool(reference.unit) != bool(reading.unit) and scales[0] != scales[1]:
        raise UserError(f"{pair} may be in different units: give both a unit in the header")
    if {reference.absolute, reading.absolute} == {True, False}:
        raise UserError(f"{pair} differ by the atmosphere, which the board subtracts afterwards")


def read(arguments: argparse.Namespace, messages: Messages) -> Bath:
    given = [each.partition("=") for each in arguments.inputs]
    pairs = [(a, b) if a in RECORD_UNITS and b else ("", a + eq + b) for a, eq, b in given]
    wanted = {name.lower() for name in (arguments.reference, *(name for _, name in pairs))}

    def score(cells: list[str]) -> int:
        return sum(any(cell.lower().startswith(name) for cell in cells) for name in wanted)

    with InputFile(
        arguments.file, messages, arguments.encoding, rank_sheet=worksheets.rank
    ) as lines:
        text = DelimitedText(lines, score)
        if not text.labels:
            raise UserError(f"{lines.name} has no header with a column {arguments.reference!r}")
        inputs = [column_named(text.labels, name) for _, name in pairs]
        names = [
            c or column.quantity or column.label
            for (c, _), column in zip(pairs, inputs, strict=True)
        ]
        columns = [column_named(text.labels, arguments.reference), *inputs]
        if len({c.index for c in columns}) < len(columns) or len(set(names)) < len(names):
            raise UserError("the reference and each input must be a different column and channel")
        channels = [arguments.calibrates or names[0], *names]
        scales = [
            _scale(column, name, messages) for column, name in zip(columns, channels, strict=True)
        ]
        if channels[0] == names[0] in UNITS:
            reference, reading = (recognise(0, column.label, names[0]) for column in columns[:2])
            _same_terms(reference, reading, scales)
        if channels[0] in _BEFORE:
            messages.warn(f"{_BEFORE[channels[0]]}")
        numbers = text.numbers([column.index for column in columns], arguments.decimal)
        bath, skipped = Bath(names, [], []), []
        for line, cells, problem, _ in text.rows():
            try:
                values = [numbers.read(cells[column.index]) for column in columns]
            except ValueError:
                values = [math.nan]
            if problem or not all(abs(value) < 1e12 for value in values):
                skipped.append(line)
                continue
            bath.lines.append(line)
            bath.rows.append(
                [v * gain + offset for v, (gain, offset) in zip(values, scales, strict=True)]
            )
    messages.pending += messages.summary
    if skipped:
        shown = ", ".join(map(str, skipped[:10])) + ", ..." * (len(skipped) > 10)
        messages.warn(f"left out {len(skipped)} rows that lack a number: lines {shown}")
    return bath
