"""QARTOD's spike and rate of change tests, and the stretch between a jump and its return.

Water can change as suddenly as a fault does. So a value passes if the instrument was in another
layer, if density stayed in order, or if the tide brings the same front again.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from ioos_qc import qartod

from ctdo.quality import FAIL, PASS, SUSPECT
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import Array
from ctdo_tools.data.export.qc.series import Series, in_pieces

_PRESSURE_SIZES = (2.0, 50.0)  # in place of `spike`, which would flag heave and waves
_UNUSUAL, _AROUND = 4.0, 25  # a jump is this many times the median of this many steps
_ABRUPT = 3.0  # times the step beside it
_MOST_JUMPS = 20  # within one excursion
_BRIEF_S, _LONGEST_S = 600.0, 7200.0
_WINCH_DBAR_S = 1.5
_DENSITY_NOISE = 0.03  # kg/m³
_TIDES_S = np.array([-2, -1, 1, 2]) * 12.42 * 3600
_TIDE_SLACK_S = 1.5 * 3600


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

    @cached_property
    def _water(self) -> tuple[Array, Array, float]:
        """Return pressure, density, and how far the instrument must move to leave its layer."""
        pressure = self.series.column(v.PRESSURE.name)
        waves = max(2.0, _UNUSUAL * float(np.median(np.abs(np.diff(pressure)))))
        return pressure, self.series.column("density"), 0.0 if self.series.is_profiler else waves

    def _neighbours(self, first: int, stop: int) -> list[int]:
        """Return the values on either side of these, less one that is beyond a gap."""
        sides = [at for at in (first - 1, stop) if 0 <= at < len(self.values)]
        return [at for at in sides if not self.series.is_gap[at - (at == stop)]] or sides

    def _is_water(self, first: int, stop: int) -> bool:
        """Return whether the layers explain these values."""
        pressure, density, least_dbar = self._water
        sides = self._neighbours(first, stop)
        deeper = np.mean(pressure[first:stop]) - pressure[sides]
        denser = np.median(density[first:stop]) - density[sides]
        for sign in (1, -1):
            if (sign * deeper > least_dbar).all() and (sign * denser > _DENSITY_NOISE).all():
                return True
        is_in_order = denser.min() < _DENSITY_NOISE and denser.max() > -_DENSITY_NOISE
        if self.series.is_profiler:  # where the test of density has the last word
            ends = np.clip(sides, first, stop - 1)
            changes = (pressure[ends] - pressure[sides]) * (density[ends] - density[sides])
            is_in_order |= (changes > 0).all()
        return bool(is_in_order and self.series.name in ("temperature", "salinity"))

    def _comes_with_the_tide(self, at: int, size: float) -> bool:
        """Return whether two other tides, or all that there are, have a front like this step."""
        elapsed_s, fronts = self.series.elapsed_s, []
        for then_s in elapsed_s[at] + _TIDES_S:
            if 0 < then_s < elapsed_s[-1]:
                first, stop = np.searchsorted(
                    elapsed_s, then_s + _TIDE_SLACK_S * np.array([-1, 1])
                )
                near = np.sign(size) * self.values[max(first - 1, 0) : stop + 1]
                fronts.append((near - np.minimum.accumulate(near)).max() > abs(size) / 2)
        return sum(fronts) >= max(min(len(fronts), 2), 1)

    def _flag(self, first: int, stop: int, flag: int) -> None:
        self.flags[first:stop] = flag
        sides = self._neighbours(first, stop)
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
            if not (is_gap[at - 1] or is_gap[at] or is_crest or self._is_water(at, at + 1)):
                self._flag(at, at + 1, found[at])

    def _find_jumps(self) -> None:
        values, series = self.values, self.series
        is_break = (series.steps < 0) | (series.is_gap & (series.steps > _LONGEST_S))
        self._steps = np.where(is_break, 0.0, np.diff(values))

        def test(part: slice) -> Array:  # by the sample: its clock cannot count parts of a second
            places = np.arange(len(values[part]))
            return np.asarray(qartod.rate_of_change_test(values[part], places, self.sizes[0]))

        self._is_jump = (in_pieces(test, len(values), 1) != PASS)[1:] & ~is_break
        if self.is_pressure:  # a winch does that much between slow samples
            self._is_jump &= ~(np.abs(self._steps) < (_WINCH_DBAR_S * series.steps).clip(0, 5))
        for is_alike in (series.is_gap, ~series.is_gap):  # the pauses between bursts, and the rest
            if self._is_jump[is_alike].any():
                sizes = pd.Series(np.abs(self._steps[is_alike]), dtype=np.float32)
                usual = sizes.rolling(_AROUND, 1, center=True).median()
                self._is_jump[is_alike] &= (sizes > _UNUSUAL * usual).to_numpy()

    def _is_abrupt(self, at: int, outward: int) -> bool:
        """Return whether a jump stands out from the step before it (-1) or after it (1)."""
        beside = at + outward
        if not 0 <= beside < len(self._steps):
            return True
        is_larger = abs(self._steps[at]) > _ABRUPT * abs(self._steps[beside])
        return bool(is_larger and not self._is_jump[beside])

    def _is_short(self, first: int, stop: int) -> bool:
        """Return whether a fault could last so long. Longer ones look like the water itself."""
        count, longest_s = (2, 60.0) if self.is_pressure else (12, _LONGEST_S)
        seconds = self.series.elapsed_s[stop] - self.series.elapsed_s[first]
        is_whole = not (self.series.steps[first:stop] < 0).any()
        return is_whole and bool(stop - first <= count or seconds <= longest_s)

    def _excursion(self, jumps: list[int]) -> _Excursion | None:
        """Return the stretch from the first of these jumps until they have cancelled out."""
        offset = size = 0.0
        for at in jumps if jumps and self._is_abrupt(jumps[0], -1) else ():
            offset += self._steps[at]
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
        # Over a minute, the water or the instrument may really have moved so far.
        if is_first == is_last or not self.series.steps[at] < 60.0:
            return None
        return (at if is_first else at + 1) if self._is_abrupt(at, 1 if is_first else -1) else None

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
            is_tide = not is_brief and all(self._comes_with_the_tide(*each) for each in fronts)
            if not is_tide and not self._is_water(first, stop):
                self._flag(first, stop, self._verdict(size, is_brief))

    def other_jumps(self) -> None:
        """Flag the jumps with no return. In a cast those are the density inversion test's."""
        is_left = self._is_jump & ~self.series.is_gap
        is_left &= (self.flags[:-1] == PASS) & (self.flags[1:] == PASS)
        is_series = self.series.usual_s > 0 and not (self.series.is_profiler or self.is_pressure)
        for at in np.flatnonzero(is_left).tolist():
            size, lone = self._steps[at], self._lone_value(at)
            if lone is not None and not self._is_water(lone, lone + 1):
                self.flags[lone] = self._verdict(size, True)
            elif is_series and self._is_abrupt(at, -1) and not self._comes_with_the_tide(at, size):
                self.flags[at + 1] = SUSPECT


def flags_of(series: Series) -> Array:
    """Run the tests, with the sizes of the limits' `spike`."""
    given = series.limits.get("spike")
    sizes = given or (_PRESSURE_SIZES if series.name == "pressure" else None)
    if not sizes or len(series.values) < 3:
        return series.passed()
    test = _Test(series, sizes)
    if given:
        with np.errstate(divide="ignore", invalid="ignore"):
            test.spikes()
    test.excursions()
    test.other_jumps()
    return test.flags
