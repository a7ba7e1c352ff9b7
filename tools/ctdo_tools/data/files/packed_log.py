"""Decode a packed log, or what is valid of a damaged one. docs/records.md gives the format."""

import binascii
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ctdo.instrument import _packed, record
from ctdo.instrument._packed import MARKER, VERSION
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages

_BLOCK_START = MARKER + bytes((VERSION, VERSION))
_ANY_START = re.compile(re.escape(MARKER) + rb"([\x01-\xfe])\1")
_RECORD = re.compile(rb"^\$PCTDO,\d+,(\d{1,18}),", re.MULTILINE)
_LONGEST_WRITE = 65536
_MOST_ZEROS = 64  # before a number; one of 18 digits needs fewer
_MOST_FIELDS = 400
_WARNINGS = 3


def matches(start: bytes) -> bool:
    """Return whether these are the first bytes of a packed log, even a damaged one."""
    return start.startswith(MARKER) or bool(_ANY_START.search(start))


class _Corrupt(Exception):
    """What was read is not what a board would write."""


class _Ended(_Corrupt):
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
            raise _Ended if at + _MOST_ZEROS > len(bits) else _Corrupt
        self.at = end = 2 * one - at + order + 1
        if end > len(bits):
            raise _Ended
        return int(bits[one:end], 2) - (1 << order)

    def text(self) -> bytes:
        length = self.number(2)
        return self.take(8 * length).to_bytes(length)


@dataclass(slots=True)
class _Number:
    """A numeric field of a sentence, and what predicts its next value."""

    place: int
    decimals: int
    value: int = 0
    step: int = 0
    mode: int = _packed.FIRST_MODE  # twice the format's `level`, plus its `trend`


def _signed(code: int) -> int:
    """Decode 0, 1, 2, 3 ... as 0, -1, 1, -2 ..."""
    return code >> 1 ^ -(code & 1)


class _Shape:
    """Sentences that differ only in their numbers."""

    def __init__(self, window: _Window) -> None:
        self._fields: list[bytes] = []
        self._numbers: list[_Number] = []
        while (code := window.take(4)) != _packed.END:
            if code > _packed.END or len(self._fields) > _MOST_FIELDS:
                raise _Corrupt
            if code < _packed.TEXT and len(self._fields) >= 2:
                self._numbers.append(_Number(len(self._fields), code))
            self._fields.append(window.text() if code == _packed.TEXT else b"%d" % code)
        for each in self._numbers:
            each.value = _signed(window.number(_packed.FIRST_ORDER))
            self._fields[each.place] = _packed.written(each.value, each.decimals)

    def advance(self, window: _Window) -> None:
        for each in self._numbers:
            mode, last_step = each.mode, each.step
            miss = window.number(mode >> 3)
            if miss >> _MOST_ZEROS:
                raise _Corrupt
            each.step = step = _signed(miss) + (last_step if mode & 1 else 0)
            level = (mode >> 2) + 2 * miss.bit_length() if miss else mode >> 4
            each.mode = 2 * level + (abs(step - last_step) <= abs(step))
            if step:
                each.value += step
                self._fields[each.place] = _packed.written(each.value, each.decimals)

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
                raise _Corrupt
        window.take(-window.at % 8)
        self._crc = binascii.crc_hqx(window.data[start : window.at // 8], self._crc)
        if window.take(16) != self._crc:
            raise _Corrupt
        return _Write(b"".join(lines), header, is_copy)


class PackedLog:
    """A packed log. Iterating gives its text, a write at a time, and warns of any damage.

    `gap` is given in the place of what is lost, which may have been any kind of line.
    """

    def __init__(
        self, name: str, pieces: Iterator[bytes], messages: Messages, gap: bytes = b""
    ) -> None:
        self._messages, self._gap = messages, gap
        self.damaged = self.lost = 0  # places, and the records known to be missing at them
        self._name, self._window = name, _Window(pieces)
        self._header, self._may_lack_header = b"", True
        self._sequence: int | None = None  # of the last record given
        self._damage_at: int | None = None  # until it is reported

    def __iter__(self) -> Iterator[bytes]:
        is_empty, gaps = True, 0
        for write in self._writes():
            if self._gap and gaps < self.damaged and not is_empty:
                yield self._gap
            gaps = self.damaged
            if write.header:
                if not write.is_copy or (self._may_lack_header and write.header != self._header):
                    is_empty = False
                    yield write.header
                self._header, self._may_lack_header = write.header, False
            if sequences := _RECORD.findall(write.lines):
                self._report_damage(int(sequences[0]))
                self._sequence = int(sequences[-1])
            if write.lines:
                is_empty = False
                yield write.lines
        self._report_damage(None)
        if self.damaged > _WARNINGS:
            self._messages.warn(
                f"{self._name}: {self.damaged} damaged places, {self.lost} records lost"
            )
        if is_empty:
            raise UserError(f"{self._name} is a packed log with no valid lines")

    def _writes(self) -> Iterator[_Write]:
        """Yield each write once the next is valid, as damage passes one checksum in 65,536."""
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
                    raise _Corrupt
                write = block.write(window, len(_BLOCK_START) if found else 0)
            except _Corrupt as error:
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
            self._messages.warn(
                f"{self._name} is cut short or damaged in its last {len(rest)} bytes"
            )
        else:
            self.damaged += 1
            self._may_lack_header = True
            self._damage_at = offset if self._damage_at is None else self._damage_at

    def _report_damage(self, sequence: int | None) -> None:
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
            self._messages.warn(f"{self._name} is damaged near byte {self._damage_at}: {cost}")
        self._damage_at = None
