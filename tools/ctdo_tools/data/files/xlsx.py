"""One sheet of an .xlsx workbook as lines of CSV, a line for each row."""

import contextlib
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from ctdo_tools.common.errors import UserError, require
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.compression import Decompressed

_HEAD_ROWS = 400
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_NEEDS_QUOTES = re.compile(r'[,;|\t"]|^#[A-Z/0]+[!?]$')  # or #DIV/0! would begin a comment
Cells = list[str]
Rank = Callable[[list[Cells]], int]  # of a sheet, from its first rows; 0 if it is empty


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return re.sub(r"\s*(?:[\r\n]|_x000D_)+\s*", " ", value)
    if isinstance(value, date | time):
        return re.sub(r"(\.\d{3})000$", r"\1", value.isoformat())
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return ("-" if value.days < 0 else "") + clock.removesuffix(".000")
    if not isinstance(value, bool) and "%" in _FORMAT_LITERALS.sub("", cell.number_format or ""):
        return f"{Decimal(repr(value)).scaleb(2):f}"  # 95% is stored as 0.95
    return repr(value)


def _lines(rows: Iterator[Cells]) -> Iterator[str]:
    head = list(itertools.islice(rows, _HEAD_ROWS))
    used = {at for cells in head for at, cell in enumerate(cells) if cell} or {0}
    left, width = min(used), max(used) + 1
    for cells in itertools.chain(head, rows):
        filled = [at for at, cell in enumerate(cells) if cell]
        if not filled:
            yield ""
        elif filled == [left]:  # a title, or a whole line of a text file that was pasted in
            yield cells[left]
        else:
            # Empty cells at a row's end are not stored, and must not make it look short.
            cells = (cells + [""] * width)[: max(width, filled[-1] + 1)]
            quoted = (
                '"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in cells
            )
            yield ",".join(quoted)


class Workbook:
    """One sheet of a workbook. Iterating gives its lines, and `name` includes the sheet's."""

    def __init__(
        self,
        file: Decompressed,
        stack: contextlib.ExitStack,
        messages: Messages,
        sheet: str | None,
        rank: Rank,
    ) -> None:
        self._messages = messages
        self.name, self._path, self._stack = file.name, file.path(), stack
        self._row, self._row_count = 0, 0
        with self._guarded():
            self._is_uncalculated = self._asks_to_be_calculated()
            sheets = {each.title: each for each in self._load(data_only=True).worksheets}
            row_counts = {title: each.max_row or 0 for title, each in sheets.items()}
            title = self._with_data(sheets, rank) if sheet is None else self._named(sheets, sheet)
        self._sheet, self._row_count = sheets[title], row_counts[title]
        self.name += f", sheet {title!r}"

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """Hide openpyxl's warnings of styles, and turn whatever it raises into a UserError."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except UserError:
            raise
        except Exception as error:
            raise UserError(
                f"{self.name} is a damaged zip or spreadsheet ({str(error)[:80]}): "
                "get another copy, or save it again as .xlsx or CSV"
            ) from error

    def _asks_to_be_calculated(self) -> bool:
        with zipfile.ZipFile(self._path) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                return bool(
                    re.search(rb'fullCalcOnLoad="(1|true)', archive.read("xl/workbook.xml"))
                )
        if "xl/workbook.bin" in names or "content.xml" in names:
            raise UserError(
                f"{self.name} is an .xlsb or OpenDocument file: save it as .xlsx or CSV"
            )
        raise UserError(
            f"{self.name} is a zip archive, not a workbook: unzip it, and give one file"
        )

    def _load(self, data_only: bool) -> Any:
        openpyxl = require("openpyxl", "reading .xlsx")
        file = self._stack.enter_context(self._path.open("rb"))  # by name, it must end in .xlsx
        return openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    def _named(self, sheets: dict[str, Any], wanted: str) -> str:
        for title in sheets:
            if title.strip().lower() == wanted.strip().lower():
                return title
        raise UserError(f"--sheet {wanted}: {self.name} has only {', '.join(map(repr, sheets))}")

    def _with_data(self, sheets: dict[str, Any], rank: Rank) -> str:
        if len(sheets) == 1:
            return next(iter(sheets))
        ranks = {}
        for title, sheet in sheets.items():
            head = [[*map(_text, row)] for row in itertools.islice(self._rows(sheet), _HEAD_ROWS)]
            ranks[title] = (rank(head), sheet.sheet_state == "visible")
        best = [title for title in ranks if ranks[title] == max(ranks.values())]
        if not any(score for score, _ in ranks.values()):
            raise UserError(f"{self.name} is empty")
        if len(best) > 1:
            raise UserError(
                f"{self.name} may have data in sheets {', '.join(map(repr, best))}: "
                "give `ctdo replay` one with --sheet NAME, or save one as CSV"
            )
        return best[0]

    def _rows(self, sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # some programs store A1, whatever the sheet holds
        rows = sheet.iter_rows()
        while True:
            with self._guarded():
                batch = list(itertools.islice(rows, 100))
            if not batch:
                return
            yield from batch

    def _may_lack_result(self, cell: Any) -> bool:
        """Test for nothing or 0, which a program that cannot calculate stores for a formula."""
        if cell.value is None:
            return hasattr(cell, "row") and cell.data_type == "n"
        return self._is_uncalculated and cell.value == 0

    def _cells(self) -> Iterator[Cells]:
        formulas, has_warned = None, False
        for number, row in enumerate(self._rows(self._sheet), 1):
            self._row = number
            with self._guarded():
                cells = [*map(_text, row)]
                suspect = [at for at, cell in enumerate(row) if self._may_lack_result(cell)]
                if suspect and formulas is None:  # openpyxl gives results or formulas, not both
                    sheet = self._load(data_only=False)[self._sheet.title]
                    formulas = enumerate(self._rows(sheet), 1)
            if suspect and formulas:
                written = next(each for place, each in formulas if place == number)
                for at in (at for at in suspect if written[at].data_type == "f"):
                    cells[at] = ""
                    if not has_warned:
                        has_warned = True
                        self._messages.warn(
                            f"formulas with no stored result, from {row[at].coordinate} "
                            "on, are read as empty: recalculate and save the file in a spreadsheet"
                        )
            yield cells

    def __iter__(self) -> Iterator[str]:
        return _lines(self._cells())

    def fraction_read(self) -> float | None:
        """Return how much of the sheet has been read, if its length is known."""
        return self._row / self._row_count if 0 < self._row <= self._row_count else None
