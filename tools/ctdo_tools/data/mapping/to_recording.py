"""Turn a table of named columns into a recording, and say how."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from ctdo import flags as bits
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.mapping import infer
from ctdo_tools.data.mapping.file_qc import FileQc
from ctdo_tools.data.mapping.select import QUANTITIES, ColumnSelector, shown
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import FileInputs, FileSettings, Recording, Row
from ctdo_tools.data.table import timestamps
from ctdo_tools.data.table.cells import NumberFormat, find_format
from ctdo_tools.data.table.input_columns import ColumnMapping, InputColumns, SampleRows
from ctdo_tools.data.table.model import FLAGGED_BAD, Table
from ctdo_tools.data.table.quantities import Column
from ctdo_tools.data.table.timestamps import NO_TIME, TimeColumns

_SAMPLE_ROWS = 400
_CALLED = {"saturation": "oxygen", "specific": "specific conductance", "barometer": "air pressure"}
_UNUSED = {
    "solubility": "a solubility",
    "specific": "specific conductance",
    "barometer": "a barometer: --air-pressure-column would use it",
    "temperature": "another temperature",
    "conductivity": "another conductivity",
}


def _describe_column(column: Column, air: Column | float) -> str:
    unit = {"C": "°C", "F": "°F"}.get(str(column.unit), column.unit or "PSS-78")
    if column.quantity == "temperature":
        unit += " IPTS-68, converted" if column.ipts68 else " ITS-90"
    elif column.quantity == "pressure" and column.absolute:
        unit += ", less the air's" if isinstance(air, Column) else f", less {air:g} hPa of air"
    elif column.quantity == "pressure":
        unit += ", sea pressure"
    return f"{_CALLED.get(str(column.quantity), column.quantity)}: {column.label!r} in {unit}"


class _Compared(NamedTuple):
    """A column of the file's own results, and what converts it to the unit of ctdo's."""

    column: Column
    gain: float = 1.0
    offset: float = 0.0


def _describe(table: Table, inputs: InputColumns) -> Iterator[str]:
    if not isinstance(inputs.salinity_source, Column):
        yield f"salinity: fixed at {inputs.salinity_source:g}"
    if not isinstance(inputs.pressure, Column):
        yield f"pressure: fixed at {inputs.pressure:g} dbar"
    used = [part for part in inputs.parts if isinstance(part, Column)]
    yield from (_describe_column(column, inputs.air) for column in used)
    if not inputs.oxygen:
        yield "oxygen: no column"
    for column in table.columns:
        if column.quantity in _UNUSED and column.index not in {each.index for each in used}:
            yield f"not used: {column.label!r} is {_UNUSED[column.quantity]}"


def _rows(
    table: Table,
    inputs: InputColumns,
    compared: list[_Compared],
    numbers: NumberFormat,
    qc: FileQc | None,
    times: TimeColumns | None,
) -> Iterator[Row]:
    parts, convert = (*inputs.parts, *(each.column for each in compared)), inputs.converter()
    columns = [(at, part) for at, part in enumerate(parts) if isinstance(part, Column)]
    fixed = [math.nan if isinstance(part, Column) else part for part in parts]
    scaled = [(at, each) for at, each in enumerate(compared) if (each.gain, each.offset) != (1, 0)]
    for row in table.rows:
        line, cells, problem, time = row
        values = fixed.copy()
        if problem in ("", FLAGGED_BAD):
            problem = ""
            for at, column in columns:
                try:
                    values[at] = value = numbers.read(cells[column.index])
                    if math.isnan(value):
                        cells[column.index] = ""
                except ValueError:
                    if at < len(inputs.parts):
                        problem = problem or f"not a number in {column.label!r}"
        c, t, p, air, o2, *in_file = values
        for at, each in scaled:
            in_file[at] = in_file[at] * each.gain + each.offset
        flags = test_flags = 0
        if qc:
            flags, test_flags = qc.flags(row)
            qc.drop_flagged(row, in_file)
            if flags & (bits.CTD_FAIL | bits.OXYGEN_FAIL):
                problem = FLAGGED_BAD
        if numbers.comma:
            cells = [numbers.with_point(cell) for cell in cells]
        c, t, p, air = convert(c, t, p, air)
        measured = FileInputs(c, t, p, o2, math.nan, air)
        time = time or (times.read(cells) if times else NO_TIME)
        yield Row(line, cells, measured, tuple(in_file), problem, flags, test_flags, time)


def sample_of(table: Table, options: ReadOptions) -> SampleRows:
    """Return the table's first valid rows, without using them up."""
    rows = iter(table.rows)
    if not (first := list(itertools.islice(rows, _SAMPLE_ROWS))):
        raise UserError(f"this {table.kind} has no rows")
    if not all(isinstance(cell, str) for cell in first[0].cells):
        raise TypeError("a row's cells must be text: use str() on each number")
    table.rows = itertools.chain(first, rows)
    used = [column.index for column in table.columns if column.quantity not in (None, "time")]
    used += ColumnSelector(table, options, SampleRows([], NumberFormat())).named()
    cells = [row.cells for row in first]
    numbers = table.number_format or find_format(cells, used, table.delimiter, options.decimal)
    return SampleRows([row.cells for row in first if not row.problem], numbers)


