"""Read a packed log, or what is sound of a damaged one. docs/records.md gives the format."""

import binascii
import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ctdo.instrument import _packed, record
from ctdo.instrument._packed import MARKER, VERSION
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError

_BLOCK_START = MARKER + bytes((VERSION, VERSION))
_ANY_START = re.compile(re.escape(MARKER) + rb"([\x01-\xfe])\1")
_RECORD = re.compile(rb"^\$PCTDO,\d+,(\d{1,18}),", re.MULTILINE)
_PIECE_BYTES = 16384
_LONGEST_WRITE = 65536
_MOST_ZEROS = 64  # before a number; one of 18 digits needs fewer
_MOST_FIELDS = 400
_WARNINGS = 3


def recognised(file: io.BufferedReader) -> tuple[bool, bytes, Iterator[bytes]]:
    """Whether a file is a packed log, even with its start damaged; its start; and all of it."""
    start = file.read(_PIECE_BYTES)
    rest = iter(lambda: file.read1(_PIECE_BYTES), b"") if len(start) == _PIECE_BYTES else ()
    is_packed = start.startswith(MARKER) or bool(_ANY_START.search(start))
    return is_packed, start, itertools.chain([start], rest)


class _Unsound(Exception):
    """What was read is not what a board would write."""


class _Ended(_Unsound):
    """The data ran out in the middle of a write."""


