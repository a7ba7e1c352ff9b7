"""The signs that a sudden change is the water's own, and no fault."""

from functools import cached_property

import numpy as np

from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import Array
from ctdo_tools.data.export.qc.series import Series

FEW = 12  # samples
TIDE_S = 12.42 * 3600
_TIDE_SLACK_S = 1.5 * 3600
_DENSITY_NOISE = 0.03  # kg/m³
_UNUSUAL = 4.0  # times the median step
_LEAST_KNOCK_DBAR = 2.0
# The least that a second sensor shows of a real change, for each unit of it.
_CONDUCTIVITY_SHARE = 0.005  # it is over 0.02, for a degree or for a unit of salinity
_DEGREES_PER_SALINITY, _DEGREES_PER_UMOL = 0.1, 0.03


class RealWater:
    """Judges stretches of one series, by the other things that were measured there."""

    def __init__(self, series: Series) -> None:
        self._series = series
        self._columns: dict[str, Array] = {}

    def _column(self, name: str) -> Array:
        if name not in self._columns:
            self._columns[name] = self._series.column(name)
        return self._columns[name]

    def _changes(self, name: str, rows: slice, sides: list[int]) -> Array:
        """Return how much greater a column is in these rows than at each of their `sides`."""
        column = self._column(name)
        return np.asarray(column[rows].mean() - column[sides])

    @cached_property
    def _least_move_dbar(self) -> float:
        """Return how far the instrument must move to leave its layer. Waves do not move it."""
        waves = _UNUSUAL * float(np.median(np.abs(np.diff(self._column(v.PRESSURE.name)))))
        return 0.0 if self._series.is_profiler else max(_LEAST_KNOCK_DBAR, waves)

    def _is_another_layer(self, rows: slice, sides: list[int]) -> bool:
        deeper, denser = (
            self._changes(name, rows, sides) for name in (v.PRESSURE.name, "density")
        )
        return any(
            (sign * deeper > self._least_move_dbar).all()
            and (sign * denser > _DENSITY_NOISE).all()
            for sign in (1, -1)
        )

    def _is_density_in_order(self, rows: slice, sides: list[int]) -> bool:
        is_of_density = self._series.name in ("temperature", "salinity")
        # In a cast the inversion test has the last word. Oxygen has none, so it must last a while.
        if self._series.is_profiler and (is_of_density or rows.stop - rows.start > FEW):
            ends = np.clip(sides, rows.start, rows.stop - 1)
            deeper, denser = (
                c[ends] - c[sides] for c in map(self._column, (v.PRESSURE.name, "density"))
            )
            if (deeper * denser > 0).all():
                return True
        denser = self._changes("density", rows, sides)
        return bool(
            is_of_density and denser.min() < _DENSITY_NOISE and denser.max() > -_DENSITY_NOISE
        )

    def _is_seen_by_another_sensor(self, rows: slice, sides: list[int], size: float) -> bool:
        def shows(column: str, least: float) -> bool:
            changes = self._changes(column, rows, sides)
            return bool((changes > least).all() or (changes < -least).all())

        name, t_c, cell = self._series.name, v.TEMPERATURE.name, "conductivity_reading"
        least_c = _CONDUCTIVITY_SHARE * abs(size * self._column(cell)[rows.start])
        if name == "temperature":
            return shows(cell, least_c)
        if name == "oxygen":
            return shows(t_c, _DEGREES_PER_UMOL * abs(size))
        # A blockage must not pass for the usual variation, nor a wrong temperature for a front.
        near = self._column(t_c)[max(rows.start - FEW, 0) : rows.start + FEW]
        least_t = max(
            _DEGREES_PER_SALINITY * abs(size), _UNUSUAL * np.median(np.abs(np.diff(near)))
        )
        return name == "salinity" and shows(t_c, least_t) and shows(cell, least_c)

    def explains(self, first: int, stop: int, size: float) -> bool:
        """Return whether these values are real, although they are `size` from their neighbours."""
        rows, sides = slice(first, stop), self._series.neighbours(first, stop)
        return (
            self._is_another_layer(rows, sides)
            or self._is_density_in_order(rows, sides)
            or self._is_seen_by_another_sensor(rows, sides, size)
        )

    def explains_step(self, at: int, size: float) -> bool:
        """Return whether the step from value `at` to the next is a front."""
        return self._is_seen_by_another_sensor(slice(at + 1, at + 2), [at], size)

    def comes_with_the_tide(self, values: Array, at: int, size: float) -> bool:
        """Return whether two other tides, or all that there are, have a front like this step."""
        elapsed_s, fronts = self._series.elapsed_s, []
        for then_s in elapsed_s[at] + TIDE_S * np.array([-2, -1, 1, 2]):
            if 0 < then_s < elapsed_s[-1]:
                first, stop = np.searchsorted(
                    elapsed_s, [then_s - _TIDE_SLACK_S, then_s + _TIDE_SLACK_S]
                )
                near = np.sign(size) * values[max(first - 1, 0) : stop + 1]
                fronts.append((near - np.minimum.accumulate(near)).max() > abs(size) / 2)
        return sum(fronts) >= max(min(len(fronts), 2), 1)