def to_recording(table: Table, options: ReadOptions) -> Recording:
    """Choose a table's inputs, by their names and the options, and convert each row's cells."""
    sample = sample_of(table, options)
    selector, inferred = ColumnSelector(table, options, sample), list[str]()
    inputs = infer.with_coefficient(selector.inputs(), selector.salinity(), sample, inferred)
    inputs = infer.with_optode_setting(inputs, selector, options, sample, inferred)
    description = [*table.description, *_describe(table, inputs), *inferred]
    columns = selector.comparisons(inputs)
    compared = {name: _Compared(column) for name, column in columns.items()}
    for name in filter(QUANTITIES["density"].__contains__, columns):
        compared[name] = each = _Compared(
            columns[name], *infer.density_scale(name, columns[name], sample)
        )
        if each.gain > 1 or each.offset > 0:
            kind = "g/cm³" if each.gain > 1 else "an anomaly"
            description.append(f"{each.column.label!r} is compared as {kind}")
    mapping = ColumnMapping(table.columns, inputs, columns.get("salinity"))
    qc = None if options.ignore_marks else FileQc(table, mapping, [*columns.values()])
    if qc and qc.columns:
        description.append(f"quality codes: {', '.join(map(shown, qc.columns))}")
    if table.ipts68_line and not inputs.temperature.ipts68:
        description.append(
            f"warning: line {table.ipts68_line} mentions IPTS-68: if so, give --ipts68"
        )
    setting = inputs.optode_salinity
    settings = FileSettings(
        inputs.from_salinity,
        air_hpa=math.nan if isinstance(inputs.air, Column) else inputs.air,
        oxygen_unit=inputs.oxygen.unit if inputs.oxygen else None,
        optode_applied=None if setting is None else {"salinity_setting": setting},
        with_densities=bool(compared.keys() & QUANTITIES["density"]),
        per_sigma_t=table.per_sigma_t,
    )
    times = timestamps.find(*selector.time(), sample.rows, options.date_order, options.time_unit)
    rows = _rows(
        table,
        inputs,
        [*compared.values()],
        sample.numbers,
        qc,
        times if options.with_times else None,
    )
    return Recording(
        table.kind,
        [column.label for column in table.columns],
        rows,
        settings,
        {name: column.label for name, column in columns.items()},
        description,
        mapping,
        resolution={name: sample.resolution(c.column) * c.gain for name, c in compared.items()},
        time_label=table.time_label or (times.label if times else ""),
        has_time_zone=table.has_time_zone or bool(times and times.has_zone),
        is_binned=table.is_binned,
    )
