"""Put every row in a store: its results, its times, and the columns that pass through."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ctdo import constants, density, salinity
from ctdo.corrections import qartod
from ctdo.sensors.base import CONDUCTIVITY, OXYGEN, PHASE
from ctdo_tools.data.analysis.recompute import Result
from ctdo_tools.data.analysis.statistics import Statistics
from ctdo_tools.data.export import user_columns
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import CHUNK, Array, ColumnStore, Variable
from ctdo_tools.data.logs.utc import ClockState
from ctdo_tools.data.recording import FileInputs, Recording, Row
from ctdo_tools.data.table import qc_codes, quantities
from ctdo_tools.data.table.timestamps import ELAPSED

_NAMES = (v.SALINITY, v.SIGMA_T, v.PERCENT, v.PER_KG, v.CONDUCTIVITY, v.TEMPERATURE, v.PRESSURE)
# "clock_s" is on a run's own clock. A reading is what the sensor or the file gave, in its unit.
# The last three of _REALS, and the last two of _WHOLES, are a log's ClockState.
_REALS = ("utc", "clock_s", "conductivity_reading", "oxygen_reading", *ClockState._fields[:3])
_WHOLES = (v.FLAGS.name, "sensor_flags", "run", *ClockState._fields[3:])


@dataclass
class Samples:
    """Every sample. Beside the variables, `store` has the columns of _REALS and _WHOLES."""

    store: ColumnStore
    stats: Statistics
    passed_through: list[Variable]
    runs: list[dict[str, Any]]  # the settings of each; {} if no log
    limits: dict[str, Any]  # the user's LIMITS, for a file that is no log


def _clock_s(recording: Recording, row: Row) -> float:
    if recording.is_log:
        return row.time.elapsed
    is_counted = math.isnan(row.time.unix_s) and recording.time_label == ELAPSED
    return row.time.elapsed if is_counted else row.time.unix_s


def _readings(row: Row) -> tuple[float, float]:
    if isinstance(row.inputs, FileInputs):
        return row.inputs.conductivity_or_salinity, row.inputs.oxygen
    assert row.inputs
    measured = row.inputs.measured
    return measured[CONDUCTIVITY], measured[PHASE if math.isnan(measured[OXYGEN]) else OXYGEN]


def _numbers(
    recording: Recording, row: Row, r: Result, runs: list[dict[str, Any]]
) -> tuple[float, ...]:
    """Return a value for each of _NAMES, then MG_L, _REALS and _WHOLES."""
    s, t, p, sigma_t = r.salinity, r.temperature, r.pressure, r.sigma_t
    c = salinity.conductivity(s, t, p) if recording.from_salinity else r.conductivity
    if math.isnan(sigma_t) and not math.isnan(r.o2_umol_kg):  # the CTD is lost, and SALINITY set
        sigma_t = density.sigma_t(runs[-1].get("salinity") or 0.0, t)
    mg_l = r.o2_umol_kg * (1.0 + sigma_t / 1000.0) * constants.MG_PER_UMOL
    reals = row.time.unix_s, _clock_s(recording, row), *_readings(row), *row.clock[:3]
    wholes = r.flags, r.sensor_flags, len(runs) - 1, *row.clock[3:]
    return s, r.sigma_t, r.o2_sat_pct, r.o2_umol_kg, c, t, p, mg_l, *reals, *wholes


def _file_variables(labels: list[str]) -> list[Variable]:
    codes = {each.column for each in qc_codes.by_name(quantities.columns_of(labels)).values()}
    return [
        replace(each, is_code=at in codes or each.name.endswith("_flags"))
        for at, each in enumerate(v.for_user_columns(labels, "file_", v.RESULTS))
    ]


def _passed_through(recording: Recording) -> list[Variable]:
    if not recording.is_log:
        return _file_variables(recording.columns)
    return [*v.LOGGED, *v.for_user_columns(recording.added[:-1], "", (*v.RESULTS, *v.LOGGED))]


def _rows(
    recording: Recording, results: Iterator[tuple[Row, Result]], samples: Samples
) -> Iterator[tuple[tuple[float, ...], list[str]]]:
    tests = qartod.tests_for(samples.limits)
    for row, result in results:
        if result.flags and not recording.is_log:  # as the instrument does for a log
            values = result.salinity, result.temperature, result.pressure, result.o2_umol_kg
            result = result._replace(flags=qartod.by_limits(tests, int(result.flags), values))
        samples.stats.add(row, result)
        if row.new_run:
            samples.runs.append(row.new_run.values)
        if row.inputs:  # a damaged line of a log has not even a time
            cells = (
                [*row.cells[: len(v.LOGGED)], *row.added[:-1]] if recording.is_log else row.cells
            )
            yield _numbers(recording, row, result, samples.runs), cells


def collect(
    recording: Recording,
    results: Iterator[tuple[Row, Result]],
    store: ColumnStore,
    limits: dict[str, Any],
) -> Samples:
    """Read all of a recording's `results` into the store."""
    runs: list[dict[str, Any]] = [] if recording.is_log else [{}]
    samples = Samples(store, Statistics(recording), _passed_through(recording), runs, limits)
    rows, names = _rows(recording, results, samples), [each.name for each in (*_NAMES, v.MG_L)]
    while batch := list(itertools.islice(rows, CHUNK)):
        numbers, cells = zip(*batch, strict=True)
        for name, values in zip((*names, *_REALS, *_WHOLES), np.array(numbers).T, strict=True):
            values = np.where(np.isinf(values), np.nan, values)
            store.append(name, values.astype(np.int32) if name in _WHOLES else values)
        texts: Array = np.array(cells, dtype=object).T
        for variable, column in zip(samples.passed_through, texts, strict=True):
            store.append(variable.name, column)
    for variable in samples.passed_through:
        if variable in v.LOGGED:  # these are computed with, however wild a reading was
            chunks = store.chunks(variable.name)
            store.replace(
                variable.name, (np.where(c == "", "nan", c).astype(float) for c in chunks)
            )
        else:
            user_columns.convert(store, variable.name)
    return samples
