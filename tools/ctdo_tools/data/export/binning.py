"""Casts as profiles: their samples, or the means in each bin of pressure."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ctdo.flags import DRY_CELL
from ctdo.quality import PASS, SUSPECT
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.analysis.casts import Cast
from ctdo_tools.data.export import aggregate, oxygen_alignment
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.collect import Samples
from ctdo_tools.data.export.dataset import Array, ColumnStore, DataSet, Profile, Variable

_STEPS_IN_A_BIN = 10  # at which oxygen is taken along the path
_MOST_STEPS = 200  # between two samples


def _placed_rows(data: DataSet, casts: list[Cast], messages: Messages) -> list[Array]:
    """Return each cast's samples that have a measured pressure, and report the rest."""
    is_placed = np.isin(data.store[v.PRESSURE.flag], (PASS, SUSPECT))
    found = (cast.start + np.flatnonzero(is_placed[cast.start : cast.stop]) for cast in casts)
    rows = [each.astype(np.int32) for each in found]
    inside, placed = sum(cast.stop - cast.start for cast in casts), sum(map(len, rows))
    if not placed:
        raise UserError("every pressure in the casts is flagged bad: export it with --as series")
    if outside := len(is_placed) - inside:
        is_left = data.store[v.FLAGS.name] & DRY_CELL == 0
        is_left[np.concatenate([np.arange(cast.start, cast.stop) for cast in casts])] = False
        messages.info(
            f"{outside} of {len(is_placed)} samples are in no cast, {is_left.sum()} of them with "
            "a wet cell: --as series keeps them"
        )
    if placed < inside:
        messages.warn(
            f"{inside - placed} samples in casts have no good pressure, and are left out"
        )
    return rows


def _oxygen_series(
    samples: Samples, delay_s: float | None
) -> Iterator[tuple[Variable, dict[int, oxygen_alignment.OxygenSeries]]]:
    """Yield each oxygen variable by time. Only a log says when its oxygen was measured."""
    if any(samples.runs):
        found = oxygen_alignment.readings(samples, delay_s)
        yield from (
            (each, oxygen_alignment.series_by_run(samples, found, each)) for each in v.OXYGEN
        )


def _empty(data: DataSet, casts: list[Cast], sizes: list[int], processing: str) -> DataSet:
    profiles = [Profile(c.number, c.is_down, n) for c, n in zip(casts, sizes, strict=True) if n]
    data.attributes["processing"] = f"Time on deck and soaks are left out. {processing}"
    return replace(data, store=ColumnStore(data.store.folder), profiles=profiles)


def unbinned(
    data: DataSet, samples: Samples, casts: list[Cast], delay_s: float | None, messages: Messages
) -> DataSet:
    """Make profiles with a row for each sample."""
    rows = _placed_rows(data, casts, messages)
    result, every = (
        _empty(data, casts, [*map(len, rows)], "Each row is a sample."),
        np.concatenate(rows),
    )
    for name in ("utc", *data.names()):
        result.store.replace(name, data.store.picked(name, every))
    clock_s, run = data.store["clock_s"], data.store["run"]
    for variable, series in _oxygen_series(samples, delay_s):
        found = [series[run[at[0]]].at(clock_s[at]) for at in rows if len(at)]
        result.store[variable.name], result.store[variable.flag] = map(
            np.concatenate, zip(*found, strict=True)
        )
    return result


def _bin_of(pressure: Array, size: float) -> Array:
    """Return each pressure's bin. Bins are centred on multiples of their size, like Sea-Bird's."""
    return np.floor(pressure / size + 0.5).astype(np.int32)


def _path(clock_s: Array, pressure: Array, size: float) -> tuple[Array, Array]:
    """Return evenly spaced times through a cast, and the bin that it was in at each."""
    moved = np.median(np.abs(np.diff(pressure))) if len(pressure) > 1 else 0.0
    steps = int(np.clip(np.ceil(_STEPS_IN_A_BIN * moved / size), 1, _MOST_STEPS))
    places, samples = np.arange(steps * (len(pressure) - 1) + 1) / steps, np.arange(len(pressure))
    return np.interp(places, samples, clock_s), _bin_of(np.interp(places, samples, pressure), size)


def _bin_oxygen(
    series: oxygen_alignment.OxygenSeries,
    clock_s: Array,
    pressure: Array,
    size: float,
    bins: Array,
) -> tuple[Array, ...]:
    """Average the line through the readings, over the time spent in each bin.

    A slow optode may have one reading in a bin, or none, and anywhere in it.
    """
    times, passed = _path(clock_s, pressure, size)
    is_kept = np.isin(passed, bins)
    values, flags = series.at(times[is_kept])
    return aggregate.summarised(
        values, flags, np.searchsorted(bins, passed[is_kept]), len(bins), "mean"
    )


def _bins(data: DataSet, rows: list[Array], size: float) -> tuple[list[Array], Array]:
    """Return the bins that each cast has samples in, and each sample's place among them all."""
    pressure, bins, places, count = data.store[v.PRESSURE.name], [], [], 0
    for at in rows:
        found, where = np.unique(_bin_of(pressure[at], size), return_inverse=True)
        bins.append(found)
        places.append(where.astype(np.int32) + count)
        count += len(found)
    return bins, np.concatenate(places)


def binned(
    data: DataSet,
    samples: Samples,
    casts: list[Cast],
    delay_s: float | None,
    size: float,
    messages: Messages,
) -> DataSet:
    """Make profiles of the means in each bin that has samples, from the surface down."""
    rows = _placed_rows(data, casts, messages)
    (bins, group), every = _bins(data, rows, size), np.concatenate(rows)
    sizes = [*map(len, bins)]
    processing = f"Each row is the mean in a bin of {size:g} dbar, less what failed."
    result = _empty(data, casts, sizes, processing)
    result.variables = [variable for variable in data.variables if variable.has_flag]
    for each in result.variables:
        result.store[each.flag], result.store[each.name] = aggregate.summarised(
            data.store[each.name][every], data.store[each.flag][every], group, sum(sizes), "mean"
        )
    centres, means = size * np.concatenate(bins), result.store[v.PRESSURE.name]
    share = np.divide(centres, means, out=np.zeros(len(means)), where=means != 0)
    result.store[v.DEPTH.name] = result.store[v.DEPTH.name] * share
    result.store[v.PRESSURE.name] = centres
    result.variables += aggregate.reduce_passed_through(data, result, every, group, "mean")
    del every, group
    _rebin_oxygen(result.store, samples, delay_s, [*zip(rows, bins, strict=True)], size)
    return result


def _rebin_oxygen(
    store: ColumnStore,
    samples: Samples,
    delay_s: float | None,
    casts: list[tuple[Array, Array]],
    size: float,
) -> None:
    """Replace each bin's oxygen by its mean in time. `casts` has the rows and bins of each."""
    clock_s, run, pressure = (samples.store[name] for name in ("clock_s", "run", v.PRESSURE.name))
    for each, series in _oxygen_series(samples, delay_s):
        flags, values, done = store[each.flag], store[each.name], 0
        for at, bins in ((at, bins) for at, bins in casts if len(at)):
            part, done = slice(done, done + len(bins)), done + len(bins)
            flags[part], values[part] = _bin_oxygen(
                series[run[at[0]]], clock_s[at], pressure[at], size, bins
            )
        store[each.flag], store[each.name] = flags, values
        series.clear()
