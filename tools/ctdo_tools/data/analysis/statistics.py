"""Counts and differences over any number of rows, in bounded memory."""

import collections
import math
from typing import NamedTuple

from ctdo import flags as bits
from ctdo_tools.data.analysis.recompute import Result
from ctdo_tools.data.logs.known_bugs import KnownBug, bugs_of
from ctdo_tools.data.recording import LogSettings, Recording, Row

# With these alone a value is still a fair test of the arithmetic.
_HARMLESS = bits.PRESSURE_RANGE | bits.OUTSIDE_ENVELOPE
_HARMLESS |= bits.OXYGEN_RANGE | bits.OXYGEN_MISSING | bits.OXYGEN_INVALID
_HARMLESS |= bits.OXYGEN_SUSPECT | bits.OXYGEN_FAIL
OUT_OF_RANGE = bits.SALINITY_RANGE | bits.TEMPERATURE_RANGE | bits.PRESSURE_RANGE | bits.DRY_CELL
_NEAR_SURFACE_DBAR = -5.0  # a sensor's offset


class ComparedRow(NamedTuple):
    """A row, its result, and each compared result less the file's, if they were compared."""

    row: Row
    result: Result
    differences: list[float]


class Thinned:
    """An even sample of the rows: between `size` and twice that, or all if there are few."""

    def __init__(self, size: int) -> None:
        self.items: list[ComparedRow] = []
        self.stride = 1
        self._size, self._seen = size, 0

    def add(self, row: Row, result: Result, differences: list[float]) -> None:
        """Offer the next row, which is kept if it falls on the stride."""
        if self._seen % self.stride == 0:
            self.items.append(ComparedRow(row, result, differences))
            if len(self.items) > 2 * self._size:
                self.items, self.stride = self.items[::2], 2 * self.stride
        self._seen += 1


class Difference:
    """The count, median and worst of one result's differences from the file's values."""

    def __init__(self) -> None:
        self.count, self.worst, self.worst_line = 0, 0.0, ""
        self._sizes: collections.Counter[str] = collections.Counter()

    def add(self, size: float, row: Row) -> None:
        self.count += 1
        self._sizes[f"{size:.1e}"] += 1  # the two digits that are printed
        if size > self.worst or not self.worst_line:
            self.worst, self.worst_line = size, row.place

    def median(self) -> float:
        """Return the median size, to two digits."""
        below = 0
        for size in sorted(self._sizes, key=float):
            below += self._sizes[size]
            if 2 * below >= self.count:
                return float(size)
        return math.nan


class Statistics:
    """What the summary needs to know of every row and its result."""

    def __init__(self, recording: Recording) -> None:
        self.rows = self.flagged = self.with_result = self.usable = 0
        self.by_flags: collections.Counter[int] = collections.Counter()
        self.problems: collections.Counter[str] = collections.Counter()
        self.first_line: dict[str, str] = {}  # of each problem
        self.differences = {name: Difference() for name in recording.compared if name != "flags"}
        self.unflagged_rows = Thinned(1500)
        self.flagged_rows = Thinned(500)
        # Of the rows that have the file's own salinity, those that are far from it.
        self.with_salinity = self.far_count = 0
        self.far_rows = Thinned(100)
        self._slack = 0.02 + recording.resolution.get("salinity", 0.0)
        mapping = recording.mapping
        self._checks_salinity = bool(mapping and mapping.salinity and not recording.from_salinity)
        # For a log: how the records differ from the board's, and what may explain that.
        self._is_log = recording.is_log
        self.other_flags = self.one_sided = self.changed_bits = 0
        self.has_deep_sleep = self.is_overridden = False
        self.possible_bugs: set[KnownBug] = set()

    def add(self, row: Row, result: Result) -> list[float]:
        """Count a row, and return its differences from the file's values, if it was compared."""
        self.rows += 1
        flags = int(result.flags)
        if row.problem:
            self.problems[row.problem] += 1
            self.first_line.setdefault(row.problem, row.place)
        differences = []
        if self._is_log or not flags & ~_HARMLESS:
            for (name, each), value in zip(
                self.differences.items(), row.file_values, strict=False
            ):
                differences.append(signed := getattr(result, name) - value)
                if not math.isnan(signed):
                    each.add(abs(signed), row)
        if row.new_run:
            self._add_run(row.new_run)
        if self._is_log and row.file_values:
            self._compare_with_board(row, result, differences)
        if flags:
            self.flagged += 1
            self.by_flags[flags] += 1
        (self.flagged_rows if flags else self.unflagged_rows).add(row, result, differences)
        if not math.isnan(result.salinity):
            self._count_if_usable(row, result, flags)
        return differences

    def is_far(self) -> bool:
        """Return whether most salinities are far from the file's own."""
        return 2 * self.far_count > self.with_salinity

    def _add_run(self, settings: LogSettings) -> None:
        self.has_deep_sleep |= bool(settings.header.get("deep_sleep"))
        self.is_overridden |= settings.is_overridden
        self.possible_bugs.update(bugs_of(settings.header))

    def _compare_with_board(self, row: Row, result: Result, differences: list[float]) -> None:
        changed = (int(result.flags) ^ int(row.file_values[-1])) & ~bits.OUTSIDE_ENVELOPE
        self.other_flags += bool(changed)
        self.changed_bits |= changed
        if math.isnan(sum(differences)):
            pairs = zip(result, row.file_values, strict=False)  # they are in the same order
            self.one_sided += any(math.isnan(a) != math.isnan(b) for a, b in pairs)

    def _count_if_usable(self, row: Row, result: Result, flags: int) -> None:
        """Count a result if the file's salinity confirms it, or else if it is in range."""
        self.with_result += 1
        salinity = result.salinity
        in_file = row.file_values[0] if self._checks_salinity else math.nan  # it is first
        if not math.isnan(in_file) and (in_file or salinity < self._slack):  # 0 may be a filler
            self.with_salinity += 1
            if abs(salinity - in_file) > self._slack + 0.01 * abs(in_file):
                self.far_count += 1
                self.far_rows.add(row, result, [])
            else:
                self.usable += 1
        else:
            if _NEAR_SURFACE_DBAR < result.pressure < 0:
                flags &= ~bits.PRESSURE_RANGE
            self.usable += not flags & OUT_OF_RANGE
