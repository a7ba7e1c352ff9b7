"""Pick the samples from the lines under a header: not statistics, footers or a header again."""

import collections
import csv
import re
from collections.abc import Iterable, Iterator

from ctdo_tools.common.dates import is_date_or_time
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import TOO_LONG, Line
from ctdo_tools.data.table import alignment
from ctdo_tools.data.table.cells import Cells, count_values, is_number, is_row, split, trimmed
from ctdo_tools.data.table.header import Score, TableHeader, score_line

_MOST_HELD = 1000
_STATISTIC = re.compile(
    r"(?i)\W*(?:(?P<plain>means?|averages?|avg|median|variance"
    r"|s(?:t|td|tandard)?\W*(?:dev|err)\w*)"
    r"|min|minimum|max|maximum|mode|sum|totals?|count|range|std|sd)(?: values?)?"
    r"\W*(?:n ?= ?\d+\W*)?"
)
_is_end = re.compile(r"(?i)\W*(end|eof)(\W|_|$)").match


class OtherHeader(UserError):
    """A second header, unlike the first, begins on line `number`."""

    def __init__(self, number: int) -> None:
        self.number, self.cause = number, f"line {number} is another header, unlike the first"
        super().__init__(f"{self.cause}: split the file")


class RowFilter:
    """Picks out a table's samples. It learns from the first `rows`, and the lines above them."""

    def __init__(
        self, header: TableHeader, score: Score, rows: list[str], preamble: list[Line]
    ) -> None:
        self._header, self._score = header, score
        self.sample = sample = [self._split(row) for row in rows]
        self._preamble = {text for _, text in preamble}
        prefix, is_numbered = header.line.text.lstrip()[:1], any(row[0] == "#" for row in rows)
        self._comments: tuple[str, ...] = ("# " if is_numbered else "#", "//")
        if prefix in ("%", "*", "!"):
            self._comments += (prefix,)
        width = len(header.labels)
        whole = [row for row in sample if not any(row[width:])]
        self._numeric = [at for at in range(width) if any(map(is_number, _column(whole, at)))]
        # A comment may be left off a row's end, but with a number missing the rest may shift.
        self.needed = max(self._numeric, default=width - 1) + 1
        firsts = _column(sample, 0)
        self._is_led_by_words = 2 * count_values(firsts) < len(firsts)
        self._usual = {
            word for word, n in collections.Counter(firsts).items() if 2 * n > len(firsts)
        }
        self.skipped = self.first_skipped = 0

    def is_comment(self, line: str) -> bool:
        """Return whether a line starts with one of this file's comment signs."""
        return line.startswith(self._comments) and not line.startswith("#N/A")

    def is_whole(self, cells: Cells) -> bool:
        """Return whether a row has a cell for each number, and none beyond the names."""
        return len(cells) >= self.needed and not any(cells[len(self._header.labels) :])

    def _split(self, line: str) -> Cells:
        try:
            return self._header.splitter(line)
        except csv.Error:
            return [TOO_LONG]

    def _repeats(self, line: str, other: Line) -> bool:
        cells, other_cells = (
            trimmed(self._split(alignment.without_prefix(text))) for text in (line, other.text)
        )
        return bool(other.number) and cells == other_cells

    def _is_text(self, line: str, cells: Cells) -> bool:
        """Return whether a line is unlike a row, so that only what follows shows what it is."""
        if self.is_comment(line) or cells[0] == self._header.labels[0] != "":
            return True
        if self.is_whole(cells):
            if self._numeric and is_number(cells[self._numeric[0]]):
                return False
            is_prose = self._header.splitter.separator == " " and line.lstrip()[:1].isalpha()
            return not (
                is_row(line) if is_prose else any(is_number(cells[at]) for at in self._numeric)
            )
        is_prose = count_values(cells) < 2 or not is_row(line)
        return is_prose and not line.lstrip()[:1].isdigit() and line != TOO_LONG

    def _is_heading(self, line: str) -> bool:
        return self._repeats(line, self._header.line) or self._repeats(line, self._header.units)

    def _is_other_heading(self, line: str) -> bool:
        header, is_comment = self._header, self.is_comment(line)
        if line in self._preamble or self._is_heading(line):
            return False
        cells = split(alignment.without_prefix(line)[:8192], header.splitter.separator)
        is_spaced = header.splitter.separator == " "
        if is_comment and not self.is_comment(header.line.text) and is_spaced:
            return False
        if alignment.is_units(line):
            return len(cells) > 2
        points = score_line(line, self._score) if is_spaced else self._score(cells)
        if is_comment or is_spaced:  # it may be a sentence
            return points >= max(2, min(3, header.points))
        return points > 1 or (points == 1 and self.is_whole(cells))

    def _statistic(self, cells: Cells) -> re.Match[str] | None:
        """Match the label of a row of statistics, which comes first and has no time."""
        label = cells[0] or next(cell for cell in cells if cell)
        if label[-1].isdigit() or label in self._usual:
            return None
        return None if any(map(is_date_or_time, cells)) else _STATISTIC.fullmatch(label)

    def _skip(self, number: int) -> None:
        self.skipped += 1
        self.first_skipped = self.first_skipped or number

    def _classify(self, held: list[Line], is_end: bool) -> Iterator[tuple[int, Cells]]:
        """Yield held text as corrupt rows, unless it comes with a header or ends the table."""
        repeats = [number for number, line in held if self._repeats(line, self._header.line)]
        others = [number for number, line in held if self._is_other_heading(line)]
        if others and not is_end and others[-1] > max(repeats, default=0):
            named = [n for n, line in held if n in others and not alignment.is_units(line)]
            first = max((*repeats, *named), default=others[0])
            yield from self._classify([line for line in held if line.number < first], True)
            raise OtherHeader(first)
        # In a column of names, "max" may be one of them, unless it is with a mean at the end.
        labels = [self._statistic(self._split(line)) for _, line in held]
        are_statistics = (is_end or repeats) and any(found and found["plain"] for found in labels)
        for (number, line), label in zip(held, labels, strict=True):
            cells = self._split(line)
            if self._is_heading(line) or (
                self.is_comment(line) and not is_row(line.lstrip("#/%*!"))
            ):
                continue
            is_sample = (
                self.is_whole(cells) and line not in self._preamble and number not in others
            )
            is_sample &= self._header.splitter.separator != " " or "nan" in line.lower()
            if label and self._is_led_by_words and cells[0] and not are_statistics:
                yield number, cells
            elif label or self.is_comment(line) or any(map(_is_end, cells)):
                self._skip(number)
            elif is_sample or not (is_end or repeats or _is_rule_or_setting(line)):
                yield number, cells
            else:
                self._skip(number)

    def samples(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, Cells]]:
        """Yield each sample's line number and cells, and count the lines that are skipped."""
        held: list[Line] = []
        for number, line in lines:
            if not any(cells := self._split(line)):
                continue
            is_text = self._is_text(line, cells) or self._statistic(cells)
            if held and (not is_text or len(held) == _MOST_HELD):
                yield from self._classify(held, False)
                held = []
            if is_text:
                held.append(Line(number, line))
            else:
                yield number, cells
        yield from self._classify(held, True)


def _column(rows: list[Cells], at: int) -> Cells:
    return [row[at] for row in rows if at < len(row)]


def _is_rule_or_setting(line: str) -> bool:
    """Match a line such as `-----` or `Date : 051507`."""
    return bool(re.fullmatch(r"(?i)\W*|[a-z][^,;]*(=|\s:|:\s).*", line))
