"""Replay every row into a store: the results, their times, and the columns that pass through."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ctdo import constants, density, salinity
from ctdo_tools.common.console import progress
from ctdo_tools.data.analysis.recompute import computed
from ctdo_tools.data.analysis.statistics import Result, Statistics
from ctdo_tools.data.export import user_columns
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import CHUNK, Array, Store, Variable
from ctdo_tools.data.readers import Opened
from ctdo_tools.data.recording import ELAPSED, Recording, Row
from ctdo_tools.data.table import headings, qc_codes
from ctdo_tools.targets import registry
from ctdo_tools.targets.kernel_loader import load_kernel

_NAMES = (v.SALINITY, v.SIGMA_T, v.PERCENT, v.PER_KG, v.CONDUCTIVITY, v.TEMPERATURE, v.PRESSURE)


@dataclass
class Samples:
    """`store` also has "utc", "clock_s" on a run's own clock, and "run", which indexes `runs`."""

    store: Store
    stats: Statistics
    own: list[Variable]  # that pass through
    runs: list[dict[str, Any]] = field(default_factory=list)  # the settings of each


def _times(recording: Recording, row: Row) -> tuple[float, float]:
    if "log" in recording.traits:
        return math.nan if row.unix_ms is None else row.unix_ms / 1000, int(row.cells[1]) / 1000
    if row.unix_ms is not None:
        return (row.unix_ms / 1000,) * 2
    time = recording.time[1](row.cells) if recording.time else math.nan
    if isinstance(time, datetime):
        return (time.replace(tzinfo=UTC).timestamp(),) * 2
    return math.nan, time if recording.time and recording.time[0] == ELAPSED else math.nan


def _numbers(recording: Recording, row: Row, result: Result, run: int) -> tuple[float, ...]:
    s, sigma_t, percent, per_kg, flags, c, t, p, *_ = result
    if "from salinity" in recording.traits:
        c = salinity.conductivity(s, t, p)
    water = sigma_t
    if water != water and per_kg == per_kg:  # a fixed salinity stood in for a lost CTD
        water = density.sigma_t((row.settings or {}).get("salinity") or 0.0, t)
    mg_l = per_kg * (1.0 + water / 1000.0) * constants.MG_PER_UMOL
    return s, sigma_t, percent, per_kg, c, t, p, mg_l, *_times(recording, row), flags, run


def _file_variables(labels: list[str]) -> list[Variable]:
    codes = {each.column for each in qc_codes.by_name(headings.columns_of(labels)).values()}
    return [
        replace(each, is_code=at in codes or each.name.endswith("_flags"))
        for at, each in enumerate(v.named_apart(labels, "file_", v.RESULTS))
    ]


def _own_variables(recording: Recording) -> list[Variable]:
    if "log" not in recording.traits:
        return _file_variables(recording.columns)
    return [*v.LOGGED, *v.named_apart(recording.added[:-1], "", (*v.RESULTS, *v.LOGGED))]


def _rows(opened: Opened, samples: Samples) -> Iterator[tuple[tuple[float, ...], list[str]]]:
    recording, is_log = opened.recording, "log" in opened.recording.traits
    with registry.open_target("cpython") as target:
        load_kernel(target, "full")
        for row, result in computed(target, recording.rows):
            samples.stats.add(row, result)
            if row.program:
                samples.runs.append(row.settings or {})
            if row.inputs:  # a damaged line of a log has not even a time
                own = [*row.cells[: len(v.LOGGED)], *row.added[:-1]] if is_log else row.cells
                yield _numbers(recording, row, result, len(samples.runs) - 1), own


def gather(opened: Opened, store: Store) -> Samples:
    samples = Samples(
        store, Statistics(opened.recording, is_drawn=False), _own_variables(opened.recording)
    )
    rows, names = _rows(opened, samples), [each.name for each in (*_NAMES, v.MG_L)]
    with progress("reading", unit=" rows") as bar:
        while batch := list(itertools.islice(rows, CHUNK)):
            numbers, own = zip(*batch, strict=True)
            *reals, flags, run = np.array(numbers).T
            for name, values in zip((*names, "utc", "clock_s"), reals, strict=True):
                store.append(name, np.where(np.isinf(values), np.nan, values))
            store.append(v.FLAGS.name, flags.astype(np.int32))
            store.append("run", run.astype(np.int32))
            texts: Array = np.array(own, dtype=object).T
            for variable, column in zip(samples.own, texts, strict=True):
                store.append(variable.name, column)
            if share := opened.messages.fraction_read:
                bar.total = round(samples.stats.rows / share)
            bar.update(len(batch))
    for variable in samples.own:
        if variable in v.LOGGED:  # these are computed with, however wild a reading was
            chunks = store.chunks(variable.name)
            store.replace(
                variable.name, (np.where(c == "", "nan", c).astype(float) for c in chunks)
            )
        else:
            user_columns.convert(store, variable.name)
    return samples
