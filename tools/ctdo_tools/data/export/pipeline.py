"""The steps from a file's rows to a finished data set."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ctdo import flags as bits
from ctdo import unesco44
from ctdo.quality import FAIL, SUSPECT
from ctdo_tools.common.console import note, show
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.analysis import casts, plausibility, summary
from ctdo_tools.data.export import (
    binning,
    bursts,
    collect,
    metadata,
    oxygen_alignment,
    qartod_flags,
    time_axis,
)
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import Array, DataSet, Store, Variable
from ctdo_tools.data.readers import Opened

_FRESH_M_PER_DBAR = 1.019716  # at 1000 kg/m³ and standard gravity
_MIDDLE_LATITUDE = 45.0


def _is_fresh(store: Store) -> bool:
    """By most of the samples in water. Deep ones count for more, as a cell on deck may be wet."""
    salinity = store[v.SALINITY.name]
    weights = np.nan_to_num(store[v.PRESSURE.name]).clip(0.001, 100.0)
    wet = weights.sum(where=salinity > 0) or weights.sum(where=np.isfinite(salinity))
    return bool(2 * weights.sum(where=salinity >= qartod_flags.FRESH) < wet)


def _add_depth(data: DataSet, is_fresh: bool) -> None:
    latitude = data.latitude if math.isfinite(data.latitude) else _MIDDLE_LATITUDE
    comment = f"From pressure, for a standard ocean at latitude {latitude:g} (UNESCO 1983)."
    depth = np.vectorize(unesco44.depth_m, otypes=[float])
    chunks = (depth(chunk, latitude) for chunk in data.store.chunks(v.PRESSURE.name))
    if is_fresh:
        comment = "From pressure, for fresh water."
        chunks = (_FRESH_M_PER_DBAR * chunk for chunk in data.store.chunks(v.PRESSURE.name))
    with np.errstate(invalid="ignore"):
        data.store.replace(v.DEPTH.name, chunks)
    _remark(data, v.DEPTH, comment)


def _remark(data: DataSet, variable: Variable, comment: str) -> None:
    data.variables = [
        replace(e, comment=comment) if e.name == variable.name else e for e in data.variables
    ]


def _fixed(found: collect.Samples, arguments: argparse.Namespace) -> dict[Variable, Array]:
    """The rows in which a variable was given a value. In a log, that is once its sensor stops."""
    if any(found.runs):
        salt, pressure = (np.isnan(found.store[f"raw_{n}"]) for n in ("conductivity", "pressure"))
    else:
        given = (arguments.salinity, arguments.pressure)
        salt, pressure = (np.full(len(found.store["run"]), each is not None) for each in given)
    of_salt = dict.fromkeys((v.CONDUCTIVITY, v.SALINITY, v.SIGMA_T), salt)
    return of_salt | dict.fromkeys((v.PRESSURE, v.DEPTH), pressure)


def _casts(store: Store, is_fixed: Array, arguments: argparse.Namespace) -> list[casts.Cast]:
    are_wanted = arguments.kind == "profiles" or arguments.bin is not None
    if arguments.kind == "series" or arguments.bursts:
        return []
    pressure = store[v.PRESSURE.name]
    pressure[is_fixed] = np.nan
    track = store["clock_s"], pressure, store[v.FLAGS.name] & bits.DRY_CELL == 0
    found = casts.find(*track, store["run"])
    if are_wanted and not found:
        raise UserError("no cast was found: export it with --as series")
    return found if are_wanted or casts.is_profiler(found, *track) else []


def _read(opened: Opened, folder: Path) -> collect.Samples:
    found = collect.gather(opened, Store(folder))
    show(opened.messages)
    judged = plausibility.judge(opened.recording, found.stats)
    for line in (
        *judged.lines,
        "\n  ".join([f"{opened.name}: {opened.recording.kind}", *opened.recording.description]),
    ):
        note(line)
    summary.report(opened.recording, found.stats, "full", opened.messages)
    if not judged.is_usable:
        raise UserError("nothing usable came out, so nothing is exported")
    return found


def _as_profiles(
    data: DataSet, found: collect.Samples, legs: list[casts.Cast], arguments: argparse.Namespace
) -> DataSet:
    delay_s = arguments.oxygen_delay
    if any("oxygen" in run.get("measured", ()) for run in found.runs):
        used = oxygen_alignment.usual_delay_s(found.runs[0]) if delay_s is None else delay_s
        comment = f"Moved to the pressure where it was measured, with --oxygen-delay {used:g}."
        for variable in v.OXYGEN:
            _remark(data, variable, comment)
        if any(run.get("response_time_s") is None for run in found.runs):
            note("warning: the optode's lag is not undone: give RESPONSE_TIME_S in --calibration")
    if arguments.bin == 0:
        return binning.unbinned(data, found, legs, delay_s)
    return binning.binned(data, found, legs, delay_s, arguments.bin or 1.0)


@np.errstate(over="ignore")  # a wild value is flagged, and needs no other warning
def made(opened: Opened, arguments: argparse.Namespace, folder: Path) -> DataSet:
    """`folder` holds its columns."""
    found = _read(opened, folder)
    data = DataSet(
        found.store,
        [*v.RESULTS, v.FLAGS, *found.own],
        metadata.attributes(opened, found, arguments),
    )
    given = (arguments.latitude, arguments.longitude)
    data.latitude, data.longitude = opened.position if given[0] is None else given
    fixed = _fixed(found, arguments)
    legs = _casts(data.store, fixed[v.PRESSURE], arguments)
    time_axis.settle(data.store, opened.recording, arguments, bool(legs))
    is_fresh = _is_fresh(data.store)
    _add_depth(data, is_fresh)
    qartod_flags.add_flags(found, fixed)
    if "from salinity" in opened.recording.traits:
        _remark(data, v.CONDUCTIVITY, "Derived from salinity.")
    for variable in fixed.keys() - {v.DEPTH}:
        if (data.store[variable.flag] == qartod_flags.NOT_EVALUATED).any():
            _remark(data, variable, "From a fixed value, and not measured, where its flag is 2.")
    if arguments.oxygen_delay is not None and not (legs and any(found.runs)):
        raise UserError("--oxygen-delay is for the casts in an instrument's log")
    if arguments.bursts:
        return bursts.reduced(data, found)
    if legs:
        data = _as_profiles(data, found, legs, arguments)
        _add_depth(data, is_fresh)  # of the bins' centres
    return data


def described(data: DataSet, keeps_undated: bool) -> str:
    is_written = np.isfinite(data.store["utc"]) | keeps_undated
    parts = np.split(is_written, np.cumsum([each.size for each in data.profiles], dtype=int))
    are_down = [
        each.is_down for each, part in zip(data.profiles, parts, strict=False) if part.any()
    ]
    counted = {"downcast": sum(are_down), "upcast": len(are_down) - sum(are_down)}
    kind = " and ".join(f"{n} {word}{'s' * (n > 1)}" for word, n in counted.items() if n)
    lines = [f"{is_written.sum()} rows, as {kind or 'a time series'}"]
    for each in (v.PRESSURE, v.TEMPERATURE, v.SALINITY, v.PERCENT):
        counts = np.bincount(data.store[each.flag][is_written], minlength=10)
        lines.append(
            f"  {each.name}: {counts[SUSPECT]} suspect, {counts[FAIL]} failed, {counts[9]} missing"
        )
    return "\n".join(lines)
