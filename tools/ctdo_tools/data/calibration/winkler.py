"""Bottle samples from a CSV: when each was closed, and the oxygen that was titrated in it."""

import argparse
import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime

from ctdo import units
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.calibration.bath import column_named
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.table import worksheets
from ctdo_tools.data.table.delimited import DelimitedText
from ctdo_tools.data.table.quantities import Column, recognise

_SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
_EXAMPLES = {"time": "time (s)", "oxygen": "Winkler (umol/kg)"}
_ALSO_NAMED = {"time": "(?i)(?<![a-z])utc(?![a-z])", "oxygen": "(?i)winkler"}
_DATE_AND_TIME = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d")
_MOST_UMOL = 1500


@dataclass(frozen=True)
class Bottle:
    line: int
    time_s: float  # since start-up, or since 1970
    umol: float
    per_litre: bool
    is_utc: bool = False


def _names_quantity(label: str, quantity: str) -> bool:
    return (
        bool(re.search(_ALSO_NAMED[quantity], label)) or recognise(0, label).quantity == quantity
    )


def _column(labels: list[str], quantity: str, name: str | None) -> Column:
    found = [at for at, label in enumerate(labels) if _names_quantity(label, quantity)]
    if name:
        found = [column_named(labels, name).index]
    if len(found) != 1:
        raise UserError(
            f"name the bottles' {quantity} with --{quantity}-column: they have {labels}"
        )
    column = recognise(found[0], labels[found[0]], quantity)
    if quantity == "oxygen" and column.unit not in units.OXYGEN:
        raise UserError(
            f"{column.label!r} needs a unit in its name, as in {_EXAMPLES[quantity]!r}"
        )
    return column


def _unix_s(cell: str, label: str, line: int) -> float:
    """A time with no zone may be the ship's, so it is UTC only if its column says so."""
    # "UTC+2" names another zone.
    says_utc = re.search(_ALSO_NAMED["time"] + r"(?!\s*[-+−]\s*\d)", label)
    text = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", cell.strip().upper())
    text = re.sub(r"\s*UTC$", "Z", text)
    if not _DATE_AND_TIME.match(text):
        if not re.search(r"\d", text):
            return math.nan
        if not says_utc and not re.search(r"\d[-/:]\d", text):
            raise UserError(f"{label!r} needs a unit in its name, as in {_EXAMPLES['time']!r}")
        raise UserError(f"line {line}: write {cell!r} in ISO 8601, as in 2026-06-01T12:30:00Z")
    moment = datetime.fromisoformat(text)
    if not moment.tzinfo and not says_utc:
        raise UserError(f"line {line}: {cell!r} has no zone: add Z, or name the column 'utc'")
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def read(arguments: argparse.Namespace, messages: Messages) -> list[Bottle]:
    names = {"time": arguments.time_column, "oxygen": arguments.oxygen_column}

    def score(cells: list[str]) -> int:
        found = sum(
            any(
                cell.lower().startswith(name.lower()) if name else _names_quantity(cell, quantity)
                for cell in cells
            )
            for quantity, name in names.items()
        )
        return min(found, len(cells))  # split at the wrong mark, one cell has both names

    with InputFile(
        arguments.bottles, messages, arguments.encoding, rank_sheet=worksheets.rank
    ) as lines:
        text = DelimitedText(lines, score)
        if not text.labels:
            raise UserError(f"{lines.name} needs a header such as {','.join(_EXAMPLES.values())}")
        time, oxygen = (_column(text.labels, quantity, name) for quantity, name in names.items())
        is_utc = time.unit not in _SECONDS
        numbers = text.numbers([time.index] * (not is_utc) + [oxygen.index], arguments.decimal)
        bottles = []
        for line, cells, problem, _ in text.rows():
            try:
                if is_utc:
                    time_s = math.nan if problem else _unix_s(cells[time.index], time.label, line)
                else:
                    time_s = numbers.read(cells[time.index]) * _SECONDS[str(time.unit)]
                umol = numbers.read(cells[oxygen.index]) * units.OXYGEN[str(oxygen.unit)]
            except ValueError:
                time_s = umol = math.nan
            if problem or not (time_s >= 0 and 0 <= umol <= _MOST_UMOL):
                messages.warn(f"left out line {line}: {problem or 'no usable time and oxygen'}")
            else:
                per_litre = str(oxygen.unit).endswith("/L")
                bottles.append(Bottle(line, time_s, umol, per_litre, is_utc))
    messages.pending += messages.summary
    if not bottles:
        raise UserError(f"{lines.name} has no bottle with a usable time and oxygen")
    return bottles
