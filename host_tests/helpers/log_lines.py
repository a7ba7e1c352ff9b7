"""The lines of a simulated log, one at a time."""

import functools
import json

from ctdo.instrument import record
from ctdo_tools.data.logs import sentences
from helpers.support import parsed
from rigs import Rig

NOON = 1_800_014_400  # 2027-01-15T12:00:00Z, by GNU date


@functools.cache
def plain_settings():
    return parsed(Rig().oceanographic().lines, sentences.Header)[0].settings


def header(**more):
    held = plain_settings() | {"clock": "DS3231", "reset": "power"} | more
    return record.sentence(b"H", [record.escaped(json.dumps(held), b"$*^")])


def said(kind, *fields):
    return record.sentence(kind.encode(), [record.escaped(str(field)) for field in fields])


def time(at_s, unix_s, text="ok"):
    return said("T", 1000 * at_s, unix_s, text)


def samples(*numbers, oxygen=250.0, step_s=10):
    inputs = [[38.0 + n % 7 / 1000, 10.0 + n % 7 / 1000, 100, oxygen, 10, 30, 0] for n in numbers]
    pairs = zip(numbers, inputs, strict=True)
    return [
        record.sample(n, 1000 * step_s * n, each, (34.86, 26.8, 90, 250, 0)) for n, each in pairs
    ]
