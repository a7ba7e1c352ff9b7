"""Find a table's header among the first lines of a file, by what agrees with the rows."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import aligned
from ctdo_tools.data.files.input_file import Line
from ctdo_tools.data.table import alignment
from ctdo_tools.data.table.cells import (
    SEPARATORS,
    Cells,
    Splitter,
    count_values,
    row_test,
    split,
    trimmed,
)

Score = Callable[[Cells], int]  # how many of the wanted things these names name
_SAMPLE = 200
_ENOUGH = 3  # names, for a table that must not be passed over
_SHOWN = 24
_QUALIFIERS = re.compile(
    r"(?i)(sp|spec\w*|air|baro\w*|atm\w*|potential|abs\w*|sea|dissolved|(@|at) ?25.{0,6})\.?"
)


@dataclass
class TableHeader:
    """A table's labels, with any units in them, and how its rows are split."""

    labels: Cells
    splitter: Splitter
    first_row: int  # its line number
    line: Line = Line(0, "")
    units: Line = Line(0, "")
    points: int = 0


class Misaligned(UserError):
    """There is a header, but its names or units do not line up with the rows."""

    in_units = False


@dataclass
class _Candidate:
    line: Line
    points: int
    between: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    names: alignment.AlignedNames | None = None


def score_line(line: str, score: Score) -> int:
    """Return the best score of a line, however it is split. Mostly numbers scores 0."""
    text = alignment.without_prefix(line)
    readings = [split(text, separator) for separator in SEPARATORS if separator in text.strip()]
    readings.append(re.split(r"\s\s+", text.strip()))
    return max(score(cells) if 2 * count_values(cells) <= len(cells) else 0 for cells in readings)


def _candidates(head: list[Line], score: Score) -> list[_Candidate]:
    """Find each line that names something, with the rows between it and the next such line."""
    found: list[_Candidate] = []
    waiting: list[_Candidate] = []
    is_row = row_test(_texts(head))
    for line in head:
        row = is_row(line.text)
        is_data = row and waiting and len(waiting[0].rows) > 5
        points = 0 if is_data else score_line(line.text, score)
        if row and points < _ENOUGH:
            for candidate in waiting:
                if len(candidate.rows) < _SAMPLE:
                    candidate.rows.append(line)
            continue
        if points > 1 or (points and not (waiting and waiting[0].rows)):
            waiting = [each for each in waiting[-50:] if not each.rows]
        elif waiting and waiting[0].rows:
            continue
        for candidate in waiting:
            candidate.between.append(line)
        is_taken = any(each.points > 1 and _units_line(each) == line for each in waiting[-1:])
        if points and not is_taken:
            found.append(_Candidate(line, points))
            waiting.append(found[-1])
    return found


def _units_line(candidate: _Candidate) -> Line | None:
    near = [line for line in candidate.between if re.search(r"\w", line.text)][:3]
    return next((line for line in near if alignment.is_units(line.text)), None)


def _texts(lines: list[Line]) -> list[str]:
    return [line.text for line in lines]


def _line_up(candidate: _Candidate) -> None:
    """Match a candidate's names to its rows. Settings such as `Range 0 90` may lie between."""
    rows, text = candidate.rows, alignment.without_prefix(candidate.line.text)
    separator = alignment.separator_in(text)
    rows = [row for row in rows if separator in row.text] or rows
    candidate.names = alignment.names_over(candidate.line.text, _texts(rows)) if rows else None
    if candidate.names:
        splitter, count = candidate.names.splitter, len(candidate.names.labels)
        is_odd = (count > 1 and splitter.separator not in text.strip()) or count_values(
            candidate.names.labels
        )
        if is_odd and candidate.points < 2:
            candidate.names = None
        width = min(count, alignment.usual_width([splitter(row) for row in _texts(rows)]))
        candidate.rows = [
            *itertools.dropwhile(
                lambda row: len(splitter(row.text)) < width and _is_setting(splitter(row.text)),
                candidate.rows,
            )
        ] or rows


def _is_setting(cells: Cells) -> bool:
    return not cells[0][:1].isdigit() and count_values(cells) < 3 and bool(cells[0][:1].isalpha())


def _best_of(rivals: list[_Candidate]) -> _Candidate:
    """Choose among lines over the same rows: the nearest that names about as much as any."""
    most = max(each.points for each in rivals)
    nearest = [each for each in rivals if 2 * each.points > most][-1]
    better = [each for each in rivals if each.points > nearest.points]
    for candidate in (nearest, *better[::-1]):
        _line_up(candidate)
        if candidate.names:
            return candidate
    return max(reversed(rivals), key=lambda each: each.points)


def _chosen(candidates: list[_Candidate]) -> _Candidate:
    blocks = itertools.groupby(candidates, key=lambda each: each.rows[:1])
    tables = [_best_of([*rivals]) for _, rivals in blocks]
    most = max(each.points for each in tables)
    for each in tables:
        is_plain = each.names and each.names.splitter.separator == alignment.separator_in(
            each.line.text
        )
        is_long = len(each.rows) > 2 and (each.names or each.points == most)
        if each.points >= _ENOUGH and (is_plain or is_long):
            return each
    return max(tables, key=lambda each: (bool(each.rows), each.points, len(each.rows)))


