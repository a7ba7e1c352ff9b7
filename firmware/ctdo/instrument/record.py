"""Header, record and status lines: NMEA-style sentences, each with a checksum.

They are built as bytes, since MicroPython looks up every new str among the names that it knows.
"""

import json
from array import array

import ctdo

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Result, Settings, Values

VERSION = 1
FIELDS = (
    "sequence time_ms conductivity temperature pressure oxygen optode_temperature phase"
    " oxygen_age_ms salinity sigma_t o2_sat_pct o2_umol_kg flags"
)
_RECORD = b"PCTDO,%d,%d,%d,%.5f,%.4f,%.3f,%.3f,%.3f,%.3f,%.0f,%.4f,%.4f,%.3f,%.3f,%d"


def checksum(body: bytes) -> int:
    total = 0
    for pair in array("H", body + b"\0" if len(body) & 1 else body):  # half the turns of a loop
        total ^= pair
    return total >> 8 ^ total & 0xFF


def _sentence(body: bytes) -> bytes:
    return b"$%s*%02X\r\n" % (body, checksum(body))


def _escaped(text: str, reserved: "tuple[int, ...]" = (36, 42, 44, 94)) -> bytes:
    """NMEA's ^HH for $ * , ^ and for each byte that is not printable ASCII."""
    done = bytearray()
    for byte in text.encode():
        if 32 <= byte < 127 and byte not in reserved:
            done.append(byte)
        else:
            done.extend(b"^%02X" % byte)
    return bytes(done)


def header(settings: "Settings", started: "tuple[int, ...]") -> bytes:
    """What it takes to recompute the records, as JSON. As the last field it keeps its commas."""
    held = dict(settings, ctdo=ctdo.__version__)
    held["started"] = "%04d-%02d-%02dT%02d:%02d:%02d" % tuple(started[:6])
    text = json.dumps(held, separators=(",", ":"))
    return _sentence(b"PCTDH,%d,%s" % (VERSION, _escaped(text, (36, 42, 94))))


def sample(sequence: int, time_ms: int, inputs: "Values", result: "Result") -> bytes:
    """`inputs` is the six measured channels, then the oxygen's age. NaN gives an empty field."""
    body = _RECORD % ((VERSION, sequence, time_ms) + tuple(inputs) + result)
    return _sentence(body.replace(b"-nan", b"").replace(b"nan", b"") if b"n" in body else body)


def status(time_ms: int, source: str, counts: "tuple[int, int, int, int]", text: str) -> bytes:
    """`counts` is good readings, bad lines, errors and samples missed."""
    fields = (VERSION, time_ms, _escaped(source)) + counts + (_escaped(text),)
    return _sentence(b"PCTDS,%d,%d,%s,%d,%d,%d,%d,%s" % fields)
