"""Sea-Bird's converted ASCII files."""

import argparse
import dataclasses
import math
import re
from collections.abc import Iterator
from datetime import datetime, timedelta

from ctdo_tools.common.errors import UserError
from ctdo_tools.reading.columns import Column, recognise
from ctdo_tools.reading.lines import TOO_LONG, Lines
from ctdo_tools.reading.numbers import NUMBER, Numbers
from ctdo_tools.reading.sea_bird_names import sea_bird_words
from ctdo_tools.replay import layout
from ctdo_tools.replay.sheet import REJECTED, Sheet
from ctdo_tools.replay.source import Source, Time

_WIDTH = 11
_NAME = re.compile(r"(?i)#\s*name\s+\d+\s*=\s*([^:]*):?(.*)")
_FACT = re.compile(r"#\s*(\w+)\s*=\s*(.*)")
_EPOCHS = {
    "timek": datetime(2000, 1, 1),
    "timeq": datetime(2000, 1, 1),
    "timey": datetime(1970, 1, 1),
}


def matches(head: list[str]) -> bool:
    first = next(line for line in head if line.strip())
    return first.lstrip().startswith("* Sea-Bird") or any(map(_NAME.match, head))


def _column(index: int, name: str, description: str) -> Column:
    """By its short name if that is a usual one, else by the description."""
    if sea_bird_words(name):
        return recognise(index, name)
    what, _, rest = description.partition("[")
    if "difference" in what.lower():
        return Column(index, name)
    kind, unit = what.split(",")[0].strip(), rest.partition("]")[0]
    words = unit.split(",")[0] if kind == "Density" else f"{kind} [{unit}]"
    column = recognise(index, name, words=words)
    # After the usual sensors, so that an SBE 38 is not taken for the CTD's own thermometer.
    sensor = 3 if re.search(r",\s*2\s*$", what) else 2
    return dataclasses.replace(column, sensor=sensor, absolute=bool(column.absolute))


def _records(
    lines: Lines, rest: Iterator[tuple[int, str]], names: list[str], bad: str, expected: str
) -> Iterator[tuple[int, list[str], str]]:
    width, count, length = len(names), 0, 0
    flag = names.index("flag") if "flag" in names else None
    for number, line in rest:
        if not (cells := line.split()):
            continue
        line, problem = line.rstrip(), ""
        if len(cells) != width and len(line) == _WIDTH * width:  # wide numbers touch
            cells = [line[at : at + _WIDTH].strip() for at in range(0, len(line), _WIDTH)]
        if number == lines.unterminated and (len(cells) != width or len(line) < length):
            problem = "cut short"
            lines.warn("cut", f"the file ends in the middle of line {number}")
        elif len(cells) != width:
            problem = "line too long" if line == TOO_LONG else "wrong number of cells"
        elif flag is not None and not re.fullmatch(r"[-+0.]+([eE].*)?", cells[flag]):
            problem = REJECTED
        if len(cells) != width:
            cells = [""] * width
        elif bad in line:
            cells = ["" if cell == bad and at != flag else cell for at, cell in enumerate(cells)]
        count, length = count + 1, len(line)
        yield number, cells, problem
    if not count:
        raise UserError(f"{lines.name} has a header and no rows")
    if expected.isdigit() and count < int(expected):
        lines.warn("count", f"the header promises {expected} rows, and the file has {count}")


def _since(epoch: datetime, cell: str) -> Time:
    try:
        return epoch + timedelta(seconds=float(cell))
    except (ValueError, OverflowError):
        return math.nan


def read(lines: Lines, arguments: argparse.Namespace) -> Source:
    rest = iter(lines)
    columns: list[Column] = []
    facts: dict[str, str] = {}
    for _, line in rest:
        if line.strip().upper().startswith("*END*"):
            break
        if found := _NAME.match(line.strip()):  # by order: the numbers can skip
            columns.append(_column(len(columns), found[1].strip(), found[2]))
        elif (found := _FACT.match(line.strip())) and len(facts) < 1000:
            facts[found[1].lower()] = found[2]
    else:
        raise UserError(f"{lines.name} ends inside its header: there is no *END* line")
    if not columns or facts.get("file_type", "ascii").lower() != "ascii":
        raise UserError(f"{lines.name} is not ASCII .cnv: run Sea-Bird's Data Conversion on it")
    bad = facts["bad_flag"] if NUMBER.fullmatch(facts.get("bad_flag", "")) else "-9.990e-29"
    names = [column.label.lower() for column in columns]
    records = _records(lines, rest, names, bad, facts.get("nvalues", ""))
    traits = {"binned"} if any(name.startswith("binavg") for name in facts) else set()
    numbers = Numbers(missing=float(bad))
    sheet = Sheet("Sea-Bird .cnv", columns, records, lambda _: numbers, True, traits=traits)
    source = layout.read(sheet, arguments)
    if dated := next((name for name in _EPOCHS if name in names), None):
        source.time = ("Time", lambda cells: _since(_EPOCHS[dated], cells[names.index(dated)]))
    return source
