"""The back end for the RP2040, which writes Thumb code that calls the ROM's float routines.

Slots are words on the stack, and a result stays in r0 for as long as it can. r4 points to the
sample, r5 holds the flags, r6 and r7 point to the constants, and r8 to r11 to the ROM's four
arithmetic routines. The ROM and the divider are in the RP2040 datasheet, sections 2.8.3 and 2.3.1.
"""

import struct

from ctdo_tools.kernels.codegen import lowering, steps, thumb, wrapper
from ctdo_tools.kernels.codegen.kernel import Kernel
from ctdo_tools.kernels.codegen.nan_guards import with_nan_guards

_ARITHMETIC = {"add": "r8", "sub": "r9", "mul": "r10", "div": "r11"}
_IN_ROM_TABLE = {"sqrt": 0x18, "exp": 0x4C, "log": 0x50}
# Whether the operands swap, and the conditions for true and for false. NaN compares as less.
_CONDITIONS = {
    "<": (True, "gt", "le"),
    "<=": (True, "ge", "lt"),
    ">": (False, "gt", "le"),
    ">=": (False, "ge", "lt"),
    "==": (False, "eq", "ne"),
    "!=": (False, "ne", "eq"),
}
_FIRST_SLOT = 28  # on the stack, after the count, the ROM's table and the divider's five registers
_REACH = 32  # words that a load can reach from one register

# It is called with the samples, their count, and the address of _LINKS.
_LISTING = """\
    push {{r4-r7, lr}}
    mov r4, r8
    mov r5, r9
    mov r6, r10
    mov r7, r11
    push {{r4-r7}}
    sub sp, #{frame}
    movs r4, r0
    str r1, [sp, #0]
    ldr r6, [r2, #4]
    movs r7, r6
    adds r7, #128
    ldr r2, [r2, #8]
    str r2, [sp, #4]
    ldr r0, [r2, #0]
    mov r8, r0
    ldr r0, [r2, #4]
    mov r9, r0
    ldr r0, [r2, #8]
    mov r10, r0
    ldr r0, [r2, #12]
    mov r11, r0
    movs r2, #208  @ The ROM divides in hardware, which an interrupted division may be using.
    lsls r2, r2, #24
    ldr r0, [r2, #120]
    str r0, [sp, #8]
    lsrs r0, r0, #2  @ its DIRTY bit
    bcc next
    ldr r0, [r2, #96]
    str r0, [sp, #12]
    ldr r0, [r2, #100]
    str r0, [sp, #16]
    ldr r0, [r2, #116]
    str r0, [sp, #20]
    ldr r0, [r2, #112]  @ the quotient last, as reading it clears DIRTY
    str r0, [sp, #24]
next:
{arguments}
{body}
    movs r0, r5  @ The flags as a float, which for none is the same bits.
    beq stored
    ldr r1, [sp, #4]
    ldr r1, [r1, #44]
    blx r1
stored:
    str r0, [r4, #32]
    adds r4, #36
    ldr r0, [sp, #0]
    subs r0, #1
    beq done
    str r0, [sp, #0]
    bl next
done:
    ldr r0, [sp, #8]
    lsrs r0, r0, #2
    bcc restored
    movs r2, #208
    lsls r2, r2, #24
    ldr r0, [sp, #12]
    str r0, [r2, #96]
    ldr r0, [sp, #16]
    str r0, [r2, #100]
    ldr r0, [sp, #20]
    str r0, [r2, #116]
    ldr r0, [sp, #24]
    str r0, [r2, #112]
restored:
    movs r0, r5
    add sp, #{frame}
    pop {{r4-r7}}
    mov r8, r4
    mov r9, r5
    mov r10, r6
    mov r11, r7
    pop {{r4-r7, pc}}
compare:  @ Floats r0 and r1, made signed integers of the same order. The ROM's would miss a NaN.
    movs r3, #255
    lsls r3, r3, #24
    lsls r2, r0, #1
    bcc left_signed
    lsrs r0, r2, #1
    negs r0, r0
left_signed:
    cmp r2, r3
    bhi unordered
    lsls r2, r1, #1
    bcc right_signed
    lsrs r1, r2, #1
    negs r1, r1
right_signed:
    cmp r2, r3
    bhi unordered
    cmp r0, r1
    bx lr
unordered:
    movs r0, #0
    cmp r0, #1
    bx lr
"""

_IMPORTS = """\
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, unused-ignore"

import sys

if "RP2040" not in getattr(sys.implementation, "_machine", ""):
    raise ImportError("%s is machine code, and needs MicroPython on an RP2040" % __name__)

from array import array

from machine import mem16
from uctypes import addressof"""
_DATA = '''\
# The constants, and then the code. As bytes, so that the .mpy suits any architecture.
_CODE: "bytes | bytearray" = (
{code}
)
if addressof(_CODE) < 0x20000000:  # frozen into flash, where it is slower and may be unaligned
    _CODE = bytearray(_CODE)


def _float_routines() -> int:
    """Their table's address, which differs between versions of the ROM."""
    entry = mem16[0x16]
    while mem16[entry] != 0x4653:  # "SF"
        entry += 4
    return int(mem16[entry + 2])


_LINKS = array("I", (addressof(_CODE) + {entry}, addressof(_CODE), _float_routines()))
_AT = addressof(_LINKS)  # cheaper to pass than the array'''
_RUN = '''\
# Assembled on the board, for the same reason. It calls the first of _LINKS: 0x4798 is blx(r3).
exec(
    """
@micropython.asm_thumb
def _run(r0, r1, r2):
    ldr(r3, [r2, 0])
    data(2, 0x4798)
"""
)
'''


