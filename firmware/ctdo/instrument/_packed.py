"""LOG_FORMAT = "packed": a few bytes a line, with nothing lost. See docs/records.md."""

from ctdo._crc import crc16
from ctdo.instrument.record import checksum

if False:  # for type checkers; the compiler drops it
    from typing import Any

MARKER = b"\xfcPAK"  # no write begins with a set bit, so none is mistaken for this
VERSION = 1
MOST_SHAPES = 12
NEW_SHAPE, AS_IT_IS, HEADER, HEADER_COPY = range(1, 5)  # codes, counted on from the last shape's
TEXT, END = 10, 11  # in a shape, after the codes for 0 to 9 decimals
FIRST_ORDER = 14
FIRST_MODE = 64  # a field's mode is twice its level, and 1 more if its last step is to be repeated
_BLOCK_BYTES = 2048
_LONGEST_SENTENCE = 400  # a longer one is stored as it is, and takes no space in the state


def written(number: int, decimals: int) -> bytes:
    """Format an integer as a field with this many decimals: 12345 with 3 is 12.345."""
    digits = str(abs(number)).encode()
    if decimals:
        digits = b"0" * (decimals + 1 - len(digits)) + digits
        digits = digits[:-decimals] + b"." + digits[-decimals:]
    return b"-" + digits if number < 0 else digits


def _split(line: bytes) -> "tuple[str, list[int]] | None":
    """Return a sentence's shape and its numbers, or None if it must be stored as it is.

    In the shape, each number is its count of decimals.
    """
    if len(line) > _LONGEST_SENTENCE or not line.startswith(b"$PCTD"):
        return None
    body = line[1:-5]
    if line[-5:] != b"*%02X\r\n" % checksum(body) or min(body) < 32 or max(body) > 126:
        return None
    fields, numbers = body[4:].split(b","), []
    for index in range(2, len(fields)):  # the kind and the version stay as they are
        field = fields[index]
        whole, _, fraction = field.partition(b".")
        digits = whole + fraction
        if digits.lstrip(b"-").isdigit() and len(digits) < 19 and len(fraction) < 10:
            number = int(digits.lstrip(b"-").decode()) * (-1 if field[:1] == b"-" else 1)
            if written(number, len(fraction)) == field:
                fields[index] = b"%d" % len(fraction)
                numbers.append(number)
    return b",".join(fields).decode(), numbers


def _length(number: int) -> int:
    """Count a number's bits. MicroPython has no int.bit_length."""
    return len(bin(number)) - 2 if number else 0


def _unsigned(number: int) -> int:
    """Encode 0, -1, 1, -2 and so on as 0, 1, 2, 3, so that a small one stays short."""
    return 2 * number if number >= 0 else -2 * number - 1


