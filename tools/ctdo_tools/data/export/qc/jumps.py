"""QARTOD's spike and rate of change tests, and the stretch between a jump and its return."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from ioos_qc import qartod

from ctdo.quality import FAIL, PASS, SUSPECT
from ctdo_tools.data.export.dataset import Array
from ctdo_tools.data.export.qc.real_water import FEW, TIDE_S, RealWater
from ctdo_tools.data.export.qc.series import Series, in_pieces

_PRESSURE_SIZES = (2.0, 50.0)  # in place of `spike`, which would flag heave and waves
_UNUSUAL, _AROUND = 4.0, 25  # a jump is this many times the median of this many steps
_TREND = 11  # steps
_ABRUPT = 3.0  # times the step beside it
_MOST_JUMPS = 20  # within one excursion
_BRIEF_S, _LONGEST_S = 600.0, 7200.0
_WINCH_DBAR_S = 1.5


class _Excursion(NamedTuple):
    first: int
    stop: int
    size: float

    @property
    def length(self) -> int:
        return self.stop - self.first


class _Test:
    """The tests on one series. Step `i` leads from value `i` to the next."""

    def __init__(self, series: Series, sizes: tuple[float, float]) -> None:
        self.series, self.sizes, self.flags = series, sizes, series.passed()
        self.is_pressure = series.name == "pressure"
        self.values = series.values.copy()  # which loses each fault as it is found
        self._water = RealWater(series)
        self._steps = self._departures = self._is_jump = np.empty(0)  # see `_find_jumps`

    def _flag(self, first: int, stop: int, flag: int) -> None:
        self.flags[first:stop] = flag
        sides = self.series.neighbours(first, stop)
        self.values[first:stop] = np.interp(np.arange(first, stop), sides, self.values[sides])

    def spikes(self) -> None:
        """Flag lone values, by the differential method, which does not blame a front."""
        values, is_gap = self.series.values, self.series.is_gap
        found = in_pieces(
            lambda part: qartod.spike_test(values[part], *self.sizes, method="differential"),
            len(values),
            1,
            1,
        )
        for at in np.flatnonzero(found != PASS).tolist():
            steps = np.diff(values[max(at - 2, 0) : at + 3])
            is_crest = len(steps) == 4 and steps[0] / steps[1] > 1 and steps[3] / steps[2] > 1
            if not (
                is_gap[at - 1]
                or is_gap[at]
                or is_crest
                or self._water.explains(at, at + 1, values[at] - values[at - 1])
            ):
                self._flag(at, at + 1, found[at])

    def _find_jumps(self) -> None:
        """Find the steps, their departures from the trend, and which of them are jumps."""
        values, series = self.values, self.series
        is_break = (series.steps < 0) | (series.is_gap & (series.steps > _LONGEST_S))
        self._steps = np.where(is_break, 0.0, np.diff(values))

        def test(part: slice) -> Array:  # by the sample: its clock cannot count parts of a second
            places = np.arange(len(values[part]))
            return np.asarray(qartod.rate_of_change_test(values[part], places, self.sizes[0]))

        self._is_jump = (in_pieces(test, len(values), 1) != PASS)[1:] & ~is_break
        if self.is_pressure:  # a winch does that much between slow samples
            self._is_jump &= ~(np.abs(self._steps) < (_WINCH_DBAR_S * series.steps).clip(0, 5))
        self._departures = self._steps.copy()
        for is_alike in (series.is_gap, ~series.is_gap):  # the pauses between bursts, and the rest
            if self._is_jump[is_alike].any():
                steps = pd.Series(self._steps[is_alike], dtype=np.float32)
                usual = steps.abs().rolling(_AROUND, 1, center=True).median()
                self._is_jump[is_alike] &= (steps.abs() > _UNUSUAL * usual).to_numpy()
                self._departures[is_alike] -= steps.rolling(_TREND, 1, center=True).median()

    def _is_abrupt(self, at: int, outward: int) -> bool:
        """Return whether a jump stands out from the step before it (-1) or after it (1)."""
        beside = at + outward
        if not 0 <= beside < len(self._steps):
            return True
        is_larger = abs(self._steps[at]) > _ABRUPT * abs(self._steps[beside])
        return bool(is_larger and not self._is_jump[beside])

    def _is_short(self, first: int, stop: int) -> bool:
        """Return whether a fault could last so long. Longer ones look like the water itself."""
        longest_s = 60.0 if self.is_pressure else _LONGEST_S
        seconds = self.series.elapsed_s[stop] - self.series.elapsed_s[first]
        is_whole = not (self.series.steps[first:stop] < 0).any()
        is_minor = 2 * (stop - first) < len(self.values)
        return is_whole and is_minor and bool(stop - first <= FEW or seconds <= longest_s)

    def _excursion(self, jumps: list[int]) -> _Excursion | None:
        """Return the stretch from the first of these jumps until they have cancelled out."""
        offset = size = 0.0
        for at in jumps if jumps and self._is_abrupt(jumps[0], -1) else ():
            offset += self._departures[at]
            size = max(size, offset, key=abs)
            if abs(offset) < abs(size) / 3 and self._is_abrupt(at, 1):
                first, stop = jumps[0] + 1, at + 1
                return _Excursion(first, stop, size) if self._is_short(first, stop) else None
        return None

    def _excursions(self, jumps: list[int]) -> Iterator[_Excursion]:
        """Yield each in turn, less those that begin at a true front and end at a later fault."""
        found = [self._excursion(jumps[n : n + _MOST_JUMPS]) for n in range(len(jumps))]
        for place, each in enumerate(found):
            if each and (self.flags[each.first - 1 : each.first + 1] == PASS).all():
                *inner, closing = found[place + 1 : jumps.index(each.stop - 1, place) + 1]
                has_own_start = any(other and other.stop == each.stop for other in inner)
                opens_briefer = closing and 3 * closing.length <= each.length
                if not (has_own_start or opens_briefer):
                    yield each

    def _lone_value(self, at: int) -> int | None:
        """Return the value that a jump cuts off at the start or the end of a burst or a record."""
        is_gap = self.series.is_gap
        is_first, is_last = not at or is_gap[at - 1], at + 1 == len(is_gap) or is_gap[at + 1]
        if is_first == is_last or not self._is_abrupt(at, 1 if is_first else -1):
            return None
        # Over a minute, the water may really have changed so much, or the instrument have risen.
        deeper = self._steps[at] * (-1 if is_first else 1) if self.is_pressure else 0.0
        if self.series.steps[at] < (np.inf if deeper > self.sizes[1] else 60.0):
            return at if is_first else at + 1
        return None

    def _verdict(self, size: float, is_brief: bool) -> int:
        """Fail what is both brief and large, or either for a pressure, which would be binned."""
        signs = is_brief, abs(size) > self.sizes[1]
        return FAIL if (any if self.is_pressure else all)(signs) else SUSPECT

    def excursions(self) -> None:
        """Flag what lies between a jump and its return."""
        self._find_jumps()
        elapsed_s = self.series.elapsed_s
        for first, stop, size in self._excursions(np.flatnonzero(self._is_jump).tolist()):
            is_brief = not elapsed_s[stop] - elapsed_s[first - 1] > _BRIEF_S
            fronts = (first, size), (stop, -size)
            is_tide = not is_brief and all(
                self._water.comes_with_the_tide(self.values, *each) for each in fronts
            )
            if not is_tide and not self._water.explains(first, stop, size):
                self._flag(first, stop, self._verdict(size, is_brief))

    def _lasts_until(self, at: int, size: float) -> int:
        """Return where to stop flagging after a jump.

        A large one, out of water that was steady for a whole tide, counts until it has gone.
        """
        elapsed_s = self.series.elapsed_s
        before = self.values[np.searchsorted(elapsed_s, elapsed_s[at] - TIDE_S) : at + 1]
        if abs(size) < self.sizes[1] or elapsed_s[at] < TIDE_S or np.ptp(before) > abs(size) / 3:
            return at + 2
        is_back = np.sign(size) * (self.values[at + 1 :] - self.values[at]) < abs(size) / 3
        is_over = is_back | (self.series.steps[at:] < 0)
        return at + 1 + int(np.argmax(np.r_[is_over, True]))

    def other_jumps(self) -> None:
        """Flag the jumps with no return. In a cast those are the density inversion test's."""
        is_series = self.series.usual_s > 0 and not (self.series.is_profiler or self.is_pressure)
        for at in np.flatnonzero(self._is_jump & ~self.series.is_gap).tolist():
            if (self.flags[at : at + 2] != PASS).any():
                continue
            size, lone = self._steps[at], self._lone_value(at)
            if lone is not None and not self._water.explains(lone, lone + 1, size):
                self.flags[lone] = self._verdict(size, True)
            elif is_series and self._is_abrupt(at, -1) and not self._is_front(at, size):
                after = self.flags[at + 1 : self._lasts_until(at, size)]
                after[:] = np.maximum(after, SUSPECT)

    def _is_front(self, at: int, size: float) -> bool:
        is_seen = self._water.explains_step(at, size)
        return is_seen or self._water.comes_with_the_tide(self.values, at, size)


def flags_of(series: Series) -> Array:
    """Run the tests, with the sizes of the limits' `spike`."""
    sizes = series.limits.get("spike", _PRESSURE_SIZES)  # only pressure has no default
    if not sizes or len(series.values) < 3:
        return series.passed()
    test = _Test(series, sizes)
    if "spike" in series.limits:
        with np.errstate(divide="ignore", invalid="ignore"):
            test.spikes()
    test.excursions()
    test.other_jumps()
    return test.flags
