"""Header, record and status lines: NMEA-style sentences, each with a checksum."""

import json

import ctdo

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Result, Settings, Values

VERSION = 1
FIELDS = (
    "sequence time_ms conductivity temperature pressure oxygen optode_temperature phase"
    " oxygen_age_ms salinity sigma_t o2_sat_pct o2_umol_kg flags"
)
_RECORD = "PCTDO,%d,%d,%d,%.5f,%.4f,%.3f,%.3f,%.3f,%.3f,%s,%.4f,%.4f,%.3f,%.3f,%d"


def checksum(body: bytes) -> int:
    total = 0
    for byte in body:
        total ^= byte
    return total


def _sentence(text: str) -> bytes:
    body = text.encode()
    return b"$" + body + ("*%02X\r\n" % checksum(body)).encode()


def _escaped(text: str, reserved: bytes) -> str:
    """NMEA's ^HH for each byte that could end a field, the sentence or the line."""
    done = bytearray()
    for byte in text.encode():
        plain = 32 <= byte < 127 and bytes((byte,)) not in reserved
        done.extend(bytes((byte,)) if plain else ("^%02X" % byte).encode())
    return bytes(done).decode()


def header(settings: "Settings", started: "tuple[int, ...]") -> bytes:
    """All that it takes to recompute the records, as JSON."""
    held = dict(settings, ctdo=ctdo.__version__)
    held["started"] = "%04d-%02d-%02dT%02d:%02d:%02d" % tuple(started[:6])
    text = json.dumps(held, separators=(",", ":"))
    return _sentence("PCTDH,%d,%s" % (VERSION, _escaped(text, b"$*^")))


def sample(
    sequence: int, time_ms: int, inputs: "Values", o2_age_ms: "int | None", result: "Result"
) -> bytes:
    age = "" if o2_age_ms is None else o2_age_ms
    text = _RECORD % ((VERSION, sequence, time_ms) + tuple(inputs) + (age,) + result)
    return _sentence(text.replace("-nan", "").replace("nan", ""))


def status(time_ms: int, source: str, counts: "tuple[int, int, int, int]", text: str) -> bytes:
    """`counts` is good readings, bad lines, errors and samples missed."""
    fields = (VERSION, time_ms, _escaped(source, b"$*^,")) + counts + (_escaped(text, b"$*^,"),)
    return _sentence("PCTDS,%d,%d,%s,%d,%d,%d,%d,%s" % fields)
