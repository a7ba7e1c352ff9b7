"""Bottle samples from a CSV: when each was closed, and the oxygen that was titrated in it."""

import math
import re
from dataclasses import dataclass

from ctdo import units
from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.calibration import bottle_codes
from ctdo_tools.data.calibration.bath import column_named
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.table.delimited import DelimitedText
from ctdo_tools.data.table.quantities import Column, recognise
from ctdo_tools.data.table.timestamps import SECONDS

_EXAMPLES = {"time": "time (s)", "oxygen": "Winkler (umol/kg)"}
_ALSO_NAMED = {"time": "(?i)(?<![a-z])utc(?![a-z])", "oxygen": "(?i)winkler"}
_DATE_AND_TIME = re.compile(r"\d{4}[-/]?\d\d[-/]?\d\d[T ]\d\d:?\d\d")
_MOST_UMOL = 1500
_LEAST_UMOL = -0.99  # an anoxic sample less its blank; -1 and -9 stand for no value


@dataclass(frozen=True)
class Bottle:
    """One Winkler sample: its oxygen in µmol, per litre or else per kilogram."""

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
    found = [at for at in found if not bottle_codes.is_code(labels[at])] or found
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
    """Parse a bottle's date. With no zone it may be the ship's, so its column must say UTC."""
    # "UTC+2" names another zone.
    says_utc = re.search(_ALSO_NAMED["time"] + r"(?!\s*[-+−]\s*\d)", label)
    text = re.sub(r"\s*UTC$", "Z", cell.strip().upper())
    if not _DATE_AND_TIME.match(text):
        if not re.search(r"\d", text):
            return math.nan
        if not says_utc and not re.search(r"\d[-/:]\d", text):
            raise UserError(f"{label!r} needs a unit in its name, as in {_EXAMPLES['time']!r}")
        raise UserError(f"line {line}: write {cell!r} in ISO 8601, as in 2026-06-01T12:30:00Z")
    moment = dates.parse_iso(text)
    if moment and not moment.tzinfo and not says_utc:
        raise UserError(f"line {line}: {cell!r} has no zone: add Z, or name the column 'utc'")
    return dates.to_unix_s(moment)


def read(file: InputFile, options: ReadOptions) -> list[Bottle]:
    """Read the bottles that have a usable time and oxygen, and warn of the others."""
    names = {"time": options.time_column, "oxygen": options.oxygen_column}

    def score(cells: list[str]) -> int:
        found = sum(
            any(
                cell.lower().startswith(name.lower()) if name else _names_quantity(cell, quantity)
                for cell in cells
            )
            for quantity, name in names.items()
        )
        return min(found, len(cells))  # split at the wrong separator, one cell has both names

    text = DelimitedText(file, score)
    if not text.labels:
        raise UserError(f"{file.name} needs a header such as {','.join(_EXAMPLES.values())}")
    time, oxygen = (_column(text.labels, quantity, name) for quantity, name in names.items())
    is_utc, per_litre = time.unit not in SECONDS, str(oxygen.unit).endswith("/L")
    numbers = text.numbers(
        [oxygen.index] if is_utc else [time.index, oxygen.index], options.decimal
    )
    bottles, codes = [], bottle_codes.find(text.labels, [time.index, oxygen.index])
    for line, cells, problem, _ in text.rows():
        problem = problem or bottle_codes.objection(codes, text.labels, cells)
        try:
            if is_utc:
                time_s = math.nan if problem else _unix_s(cells[time.index], time.label, line)
            else:
                time_s = numbers.read(cells[time.index]) * SECONDS[str(time.unit)]
            umol = numbers.read(cells[oxygen.index]) * units.OXYGEN[str(oxygen.unit)]
        except ValueError:
            time_s = umol = math.nan
        if problem or not (time_s >= 0 and _LEAST_UMOL <= umol <= _MOST_UMOL):
            file.warn(f"left out line {line}: {problem or 'no usable time and oxygen'}")
        else:
            bottles.append(Bottle(line, time_s, umol, per_litre, is_utc))
    file.messages.pending += file.messages.summary
    if not bottles:
        raise UserError(f"{file.name} has no bottle with a usable time and oxygen")
    return bottles
