"""Apply a function to rows of numbers that cross from the host as packed doubles."""

import struct
from binascii import a2b_base64, b2a_base64

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    Function = Callable[..., float | tuple[float, ...]]


def _apply(function: "Function", data: "bytes | bytearray", at: int, width: int) -> bytes:
    result = function(*struct.unpack_from("<%dd" % width, data, at))
    if not isinstance(result, tuple):
        result = (result,)
    return struct.pack("<%dd" % len(result), *result)


def through_console(function: "Function", width: int, text: str) -> None:
    data = a2b_base64(text)
    for at in range(0, len(data), 8 * width):
        print(b2a_base64(_apply(function, data, at, width)).decode(), end="")


def through_files(function: "Function", width: int) -> None:
    """On an emulated board, whose UART is slow: from the host's rows.in to its rows.out."""
    import emulator

    data = bytearray(8 * width * 32)
    read = written = 0
    while True:
        size = emulator.read("rows.in", read, data)
        if not size:
            return
        read += size
        results = b"".join([_apply(function, data, at, width) for at in range(0, size, 8 * width)])
        written += emulator.write("rows.out", written, results)