def _side_by_side(**columns: Cells) -> str:
    """List cells by their position, so that the user can see where they part."""
    count = min(_SHOWN, max(map(len, columns.values())))
    rows = [["", *columns]] + [
        [str(at + 1), *("".join(cells[at : at + 1])[:32] for cells in columns.values())]
        for at in range(count)
    ]
    return "".join(f"\n  {line}" for line in aligned(rows, len(rows[0])).split("\n"))


def _misaligned(candidate: _Candidate, units: Line | None) -> Misaligned:
    rows = _texts(candidate.rows)
    splitter = (
        candidate.names.splitter if candidate.names else Splitter(alignment.separator_of(rows))
    )
    width = alignment.usual_width([splitter(row) for row in rows])
    first = next(row for row in candidate.rows if len(splitter(row.text)) == width)
    shown = {}
    for number, line in filter(None, (candidate.line, units)):
        text = alignment.without_prefix(line)
        separator = (
            splitter.separator
            if splitter.separator in text.strip()
            else alignment.separator_in(text)
        )
        shown[f"line {number}"] = split(text, separator)
    shown[f"line {first.number}"] = splitter(first.text)
    what = f"units on line {units.number}" if units else f"names on line {candidate.line.number}"
    error = Misaligned(f"the {what} do not line up with the rows:{_side_by_side(**shown)}")
    error.in_units = bool(units)
    return error


def _labels(
    names: alignment.AlignedNames, units: Cells, near: list[str], rows: list[str]
) -> Cells:
    """Join each name to its unit.

    A line `near` the names may have more of them, as "Specific" over "Conductance".
    """
    labels = list(names.labels)
    for line in filter(str.strip, near):
        for at, word in enumerate(alignment.cells_under(line, names, rows) or ()):
            if _QUALIFIERS.fullmatch(word):
                labels[at] = (
                    f"{word} {labels[at]}" if word[0].isalpha() else f"{labels[at]} {word}"
                )
    units = [unit.strip("()[] ") for unit in units or [""] * len(labels)]
    return [
        f"{label} ({unit})" if unit else label for label, unit in zip(labels, units, strict=True)
    ]


def _given(head: list[Line], score: Score) -> _Candidate:
    """Make a candidate of the first line, whatever it names."""
    given = _Candidate(head[0], max(2, score_line(head[0].text, score)))
    is_row = row_test(_texts(head))
    for line in head[1:]:
        if is_row(line.text):
            given.rows.append(line)
        elif not given.rows:
            given.between.append(line)
        elif score_line(line.text, score) > 1:
            break
    return given


def find(head: list[Line], score: Score, is_given: bool, with_units: bool) -> TableHeader | None:
    """Find the header among a file's first lines. `is_given` says that it is the first."""
    if not (candidates := [_given(head, score)] if is_given else _candidates(head, score)):
        return None
    best = _chosen(candidates)
    if not best.rows:
        text = alignment.without_prefix(best.line.text)
        splitter = Splitter(alignment.separator_in(text))
        best.names = alignment.AlignedNames(splitter, trimmed(splitter(text)))
    if not best.names:
        if best.points < 2:
            return None
        raise _misaligned(best, None)
    units_line, units = _units_line(best), None
    if units_line and best.rows:
        units = alignment.cells_under(units_line.text, best.names, _texts(best.rows))
        if not units and with_units:
            raise _misaligned(best, units_line)
    near = (
        [dict(head).get(best.line.number - 1, ""), *_texts(best.between[:4])] if best.rows else []
    )
    labels = _labels(best.names, units or [], near, _texts(best.rows))
    last = max(best.line.number, units_line.number if units_line else 0)
    first_row = _first_row(head, last, best)
    return TableHeader(
        labels, best.names.splitter, first_row, best.line, units_line or Line(0, ""), best.points
    )


def _first_row(head: list[Line], after: int, best: _Candidate) -> int:
    """Find the first row's number. Rows with no values may come before one that has some."""
    assert best.names
    if not best.rows:
        return after + 1
    first, (splitter, labels) = best.rows[0].number, best.names
    for number, text in reversed([line for line in head if after < line.number < first]):
        cells = splitter(text)
        if len(cells) < len(labels) or not (count_values(cells) or _are_missing(cells)):
            break
        first = number
    return first


def _are_missing(cells: Cells) -> bool:
    return any(cell.lower() in ("nan", "na", "n/a") for cell in cells)


def absent(head: list[Line]) -> TableHeader | None:
    """Make a header for a table that has none, naming its columns by their positions."""
    is_row = row_test(_texts(head))
    if not (rows := [line for line in head if is_row(line.text)]):
        return None
    splitter = Splitter(alignment.separator_of(_texts(rows[-_SAMPLE:])))
    width = alignment.usual_width([splitter(text) for text in _texts(rows)])
    usual = [line for line in rows if len(splitter(line.text)) == width]
    count = max(len(trimmed(splitter(text))) for text in _texts(usual))
    kinds = alignment.usual_width([[""] * count_values(splitter(text)) for text in _texts(usual)])
    first = next(number for number, text in usual if 2 * count_values(splitter(text)) >= kinds)
    return TableHeader([f"column_{at + 1}" for at in range(count)], splitter, first)
