"""CSV, TSV and their kin: find the header, then stream the rows under it."""

import collections
import csv
import itertools
import re
from collections.abc import Iterable, Iterator

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import HEAD_LINES, TOO_LONG, InputFile, Line
from ctdo_tools.data.options import NO_HEADER
from ctdo_tools.data.table import alignment, header
from ctdo_tools.data.table.cells import (
    Cells,
    NumberFormat,
    count_values,
    find_format,
    is_number,
    is_row,
    row_test,
    split,
)
from ctdo_tools.data.table.data_rows import OtherHeader, RowFilter
from ctdo_tools.data.table.model import TextRow, text_row

_LINES_IN_A_CELL = 20
_MOST_LINES, _MOST_CHARACTERS = 20000, 4_000_000  # that are searched for a header


def _window(source: Iterator[tuple[int, str]]) -> list[Line]:
    """Read the start of a file, as far as some hundreds of rows."""
    head, rows, size = [], 0, 0
    for line in map(Line._make, itertools.islice(source, _MOST_LINES)):
        head.append(line)
        rows, size = rows + is_row(line.text[:8192]), size + len(line.text)
        if rows == HEAD_LINES or size > _MOST_CHARACTERS:
            break
    return head


class DelimitedText:
    """A file's header and rows. `labels` is empty if no header was found.

    The header is a line to which `score` gives much, and whose names line up with the rows.
    `header_line` gives its number, or NO_HEADER. With `by_position`, a header that is not found or
    does not line up is taken to be absent. Without `with_units`, so is such a line of units.
    """

    def __init__(
        self,
        file: InputFile,
        score: header.Score,
        header_line: int | None = None,
        by_position: bool = False,
        with_units: bool = True,
    ) -> None:
        self._file, self._score, self._is_given = file, score, bool(header_line)
        self._rest = itertools.islice(file, max((header_line or 0) - 1, 0), None)
        self._head = _window(self._rest)
        head = [Line(number, text[:8192]) for number, text in self._head]
        if not head:
            raise UserError(f"--header-line {header_line}: {file.name} is not that long")
        found = None
        try:
            if header_line != NO_HEADER:
                found = header.find(head, score, self._is_given, with_units)
        except header.Misaligned:
            if not by_position:
                raise
        self.unnamed = None if found else header.absent(head)
        if not found and (by_position or header_line == NO_HEADER):
            found = self.unnamed
        self.labels: Cells = found.labels if found else []
        if found:
            self.header = found
            self.preamble = [line for line in head if line.number < found.first_row]
            texts = [text for _, text in head[len(self.preamble) :]]
            self._filter = RowFilter(
                found, score, [*filter(row_test(texts), texts)], self.preamble
            )
            self._sample = self._filter.sample

    def first_row(self) -> Cells:
        """Return the first row of a file with no header, to show in a message."""
        found = self.unnamed
        return found.splitter(dict(self._head)[found.first_row]) if found else []

    def numbers(self, used: Iterable[int], decimal: str | None) -> NumberFormat:
        """Find how the `used` columns write their numbers."""
        return find_format(self._sample, used, self.header.splitter.separator, decimal)

    def _whole_lines(self) -> Iterator[tuple[int, str]]:
        source = itertools.chain(self._head[len(self.preamble) :], self._rest)
        ahead: collections.deque[tuple[int, str]] = collections.deque()
        while entry := (ahead.popleft() if ahead else next(source, None)):
            number, line = entry
            if line.count('"') % 2 and not self._filter.is_comment(line):
                ahead.extend(itertools.islice(source, _LINES_IN_A_CELL - len(ahead)))
                line = self._closed(line, ahead)
            yield number, line

    def _closed(self, line: str, ahead: collections.deque[tuple[int, str]]) -> str:
        """Join the lines of a quoted cell, without letting a stray quote swallow rows."""
        joined, width = line, alignment.usual_width(self._sample or [[]], len(self.labels))
        for count, (_, more) in enumerate(ahead, 1):
            joined += "\n" + more
            if more.count('"') % 2:
                try:
                    cells = split(joined, self.header.splitter.separator, strict=True)
                except csv.Error:
                    break
                if len(cells) in (width, len(self.labels)):
                    for _ in range(count):
                        ahead.popleft()
                    return joined
                break
        return line

    def _cut_short(self, cells: Cells) -> bool:
        """Return whether the last cell has fewer decimals than its column has elsewhere."""
        at = len(cells) - 1
        above = [row[at] for row in self._sample[:-1] if len(row) > at and is_number(row[at])]
        places = {len(re.split("[.,]", cell + ".")[1]) for cell in above}
        here = len(re.split("[.,]", cells[at] + ".")[1])
        is_numeric = bool(is_number(cells[at].rstrip(",")))
        return len(above) > 2 and len(places) == 1 and is_numeric and here < min(places)

    def _row(self, number: int, cells: Cells) -> TextRow:
        width = len(self.labels)
        if len(cells) == width and number != self._file.unterminated:
            return TextRow(number, cells)
        is_short = (number == self._file.unterminated and self._cut_short(cells)) or None
        problem = "" if self._filter.is_whole(cells) else "wrong number of cells"
        if len(cells) != width and cells != [TOO_LONG]:
            cells = (cells + [""] * width)[:width]  # what there is passes through
        return text_row(self._file, number, cells, width, problem, is_short)

    def rows(self) -> Iterator[TextRow]:
        """Yield each row, with a cell for each label."""
        count = 0
        try:
            for number, cells in self._filter.samples(self._whole_lines()):
                count += 1
                yield self._row(number, cells)
        except OtherHeader as other:
            if not self._is_given:
                raise
            self._file.warn(f"{other.cause}: reading stopped there")
        if not count:
            raise UserError(f"{self._file.name} has a header and no rows")
        self._summarise()

    def _summarise(self) -> None:
        summary, width = self._file.messages.summary, len(self.labels)
        if count := self._filter.skipped:
            summary.append(
                f"lines that are not samples: {count} (first on line {self._filter.first_skipped})"
            )
        for number, text in self.preamble:
            cells = self.header.splitter(text) if is_row(text) else []
            if len(cells) == width and count_values(cells[:1]):
                summary.append(f"warning: line {number} is like a row, but is above the header")
                break
