"""Open a file or standard input, and take off any gzip, bzip2 or xz compression."""

import contextlib
import importlib
import io
import itertools
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from ctdo_tools.common.errors import Unavailable, UserError
from ctdo_tools.common.messages import Messages

SUFFIXES = (".gz", ".bz2", ".xz")

_PIECE_BYTES = 16384
_MOST_LAYERS = 3  # a web server may compress a .gz again
# By the name of Python's module for each.
_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
}


class _Joined(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._left = filter(None, pieces), b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._left or next(self._pieces, b"")
        count = min(len(data), len(buffer))
        buffer[:count], self._left = data[:count], data[count:]
        return count


def joined(pieces: Iterator[bytes]) -> io.BufferedReader:
    """Make a file object of pieces of bytes."""
    return io.BufferedReader(_Joined(pieces))


def _peeked(file: io.BufferedReader) -> tuple[bytes, io.BufferedReader]:
    """Return a file's first bytes, and all of it. A pipe cannot seek, or peek far."""
    start = file.read(_PIECE_BYTES)
    rest = iter(lambda: file.read1(_PIECE_BYTES), b"") if len(start) == _PIECE_BYTES else ()
    return start, joined(itertools.chain([start], rest))


def _pieces(module: ModuleType, compressed: io.BufferedReader) -> Iterator[bytes]:
    if module.__name__ == "gzip":
        with module.open(compressed) as file:
            yield from iter(lambda: file.read1(_PIECE_BYTES), b"")
        return
    # pbzip2 writes many streams, and bz2.open and lzma.open stop silently at a damaged one.
    data = b""
    while data or (data := compressed.read1(_PIECE_BYTES)):
        if not (data := data.lstrip(b"\0")):  # padding
            continue
        stream = (
            module.BZ2Decompressor() if module.__name__ == "bz2" else module.LZMADecompressor()
        )
        while not stream.eof:
            if stream.needs_input and not (data := data or compressed.read1(_PIECE_BYTES)):
                raise EOFError
            yield stream.decompress(data, _PIECE_BYTES)
            data = b""
        data = stream.unused_data


class Decompressed:
    """A file's content, to be read once. `start` is its first bytes."""

    def __init__(self, name: str, messages: Messages) -> None:
        self._messages = messages
        self.name = "standard input" if name == "-" else name
        self.is_cut = False  # the compressed data has been found to end too soon
        with contextlib.ExitStack() as stack:
            self._file = stack.enter_context(
                open(sys.stdin.fileno() if name == "-" else name, "rb")
            )
            self._size = os.fstat(self._file.fileno()).st_size
            self._path = Path(name) if name != "-" and self._size else None
            self.start, self.stream = _peeked(self._file)
            for _ in range(_MOST_LAYERS):
                for module, magic in _COMPRESSIONS.items():
                    if magic.match(self.start):
                        self._path = None
                        self.start, self.stream = _peeked(
                            joined(self._expanded(module, self.stream))
                        )
                        break
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _expanded(self, module_name: str, compressed: io.BufferedReader) -> Iterator[bytes]:
        try:
            module = importlib.import_module(module_name)
        except ImportError as error:
            raise Unavailable(
                f"{self.name} needs {module_name}, which this Python was built without: "
                "decompress it first"
            ) from error
        is_empty = True
        try:
            for piece in filter(None, _pieces(module, compressed)):
                is_empty = False
                yield piece
        except EOFError as error:
            if is_empty:
                raise UserError(f"{self.name} is cut short, before any of its content") from error
            self.is_cut = True
            self._messages.warn(f"{self.name} is cut short: its compressed data ends too soon")
        except (OSError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
            if not is_empty and str(error).startswith("Not a gzipped file"):
                self._messages.warn(
                    f"{self.name} has other bytes after its end, which are left out"
                )
                return
            # Damage changes digits long before a checksum shows it, so a warning is not enough.
            raise UserError(
                f"{self.name} is damaged ({error}), so any rows from it may be wrong: "
                "get another copy"
            ) from error

    def pieces(self) -> Iterator[bytes]:
        """Yield the content a piece at a time."""
        return iter(lambda: self.stream.read1(_PIECE_BYTES), b"")

    def path(self) -> Path:
        """Return the content as a file on a disk, for a library that seeks."""
        if self._path is None:
            folder = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="ctdo-"))
            self._path = Path(folder, "content")
            with self._path.open("wb") as copy:
                copy.writelines(self.pieces())
            if self.is_cut:
                raise UserError(f"{self.name} cannot be read in part: get a whole copy")
        return self._path

    def fraction_read(self) -> float | None:
        """Return how much of the file has been read, or None for a pipe."""
        return self._file.tell() / self._size if self._size else None
