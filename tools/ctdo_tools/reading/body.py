"""Which lines under a header are samples: not statistics, end marks, or a header again."""

import collections
import csv
import re
from collections.abc import Iterable, Iterator

from ctdo_tools.reading import alignment
from ctdo_tools.reading.cells import Cells, is_moment, is_number, trimmed, values_in
from ctdo_tools.reading.header import Header, Line, Score, is_row, points_of
from ctdo_tools.reading.lines import TOO_LONG

_MOST_HELD = 1000
_is_statistic = re.compile(
    r"(?i)\W*(?:mean|average|avg|median|min|minimum|max|maximum|sum|total|count|range|variance"
    r"|s(?:t|td)?\W*dev\w*|std|sd|standard (?:deviation|error))(?: values?)?\W*"
).fullmatch
_is_end = re.compile(r"(?i)\W*(end|eof)(\W|_|$)").match
_has_statistic = re.compile(r"(?i)m[eia][adnx]|av[eg]|s[utd]|tot|cou|ran|var").search


class OtherHeader(Exception):
    def __init__(self, number: int) -> None:
        self.number = number


class Body:
    """`sample` is the first rows, and `preamble` the lines above them."""

    def __init__(
        self, header: Header, score: Score, sample: list[Cells], preamble: list[Line]
    ) -> None:
        self._header, self._score = header, score
        self._preamble = {text for _, text in preamble}
        lead = header.line[1].lstrip()[:1]
        self._comments = ("#", "//", *lead * (lead in "%*!"))
        width = len(header.labels)
        whole = [row for row in sample if not any(row[width:])]
        self._numeric = [at for at in range(width) if any(map(is_number, _column(whole, at)))]
        # A row may leave off notes at its end. With a number missing, the rest may have shifted.
        self.needed = max(self._numeric, default=width - 1) + 1
        words = collections.Counter(cell for row in sample for cell in set(row))
        self._usual_words = {word for word, count in words.items() if 2 * count > len(sample)}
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
        if is_comment and not self.is_comment(header.line[1]):
            return False
        if alignment.is_units(line):
            return len(self._cut(line)) > 2
        points = points_of(line, self._score)
        if is_comment or header.cut.separator == " ":  # it may be a sentence
            return points >= max(2, min(3, header.points))
        return points > 1 or (points == 1 and self.is_whole(self._cut(line)))

    def _is_statistics(self, line: str, cells: Cells) -> bool:
        if not _has_statistic(line):
            return False
        is_labelled = any(_is_statistic(cell) and cell not in self._usual_words for cell in cells)
        return is_labelled and not any(map(is_moment, cells))

    def _pass_over(self, number: int) -> None:
        self.passed_over += 1
        self.first_passed_over = self.first_passed_over or number

    def _settled(self, held: list[Line], is_end: bool) -> Iterator[tuple[int, Cells]]:
        """Text between rows is a spoilt row, unless it comes with a header or ends the table."""
        repeats = [number for number, line in held if self._repeats(line, self._header.line)]
        others = [number for number, line in held if self._is_other_heading(line)]
        if others and not is_end and others[-1] > max(repeats, default=0):
            named = [n for n, line in held if n in others and not alignment.is_units(line)]
            raise OtherHeader(max((*repeats, *named), default=others[0]))
        for number, line in held:
            if self.is_comment(line) or self._is_heading(line):
                continue
            cells = self._cut(line)
            is_sample = (
                self.is_whole(cells) and line not in self._preamble and number not in others
            )
            is_sample &= self._header.cut.separator != " " or "nan" in line.lower()
            if any(map(_is_end, cells)):  # a spreadsheet pads it to the table's width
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
            if self._is_statistics(line, cells):
                self._pass_over(number)
                continue
            is_text = self._is_text(line, cells)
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
