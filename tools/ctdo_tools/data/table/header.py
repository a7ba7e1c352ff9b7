"""Find a table's header among the first lines of a file, by what agrees with the rows."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.table import alignment
from ctdo_tools.data.table.cells import SEPARATORS, Cells, Cut, row_test, split, trimmed, values_in

Score = Callable[[Cells], int]  # how many of the wanted things these names name
Line = tuple[int, str]
_SAMPLE = 200
_ENOUGH = 3  # names, for a table that must not be passed over
_SHOWN = 24
_QUALIFIERS = re.compile(
    r"(?i)(sp|spec\w*|air|baro\w*|atm\w*|potential|abs\w*|sea|dissolved|(@|at) ?25.{0,6})\.?"
)


@dataclass
class Header:
    labels: Cells
    cut: Cut
    first_row: int  # its line number
    line: Line = (0, "")
    units: Line = (0, "")
    points: int = 0


class Misaligned(UserError):
    """There is a header, but it cannot be told which name or unit is whose."""

    in_units = False


@dataclass
class _Candidate:
    line: Line
    points: int
    between: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    names: alignment.Names | None = None


def points_of(line: str, score: Score) -> int:
    text = alignment.bare(line)
    readings = [split(text, mark) for mark in SEPARATORS if mark in text.strip()]
    readings.append(re.split(r"\s\s+", text.strip()))
    return max(score(cells) * (2 * values_in(cells) <= len(cells)) for cells in readings)


def _candidates(head: list[Line], score: Score) -> list[_Candidate]:
    """Each line that names something, with the rows between it and the next that could."""
    found: list[_Candidate] = []
    waiting: list[_Candidate] = []
    is_row = row_test(_texts(head))
    for line in head:
        row = is_row(line[1])
        is_settled = row and waiting and len(waiting[0].rows) > 5
        points = 0 if is_settled else points_of(line[1], score)
        if row and points < _ENOUGH:
            for candidate in waiting:
                candidate.rows += [line] * (len(candidate.rows) < _SAMPLE)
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
    near = [line for line in candidate.between if re.search(r"\w", line[1])][:3]
    return next((line for line in near if alignment.is_units(line[1])), None)


def _texts(lines: list[Line]) -> list[str]:
    return [text for _, text in lines]


def _line_up(candidate: _Candidate) -> None:
    """Settings such as `Range 0 90` may lie between a header and its rows."""
    rows, text = candidate.rows, alignment.bare(candidate.line[1])
    mark = alignment.separator_in(text)
    rows = [row for row in rows if mark in row[1]] or rows
    candidate.names = alignment.names_over(candidate.line[1], _texts(rows)) if rows else None
    if candidate.names:
        cut, count = candidate.names.cut, len(candidate.names.labels)
        is_odd = (count > 1 and cut.separator not in text.strip()) or values_in(
            candidate.names.labels
        )
        if is_odd and candidate.points < 2:
            candidate.names = None
        width = min(count, alignment.usual_width([cut(row) for row in _texts(rows)]))
        candidate.rows = [
            *itertools.dropwhile(
                lambda row: len(cut(row[1])) < width and _is_setting(cut(row[1])), candidate.rows
            )
        ] or rows


def _is_setting(cells: Cells) -> bool:
    return not cells[0][:1].isdigit() and values_in(cells) < 3 and bool(cells[0][:1].isalpha())


def _best_of(rivals: list[_Candidate]) -> _Candidate:
    """Of lines over the same rows, the nearest that names about as much as any: it is no title."""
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
        is_plain = each.names and each.names.cut.separator == alignment.separator_in(each.line[1])
        is_long = len(each.rows) > 2 and (each.names or each.points == most)
        if each.points >= _ENOUGH and (is_plain or is_long):
            return each
    return max(tables, key=lambda each: (bool(each.rows), each.points, len(each.rows)))


def _side_by_side(**columns: Cells) -> str:
    """Cells by their position, so that the user can see where they part."""
    count = min(_SHOWN, max(map(len, columns.values())))
    rows = [["", *columns]] + [
        [str(at + 1), *("".join(cells[at : at + 1])[:32] for cells in columns.values())]
        for at in range(count)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "".join(f"\n  {line}" for line in lines)


def _misaligned(candidate: _Candidate, units: Line | None) -> Misaligned:
    rows = _texts(candidate.rows)
    cut = candidate.names.cut if candidate.names else Cut(alignment.separator_of(rows))
    width = alignment.usual_width([cut(row) for row in rows])
    first = next(row for row in candidate.rows if len(cut(row[1])) == width)
    shown = {}
    for number, line in filter(None, (candidate.line, units)):
        text = alignment.bare(line)
        mark = cut.separator if cut.separator in text.strip() else alignment.separator_in(text)
        shown[f"line {number}"] = split(text, mark)
    shown[f"line {first[0]}"] = cut(first[1])
    what = f"units on line {units[0]}" if units else f"names on line {candidate.line[0]}"
    error = Misaligned(f"the {what} do not line up with the rows:{_side_by_side(**shown)}")
    error.in_units = bool(units)
    return error


def _labels(names: alignment.Names, units: Cells, near: list[str], rows: list[str]) -> Cells:
    """A line `near` the names may have more of them, as "Specific" over "Conductance"."""
    labels = list(names.labels)
    for line in filter(str.strip, near):
        for at, word in enumerate(alignment.cells_under(line, names, rows) or ()):
            if _QUALIFIERS.fullmatch(word):
                labels[at] = (
                    f"{word} {labels[at]}" if word[0].isalpha() else f"{labels[at]} {word}"
                )
    units = [unit.strip("()[] ") for unit in units or [""] * len(labels)]
    return [label + f" ({unit})" * bool(unit) for label, unit in zip(labels, units, strict=True)]


def _given(head: list[Line], score: Score) -> _Candidate:
    """The first line, whatever it names."""
    given = _Candidate(head[0], max(2, points_of(head[0][1], score)))
    is_row = row_test(_texts(head))
    for line in head[1:]:
        if is_row(line[1]):
            given.rows.append(line)
        elif not given.rows:
            given.between.append(line)
        elif points_of(line[1], score) > 1:
            break
    return given


def find(head: list[Line], score: Score, is_given: bool, with_units: bool) -> Header | None:
    """`is_given` says that the first line is the header."""
    if not (candidates := [_given(head, score)] if is_given else _candidates(head, score)):
        return None
    best = _chosen(candidates)
    if not best.rows:
        text = alignment.bare(best.line[1])
        cut = Cut(alignment.separator_in(text))
        best.names = alignment.Names(cut, trimmed(cut(text)))
    if not best.names:
        if best.points < 2:
            return None
        raise _misaligned(best, None)
    units_line, units = _units_line(best), None
    if units_line and best.rows:
        units = alignment.cells_under(units_line[1], best.names, _texts(best.rows))
        if not units and with_units:
            raise _misaligned(best, units_line)
    near = [dict(head).get(best.line[0] - 1, ""), *_texts(best.between[:4])] if best.rows else []
    labels = _labels(best.names, units or [], near, _texts(best.rows))
    last = max(best.line[0], units_line[0] if units_line else 0)
    first_row = _first_row(head, last, best)
    return Header(labels, best.names.cut, first_row, best.line, units_line or (0, ""), best.points)


def _first_row(head: list[Line], after: int, best: _Candidate) -> int:
    """Rows with no values in them may come before the first that has some."""
    assert best.names
    if not best.rows:
        return after + 1
    first, (cut, labels) = best.rows[0][0], best.names
    for number, text in reversed([line for line in head if after < line[0] < first]):
        cells = cut(text)
        if len(cells) < len(labels) or not (values_in(cells) or _are_missing(cells)):
            break
        first = number
    return first


def _are_missing(cells: Cells) -> bool:
    return any(cell.lower() in ("nan", "na", "n/a") for cell in cells)


def absent(head: list[Line]) -> Header | None:
    """The columns of a table with no header are named by their positions."""
    is_row = row_test(_texts(head))
    if not (rows := [line for line in head if is_row(line[1])]):
        return None
    cut = Cut(alignment.separator_of(_texts(rows[-_SAMPLE:])))
    width = alignment.usual_width([cut(text) for text in _texts(rows)])
    usual = [line for line in rows if len(cut(line[1])) == width]
    count = max(len(trimmed(cut(text))) for text in _texts(usual))
    kinds = alignment.usual_width([[""] * values_in(cut(text)) for text in _texts(usual)])
    first = next(number for number, text in usual if 2 * values_in(cut(text)) >= kinds)
    return Header([f"column_{at + 1}" for at in range(count)], cut, first)
