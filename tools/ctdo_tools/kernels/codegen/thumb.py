"""An assembler for the few Cortex-M0+ instructions that the RP2040 back end writes.

MicroPython's would tie the module's .mpy to one architecture, and GNU's would have to be
installed. The syntax is GNU's, and the encodings are those of Arm's ARMv6-M manual, section A6.7.
"""

import re
import struct

# d, m and n are registers, i is a number, w counts words, and j counts halfwords to a label.
_ENCODINGS = {
    "movs rd, #i": "00100dddiiiiiiii",
    "movs rd, rm": "0000000000mmmddd",
    "mov rd, rm": "01000110dmmmmddd",
    "adds rd, #i": "00110dddiiiiiiii",
    "subs rd, #i": "00111dddiiiiiiii",
    "negs rd, rm": "0100001001mmmddd",
    "orrs rd, rm": "0100001100mmmddd",
    "lsls rd, rm, #i": "00000iiiiimmmddd",
    "lsrs rd, rm, #i": "00001iiiiimmmddd",
    "cmp rn, #i": "00101nnniiiiiiii",
    "cmp rn, rm": "0100001010mmmnnn",
    "tst rn, rm": "0100001000mmmnnn",
    "ldr rd, [rn, #w]": "01101wwwwwnnnddd",
    "str rd, [rn, #w]": "01100wwwwwnnnddd",
    "ldr rd, [rn, rm]": "0101100mmmnnnddd",
    "ldr rd, [sp, #w]": "10011dddwwwwwwww",
    "str rd, [sp, #w]": "10010dddwwwwwwww",
    "add sp, #w": "101100000wwwwwww",
    "sub sp, #w": "101100001wwwwwww",
    "push {r4-r7}": "1011010011110000",
    "push {r4-r7, lr}": "1011010111110000",
    "pop {r4-r7}": "1011110011110000",
    "pop {r4-r7, pc}": "1011110111110000",
    "blx rm": "010001111mmmm000",
    "bx lr": "0100011101110000",
    "bl j": "11110jjjjjjjjjjj11111jjjjjjjjjjj",  # the form for up to 4 MB
}
_CONDITIONS = {"eq": 0, "ne": 1, "cc": 3, "hi": 8, "ge": 10, "lt": 11, "gt": 12, "le": 13}
_ENCODINGS |= {f"b{name} j": f"1101{code:04b}jjjjjjjj" for name, code in _CONDITIONS.items()}


def _pattern(form: str) -> re.Pattern[str]:
    text = re.sub(r"(?:(?<=\br)|(?<=#))([dmniw])\b", r"(?P<\1>\\d+)", re.escape(form))
    return re.compile(re.sub(r"\bj$", r"(?P<j>\\w+)", text))


_PATTERNS = {_pattern(form): bits for form, bits in _ENCODINGS.items()}


def _parsed(line: str) -> tuple[str, dict[str, str]]:
    for pattern, bits in _PATTERNS.items():
        if found := pattern.fullmatch(line):
            return bits, found.groupdict()
    raise NotImplementedError(line)


def _filled(bits: str, letter: str, value: int) -> str:
    width = bits.count(letter)
    lowest = -(2 ** (width - 1)) if letter == "j" else 0
    if not lowest <= value < lowest + 2**width:
        raise OverflowError(f"{value} does not fit the field {letter} of {bits}")
    digits = iter(f"{value % 2**width:0{width}b}")
    return re.sub(letter, lambda _: next(digits), bits)


def assembled(listing: str) -> bytes:
    """Return a listing's machine code. A line is an instruction or a `label:`; @ is a comment."""
    labels, instructions, at = {}, [], 0
    for line in filter(None, (each.partition("@")[0].strip() for each in listing.splitlines())):
        if line.endswith(":"):
            labels[line[:-1]] = at
        else:
            bits, fields = _parsed(line)
            instructions.append((at, bits, fields))
            at += len(bits) // 16
    code = b""
    for at, bits, fields in instructions:
        for letter, text in fields.items():
            value = labels[text] - (at + 2) if letter == "j" else int(text)
            bits = _filled(bits, letter, value // 4 if letter == "w" else value)
        code += b"".join(struct.pack("<H", int(half, 2)) for half in re.findall(".{16}", bits))
    return code
