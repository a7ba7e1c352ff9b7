"""Parse the instrument's lines. docs/records.md gives their format."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from ctdo.instrument import record
from ctdo_tools.common.errors import UserError

FIELDS = record.FIELDS.split()
INPUTS, RESULTS = FIELDS[2:9], FIELDS[9:]  # after the sequence number and the time
START = "$PCTD"
DISK_FULL = "stopped: the disk is full"  # the status that ends such a log
_KINDS = frozenset("OHSTUXR")
_LAST_UNIX_S = 2**32 - 1
_SENTENCE = re.compile(r"\$(PCTD([A-Z0-9]+),(\d{1,4}),([ -#%-)+-~]*))\*([0-9A-F]{2})\s*$")


class Damaged(ValueError):
    """One of the instrument's lines, cut short or with a wrong checksum."""


@dataclass(frozen=True)
class Header:
    """A $PCTDH sentence: the settings of a run."""

    settings: dict[str, Any]

    @property
    def extras(self) -> list[str]:
        """Return the names of the user's EXTRAS."""
        names = self.settings.get("extras")
        return [str(name) for name in names] if isinstance(names, list) else []


@dataclass(frozen=True)
class Status:
    """A $PCTDS sentence: the state of a sensor or of a part of the instrument."""

    time_ms: int
    source: str
    counts: dict[str, int]
    text: str

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {name}" for name, count in self.counts.items() if count)
        return f"{self.source}: {self.text}" + (f" ({counts})" if counts else "")


@dataclass(frozen=True)
class Record:
    """A $PCTDO sentence: one sample's inputs and results."""

    cells: list[str]
    values: dict[str, float]  # by FIELDS, with NaN for an empty cell

    @property
    def sequence(self) -> int:
        return int(self.cells[0])

    @property
    def time_ms(self) -> int:
        return int(self.cells[1])

    @property
    def has_measurement(self) -> bool:
        """Return whether any sensor gave a reading."""
        return any(self.cells[2:8])


@dataclass(frozen=True)
class Utc:
    """A $PCTDT sentence: at `time_ms`, UTC was `unix_s`. If that is None, `text` says why."""

    time_ms: int
    unix_s: int | None
    text: str

    def unix_ms(self, time_ms: int) -> int | None:
        """Return the UTC of another moment of the same run."""
        return None if self.unix_s is None else 1000 * self.unix_s + time_ms - self.time_ms


@dataclass(frozen=True)
class Untrusted:
    """A $PCTDU sentence: at `time_ms`, a clock that gives no date read `reading_s`."""

    time_ms: int
    reading_s: int
    jumped_ms: int  # in all, since the run began or the clock last gave a date


@dataclass(frozen=True)
class Extras:
    """A $PCTDX sentence: the values of the user's EXTRAS for one record."""

    time_ms: int
    cells: list[str]  # in the order of the header's `extras`


@dataclass(frozen=True)
class Reply:
    """A $PCTDR sentence: the reply to a controller's command."""

    command: str
    text: str


Sentence = Header | Status | Record | Utc | Untrusted | Extras | Reply


def _unescaped(text: str) -> str:
    return unquote(text.replace("%", "%25").replace("^", "%"))


def _time(time_ms: str, unix_s: str, text: str) -> Utc:
    if unix_s and not 0 <= int(unix_s) <= _LAST_UNIX_S:
        raise ValueError("no clock gives such a time")
    return Utc(int(time_ms), int(unix_s) if unix_s else None, text)


def _sentence(kind: str, rest: str) -> Sentence:
    if kind == "H":
        return Header(dict(json.loads(_unescaped(rest))))
    cells = rest.split(",")
    if kind == "O":
        for cell in (*cells[:2], cells[-1]):  # these must be whole numbers, as must oxygen's age
            int(cell)
        int(cells[8] or "0")
        numbers = [float(cell) if cell else math.nan for cell in cells]
        return Record(cells, dict(zip(FIELDS, numbers, strict=True)))
    cells = [_unescaped(cell) for cell in cells]
    if kind == "S":
        time_ms, source, *counts, text = cells
        named = zip(("good", "bad", "errors", "missed"), map(int, counts), strict=True)
        return Status(int(time_ms), source, dict(named), text)
    if kind == "U":
        numbers_given = [*map(int, cells)]
        if max(map(abs, numbers_given)) > 1000 * _LAST_UNIX_S:
            raise ValueError("no clock gives such a time")
        return Untrusted(*numbers_given)
    if kind == "X":
        return Extras(int(cells[0]), cells[1:])
    return _time(*cells) if kind == "T" else Reply(*cells)


def parse(line: str) -> Sentence | None:
    """Parse a line, or raise Damaged. Junk in front, as after a power cut, is passed over.

    Return None for a line that is not the instrument's, or that only a later release knows.
    """
    found = _SENTENCE.search(line)
    if not found:
        if START in line or re.search(r"\*[0-9A-F]{2}\s*$", line):
            raise Damaged("incomplete line")
        return None
    body, kind, version, rest, checksum = found.groups()
    if record.checksum(body.encode()) != int(checksum, 16):
        raise Damaged("bad checksum")
    if kind not in _KINDS:
        return None
    if int(version) != record.VERSION:
        raise UserError(f"the records are in format {version}, which needs a newer ctdo")
    try:
        return _sentence(kind, rest)
    except (ValueError, TypeError, IndexError) as error:
        raise Damaged("unreadable line") from error