class _Window:
    """The next part of a file, read bit by bit. The bits are text, which Python is quick with."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._passed = pieces, 0
        self.data, self._bits, self.at = b"", "", 0  # `at` counts bits

    def fill(self) -> bool:
        """Have a whole write in view, and say whether anything is left."""
        if len(self.data) - self.at // 8 < _LONGEST_WRITE and (more := next(self._pieces, b"")):
            data = bytearray(self.data[self.at // 8 :] + more)
            while len(data) < 2 * _LONGEST_WRITE and (more := next(self._pieces, b"")):
                data += more
            self._passed, self.data, self.at = self.offset(), bytes(data), 0
            self._bits = f"{int.from_bytes(data):0{8 * len(data)}b}"
        return self.at < len(self._bits)

    def offset(self) -> int:
        return self._passed + self.at // 8

    def ahead(self, count: int) -> bytes:
        return self.data[self.at // 8 : self.at // 8 + count]

    def find_block(self) -> bool:
        """Go to the next block after this byte, or else to the end."""
        while not (found := _ANY_START.search(self.data, self.at // 8 + 1)):
            self.at = max(self.at, 8 * (len(self.data) - len(_BLOCK_START)))
            end = self._passed + len(self.data)
            self.fill()
            if self._passed + len(self.data) == end:
                self.at = len(self._bits)
                return False
        self.at = 8 * found.start()
        return True

    def take(self, width: int) -> int:
        start, self.at = self.at, self.at + width
        if self.at > len(self._bits):
            raise _Ended
        return int(self._bits[start : self.at] or "0", 2)

    def number(self, order: int) -> int:
        bits, at = self._bits, self.at
        one = bits.find("1", at, at + _MOST_ZEROS)
        if one < 0:
            raise _Ended if at + _MOST_ZEROS > len(bits) else _Unsound
        self.at = end = 2 * one - at + order + 1
        if end > len(bits):
            raise _Ended
        return int(bits[one:end], 2) - (1 << order)

    def text(self) -> bytes:
        length = self.number(2)
        return self.take(8 * length).to_bytes(length)


class _Shape:
    """Sentences that differ only in their numbers."""

    def __init__(self, window: _Window) -> None:
        self._fields: list[bytes] = []
        self._memories: list[list[int]] = []
        while (code := window.take(4)) != _packed.END:
            if code > _packed.END or len(self._fields) > _MOST_FIELDS:
                raise _Unsound
            if code < _packed.TEXT and len(self._fields) >= 2:
                self._memories.append([0, 0, _packed.FIRST_MODE, len(self._fields), code])
            self._fields.append(window.text() if code == _packed.TEXT else b"%d" % code)
        for memory in self._memories:
            number = window.number(_packed.FIRST_ORDER)
            memory[0] = number >> 1 ^ -(number & 1)
            self._fields[memory[3]] = _packed.written(memory[0], memory[4])

    def advance(self, window: _Window) -> None:
        for memory in self._memories:
            value, last_step, mode, place, decimals = memory
            miss = window.number(mode >> 3)
            if miss >> _MOST_ZEROS:
                raise _Unsound
            step = (miss >> 1 ^ -(miss & 1)) + last_step * (mode & 1)
            level = (mode >> 2) + 2 * miss.bit_length() if miss else mode >> 4
            memory[:3] = value + step, step, 2 * level + (abs(step - last_step) <= abs(step))
            if step:
                self._fields[place] = _packed.written(value + step, decimals)

    def line(self) -> bytes:
        body = b"PCTD" + b",".join(self._fields)
        return b"$%s*%02X\r\n" % (body, record.checksum(body))


class _Write(NamedTuple):
    lines: bytes = b""
    header: bytes = b""
    is_copy: bool = False


class _Block:
    def __init__(self) -> None:
        self._shapes: list[_Shape] = []
        self._crc = 0xFFFF

    def write(self, window: _Window, skip_bytes: int) -> _Write:
        start = window.at // 8
        window.at += 8 * skip_bytes
        lines, header, is_copy = [], b"", False
        while code := window.number(0):
            special = code - len(self._shapes)
            if special <= 0:
                self._shapes[code - 1].advance(window)
                lines.append(self._shapes[code - 1].line())
            elif special == _packed.NEW_SHAPE:
                if len(self._shapes) == _packed.MOST_SHAPES:
                    self._shapes.clear()
                self._shapes.append(_Shape(window))
                lines.append(self._shapes[-1].line())
            elif special == _packed.AS_IT_IS:
                lines.append(window.text())
            elif special <= _packed.HEADER_COPY:
                header, is_copy = window.text(), special == _packed.HEADER_COPY
            else:
                raise _Unsound
        window.take(-window.at % 8)
        self._crc = binascii.crc_hqx(window.data[start : window.at // 8], self._crc)
        if window.take(16) != self._crc:
            raise _Unsound
        return _Write(b"".join(lines), header, is_copy)


class Reader:
    """Iterating gives the log's text, a write at a time. Damage is counted and told.

    `scar` is given in the place of what is lost, which may have been any kind of line.
    """

    def __init__(self, name: str, pieces: Iterator[bytes], scar: bytes = b"") -> None:
        self._scar = scar
        self.damaged = self.lost = 0  # places, and the records known to be missing at them
        self._name, self._window = name, _Window(pieces)
        self._header, self._may_lack_header = b"", True
        self._sequence: int | None = None  # of the last record given
        self._damage_at: int | None = None  # until it is told

    def __iter__(self) -> Iterator[bytes]:
        is_empty = True
        scars = 0
        for write in self._writes():
            if self._scar and scars < self.damaged and not is_empty:
                yield self._scar
            scars = self.damaged
            if write.header:
                if not write.is_copy or (self._may_lack_header and write.header != self._header):
                    is_empty = False
                    yield write.header
                self._header, self._may_lack_header = write.header, False
            if sequences := _RECORD.findall(write.lines):
                self._tell(int(sequences[0]))
                self._sequence = int(sequences[-1])
            if write.lines:
                is_empty = False
                yield write.lines
        self._tell(None)
        if self.damaged > _WARNINGS:
            note(f"warning: {self._name}: {self.damaged} damaged places, {self.lost} records lost")
        if is_empty:
            raise UserError(f"{self._name} is a packed log with no sound lines")

    def _writes(self) -> Iterator[_Write]:
        """A write is held until the next is sound, as damage passes one checksum in 65,536."""
        window, block, held = self._window, None, _Write()
        while window.fill():
            start, ahead = window.at, window.ahead(len(_BLOCK_START) + 1)
            try:
                if found := _ANY_START.match(ahead):
                    if found[1][0] != VERSION:
                        problem = f"is in packed format {found[1][0]}, which needs a newer ctdo"
                        raise UserError(f"{self._name} {problem}")
                    block = _Block()
                if block is None:
                    raise _Unsound
                write = block.write(window, len(_BLOCK_START) if found else 0)
            except _Unsound as error:
                window.at, block = start, None
                yield from self._after_damage(held, isinstance(error, _Ended))
                held = _Write()
            else:
                yield held
                held = write
        yield held

    def _after_damage(self, held: _Write, ran_out: bool) -> Iterator[_Write]:
        window = self._window
        offset, rest = window.offset(), window.ahead(_LONGEST_WRITE)
        # One bad byte leaves half a marker, which shows that the block before it is whole.
        is_new_block = _BLOCK_START[:3] in rest[:4] or _BLOCK_START[3:] in rest[:7]
        is_last = not window.find_block()
        is_blank = not rest.strip(b"\0\xff")  # a card's unwritten tail
        is_cut = is_last and (ran_out or is_blank or _BLOCK_START.startswith(rest))
        if is_cut or is_new_block:
            yield held
        if is_cut:
            note(f"warning: {self._name} is cut short or damaged in its last {len(rest)} bytes")
        else:
            self.damaged += 1
            self._may_lack_header = True
            self._damage_at = offset if self._damage_at is None else self._damage_at

    def _tell(self, sequence: int | None) -> None:
        """Report any damage, now that the record after it is known, or that there is none."""
        if self._damage_at is None:
            return
        if sequence is None:
            cost = "any records after that are lost"
        elif self._sequence is None or sequence <= self._sequence:
            cost = f"the records resume at number {sequence}"
        else:
            self.lost += sequence - self._sequence - 1
            cost = f"{sequence - self._sequence - 1} records lost after number {self._sequence}"
        if self.damaged <= _WARNINGS:
            note(f"warning: {self._name} is damaged near byte {self._damage_at}: {cost}")
        self._damage_at = None
