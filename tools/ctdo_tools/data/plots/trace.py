"""The numbers that a plot is drawn from, packed, in bounded memory and without numpy."""

import math
import operator
import struct
from collections.abc import Sequence

from ctdo_tools.data.analysis.recompute import Result
from ctdo_tools.data.recording import Recording, Row
from ctdo_tools.data.table.timestamps import NO_TIME

_VALUES = ("pressure", "temperature", "salinity", "o2_umol_kg", "o2_sat_pct", "flags")
_values_of = operator.attrgetter(*_VALUES)
# A day at 16 Hz is then still kept at 4 Hz, which is too fine for heave to alias.
_MOST_ROWS = 400_000
_MOST_FLAGGED = 4000


class ThinnedRows:
    """Every `stride`th row of a stream."""

    def __init__(self, size: int, most: int) -> None:
        self.data, self.stride = bytearray(), 1
        self._size, self._most, self._seen = size, most, 0

    def wants_next(self) -> bool:
        """Count the next row, and return whether it is to be added."""
        self._seen += 1
        return (self._seen - 1) % self.stride == 0

    def add(self, packed: bytes) -> None:
        """Keep a row. Once there are too many, drop every other one and double the stride."""
        self.data += packed
        if len(self.data) > self._most * self._size:
            whole, self.data, self.stride = self.data, bytearray(), 2 * self.stride
            for at in range(0, len(whole), 2 * self._size):
                self.data += whole[at : at + self._size]


class Trace:
    """A sample of a replay's rows, as records of `fields`, with the times of `RowTime`."""

    def __init__(self, recording: Recording, compared: Sequence[str]) -> None:
        self.fields = [
            *((name, "d") for name in ("number", "unix_s", "elapsed")),
            *((name, "f") for name in ("run", *_VALUES, *(f"Δ{name}" for name in compared))),
        ]
        self._struct = struct.Struct("".join(code for _, code in self.fields))
        self.rows = ThinnedRows(self._struct.size, _MOST_ROWS)
        self.flagged = ThinnedRows(
            self._struct.size, _MOST_FLAGGED
        )  # lest thinning lose a rare one
        self._is_timed = bool(recording.time_label)
        self._no_differences = [math.nan] * len(compared)
        self._count = self._run = 0

    def add(self, row: Row, result: Result, differences: Sequence[float]) -> None:
        """Keep a row if it falls on the stride of all rows, or of the flagged ones."""
        self._count += 1
        self._run += bool(row.new_run)
        for kept in (self.rows, self.flagged) if result.flags else (self.rows,):
            if kept.wants_next():
                rest = *differences, *self._no_differences[len(differences) :]
                place = self._count, *(row.time if self._is_timed else NO_TIME), self._run
                kept.add(self._struct.pack(*place, *_values_of(result), *rest))
