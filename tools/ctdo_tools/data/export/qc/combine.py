"""A QARTOD flag for each variable: the tests on the whole record, and the sensors' own flags."""

import functools
import itertools
import json
from collections.abc import Callable
from typing import Any

import numpy as np
from ioos_qc import qartod

from ctdo import flags as bits
from ctdo import quality, salinity
from ctdo.corrections.qartod import LIMITS, DryCell
from ctdo.quality import FAIL, MISSING, PASS, SUSPECT
from ctdo_tools.data.analysis.casts import Cast
from ctdo_tools.data.export import oxygen_alignment
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.dataset import NOT_EVALUATED, Array, Variable
from ctdo_tools.data.export.qc import inversions, jumps, stuck
from ctdo_tools.data.export.qc.series import Limits, Series, in_pieces
from ctdo_tools.data.logs.known_bugs import RANGES

_TESTED = {
    "pressure": v.PRESSURE,
    "temperature": v.TEMPERATURE,
    "salinity": v.SALINITY,
    "oxygen": v.PER_KG,
}
# A stuck sensor shows in its own reading, while what is computed from that goes on changing.
_READINGS = {"salinity": "conductivity_reading", "oxygen": "oxygen_reading"}
_FRESH = 2.0  # in salinity


def _in_range(values: Array, limits: Limits) -> Array:
    suspect, fail = limits.get("suspect"), limits.get("fail") or (-np.inf, np.inf)
    suspect = suspect and tuple(np.clip(suspect, *fail))
    return in_pieces(
        lambda part: qartod.gross_range_test(values[part], fail, suspect), len(values)
    )


def _stuck(series: Series) -> Array:
    readings = series.column(_READINGS[series.name]) if series.name in _READINGS else series.values
    return stuck.flags_of(series, readings)


def _from_sensor_flags(flags: Array, judge: Callable[[int], int]) -> Array:
    """Judge each of ctdo's flags. A value is only suspect if something else is missing."""
    kinds = np.unique(flags)
    judged = (judge(int(kind) & ~RANGES) for kind in kinds)  # the limits decide about those
    found = np.array([SUSPECT if each == MISSING else each for each in judged], np.int8)
    return found[np.searchsorted(kinds, flags)]


def _of_the_ctd(flags: int, suspects: int = 0, fails: int = 0) -> int:
    """Judge one of the CTD's values. A file's own codes do not say which they are about."""
    if flags & (bits.CTD_FAIL | fails):
        return FAIL
    return SUSPECT if flags & (bits.CTD_SUSPECT | bits.REPEATED | suspects) else PASS


def _worst(*flags: Array) -> Array:
    return functools.reduce(np.maximum, flags)