class Packer:
    """Encodes lines for a packed log, each as its change from the last one of its shape.

    With neither a `state` nor `begin`, it adds new blocks to any packed file.
    """

    def __init__(self, header: bytes, state: "list[Any] | None" = None) -> None:
        self._header = header
        self._data, self._bits, self._count = bytearray(), 0, 0
        self.restore(state or [1, _BLOCK_BYTES, 0])

    def restore(self, state: "list[Any]") -> None:
        """Go on with the block that `state` describes."""
        self._blocks, self._size, self._crc = int(state[0]), int(state[1]), int(state[2])
        self._shapes: "list[str]" = []
        # For each shape, three numbers a field: its last value, its last step, and its mode.
        self._memories: "list[list[int]]" = []
        for shape, memory in state[3:]:
            self._shapes.append(shape)
            self._memories.append([int(each, 16) for each in memory.split()])

    def state(self) -> "list[Any]":
        """Return what it remembers, as JSON can hold it.

        It holds only for the file as it is after the last write.
        """
        state: "list[Any]" = [self._blocks, self._size, self._crc]
        for shape, memory in zip(self._shapes, self._memories):
            state.append([shape, " ".join(["%x" % each for each in memory])])
        return state

    def begin(self) -> bytes:
        """Return the bytes that begin a new file. The header has the first block to itself."""
        self._blocks = 0
        self._start_block()
        data = self._finish()
        self._size = _BLOCK_BYTES
        return data

    def pack(self, lines: "list[bytes]") -> bytes:
        """Return the bytes of one write that holds these lines, with its CRC."""
        if not lines:
            return b""
        if self._size >= _BLOCK_BYTES:
            self._start_block()
        for line in lines:
            self._put_line(line)
        return self._finish()

    def _start_block(self) -> None:
        self._data = bytearray(MARKER + bytes((VERSION, VERSION)))
        self._size, self._crc, self._shapes, self._memories = 0, 0xFFFF, [], []
        # The second copy is on another page of the disk than the first.
        if self._blocks in (1, 4) or self._blocks % 64 == 0:
            self._put_number(HEADER_COPY if self._blocks else HEADER, 0)
            self._put_text(self._header)
        self._blocks += 1

    def _finish(self) -> bytes:
        self._put_number(0, 0)
        self._put(0, -self._count % 8)
        self._crc = crc16(self._data, self._crc)  # unlike half a CRC-32, it finds any changed byte
        self._put(self._crc, 16)
        data, self._data = bytes(self._data), bytearray()
        self._size += len(data)
        return data

    def _put(self, value: int, width: int) -> None:
        while width:
            taken = min(width, 16)  # more would make long integers, which need the heap
            width -= taken
            self._bits = self._bits << taken | value >> width & (1 << taken) - 1
            self._count += taken
            while self._count >= 8:
                self._count -= 8
                self._data.append(self._bits >> self._count)
                self._bits &= (1 << self._count) - 1

    def _put_number(self, number: int, order: int) -> None:
        """Add an exponential Golomb code, which is shortest for numbers of up to `order` bits."""
        number += 1 << order
        self._put(number, 2 * _length(number) - order - 1)

    def _put_text(self, text: bytes) -> None:
        self._put_number(len(text), 2)
        for byte in text:
            self._put(byte, 8)

    def _put_line(self, line: bytes) -> None:
        split, known = _split(line), len(self._shapes)
        if split and split[0] in self._shapes:
            index = self._shapes.index(split[0])
            self._put_number(index + 1, 0)
            self._put_changes(split[1], self._memories[index])
        elif split:
            self._put_number(known + NEW_SHAPE, 0)
            self._put_shape(*split)
        else:
            self._put_number(known + AS_IT_IS, 0)
            self._put_text(line)

    def _put_shape(self, shape: str, numbers: "list[int]") -> None:
        for field in shape.split(","):
            if len(field) == 1 and field.isdigit():
                self._put(int(field), 4)
            else:
                self._put(TEXT, 4)
                self._put_text(field.encode())
        self._put(END, 4)
        memory = []
        for number in numbers:
            self._put_number(_unsigned(number), FIRST_ORDER)
            memory += [number, 0, FIRST_MODE]
        if len(self._shapes) == MOST_SHAPES:
            self._shapes, self._memories = [], []
        self._shapes.append(shape)
        self._memories.append(memory)

    def _put_changes(self, numbers: "list[int]", memory: "list[int]") -> None:
        """Add each field's miss: its difference from what its memory predicts.

        A field's level follows the length of its misses, in quarters of a bit.
        """
        at = 0
        for number in numbers:
            step, last_step, mode = number - memory[at], memory[at + 1], memory[at + 2]
            miss = _unsigned(step - last_step if mode & 1 else step)
            self._put_number(miss, mode >> 3)
            level = (mode >> 2) + 2 * _length(miss) if miss else mode >> 4
            memory[at], memory[at + 1] = number, step
            memory[at + 2] = 2 * level + (abs(step - last_step) <= abs(step))
            at += 3