class _ThumbWriter:
    """Collects a kernel's listing and constants, and counts its slots."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.pool: dict[bytes, int] = {}  # each constant's place
        self.slots = 4
        self._in_r0: steps.Slot | None = None  # whose word on the stack is out of date

    def _word(self, slot: steps.Slot) -> str:
        self.slots = max(self.slots, slot + 1)
        return f"[sp, #{_FIRST_SLOT + 4 * slot}]"

    def _constant(self, register: str, value: float) -> list[str]:
        """Load a constant. The pool is in order of first use, so good water's are nearest."""
        at = self.pool.setdefault(struct.pack("<f", value), len(self.pool))
        comment = f"  @ {value:.9g}"
        if at < 2 * _REACH:
            return [f"ldr {register}, [r{6 + at // _REACH}, #{4 * (at % _REACH)}]{comment}"]
        index = [f"movs {register}, #{at}", f"lsls {register}, {register}, #2"]
        return [*index, f"ldr {register}, [r6, {register}]{comment}"]

    def _load(self, *values: steps.Value, spent: frozenset[int] = frozenset()) -> None:
        """Put the values in r0 and r1, first saving what r0 holds unless this is its last use."""
        held, self._in_r0 = self._in_r0, None
        if held is not None and held not in spent:
            self.lines.append(f"str r0, {self._word(held)}")
        for number, value in reversed(list(enumerate(values))):
            if isinstance(value, float):
                self.lines += self._constant(f"r{number}", value)
            elif value != held:
                self.lines.append(f"ldr r{number}, {self._word(value)}")
            elif number:
                self.lines.append("movs r1, r0")

    def _bits(self, register: str, bits: int) -> None:
        shift = max(bits.bit_length() - 8, 0)
        assert bits >> shift << shift == bits
        self.lines.append(f"movs {register}, #{bits >> shift}")
        if shift:
            self.lines.append(f"lsls {register}, {register}, #{shift}")

    def _jump_unless(self, condition: str, label: str) -> None:
        """Jump unless `condition`. Its branch reaches only 256 bytes, so it skips a long one."""
        past = f"past{len(self.lines)}"
        self.lines += [f"b{condition} {past}", f"bl {label}", f"{past}:"]

    def write(self, step: steps.Step) -> None:
        """Add the instructions for one step."""
        match step:
            case steps.Operation(name, into, operands, spent):
                self._load(*operands, spent=spent)
                if name in _ARITHMETIC:
                    self.lines.append(f"blx {_ARITHMETIC[name]}")
                elif name in _IN_ROM_TABLE:
                    routine = f"ldr r1, [r1, #{_IN_ROM_TABLE[name]}]  @ {name}"
                    self.lines += ["ldr r1, [sp, #4]", routine, "blx r1"]
                self._in_r0 = into
            case steps.Compare(relation, left, right, when, label):
                swaps, true, false = _CONDITIONS[relation]
                self._load(*((right, left) if swaps else (left, right)))
                self.lines.append("bl compare")
                self._jump_unless(false if when else true, label)
            case steps.Flags(bits, are_added):
                self._bits("r1" if are_added else "r5", bits)
                if are_added:
                    self.lines.append("orrs r5, r1")
            case steps.TestFlags(bits, when, label):
                self._load()
                self._bits("r1", bits)
                self.lines.append("tst r5, r1")
                self._jump_unless("eq" if when else "ne", label)
            case steps.Jump(label):
                self._load()
                self.lines.append(f"bl {label}")
            case steps.Label(name):
                self._load()
                self.lines.append(f"{name}:")
            case steps.StoreResult(place, value):
                self._load(value)
                self.lines.append(f"str r0, [r4, #{16 + 4 * place}]")
            case steps.Comment(text):
                self.lines.append(f"@ {text}")


def listing(kernel: Kernel) -> tuple[str, bytes]:
    """Return a kernel's code in GNU's syntax, and its constants."""
    writer = _ThumbWriter()
    for step in with_nan_guards(lowering.lowered(kernel.program, kernel.compute)):
        writer.write(step)
    arguments = (f"ldr r0, [r4, #{4 * n}]\nstr r0, [sp, #{_FIRST_SLOT + 4 * n}]" for n in range(4))
    text = _LISTING.format(
        frame=_FIRST_SLOT + 4 * writer.slots,
        arguments="\n".join(arguments),
        body="\n".join(writer.lines),
    )
    return text, b"".join(writer.pool)


def source(kernel: Kernel) -> str:
    """Return a kernel as a MicroPython module of RP2040 code."""
    text, constants = listing(kernel)
    code = wrapper.bytes_literal(constants + thumb.assembled(text))
    data = _DATA.format(code=code, entry=len(constants) + 1)  # an odd address means Thumb
    return wrapper.module(kernel, "rp2040", "the RP2040", imports=_IMPORTS, data=data, run=_RUN)
