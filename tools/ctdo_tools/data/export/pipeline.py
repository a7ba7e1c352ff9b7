"""The steps from a file's samples to a finished data set."""

import math
from dataclasses import replace

import numpy as np

from ctdo import flags as bits
from ctdo import unesco44
from ctdo.quality import FAIL, MISSING, SUSPECT
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.analysis import casts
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
from ctdo_tools.data.export.dataset import Array, ColumnStore, DataSet, Variable
from ctdo_tools.data.export.options import ExportOptions
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import Recording

_FRESH_M_PER_DBAR = 1.019716  # at 1000 kg/m³ and standard gravity
_MIDDLE_LATITUDE = 45.0


def _is_fresh(store: ColumnStore) -> bool:
    """Decide by most wet samples. Deep ones count for more, as a cell on deck may be wet."""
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
    _set_comment(data, v.DEPTH, comment)


def _set_comment(data: DataSet, variable: Variable, comment: str) -> None:
    data.variables = [
        replace(e, comment=comment) if e.name == variable.name else e for e in data.variables
    ]


def _fixed(found: collect.Samples, how: ReadOptions) -> dict[Variable, Array]:
    """Find the rows where each variable has a fixed value. In a log, its sensor has stopped."""
    if any(found.runs):
        salinity, pressure = (
            np.isnan(found.store[f"raw_{n}"]) for n in ("conductivity", "pressure")
        )
    else:
        given = (how.salinity, how.pressure)
        salinity, pressure = (np.full(len(found.store["run"]), each is not None) for each in given)
    of_salinity = dict.fromkeys((v.CONDUCTIVITY, v.SALINITY, v.SIGMA_T), salinity)
    return of_salinity | dict.fromkeys((v.PRESSURE, v.DEPTH), pressure)


def _casts(
    store: ColumnStore, is_fixed: Array, options: ExportOptions, messages: Messages
) -> list[casts.Cast]:
    are_wanted = options.kind == "profiles" or options.bin is not None
    if options.kind == "series" or options.bursts:
        return []
    pressure = store[v.PRESSURE.name]
    pressure[is_fixed] = np.nan
    track = store["clock_s"], pressure, store[v.FLAGS.name] & bits.DRY_CELL == 0
    found = casts.find(*track, store["run"])
    if are_wanted and not found:
        raise UserError("no cast was found: export it with --as series")
    if are_wanted or casts.is_profiler(found, *track):
        return found
    if found and found[-1].number > 1:
        messages.info("it is taken for a mooring that moves: --as profiles keeps only its casts")
    return []


def _as_profiles(
    data: DataSet,
    found: collect.Samples,
    legs: list[casts.Cast],
    options: ExportOptions,
    messages: Messages,
) -> DataSet:
    delay_s = options.oxygen_delay
    if any("oxygen" in run.get("measured", ()) for run in found.runs):
        used = oxygen_alignment.usual_delay_s(found.runs[0]) if delay_s is None else delay_s
        comment = f"Moved to the pressure where it was measured, with --oxygen-delay {used:g}."
        for variable in v.OXYGEN:
            _set_comment(data, variable, comment)
        if any(run.get("response_time_s") is None for run in found.runs):
            messages.warn("the optode's lag is not undone: give RESPONSE_TIME_S in --calibration")
    if options.bin == 0:
        return binning.unbinned(data, found, legs, delay_s, messages)
    return binning.binned(data, found, legs, delay_s, options.bin or 1.0, messages)


@np.errstate(over="ignore")  # a wild value is flagged, and needs no other warning
def build(
    found: collect.Samples, recording: Recording, how: ReadOptions, options: ExportOptions
) -> DataSet:
    """Add dates, depth and QARTOD flags, and reduce to bursts or profiles if need be."""
    messages = recording.messages
    data = DataSet(
        found.store,
        [*v.RESULTS, v.FLAGS, *found.passed_through],
        metadata.attributes(recording, found, options),
    )
    data.latitude, data.longitude = options.position or recording.position
    fixed = _fixed(found, how)
    legs = _casts(data.store, fixed[v.PRESSURE], options, messages)
    time_axis.add_dates(data.store, recording, options, bool(legs))
    is_fresh = _is_fresh(data.store)
    _add_depth(data, is_fresh)
    qartod_flags.add_flags(found, fixed)
    if recording.from_salinity:
        _set_comment(data, v.CONDUCTIVITY, "Derived from salinity.")
    for variable in fixed.keys() - {v.DEPTH}:
        if (data.store[variable.flag] == qartod_flags.NOT_EVALUATED).any():
            _set_comment(
                data, variable, "From a fixed value, and not measured, where its flag is 2."
            )
    if options.oxygen_delay is not None and not (legs and any(found.runs)):
        raise UserError("--oxygen-delay is for the casts in an instrument's log")
    if options.bursts:
        return bursts.reduced(data, found, messages)
    if legs:
        data = _as_profiles(data, found, legs, options, messages)
        _add_depth(data, is_fresh)  # of the bins' centres
    return data


def describe(data: DataSet, keeps_undated: bool) -> str:
    """Count the rows that are written, and their flags."""
    is_written = np.isfinite(data.store["utc"]) | keeps_undated
    parts = np.split(is_written, np.cumsum([each.size for each in data.profiles], dtype=int))
    are_down = [
        each.is_down for each, part in zip(data.profiles, parts, strict=False) if part.any()
    ]
    counted = {"downcast": sum(are_down), "upcast": len(are_down) - sum(are_down)}
    kind = " and ".join(f"{n} {word}{'s' if n > 1 else ''}" for word, n in counted.items() if n)
    lines = [f"{is_written.sum()} rows, as {kind or 'a time series'}"]
    for each in (v.PRESSURE, v.TEMPERATURE, v.SALINITY, v.PERCENT):
        counts = np.bincount(data.store[each.flag][is_written], minlength=MISSING + 1)
        lines.append(
            f"  {each.name}: {counts[SUSPECT]} suspect, {counts[FAIL]} failed, "
            f"{counts[MISSING]} missing"
        )
    return "\n".join(lines)