class Flagger:
    """Flags a record's samples. `fixed` has the rows where a variable was not measured."""

    def __init__(self, samples: Samples, fixed: dict[Variable, Array]) -> None:
        self._samples, self._store, self._fixed = samples, samples.store, fixed
        self._is_profiler = False
        self._mark_dry_cell()
        self.is_wet = self._store["sensor_flags"] & bits.DRY_CELL == 0
        # This comes before the casts are found, which a garbled pressure would break up.
        self.pressure_jumps = self._tested("pressure", jumps.flags_of)

    def _mark_dry_cell(self) -> None:
        """Run the board's test forwards, and backwards for the time before the first dip."""
        store = self._store
        c, p = store[v.CONDUCTIVITY.name], store[v.PRESSURE.name]
        c[self._fixed[v.SALINITY]] = p[self._fixed[v.PRESSURE]] = np.nan
        found = np.zeros(len(c), np.int32)
        for order in (slice(None), slice(None, None, -1)):
            checks = map(DryCell().check, map(float, c[order]), map(float, p[order]))
            found[order] |= np.fromiter(checks, np.int32, len(c))
        for name in (v.FLAGS.name, "sensor_flags"):
            store[name] = store[name] | found

    def _limits(self, name: str, run: int) -> Limits:
        settings = self._samples.runs[run]
        given = settings.get("limits", self._samples.limits).get(name, {})
        # A lake's salinity, to a file's few decimals, does stay the same.
        floor = {"flat_floor": _FRESH} if name == "salinity" and not settings else {}
        found: Limits = {**LIMITS[name], **floor, **given}
        return found

    def _by_limits(self, name: str, test: Callable[[Array, Limits], Any]) -> Array:
        """Call `test` with the rows of the runs that share some limits, and with those."""
        run = self._store["run"]
        keys = np.array(
            [json.dumps(self._limits(name, n)) for n in range(len(self._samples.runs))]
        )
        flags = np.full(len(run), PASS, np.int8)
        for key in set(keys):
            flags = np.maximum(flags, test((keys == key)[run], json.loads(key)))
        return flags

    def _range(self, name: str) -> Array:
        values = self._store[_TESTED[name].name]
        return self._by_limits(name, lambda rows, limits: rows * _in_range(values, limits))

    def _tested(self, name: str, test: Callable[[Series], Array]) -> Array:
        """Test a variable's new readings in the water. One that is used again keeps its flag."""
        store, variable = self._store, _TESTED[name]
        is_new = store["sensor_flags"] & bits.REPEATED == 0
        if name == "oxygen":
            is_new = oxygen_alignment.is_new(self._samples)
        is_tested = is_new & self.is_wet & np.isfinite(store[variable.name])
        is_tested &= ~self._fixed.get(variable, np.False_)

        def flags_of(rows: Array, limits: Limits) -> Array:
            at, flags = rows & is_tested, np.full(len(rows), PASS, np.int8)
            if at.any():
                steps = np.diff(store["clock_s"][at])
                if not (steps > 0).any():  # a header may give every row the same time
                    steps[:] = np.nan
                breaks = store["run"] + np.cumsum(~self.is_wet, dtype=np.int32)
                steps[np.diff(breaks[at]) > 0] = -1
                values = store[variable.name][at]
                flags[at] = test(
                    Series(name, limits, values, steps, lambda n: store[n][at], self._is_profiler)
                )
            return flags

        last_new = np.where(is_new, np.arange(len(is_new), dtype=np.int32), 0)
        return self._by_limits(name, flags_of)[np.maximum.accumulate(last_new)]

    def _borrowed_temperature(self) -> Array:
        """Flag the rows where the optode's slow thermometer replaces a CTD that has stopped."""
        has_own = np.array(
            ["temperature" in run.get("measured", ()) for run in self._samples.runs]
        )
        is_lost = has_own[self._store["run"]]
        if has_own.any():
            is_lost &= np.isnan(self._store["raw_temperature"])
        return np.where(is_lost, np.int8(SUSPECT), np.int8(PASS))

    def _conductivity_range(self) -> Array:
        """Fail a conductivity that no salinity and temperature within their limits could give."""

        def highest(name: str) -> float:
            limits = (self._limits(name, run) for run in range(len(self._samples.runs)))
            return float(max((each.get("fail") or (0, np.inf))[1] for each in limits))

        most = salinity.conductivity(highest("salinity"), highest("temperature"), 0.0)
        return np.where(self._store[v.CONDUCTIVITY.name] > most, np.int8(FAIL), np.int8(PASS))

    def _inversions(self, casts: list[Cast], is_valid: Array) -> tuple[Array, Array]:
        """Return the flags of salinity and of temperature from the density in each cast."""
        names = (v.PRESSURE.name, "density", v.TEMPERATURE.name)
        p_dbar, density, t_c, run = (self._store[name] for name in (*names, "run"))
        is_valid = is_valid & np.isfinite(density)
        s, t = np.full((2, len(run)), PASS, np.int8)

        def valid(start: int, stop: int) -> Array:
            return start + np.flatnonzero(is_valid[start:stop])

        for cast in casts:
            at, limits = (
                valid(cast.start, cast.stop),
                self._limits("density_inversion", run[cast.start]),
            )
            s[at], t[at] = inversions.flags_of(p_dbar[at], density[at], t_c[at], limits)
        for down, up in itertools.pairwise(casts):
            if down.number == up.number:
                limits = self._limits("density_inversion", run[down.start])
                ways = (down, valid(down.stop, up.stop)), (up, valid(down.start, up.start)[::-1])
                for cast, at in ways:
                    good = valid(cast.start, cast.stop)
                    good = good[s[good] == PASS]
                    found = inversions.against(
                        p_dbar[good], density[good], p_dbar[at], density[at], limits
                    )
                    s[at] = np.maximum(s[at], found)
        return s, t

    def add_flags(self, casts: list[Cast]) -> None:
        """Store each variable's flags. A mooring has no `casts`."""
        store, self._is_profiler = self._store, bool(casts)

        def by_sensors(judge: Callable[[int], int]) -> Array:
            return _from_sensor_flags(store["sensor_flags"], judge)

        def by_tests(name: str) -> Array:
            return _worst(self._range(name), self._tested(name, jumps.flags_of))

        stale = bits.UNPUMPED | bits.DRY_CELL
        p = _worst(by_sensors(_of_the_ctd), self._range("pressure"), self.pressure_jumps)
        p = _worst(p, self._tested("pressure", _stuck))
        t = _worst(by_sensors(lambda flags: _of_the_ctd(flags, stale)), by_tests("temperature"))
        t = _worst(t, self._tested("temperature", _stuck), self._borrowed_temperature())
        c = by_sensors(lambda flags: _of_the_ctd(flags, stale, bits.DRY_CELL))
        c = _worst(c, self._conductivity_range(), self._tested("salinity", _stuck))
        s = by_tests("salinity")
        s_inverted, t_inverted = self._inversions(casts, _worst(p, t, c, s) < FAIL)
        s, t = _worst(s, s_inverted), _worst(t, t_inverted)
        # With a valid temperature and pressure, a wrong salinity is conductivity's fault.
        c = _worst(c, np.where((t == PASS) & (p == PASS), s, PASS))
        s = _worst(s, by_sensors(quality.qartod_salinity), p, t, c)
        o2 = _worst(
            by_sensors(quality.qartod), by_tests("oxygen"), self._tested("oxygen", _stuck), s
        )
        found = {v.PRESSURE: p, v.TEMPERATURE: t, v.CONDUCTIVITY: c, v.SALINITY: s, v.SIGMA_T: s}
        for variable, flags in (found | dict.fromkeys(v.OXYGEN, o2)).items():
            flags = np.where(self._fixed.get(variable, np.False_), NOT_EVALUATED, flags)
            is_missing = np.isnan(store[variable.name])
            store[variable.flag] = np.where(is_missing, MISSING, flags).astype(np.int8)
