"""One variable's values as the tests take them, and what the tests share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ctdo.quality import FAIL, PASS, SUSPECT
from ctdo_tools.data.export.dataset import Array

Limits = dict[str, Any]
_GAP = 2.5  # times the usual step
_AT_ONCE = 4000


@dataclass
class Series:
    """A variable's new readings in the water, with what else is known at each."""

    name: str  # as in LIMITS
    limits: Limits
    values: Array
    steps: Array  # the seconds between the values: NaN if unknown, and negative at a break
    column: Callable[[str], Array]  # returns the same rows of any column
    is_profiler: bool = False

    @cached_property
    def usual_s(self) -> float:
        """Return the usual step in time, or NaN if there are no times."""
        is_timed = self.steps > 0
        return float(np.median(self.steps[is_timed])) if is_timed.any() else np.nan

    @cached_property
    def is_gap(self) -> Array:
        """Return whether each step is a pause, a restart or a time out of the water."""
        return (self.steps > _GAP * self.usual_s) | (self.steps < 0)

    @cached_property
    def elapsed_s(self) -> Array:
        """Return each value's time since the first, in which a break counts as one step."""
        return np.cumsum(np.r_[0.0, np.where(self.steps >= 0, self.steps, self.usual_s)])

    def neighbours(self, first: int, stop: int) -> list[int]:
        """Return the values on either side of these, less one that is beyond a gap."""
        sides = [at for at in (first - 1, stop) if 0 <= at < len(self.values)]
        return [at for at in sides if not self.is_gap[at - (at == stop)]] or sides

    def passed(self) -> Array:
        """Return a PASS for each value, for a test to change."""
        return np.full(len(self.values), PASS, np.int8)


def in_pieces(test: Callable[[slice], Any], count: int, before: int = 0, after: int = 0) -> Array:
    """Run a test of ioos_qc on overlapping pieces, as its memory grows fast with the length."""
    flags = np.full(count, PASS, np.int8)
    for start in range(0, count, _AT_ONCE):
        first = max(start - before, 0)
        found = np.asarray(test(slice(first, start + _AT_ONCE + after)))[start - first :]
        is_flagged = np.isin(found[:_AT_ONCE], (SUSPECT, FAIL))
        flags[start : start + _AT_ONCE] = np.where(is_flagged, found[:_AT_ONCE], PASS)
    return flags
