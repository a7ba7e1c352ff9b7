"""A QARTOD flag for each variable: ioos_qc's tests on the whole series, and the board's flags."""

import functools
import json
from collections.abc import Callable
from typing import Any

import numpy as np
from ioos_qc import qartod

from ctdo import flags as bits
from ctdo import quality
from ctdo.corrections.qartod import LIMITS
from ctdo.quality import FAIL, MISSING, PASS, SUSPECT
from ctdo_tools.data.export import oxygen_alignment
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.dataset import Array, Variable

NOT_EVALUATED = 2
MEANINGS = {PASS: "pass", NOT_EVALUATED: "not_evaluated", SUSPECT: "suspect", FAIL: "fail"}
MEANINGS[MISSING] = "missing"
_DEFAULTS: dict[str, Any] = dict(LIMITS)
# The board tests conductivity only through salinity.
_DEFAULTS["conductivity"] = {"fail": (-0.1, 100), "flat_s": LIMITS["salinity"]["flat_s"]}
_TESTED = {
    "pressure": v.PRESSURE,
    "temperature": v.TEMPERATURE,
    "conductivity": v.CONDUCTIVITY,
    "salinity": v.SALINITY,
    "oxygen": v.PER_KG,
}
_A_TEST = bits.SPIKE | bits.FLAT_LINE | bits.GROSS_RANGE
_GAP = 2.5  # times the usual step
_WINDOW = 60  # blocks, in the shorter time of the flat line test
_LEAST_FLAT = 4  # steps, as on the board
_AT_ONCE = 4000
FRESH = 2.0  # in salinity


def _in_pieces(test: Callable[[slice], Any], count: int, before: int, after: int) -> Array:
    """Run a test on overlapping pieces, as the library's memory grows fast with the length."""
    flags = np.full(count, PASS, np.int8)
    for start in range(0, count, _AT_ONCE):
        first = max(start - before, 0)
        found = np.asarray(test(slice(first, start + _AT_ONCE + after)))[start - first :][
            :_AT_ONCE
        ]
        flags[start : start + _AT_ONCE] = np.where(np.isin(found, (SUSPECT, FAIL)), found, PASS)
    return flags


def _spikes(values: Array, steps: Array, sizes: tuple[float, float]) -> Array:
    """Test by the differential method, which does not blame a spike's neighbours or a front."""
    flags = _in_pieces(
        lambda part: qartod.spike_test(values[part], *sizes, method="differential"),
        len(values),
        1,
        1,
    )
    usual = np.median(steps[steps > 0]) if (steps > 0).any() else np.inf
    gaps = np.flatnonzero((steps > _GAP * usual) | (steps < 0))
    flags[gaps] = flags[gaps + 1] = PASS  # there is no neighbour to judge it by
    return flags


def _flat_lines(values: Array, steps: Array, limits: dict[str, Any]) -> Array:
    """Test the least and most of each block of time, as the library needs even spacing."""
    usual = float(np.median(steps[steps > 0]))
    block_s = max(limits["flat_s"][0] / _WINDOW, usual)
    # An outage is no evidence that a value stayed the same, so it counts for no more than an hour.
    elapsed = np.r_[
        0.0, np.cumsum(np.where(steps >= 0, np.minimum(steps, max(3600.0, usual)), usual))
    ]
    blocks = (elapsed / block_s + 0.5).astype(np.int32)
    starts = np.flatnonzero(np.diff(blocks, prepend=-1))
    ends = np.stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)], 1)
    each_s = max(elapsed[-1] / max(len(starts) - 1, 1), block_s)
    suspect, fail = (2 * max(round(s / each_s), _LEAST_FLAT) + 1 for s in limits["flat_s"])
    series, tolerance = ends.ravel(), np.nextafter(limits.get("flat_tolerance", 0.0), 1.0)

    def test(part: slice) -> Any:  # its "seconds" are places in the series
        places = np.arange(len(series[part]))
        return qartod.flat_line_test(series[part], places, suspect, fail, tolerance)

    flags = np.repeat(
        _in_pieces(test, len(series), fail, 0)[1::2], np.diff(starts, append=len(values))
    )
    floor = limits.get("flat_floor")
    return flags if floor is None else np.where(values <= floor, PASS, flags)


def _tested(values: Array, steps: Array, limits: dict[str, Any]) -> Array:
    """Run the tests. `steps` are the seconds between the values, and negative at a restart."""
    suspect, fail = limits.get("suspect"), limits.get("fail") or (-np.inf, np.inf)
    suspect = suspect and tuple(np.clip(suspect, *fail))
    flags = _in_pieces(
        lambda part: qartod.gross_range_test(values[part], fail, suspect), len(values), 0, 0
    )
    if limits.get("spike") and len(values) > 2:
        flags = np.maximum(flags, _spikes(values, steps, limits["spike"]))
    if limits.get("flat_s") and (steps > 0).any():
        flags = np.maximum(flags, _flat_lines(values, steps, limits))
    return flags


