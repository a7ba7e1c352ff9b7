"""Replay's own output. The options that made it are gone, but its results show how to read it."""

import statistics
from dataclasses import replace

from ctdo import oxygen_units
from ctdo.constants import ATMOSPHERE_HPA
from ctdo.density import sigma_t
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.mapping import to_rows
from ctdo_tools.data.mapping.infer import implied_air_hpa
from ctdo_tools.data.mapping.select import ColumnSelector
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import RESULT_COLUMNS, Recording
from ctdo_tools.data.table.input_columns import SampleRows, median_difference
from ctdo_tools.data.table.model import Table
from ctdo_tools.data.table.quantities import Column, scale_of

_OXYGENS = ("oxygen", "saturation")
_SAME = 2e-3  # in salinity and sigma-t, whichever interpreter made them


def place_in(labels: list[str]) -> int | None:
    count = len(RESULT_COLUMNS)
    places = (at for at in range(len(labels)) if tuple(labels[at : at + count]) == RESULT_COLUMNS)
    return next(places, None)


def matches(head: list[str]) -> bool:
    return ",".join(RESULT_COLUMNS) in head[0]


def _temperature(table: Table, at: int, sample: SampleRows) -> Column | None:
    """The column and unit that give the sigma-t that was written."""
    salinities, theirs = (sample.values(column) for column in table.columns[at : at + 2])

    def miss(column: Column) -> float:
        gain, offset = scale_of(column)
        temperatures = (value * gain + offset for value in sample.values(column))
        return median_difference(list(map(sigma_t, salinities, temperatures)), theirs)

    ways = [
        replace(column, quantity="temperature", unit=unit, ipts68=ipts68)
        for column in table.columns[:at]
        for unit in "CFK"
        for ipts68 in (False, True)
    ]
    return min((way for way in ways if miss(way) < _SAME), key=miss, default=None)


def _gives_its_salinity(table: Table, options: ReadOptions, at: int, sample: SampleRows) -> bool:
    try:
        inputs = ColumnSelector(table, options, sample).inputs()
    except UserError:
        return False
    ours = [water[0] for water in sample.waters(inputs)]
    pairs = zip(ours, sample.values(table.columns[at]), strict=True)
    return all(abs(a - b) < _SAME for a, b in pairs if b == b)


def _air_hpa(at: int, columns: list[Column], temperature: Column, sample: SampleRows) -> float:
    """The air pressure that links its oxygen to its saturation."""
    gain, offset = scale_of(temperature)
    results = (sample.values(columns[at + step]) for step in (0, 2, 3))
    rows = [
        (s, t, oxygen_units.convert(per_kg, "umol/kg", "%", s, t) / percent)
        for t, s, percent, per_kg in zip(
            (v * gain + offset for v in sample.values(temperature)), *results, strict=True
        )
        if percent > 1
    ]
    return round(implied_air_hpa(rows, ATMOSPHERE_HPA), 3)


def _take_its_oxygen(
    table: Table, at: int, options: ReadOptions, sample: SampleRows
) -> ReadOptions:
    """The file's other oxygen may be uncompensated, so ours is taken unless another is named."""
    columns = table.columns
    columns[:] = [replace(c, quantity=None) if c.quantity in _OXYGENS else c for c in columns]
    if sample.has(columns[at + 2]):
        columns[at + 2] = replace(columns[at + 2], quantity="saturation", unit="%")
        columns[at + 3] = replace(columns[at + 3], quantity="oxygen", unit="umol/kg")
    if options.oxygen_column:
        return options
    table.traits.add("per sigma-t")
    return replace(options, oxygen_unit=None, optode_salinity=None)


def _take_its_air(
    table: Table, hpa: float, options: ReadOptions, sample: SampleRows
) -> ReadOptions:
    for column in table.columns:
        if column.quantity == "barometer" and column.unit:
            theirs = [100.0 * scale_of(column)[0] * value for value in sample.values(column)]
            if abs(statistics.median(theirs) - hpa) < 0.05:
                return replace(options, air_pressure_column=str(column.index + 1))
    table.description.append(
        f"--air-pressure {hpa:g} is taken, which is the median that its rows show"
    )
    return replace(options, air_hpa=hpa)


def read(table: Table, options: ReadOptions, at: int) -> Recording:
    """`at` is where its results begin."""
    columns = table.columns
    sample, _ = to_rows.sample_of(table, options)
    for column in columns:
        if column.quantity in ("salinity", "sigma_t") and column.index not in (at, at + 1):
            columns[column.index] = replace(column, quantity=None)
    options = _take_its_oxygen(table, at, options, sample)
    if temperature := _temperature(table, at, sample):
        if not options.temperature_column or options.temperature_column == temperature.label:
            columns[temperature.index] = temperature
            options = replace(options, temperature_column=str(temperature.index + 1))
        hpa = _air_hpa(at, columns, temperature, sample)
        is_told = options.air_hpa or options.air_pressure_column
        if abs(hpa - ATMOSPHERE_HPA) > 0.05 and not is_told:
            options = _take_its_air(table, hpa, options, sample)
    is_told = options.conductivity_column or options.salinity is not None
    is_corrected = any(column.label == "board_flags" for column in columns)  # as a log may be
    if not is_told and (is_corrected or not _gives_its_salinity(table, options, at, sample)):
        options = replace(options, conductivity_column="none", specific=None)
        if not _gives_its_salinity(table, options, at, sample):
            options = replace(options, pressure=0.0)  # nothing else depends on it
    table.kind, table.flags_column = "output of ctdo replay", at + 4
    return to_rows.read(table, options)
