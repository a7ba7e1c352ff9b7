"""The steps from a file's samples to a finished data set."""

from dataclasses import replace

import numpy as np

from ctdo.quality import FAIL, MISSING, SUSPECT
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.analysis import casts, profiler
from ctdo_tools.data.export import (
    binning,
    bursts,
    collect,
    metadata,
    oxygen_alignment,
    teos10,
    time_axis,
)
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import NOT_EVALUATED, Array, ColumnStore, DataSet, Variable
from ctdo_tools.data.export.options import ExportOptions
from ctdo_tools.data.export.qc.combine import Flagger
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import Recording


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
    return of_salinity | {v.PRESSURE: pressure}


def _casts(
    store: ColumnStore,
    flagger: Flagger,
    is_fixed: Array,
    options: ExportOptions,
    messages: Messages,
) -> tuple[list[casts.Cast], list[casts.Cast]]:
    """Return the casts for the tests, which a mooring lacks, and those to export as profiles."""
    if options.bursts:
        return [], []
    pressure = store[v.PRESSURE.name]
    pressure[is_fixed | (flagger.pressure_jumps == FAIL)] = np.nan
    track = store["clock_s"], pressure, flagger.is_wet
    found = casts.find(*track, store["run"])
    if options.kind == "profiles" or options.bin is not None:
        if not found:
            raise UserError("no cast was found: export it with --as series")
        return found, found
    tested = found if profiler.is_profiler(found, *track) else []
    kept = profiler.losing_little(tested, *track) if tested and not options.kind else []
    if not (kept or options.kind) and (tested or len(found) > 2):
        messages.info(
            "it is kept as a time series: --as profiles keeps only what looks like casts"
        )
    return tested, kept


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
    teos10.add_density(data.store)
    flagger = Flagger(found, fixed)
    all_legs, legs = _casts(data.store, flagger, fixed[v.PRESSURE], options, messages)
    time_axis.add_dates(data, found, recording, options, bool(legs))
    flagger.add_flags(all_legs)
    _set_comment(data, v.DEPTH, teos10.add_depth(data, all_legs))
    if np.isfinite([data.latitude, data.longitude]).all():
        teos10.add_variables(data)
    if recording.from_salinity:
        _set_comment(data, v.CONDUCTIVITY, "Derived from salinity.")
    for variable in fixed:
        if (data.store[variable.flag] == NOT_EVALUATED).any():
            _set_comment(
                data, variable, "From a fixed value, and not measured, where its flag is 2."
            )
    if options.oxygen_delay is not None and not (legs and any(found.runs)):
        raise UserError("--oxygen-delay is for the casts in an instrument's log")
    if options.bursts:
        return bursts.reduced(data, found, messages)
    if legs:
        return _as_profiles(data, found, legs, options, messages)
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
