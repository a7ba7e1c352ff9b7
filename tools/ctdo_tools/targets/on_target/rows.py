"""Apply a function to rows of numbers that cross from the host packed in the board's floats.

`kind` is their code for `struct`. They are not sent as doubles, since a Pico's ROM makes NaN an
infinity when it narrows one.
"""

import struct
from binascii import a2b_base64, b2a_base64

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    Function = Callable[..., float | tuple[float, ...]]


def _applied(function: "Function", kind: str, width: int, data: "bytes | bytearray") -> bytes:
    form, packed = "<%d%s" % (width, kind), []
    for at in range(0, len(data), struct.calcsize(form)):
        result = function(*struct.unpack_from(form, data, at))
        if not isinstance(result, tuple):
            result = (result,)
        packed.append(struct.pack("<%d%s" % (len(result), kind), *result))
    return b"".join(packed)


def through_console(function: "Function", kind: str, width: int, text: bytes) -> None:
    """Take the rows as base64 text, and print the results as that."""
    data, size = a2b_base64(text), 8 * width * struct.calcsize(kind)
    for at in range(0, len(data), size):
        print(b2a_base64(_applied(function, kind, width, data[at : at + size])).decode(), end="")


def through_files(function: "Function", kind: str, width: int) -> None:
    """Read the host's rows.in and write its rows.out, since a QEMU board's UART is slow."""
    import emulator

    data = bytearray(32 * width * struct.calcsize(kind))
    read = written = 0
    while True:
        size = emulator.read("rows.in", read, data)
        if not size:
            return
        read += size
        results = _applied(function, kind, width, data[:size])
        written += emulator.write("rows.out", written, results)
