"""Header, record and status lines: NMEA-style sentences, each with a checksum."""

import json

import ctdo

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Inputs, Result, Settings

    Counts = tuple[int, int, int, int]
    Named = dict[str, float | None]

VERSION = 1
FIELDS = (
    "sequence time_ms conductivity temperature pressure oxygen optode_temperature phase"
    " oxygen_age_ms salinity sigma_t o2_sat_pct o2_umol_kg flags"
)
# For the fields from conductivity to o2_umol_kg.
_FORMS = b"%.5f,%.4f,%.3f,%.3f,%.3f,%.3f,%d,%.4f,%.4f,%.3f,%.3f"


def checksum(body: bytes) -> int:
    """Return NMEA's checksum of what lies between a sentence's $ and its *."""
    total = 0
    for byte in body:
        total ^= byte
    return total


def sentence(kind: bytes, fields: "list[bytes]") -> bytes:
    """Return a whole line: $PCTD and `kind`, the version, the fields and the checksum."""
    body = b",".join([b"PCTD" + kind, b"%d" % VERSION] + fields)
    return b"$" + body + b"*%02X\r\n" % checksum(body)


def escaped(text: str, reserved: bytes = b"$*^,") -> bytes:
    """Encode text for a field, with NMEA's ^HH for $ * ^ , and for all but printable ASCII."""
    done = bytearray()
    for byte in text.encode():
        if 32 <= byte < 127 and byte not in reserved:
            done.append(byte)
        else:
            done.extend(b"^%02X" % byte)
    return bytes(done)


def _is_finite(value: float) -> bool:
    return -1e30 < value < 1e30


def _numbers(values: "tuple[float, ...]") -> bytes:
    """Format a record's numbers. NaN and infinity are no measurement, so they are left empty."""
    if _is_finite(sum(values)):  # one call for all, which the Pico's budget of cycles needs
        return _FORMS % values
    pairs = zip(_FORMS.split(b","), values)
    return b",".join([form % value if _is_finite(value) else b"" for form, value in pairs])


def header(settings: "Settings", started: "tuple[int, ...]") -> bytes:
    """Return the $PCTDH sentence, which has what it takes to recompute the records.

    That is JSON. As the last field it keeps its commas.
    """
    held = dict(settings, ctdo=ctdo.__version__)
    held["started"] = "%04d-%02d-%02dT%02d:%02d:%02d" % tuple(started[:6])
    return sentence(b"H", [escaped(json.dumps(held, separators=(",", ":")), b"$*^")])


def sample(sequence: int, time_ms: int, inputs: "Inputs", result: "Result") -> bytes:
    """Return a record's $PCTDO sentence.

    `inputs` is the six measured channels, then the oxygen's age. NaN gives an empty field.
    """
    s, sigma_t, percent, per_kg, flags = result
    numbers = _numbers(tuple(inputs) + (s, sigma_t, percent, per_kg))
    return sentence(b"O", [b"%d" % sequence, b"%d" % time_ms, numbers, b"%d" % flags])


def by_name(values: "list[float]", more: "Named") -> "Named":
    """Return a record's values as a dict by FIELDS, with those of `more` added."""
    named: "Named" = dict(zip(FIELDS.split(), values))
    named.update(more)
    return named


def counts(good: int = 0, bad: int = 0, errors: int = 0, missed: int = 0) -> "Counts":
    """Return a status's four counts: good readings, bad lines, errors and samples missed."""
    return good, bad, errors, missed


def status(time_ms: int, source: str, counts: "Counts", text: str) -> bytes:
    """Return a $PCTDS sentence about `source`, such as a sensor or the log."""
    numbers = [b"%d" % count for count in counts]
    return sentence(b"S", [b"%d" % time_ms, escaped(source)] + numbers + [escaped(text)])
