"""Counts and differences over any number of rows, in bounded memory."""

import collections
import math
import operator
from typing import Generic, NamedTuple, TypeVar

from ctdo import flags as bits
from ctdo_tools.data.plots.trace import VALUES, Trace
from ctdo_tools.data.recording import Recording, Row
from ctdo_tools.targets.on_target.replay import RESULTS

_Item = TypeVar("_Item")
Result = tuple[float, ...]
PLACE = {name: at for at, name in enumerate(RESULTS.split())}
PLACE["density_anomaly"] = PLACE["density"]
FLAGS = PLACE["flags"]
_DRAWN = operator.itemgetter(*(PLACE[name] for name in VALUES))
# With these alone a value is still a fair test of the arithmetic.
_HARMLESS = bits.PRESSURE_RANGE | bits.OUTSIDE_ENVELOPE
_HARMLESS |= bits.OXYGEN_RANGE | bits.OXYGEN_MISSING | bits.OXYGEN_INVALID
_HARMLESS |= bits.OXYGEN_SUSPECT | bits.OXYGEN_FAIL
OUT_OF_RANGE = bits.SALINITY_RANGE | bits.TEMPERATURE_RANGE | bits.PRESSURE_RANGE | bits.DRY_CELL
_NEAR_SURFACE_DBAR = -5.0  # a sensor's offset


class Point(NamedTuple):
    row: Row
    result: Result
    differences: list[float]


class Thinned(Generic[_Item]):
    """An even sample of a stream: between `size` and twice that, or all of a short one."""

    def __init__(self, size: int) -> None:
        self.items: list[_Item] = []
        self.stride = 1
        self._size, self._seen = size, 0

    def add(self, item: _Item) -> None:
        if self._seen % self.stride == 0:
            self.items.append(item)
            if len(self.items) > 2 * self._size:
                self.items, self.stride = self.items[::2], 2 * self.stride
        self._seen += 1


class Difference:
    def __init__(self) -> None:
        self.count, self.worst, self.worst_line = 0, 0.0, ""
        self._sizes: collections.Counter[str] = collections.Counter()

    def add(self, size: float, row: Row) -> None:
        self.count += 1
        self._sizes[f"{size:.1e}"] += 1  # the two digits that are printed
        if size > self.worst or not self.worst_line:
            self.worst, self.worst_line = size, row.place

    def median(self) -> float:
        below = 0
        for size in sorted(self._sizes, key=float):
            below += self._sizes[size]
            if 2 * below >= self.count:
                return float(size)
        return math.nan


class Statistics:
    def __init__(self, recording: Recording, is_drawn: bool = True) -> None:
        self.rows = self.flagged = self.other_flags = self.one_sided = 0
        self.changed_flags = 0  # the bits in which any record differs from the board's
        self.by_flags: collections.Counter[int] = collections.Counter()
        self.problems: collections.Counter[str] = collections.Counter()
        self.first_line: dict[str, str] = {}
        self.differences = {name: Difference() for name in recording.compared if name != "flags"}
        self.good: Thinned[Point] = Thinned(1500)
        self.doubtful: Thinned[Point] = Thinned(500)
        self.trace = Trace(recording, list(self.differences)) if is_drawn else None
        self.with_result = self.usable = 0
        self.salinities = self.far_count = 0  # rows with the file's own, and far from it
        self.far: Thinned[Point] = Thinned(100)
        self._slack = 0.02 + recording.steps.get("salinity", 0.0)
        is_checked = recording.causes and "from salinity" not in recording.traits
        self._has_salinity = is_checked and next(iter(recording.compared), "") == "salinity"
        self._is_log = "log" in recording.traits
        self._places = [
            (PLACE[name], 1000.0 if name == "density_anomaly" else 0.0, difference)
            for name, difference in self.differences.items()
        ]

    def add(self, row: Row, result: Result) -> None:
        self.rows += 1
        flags = int(result[FLAGS])
        if row.problem:
            self.problems[row.problem] += 1
            self.first_line.setdefault(row.problem, row.place)
        differences = []
        if self._is_log or not flags & ~_HARMLESS:
            for (at, offset, difference), theirs in zip(self._places, row.theirs, strict=False):
                signed = result[at] - offset - theirs
                differences.append(signed)
                if signed == signed:
                    difference.add(abs(signed), row)
        if self._is_log and row.theirs:
            changed = (flags ^ int(row.theirs[-1])) & ~bits.OUTSIDE_ENVELOPE
            self.other_flags += bool(changed)
            self.changed_flags |= changed
            pairs = zip(result[:FLAGS], row.theirs, strict=False)
            self.one_sided += any(math.isnan(a) != math.isnan(b) for a, b in pairs)
        if flags:
            self.flagged += 1
            self.by_flags[flags] += 1
        point = Point(row, result, differences)
        if self.trace:
            self.trace.add(row, _DRAWN(result), differences)
        (self.doubtful if flags else self.good).add(point)
        if result[0] == result[0]:
            self._judge(point, flags)

    def is_far(self) -> bool:
        return 2 * self.far_count > self.salinities

    def _judge(self, point: Point, flags: int) -> None:
        """A result is of use if the file's salinity bears it out, or else if it is in range."""
        self.with_result += 1
        ours, theirs = point.result[0], point.row.theirs[0] if self._has_salinity else math.nan
        if theirs == theirs and (theirs or ours < self._slack):  # a zero may only hold the place
            is_far = abs(ours - theirs) > self._slack + 0.01 * abs(theirs)
            self.salinities += 1
            self.far_count += is_far
            self.usable += not is_far
            if is_far:
                self.far.add(point)
        else:
            is_shallow = _NEAR_SURFACE_DBAR < point.result[PLACE["p"]] < 0
            self.usable += not flags & OUT_OF_RANGE & ~(bits.PRESSURE_RANGE * is_shallow)
