"""Which lines under a header are samples: not statistics, end marks, or a header again."""

import collections
import csv
import re
from collections.abc import Iterable, Iterator

from ctdo_tools.data.files.text import TOO_LONG
from ctdo_tools.data.table import alignment
from ctdo_tools.data.table.cells import (
    Cells,
    is_moment,
    is_number,
    is_row,
    split,
    trimmed,
    values_in,
)
from ctdo_tools.data.table.header import Header, Line, Score, points_of

_MOST_HELD = 1000
_STATISTIC = re.compile(
    r"(?i)\W*(?:(?P<plain>means?|averages?|avg|median|variance"
    r"|s(?:t|td|tandard)?\W*(?:dev|err)\w*)"
    r"|min|minimum|max|maximum|mode|sum|totals?|count|range|std|sd)(?: values?)?"
    r"\W*(?:n ?= ?\d+\W*)?"
)
_is_end = re.compile(r"(?i)\W*(end|eof)(\W|_|$)").match


class OtherHeader(Exception):
    def __init__(self, number: int) -> None:
        self.number = number


class Body:
    """`rows` is the first of them, and `preamble` the lines above them."""

    def __init__(
        self, header: Header, score: Score, rows: list[str], preamble: list[Line]
    ) -> None:
        self._header, self._score = header, score
        self.sample = sample = [self._cut(row) for row in rows]
        self._preamble = {text for _, text in preamble}
        lead, is_numbered = header.line[1].lstrip()[:1], any(row[0] == "#" for row in rows)
        self._comments = ("# " if is_numbered else "#", "//", *lead * (lead in "%*!"))
        width = len(header.labels)
        whole = [row for row in sample if not any(row[width:])]
        self._numeric = [at for at in range(width) if any(map(is_number, _column(whole, at)))]
        # A row may leave off notes at its end. With a number missing, the rest may have shifted.
        self.needed = max(self._numeric, default=width - 1) + 1
        firsts = _column(sample, 0)
        self._is_led_by_words = 2 * values_in(firsts) < len(firsts)
        self._usual = {
            word for word, n in collections.Counter(firsts).items() if 2 * n > len(firsts)
        }
        self.passed_over = self.first_passed_over = 0

    def is_comment(self, line: str) -> bool:
        return line.startswith(self._comments) and not line.startswith("#N/A")

    def is_whole(self, cells: Cells) -> bool:
        return len(cells) >= self.needed and not any(cells[len(self._header.labels) :])

    def _cut(self, line: str) -> Cells:
        try:
            return self._header.cut(line)
        except csv.Error:
            return [TOO_LONG]

    def _repeats(self, line: str, other: Line) -> bool:
        ours, theirs = (trimmed(self._cut(alignment.bare(text))) for text in (line, other[1]))
        return bool(other[0]) and ours == theirs

    def _is_text(self, line: str, cells: Cells) -> bool:
        """Whether a line is not shaped like a row, so that only what follows shows what it is."""
        if self.is_comment(line) or cells[0] == self._header.labels[0] != "":
            return True
        if self.is_whole(cells):
            if self._numeric and is_number(cells[self._numeric[0]]):
                return False
            is_prose = self._header.cut.separator == " " and line.lstrip()[:1].isalpha()
            return not (
                is_row(line) if is_prose else any(is_number(cells[at]) for at in self._numeric)
            )
        is_prose = values_in(cells) < 2 or not is_row(line)
        return is_prose and not line.lstrip()[:1].isdigit() and line != TOO_LONG

    def _is_heading(self, line: str) -> bool:
        return self._repeats(line, self._header.line) or self._repeats(line, self._header.units)

    def _is_other_heading(self, line: str) -> bool:
        header, is_comment = self._header, self.is_comment(line)
        if line in self._preamble or self._is_heading(line):
            return False
        cells = split(alignment.bare(line)[:8192], header.cut.separator)
        is_spaced = header.cut.separator == " "
        if is_comment and not self.is_comment(header.line[1]) and is_spaced:
            return False
        if alignment.is_units(line):
            return len(cells) > 2
        points = points_of(line, self._score) if is_spaced else self._score(cells)
        if is_comment or is_spaced:  # it may be a sentence
            return points >= max(2, min(3, header.points))
        return points > 1 or (points == 1 and self.is_whole(cells))

    def _statistic(self, cells: Cells) -> re.Match[str] | None:
        """Its label comes first in a row that has no time."""
        label = cells[0] or next(cell for cell in cells if cell)
        if label[-1].isdigit() or label in self._usual:
            return None
        return None if any(map(is_moment, cells)) else _STATISTIC.fullmatch(label)

    def _pass_over(self, number: int) -> None:
        self.passed_over += 1
        self.first_passed_over = self.first_passed_over or number

    def _settled(self, held: list[Line], is_end: bool) -> Iterator[tuple[int, Cells]]:
        """Text between rows is a spoilt row, unless it comes with a header or ends the table."""
        repeats = [number for number, line in held if self._repeats(line, self._header.line)]
        others = [number for number, line in held if self._is_other_heading(line)]
        if others and not is_end and others[-1] > max(repeats, default=0):
            named = [n for n, line in held if n in others and not alignment.is_units(line)]
            first = max((*repeats, *named), default=others[0])
            yield from self._settled([line for line in held if line[0] < first], True)
            raise OtherHeader(first)
        # In a column of names, "max" may be one of them, unless it is with a mean at the end.
        labels = [self._statistic(self._cut(line)) for _, line in held]
        are_statistics = (is_end or repeats) and any(found and found["plain"] for found in labels)
        for (number, line), label in zip(held, labels, strict=True):
            cells = self._cut(line)
            if self._is_heading(line) or (
                self.is_comment(line) and not is_row(line.lstrip("#/%*!"))
            ):
                continue
            is_sample = (
                self.is_whole(cells) and line not in self._preamble and number not in others
            )
            is_sample &= self._header.cut.separator != " " or "nan" in line.lower()
            if label and self._is_led_by_words and cells[0] and not are_statistics:
                yield number, cells
            elif label or self.is_comment(line) or any(map(_is_end, cells)):
                self._pass_over(number)
            elif is_sample or not (is_end or repeats or _is_mark(line)):
                yield number, cells
            else:
                self._pass_over(number)

    def samples(self, lines: Iterable[Line]) -> Iterator[tuple[int, Cells]]:
        held: list[Line] = []
        for number, line in lines:
            if not any(cells := self._cut(line)):
                continue
            is_text = self._is_text(line, cells) or self._statistic(cells)
            if held and (not is_text or len(held) == _MOST_HELD):
                yield from self._settled(held, False)
                held = []
            if is_text:
                held.append((number, line))
            else:
                yield number, cells
        yield from self._settled(held, True)


def _column(rows: list[Cells], at: int) -> Cells:
    return [row[at] for row in rows if at < len(row)]


def _is_mark(line: str) -> bool:
    """A rule, or a setting such as `Date : 051507`."""
    return bool(re.fullmatch(r"(?i)\W*|[a-z][^,;]*(=|\s:|:\s).*", line))
