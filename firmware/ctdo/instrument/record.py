"""Header, record and status lines: NMEA-style sentences, each with a checksum.

They are built as bytes, since MicroPython looks up every new str among the names that it knows.
"""

from array import array
from builtins import divmod, round
from math import isfinite

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Result, Settings, Values

VERSION = 1
FIELDS = (
    "sequence time_ms conductivity temperature pressure oxygen optode_temperature phase"
    " oxygen_age_ms salinity sigma_t o2_sat_pct o2_umol_kg flags"
)
_THREE = (b"%d.%03d", 1000)
_FOUR = (b"%d.%04d", 10000)
_FORMS = ((b"%d.%05d", 100000), _FOUR) + (_THREE,) * 4 + ((b"%d", 1), _FOUR, _FOUR, _THREE, _THREE)


def checksum(body: bytes) -> int:
    total = 0
    for word in array("I", body + b"\0" * (-len(body) & 3)):  # a quarter of the turns of a loop
        total ^= word
    total ^= total >> 16
    return (total >> 8 ^ total) & 0xFF


def _sentence(body: bytes) -> bytes:
    # 3 is the checksum of PCTD, which as a word would be too big for a board's small integers.
    return b"".join((b"$PCTD", body, b"*%02X\r\n" % (checksum(body) ^ 3)))


def _escaped(text: str, reserved: bytes = b"$*^,") -> bytes:
    """NMEA's ^HH for $ * ^ , and for each byte that is not printable ASCII."""
    done = bytearray()
    for byte in text.encode():
        if 32 <= byte < 127 and byte not in reserved:
            done.append(byte)
        else:
            done.extend(b"^%02X" % byte)
    return bytes(done)


def header(settings: "Settings", started: "tuple[int, ...]") -> bytes:
    """What it takes to recompute the records, as JSON. As the last field it keeps its commas."""
    import json

    import ctdo

    held = dict(settings, ctdo=ctdo.__version__)
    held["started"] = "%04d-%02d-%02dT%02d:%02d:%02d" % tuple(started[:6])
    text = json.dumps(held, separators=(",", ":"))
    return _sentence(b"H,%d,%s" % (VERSION, _escaped(text, b"$*^")))


def sample(sequence: int, time_ms: int, inputs: "Values", result: "Result") -> bytes:
    """`inputs` is the six measured channels, then the oxygen's age. NaN gives an empty field."""
    cells: "list[Any]" = [b"O,%d,%d,%d" % (VERSION, sequence, time_ms)]
    cells += inputs
    cells += result
    at = 0
    for form, scale in _FORMS:
        at += 1
        value = cells[at] * scale
        if isfinite(value):
            # In integers, since %f costs a board without an FPU a pow() for each digit.
            value = round(value)
            if value < 0:
                form, value = b"-" + form, -value
            cells[at] = form % (divmod(value, scale) if scale > 1 else value)
        else:
            cells[at] = b""
    cells[-1] = b"%d" % result[4]
    return _sentence(b",".join(cells))


def status(time_ms: int, source: str, counts: "tuple[int, int, int, int]", text: str) -> bytes:
    """`counts` is good readings, bad lines, errors and samples missed."""
    fields = (VERSION, time_ms, _escaped(source)) + counts + (_escaped(text),)
    return _sentence(b"S,%d,%d,%s,%d,%d,%d,%d,%s" % fields)
