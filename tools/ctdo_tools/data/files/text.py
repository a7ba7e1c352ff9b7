"""Text, a packed log or a workbook as a stream of lines, in any encoding, compressed or not."""

import contextlib
import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple, Self

from ctdo_tools.common.console import note
from ctdo_tools.common.encodings import wide_encoding
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files import packed_log
from ctdo_tools.data.files.compression import Container, joined
from ctdo_tools.data.files.xlsx import Workbook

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
    rb"CDF[\1\2\5]|\x89HDF": "netCDF, which only `ctdo replay` reads, and one file at a time",
}
_CONTROLS = bytes(set(range(32)) - set(b"\t\r\n"))
_WARNINGS_OF_A_KIND = 3


class Line(NamedTuple):
    """A line of a file, numbered from 1."""

    number: int
    text: str


class Lines:
    """`head` is the first lines, for recognising the file. Iterating gives them all, numbered."""

    def __init__(
        self, file: str | Container, encoding: str | None = None, sheet: str | None = None
    ) -> None:
        self._file = Container(file) if isinstance(file, str) else file
        self.name = self._file.name
        self.unterminated = 0  # the number of the last line, if it has no line end
        self._warned: dict[str, int] = {}
        self._text: io.TextIOWrapper
        self._share_read = self._file.share_read
        with contextlib.ExitStack() as stack:
            stack.enter_context(self._file)
            if self._file.is_zip:
                book = Workbook(self._file, stack, sheet)
                self.name, self._share_read = book.name, book.share_read
                pieces = (f"{line}\n".encode(errors="replace") for line in book)
                self._text = io.TextIOWrapper(joined(pieces), "utf-8")
                self._line_by_line = False
            else:
                self._text = self._decoded(encoding)
            self._rest = self._read()
            self.head = list(itertools.islice(self._rest, HEAD_LINES))
            if not any(line.strip() for line in self.head):
                raise UserError(f"{self.name} is empty")
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _decoded(self, encoding: str | None) -> io.TextIOWrapper:
        is_packed, start, pieces = packed_log.recognised(self._file.stream)
        for mark, kind in _BINARY.items():
            if re.match(mark, start):
                raise UserError(f"{self.name} is {kind}")
        if is_packed:
            start, encoding, pieces = (
                b"",
                None,
                iter(packed_log.Reader(self.name, pieces, b"\0\n")),
            )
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
        readline = self._text.readline
        try:
            for number in itertools.count(1):
                if not (line := readline(LINE_LIMIT + 1)):
                    return
                if line[-1] == "\n":
                    line = line[:-1]
                elif len(line) > LINE_LIMIT:
                    while line and line[-1] != "\n":
                        line = readline(LINE_LIMIT)
                    self.warn(
                        "long", f"line {number} is over the limit of {LINE_LIMIT} characters"
                    )
                    line = TOO_LONG
                elif line := line.rstrip("\x1a\0"):  # DOS's end mark, or a card's unwritten tail
                    self.unterminated = number
                    if self._file.is_cut:  # 12 of 1234 must not pass for a number
                        line += "?"
                yield line if line.isascii() else self._mended(line)
        except UnicodeError as error:
            raise UserError(f"{self.name}: {error}; check --encoding") from error

    def _mended(self, line: str) -> str:
        """Each line is decoded alone, as Sea-Bird's headers can mix encodings."""
        if self._line_by_line:
            data = line.encode("latin-1")
            try:
                line = data.decode()
            except UnicodeDecodeError:
                line = data.decode("cp1252", "replace")
        return line.lstrip("\ufeff")

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return enumerate(itertools.chain(self.head, self._rest), 1)

    def warn(self, kind: str, text: str) -> None:
        self._warned[kind] = self._warned.get(kind, 0) + 1
        if self._warned[kind] <= _WARNINGS_OF_A_KIND:
            note(f"warning: {text}")

    def share_read(self) -> float | None:
        return self._share_read()
