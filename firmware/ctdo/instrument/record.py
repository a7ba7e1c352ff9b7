"""Header, record and status lines: NMEA-style sentences, each with a checksum.

They are built as bytes, since MicroPython looks up every new str among the names that it knows.
"""

from array import array
from builtins import len, round

from ctdo._folded import NAN

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Result, Settings, Values

VERSION = 1
FIELDS = (
    "sequence time_ms conductivity temperature pressure oxygen optode_temperature phase"
    " oxygen_age_ms salinity sigma_t o2_sat_pct o2_umol_kg flags"
)
_FORMS = (
    (b"O,%d,%%d,%%d" % VERSION, b"%d.%05d", b"%d.%04d")
    + (b"%d.%03d",) * 4
    + (b"%d", b"%d.%04d", b"%d.%04d", b"%d.%03d", b"%d.%03d", b"%d")
)
_RECORD = b",".join(_FORMS)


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


def _odd(scaled: float, at: int, forms: "list[bytes]") -> int:
    """The digits of a value that is negative or missing, with its form changed to suit."""
    if not forms:
        forms += _FORMS
    if scaled < 0.0:
        forms[at] = b"-" + forms[at]
        return round(-scaled)
    forms[at] = b"%.0r" * forms[at].count(b"%")  # which prints nothing
    return 0


def sample(sequence: int, time_ms: int, inputs: "Values", result: "Result") -> bytes:
    """`inputs` is the six measured channels, then the oxygen's age. NaN gives an empty field."""
    c, t, p, o2, t_o2, phase, age = inputs
    s, sigma, pct, kg, flags = result
    forms: "list[bytes]" = []
    # In integers, since %f costs a board without an FPU a pow() for each digit; and written out,
    # since a call or a loop for each value would cost half as much again.
    try:
        c = round(c * 1e5) if c >= 0.0 else _odd(c * 1e5, 1, forms)
        t = round(t * 1e4) if t >= 0.0 else _odd(t * 1e4, 2, forms)
        p = round(p * 1e3) if p >= 0.0 else _odd(p * 1e3, 3, forms)
        o2 = round(o2 * 1e3) if o2 >= 0.0 else _odd(o2 * 1e3, 4, forms)
        t_o2 = round(t_o2 * 1e3) if t_o2 >= 0.0 else _odd(t_o2 * 1e3, 5, forms)
        phase = round(phase * 1e3) if phase >= 0.0 else _odd(phase * 1e3, 6, forms)
        age = round(age) if age == age else _odd(age, 7, forms)
        s = round(s * 1e4) if s >= 0.0 else _odd(s * 1e4, 8, forms)
        sigma = round(sigma * 1e4) if sigma >= 0.0 else _odd(sigma * 1e4, 9, forms)
        pct = round(pct * 1e3) if pct >= 0.0 else _odd(pct * 1e3, 10, forms)
        kg = round(kg * 1e3) if kg >= 0.0 else _odd(kg * 1e3, 11, forms)
    except OverflowError:  # an infinity is no measurement
        values: "Any" = [x if abs(x) < 1e30 else NAN for x in list(inputs) + list(result)]
        return sample(sequence, time_ms, values[:7], values[7:])
    # fmt: off
    return _sentence((b",".join(forms) if forms else _RECORD) % (
        sequence, time_ms, c // 100000, c % 100000, t // 10000, t % 10000,
        p // 1000, p % 1000, o2 // 1000, o2 % 1000, t_o2 // 1000, t_o2 % 1000,
        phase // 1000, phase % 1000, age, s // 10000, s % 10000, sigma // 10000, sigma % 10000,
        pct // 1000, pct % 1000, kg // 1000, kg % 1000, flags,
    ))
    # fmt: on


def status(time_ms: int, source: str, counts: "tuple[int, int, int, int]", text: str) -> bytes:
    """`counts` is good readings, bad lines, errors and samples missed."""
    fields = (VERSION, time_ms, _escaped(source)) + counts + (_escaped(text),)
    return _sentence(b"S,%d,%d,%s,%d,%d,%d,%d,%s" % fields)
