"""The numbers that a picture is drawn from, packed, in bounded memory and without numpy."""

import math
import struct
from collections.abc import Sequence
from datetime import UTC, datetime

from ctdo_tools.data.recording import Recording, Row

VALUES = ("p", "t", "salinity", "o2_umol_kg", "o2_sat_pct", "flags")
# A day at 16 Hz is then still kept at 4 Hz, which is too fine for heave to alias.
_MOST_ROWS = 400_000
_MOST_FLAGGED = 4000


class ThinnedRows:
    """Every `stride`th row of a stream."""

    def __init__(self, size: int, most: int) -> None:
        self.data, self.stride = bytearray(), 1
        self._size, self._most, self._seen = size, most, 0

    def wants_next(self) -> bool:
        self._seen += 1
        return (self._seen - 1) % self.stride == 0

    def add(self, packed: bytes) -> None:
        self.data += packed
        if len(self.data) > self._most * self._size:
            whole, self.data, self.stride = self.data, bytearray(), 2 * self.stride
            for at in range(0, len(whole), 2 * self._size):
                self.data += whole[at : at + self._size]


class Trace:
    """`unix_s` is a date, and `elapsed` any other time: in seconds for a log, else as written."""

    def __init__(self, recording: Recording, compared: Sequence[str]) -> None:
        self.fields = [
            *((name, "d") for name in ("number", "unix_s", "elapsed")),
            *((name, "f") for name in ("run", *VALUES, *(f"Δ{name}" for name in compared))),
        ]
        self._struct = struct.Struct("".join(code for _, code in self.fields))
        self.rows = ThinnedRows(self._struct.size, _MOST_ROWS)
        self.flagged = ThinnedRows(
            self._struct.size, _MOST_FLAGGED
        )  # lest thinning lose a rare one
        self.is_log = "log" in recording.traits
        self.is_utc = self.is_log or "zoned" in recording.traits
        self._read = recording.time[1] if recording.time else None
        self._no_differences = [math.nan] * len(compared)
        self._count = self._run = 0

    def _times(self, row: Row) -> tuple[float, float]:
        if self.is_log:
            unix_s = math.nan if row.unix_ms is None else row.unix_ms / 1000
            return unix_s, (60 * row.inputs[0] + row.inputs[1] / 1000) if row.inputs else math.nan
        time = self._read(row.cells) if self._read else math.nan
        if isinstance(time, datetime):
            return time.replace(tzinfo=UTC).timestamp(), math.nan
        return math.nan, time

    def add(self, row: Row, values: Sequence[float], differences: Sequence[float]) -> None:
        self._count += 1
        self._run += self.is_log and bool(row.program)
        for kept in (self.rows, self.flagged) if values[-1] else (self.rows,):
            if kept.wants_next():
                rest = *differences, *self._no_differences[len(differences) :]
                place = self._count, *self._times(row), self._run
                kept.add(self._struct.pack(*place, *values, *rest))