def _limits(name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Return a variable's limits, under a log's `settings` if there are any."""
    found: dict[str, Any] = _DEFAULTS[name] | settings.get("limits", {}).get(name, {})
    if name == "conductivity":
        found["flat_s"] = _limits("salinity", settings)["flat_s"]
    if name == "salinity" and not settings:
        found["flat_floor"] = FRESH  # a lake's, to a file's few decimals, does stay the same
    return found


def _tested_flags(samples: Samples, name: str, is_fixed: Array) -> Array:
    """Test a variable with each run's limits. A reading that is used again is tested once."""
    store, run = samples.store, samples.store["run"]
    is_there = np.isfinite(store[_TESTED[name].name]) & ~is_fixed
    is_new = (
        oxygen_alignment.is_new(samples)
        if name == "oxygen"
        else store["flags"] & bits.REPEATED == 0
    )
    keys = np.array([json.dumps(_limits(name, each)) for each in samples.runs])
    flags = np.full(len(run), PASS, np.int8)
    for key in set(keys):
        at = (keys == key)[run] & is_new & is_there
        steps = np.where(np.diff(run[at]), -1.0, np.diff(store["clock_s"][at]))
        flags[at] = _tested(store[_TESTED[name].name][at], steps, json.loads(key))
        if name == "oxygen" and not any(samples.runs) and (steps > 0).any():
            flags[at] = np.maximum(flags[at], _stuck_oxygen(samples, at, steps))
    return flags[np.maximum.accumulate(np.where(is_new, np.arange(len(run), dtype=np.int32), 0))]


def _stuck_oxygen(samples: Samples, at: Array, steps: Array) -> Array:
    """Test a file's oxygen in every unit, since only in its own does it stay the same."""
    limits = {"flat_s": _DEFAULTS["oxygen"]["flat_s"], "flat_tolerance": 1e-9}
    found = (_flat_lines(samples.store[each.name][at], steps, limits) for each in v.OXYGEN)
    is_anoxic = samples.store[v.PER_KG.name][at] <= _DEFAULTS["oxygen"]["flat_floor"]
    return np.where(is_anoxic, PASS, functools.reduce(np.maximum, found))


def _from_board_flags(flags: Array, judge: Callable[[int], int]) -> Array:
    """Judge each of ctdo's flags. A value is only suspect if something else is missing."""
    kinds = np.unique(flags)
    judged = [SUSPECT if (each := judge(int(kind))) == MISSING else each for kind in kinds]
    return np.array(judged, np.int8)[np.searchsorted(kinds, flags)]


def _sensor_flag(flags: int, suspects: int = 0, fails: int = 0) -> int:
    """Judge a sensor by ctdo's flags, less those of tests, which do not name a variable."""
    others = 0 if flags & _A_TEST else flags
    if others & bits.CTD_FAIL or flags & fails:
        return FAIL
    return SUSPECT if others & bits.CTD_SUSPECT or flags & (suspects | bits.REPEATED) else PASS


def _borrowed_temperature(samples: Samples) -> Array:
    """Flag the rows where the optode's slow thermometer replaces a CTD that has stopped."""
    has_own = np.array(["temperature" in each.get("measured", ()) for each in samples.runs])
    is_lost = has_own[samples.store["run"]]
    if has_own.any():
        is_lost &= np.isnan(samples.store["raw_temperature"])
    return np.where(is_lost, np.int8(SUSPECT), np.int8(PASS))


def add_flags(samples: Samples, fixed: dict[Variable, Array]) -> None:
    """Store each variable's QARTOD flags. `fixed` has the rows where it was not measured."""
    store, board = samples.store, samples.store["flags"]
    never = np.zeros(len(board), bool)
    tested = {
        name: _tested_flags(samples, name, fixed.get(variable, never))
        for name, variable in _TESTED.items()
    }

    def worst(judge: Callable[[int], int], *others: Array) -> Array:
        return functools.reduce(np.maximum, others, _from_board_flags(board, judge))

    stale = bits.UNPUMPED | bits.DRY_CELL
    p = worst(_sensor_flag, tested["pressure"])
    t = worst(
        lambda flags: _sensor_flag(flags, stale),
        tested["temperature"],
        _borrowed_temperature(samples),
    )
    # With a valid temperature and pressure, what is wrong with salinity is conductivity's fault.
    is_its_fault = (t == PASS) & (p == PASS)
    c = worst(
        lambda flags: _sensor_flag(flags, stale, bits.DRY_CELL),
        tested["conductivity"],
        np.where(is_its_fault, tested["salinity"], PASS),
    )
    s = worst(quality.qartod_salinity, tested["salinity"], p, t, c)
    o2 = worst(quality.qartod, tested["oxygen"], s)
    found = {v.PRESSURE: p, v.DEPTH: p, v.TEMPERATURE: t, v.CONDUCTIVITY: c, v.SALINITY: s}
    for variable, flags in (found | {v.SIGMA_T: s} | dict.fromkeys(v.OXYGEN, o2)).items():
        flags = np.where(fixed.get(variable, never), NOT_EVALUATED, flags)
        is_missing = np.isnan(store[variable.name])
        store[variable.flag] = np.where(is_missing, MISSING, flags).astype(np.int8)
