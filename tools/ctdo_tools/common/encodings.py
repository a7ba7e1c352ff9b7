"""Text that Windows saved as UTF-16, UTF-32 or with a byte order mark."""

import codecs
from pathlib import Path

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(start: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 encoding that a file's first bytes show, if any."""
    for bom, name in _BOMS:
        if start.startswith(bom):
            return name
    for zeros, others, name in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[zeros::2].count(0) > 0.4 * len(start) and start[others::2].count(0) < 3:
            return name
    return None


def read_source(path: Path) -> bytes:
    """Read a file as plain UTF-8, which is all that MicroPython reads."""
    data = path.read_bytes()
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)
