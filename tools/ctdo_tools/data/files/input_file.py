"""Open text, a packed log or a workbook as numbered lines, in any encoding, compressed or not."""

import collections
import contextlib
import functools
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Self

from ctdo_tools.common.encodings import wide_encoding
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files import packed_log
from ctdo_tools.data.files.compression import Decompressed, joined
from ctdo_tools.data.files.xlsx import Rank, Workbook

LINE_LIMIT = 65536
HEAD_LINES = 400
TOO_LONG = "\0"  # stands for a line that was over the limit

_BINARY = {
    rb"\xd0\xcf\x11\xe0": (
        "an old .xls spreadsheet, or one with a password: save it as a plain .xlsx or as CSV"
    ),
    rb"(?s).{257}ustar(\0|  \0)": "a tar archive: unpack it, and give a file or a folder of logs",
    rb"\x1f[\x8b\x9d]|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": (
        "compressed in a way that ctdo does not read: decompress it first"
    ),
    rb"SQLite format": "a database, such as a Ruskin .rsk, not text: export it as .xlsx or CSV",
    rb"CDF[\1\2\5]|\x89HDF": "netCDF, which only replay and export read, one file at a time",
}
_ZIP = (b"PK\3\4", b"PK\5\6")
_CONTROLS = bytes(set(range(32)) - set(b"\t\r\n"))
_WARNINGS_OF_A_KIND = 3
_PROGRESS_LINES = 256


class Line(NamedTuple):
    """A line of a file, numbered from 1."""

    number: int
    text: str


class InputFile:
    """An open file, or "-" for standard input. Iterating gives each line's number and text, once.

    A binary format has `start`, its first bytes, and `path()`. `rank_sheet` chooses among the
    sheets of a workbook, unless `sheet` names one.
    """

    def __init__(
        self,
        name: str,
        messages: Messages,
        encoding: str | None = None,
        sheet: str | None = None,
        rank_sheet: Rank = len,
    ) -> None:
        self.messages, self._encoding = messages, encoding
        self.unterminated = 0  # the number of the last line, if it has no line end
        self._warned: collections.Counter[str] = collections.Counter()
        self._line_by_line = False  # each line is decoded alone
        self._workbook = None
        with contextlib.ExitStack() as stack:
            self._content = content = stack.enter_context(Decompressed(name, messages))
            if content.start.startswith(_ZIP):
                self._workbook = Workbook(content, stack, messages, sheet, rank_sheet)
            elif sheet is not None:
                raise UserError(f"--sheet is for an .xlsx workbook, and {content.name} is not one")
            self.exit_stack = stack.pop_all()  # what is to be closed with the file
        self.name, self.start = (self._workbook or content).name, content.start
        self.is_text = not any(re.match(magic, self.start) for magic in _BINARY)
        self.first_lines: list[str] = []  # `head`, if the file has been read as text
        self._rest = self._read()
        self._is_past_head = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.exit_stack.close()

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return enumerate(itertools.chain(self.head, self._leave_head(), self._rest), 1)

    def _leave_head(self) -> Iterator[str]:
        """Yield nothing, but refuse a second pass over the lines that are not kept."""
        if self._is_past_head and len(self.head) >= HEAD_LINES:
            raise RuntimeError(f"the lines after the first {HEAD_LINES} can be read only once")
        self._is_past_head = True
        yield from ()

    def put_back(self, lines: list[str]) -> None:
        """Start again for another reader, with `lines` in place of all that have been taken."""
        self.head, self._is_past_head = lines, False

    @functools.cached_property
    def head(self) -> list[str]:
        """Return the first lines, by which to recognise the format. They are not used up."""
        self.first_lines = lines = list(itertools.islice(self._rest, HEAD_LINES))
        if not any(line.strip() for line in lines):
            raise UserError(f"{self.name} is empty")
        return lines

    def path(self) -> Path:
        """Return the content, decompressed, as a file on a disk."""
        return self._content.path()

    def warn(self, text: str, kind: str = "") -> None:
        """Add a warning for the user. Only the first few of one `kind` are kept."""
        self._warned[kind or text] += 1
        if self._warned[kind or text] <= _WARNINGS_OF_A_KIND:
            self.messages.warn(text)

    def _decoded(self) -> io.TextIOWrapper:
        if self._workbook:
            lines = (f"{line}\n".encode(errors="replace") for line in self._workbook)
            return io.TextIOWrapper(joined(lines), "utf-8")
        start, encoding, pieces = self.start, self._encoding, self._content.pieces()
        for magic, kind in _BINARY.items():
            if re.match(magic, start):
                raise UserError(f"{self.name} is {kind}")
        if packed_log.matches(start):
            log = packed_log.PackedLog(self.name, pieces, self.messages, gap=b"\0\n")
            start, encoding, pieces = b"", None, iter(log)
        start = start[:4096]
        encoding = wide_encoding(start) or encoding
        self._line_by_line = encoding is None
        controls = len(start) - len(start.translate(None, _CONTROLS))
        if encoding is None and controls > 0.08 * len(start) + 1:
            raise UserError(f"{self.name} is binary, not text: export it as CSV")
        try:
            return io.TextIOWrapper(joined(pieces), encoding or "latin-1", errors="replace")
        except LookupError as error:
            raise UserError(f"--encoding {encoding}: not a text encoding") from error

    def _read(self) -> Iterator[str]:
        readline = self._decoded().readline
        try:
            for number in itertools.count(1):
                if not (line := readline(LINE_LIMIT + 1)):
                    return
                if number % _PROGRESS_LINES == 0:
                    self.messages.fraction_read = (self._workbook or self._content).fraction_read()
                if line[-1] == "\n":
                    line = line[:-1]
                elif len(line) > LINE_LIMIT:
                    while line and line[-1] != "\n":
                        line = readline(LINE_LIMIT)
                    self.warn(
                        f"line {number} is over the limit of {LINE_LIMIT} characters", kind="long"
                    )
                    line = TOO_LONG
                elif line := line.rstrip(
                    "\x1a\0"
                ):  # DOS's end of file, or a card's unwritten tail
                    self.unterminated = number
                    if self._content.is_cut:  # 12 of 1234 must not pass for a number
                        line += "?"
                yield line if line.isascii() else self._redecoded(line)
        except UnicodeError as error:
            raise UserError(f"{self.name}: {error}; check --encoding") from error

    def _redecoded(self, line: str) -> str:
        """Decode a line as UTF-8 or else Windows-1252, since Sea-Bird's headers can mix them."""
        if self._line_by_line:
            data = line.encode("latin-1")
            try:
                line = data.decode()
            except UnicodeDecodeError:
                line = data.decode("cp1252", "replace")
        return line.lstrip("\ufeff")
