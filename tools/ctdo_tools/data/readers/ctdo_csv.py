"""A CSV that `ctdo replay` wrote. The options that made it are gone, but its results show them."""

import math
import re
import statistics
from dataclasses import replace

from ctdo import oxygen_units
from ctdo.constants import ATMOSPHERE_HPA
from ctdo.density import sigma_t
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping.infer import implied_air_hpa
from ctdo_tools.data.mapping.select import ColumnSelector
from ctdo_tools.data.mapping.to_recording import sample_of, to_recording
from ctdo_tools.data.options import FOR_TABLES, ReadOptions
from ctdo_tools.data.readers import generic_csv
from ctdo_tools.data.recording import RESULT_COLUMNS, Recording
from ctdo_tools.data.table.input_columns import SampleRows, median_difference
from ctdo_tools.data.table.model import Table
from ctdo_tools.data.table.quantities import Column, scale_of

OPTIONS = FOR_TABLES
_HEADER = re.compile(r"\W+".join(RESULT_COLUMNS))
_OXYGENS = ("oxygen", "saturation")
_SAME = 2e-3  # in salinity and sigma-t, whichever interpreter made them


def matches(file: InputFile, options: ReadOptions) -> bool:
    """Look for the names of replay's results, whichever separator a spreadsheet has given them."""
    return any(map(_HEADER.search, file.head))


def _temperature(table: Table, results: dict[str, Column], sample: SampleRows) -> Column | None:
    """Find the column and unit that give the sigma-t that was written."""
    salinities, in_file = sample.values(results["salinity"]), sample.values(results["sigma_t"])

    def miss(column: Column) -> float:
        gain, offset = scale_of(column)
        temperatures = (value * gain + offset for value in sample.values(column))
        return median_difference(list(map(sigma_t, salinities, temperatures)), in_file)

    ways = [
        replace(column, quantity="temperature", unit=unit, ipts68=ipts68)
        for column in table.columns[: results["salinity"].index]
        for unit in "CFK"
        for ipts68 in (False, True)
    ]
    return min((way for way in ways if miss(way) < _SAME), key=miss, default=None)


def _gives_its_salinity(
    table: Table, options: ReadOptions, salinity: Column, sample: SampleRows
) -> bool:
    try:
        inputs = ColumnSelector(table, options, sample).inputs()
    except UserError:
        return False
    pairs = zip(sample.salinities(inputs), sample.values(salinity), strict=True)
    return all(abs(a - b) < _SAME for a, b in pairs if not math.isnan(b))


def _air_hpa(results: dict[str, Column], temperature: Column, sample: SampleRows) -> float:
    """Find the air pressure that links its oxygen to its saturation."""
    gain, offset = scale_of(temperature)
    values = (sample.values(results[name]) for name in ("salinity", "o2_sat_pct", "o2_umol_kg"))
    rows = [
        (s, t, oxygen_units.convert(per_kg, "umol/kg", "%", s, t) / percent)
        for t, s, percent, per_kg in zip(
            (v * gain + offset for v in sample.values(temperature)), *values, strict=True
        )
        if percent > 1
    ]
    return round(implied_air_hpa(rows, ATMOSPHERE_HPA), 3)


def _take_its_oxygen(
    table: Table, results: dict[str, Column], options: ReadOptions, sample: SampleRows
) -> ReadOptions:
    """Take replay's oxygen unless another is named, as the others may be uncompensated."""
    columns = table.columns
    columns[:] = [replace(c, quantity=None) if c.quantity in _OXYGENS else c for c in columns]
    percent, per_kg = results["o2_sat_pct"], results["o2_umol_kg"]
    if sample.has(percent):
        columns[percent.index] = replace(percent, quantity="saturation", unit="%")
        columns[per_kg.index] = replace(per_kg, quantity="oxygen", unit="umol/kg")
    if options.oxygen_column:
        return options
    table.per_sigma_t = True
    return replace(options, oxygen_unit=None, optode_salinity=None)


def _take_its_air(
    table: Table, hpa: float, options: ReadOptions, sample: SampleRows
) -> ReadOptions:
    for column in table.columns:
        if column.quantity == "barometer" and column.unit:
            in_file = [100.0 * scale_of(column)[0] * value for value in sample.values(column)]
            if abs(statistics.median(in_file) - hpa) < 0.05:
                return replace(options, air_pressure_column=str(column.index + 1))
    table.description.append(
        f"--air-pressure {hpa:g} is taken, which is the median that its rows show"
    )
    return replace(options, air_hpa=hpa)


def read(file: InputFile, options: ReadOptions) -> Recording:
    """Read replay's output, taking the columns and settings that reproduce its results."""
    table = generic_csv.read_table(file, options)
    columns, count = table.columns, len(RESULT_COLUMNS)
    labels = tuple(column.label for column in columns)
    at = next((at for at in range(len(labels)) if labels[at : at + count] == RESULT_COLUMNS), None)
    if at is None:
        return to_recording(table, options)
    sample, results = (
        sample_of(table, options),
        dict(zip(RESULT_COLUMNS, columns[at:], strict=False)),
    )
    salinity = results["salinity"]
    for column in columns:
        if column.quantity in ("salinity", "sigma_t") and column not in results.values():
            columns[column.index] = replace(column, quantity=None)
    options = _take_its_oxygen(table, results, options, sample)
    if temperature := _temperature(table, results, sample):
        if not options.temperature_column or options.temperature_column == temperature.label:
            columns[temperature.index] = temperature
            options = replace(options, temperature_column=str(temperature.index + 1))
        hpa = _air_hpa(results, temperature, sample)
        is_given = options.air_hpa or options.air_pressure_column
        if abs(hpa - ATMOSPHERE_HPA) > 0.05 and not is_given:
            options = _take_its_air(table, hpa, options, sample)
    is_given = options.conductivity_column or options.salinity is not None
    is_corrected = any(column.label == "board_flags" for column in columns)  # as a log may be
    if not is_given and (
        is_corrected or not _gives_its_salinity(table, options, salinity, sample)
    ):
        options = replace(options, conductivity_column="none", specific=None)
        if not _gives_its_salinity(table, options, salinity, sample):
            options = replace(options, pressure=0.0)  # nothing else depends on it
    table.kind, table.flags_column = "output of ctdo replay", results["flags"].index
    return to_recording(table, options)
