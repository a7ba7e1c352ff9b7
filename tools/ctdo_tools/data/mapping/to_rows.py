"""Turn a sheet of named columns into rows of the firmware's inputs, and say how."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from ctdo import flags as bits
from ctdo.constants import ATMOSPHERE_HPA
from ctdo_tools.data.analysis import suggest_options
from ctdo_tools.data.mapping import infer
from ctdo_tools.data.mapping.select import QUANTITIES, ColumnSelector, shown
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import Recording, Row, cast_program
from ctdo_tools.data.table import qc_codes, timestamps
from ctdo_tools.data.table.input_columns import InputColumns, SampleRows
from ctdo_tools.data.table.model import FLAGGED_BAD, QcCodes, Record, Table
from ctdo_tools.data.table.numbers import NumberFormat
from ctdo_tools.data.table.quantities import Column

SAMPLE_ROWS = 400
_KEPT = -bits.CTD_SUSPECT | bits.DRY_CELL  # of ctdo's own flags, those that are not found anew
_CALLED = {"saturation": "oxygen", "specific": "specific conductance", "barometer": "air pressure"}
_UNUSED = {
    "solubility": "a solubility",
    "specific": "specific conductance",
    "barometer": "a barometer: --air-pressure-column would use it",
    "temperature": "another temperature",
    "conductivity": "another conductivity",
}


def _said(column: Column, air: Column | float) -> str:
    unit = {"C": "°C", "F": "°F"}.get(str(column.unit), column.unit or "PSS-78")
    if column.quantity == "temperature":
        unit += " IPTS-68, converted" if column.ipts68 else " ITS-90"
    elif column.quantity == "pressure" and column.absolute:
        unit += ", less the air's" if isinstance(air, Column) else f", less {air:g} hPa of air"
    elif column.quantity == "pressure":
        unit += ", sea pressure"
    return f"{_CALLED.get(str(column.quantity), column.quantity)}: {column.label!r} in {unit}"


def _told(table: Table, inputs: InputColumns) -> list[str]:
    told = []
    if not isinstance(inputs.salinity_source, Column):
        told.append(f"salinity: fixed at {inputs.salinity_source:g}")
    if not isinstance(inputs.pressure, Column):
        told.append(f"pressure: fixed at {inputs.pressure:g} dbar")
    used = [part for part in inputs.parts if isinstance(part, Column)]
    told += [_said(column, inputs.air) for column in used]
    told += [] if inputs.oxygen else ["oxygen: no column"]
    for column in table.columns:
        if column.quantity in _UNUSED and column.index not in {each.index for each in used}:
            told.append(f"not used: {column.label!r} is {_UNUSED[column.quantity]}")
    return told


class _Rows:
    def __init__(
        self,
        inputs: InputColumns,
        compared: list[tuple[Column, float, float]],
        numbers: NumberFormat,
    ) -> None:
        self._inputs, self._numbers, self._convert = inputs, numbers, inputs.converter()
        parts = (*inputs.parts, *(column for column, _, _ in compared))
        self._places = [(at, part) for at, part in enumerate(parts) if isinstance(part, Column)]
        self._fixed = [math.nan if isinstance(part, Column) else part for part in parts]
        self._scales = [(gain, offset) for _, gain, offset in compared]
        self.on_inputs: list[tuple[QcCodes, int, int]] = []
        self.on_compared: list[tuple[int, QcCodes]] = []
        self.rejects = bits.CTD_FAIL
        self.flags_column: int | None = None

    def _values(self, cells: list[str]) -> tuple[list[float], str]:
        values, problem = self._fixed.copy(), ""
        for at, column in self._places:
            try:
                values[at] = value = self._numbers.read(cells[column.index])
                if value != value:
                    cells[column.index] = ""
            except ValueError:
                if at < len(self._inputs.parts):
                    problem = problem or f"not a number in {column.label!r}"
        return values, problem

    def row(self, record: Record, program: str) -> Row:
        line, cells, problem = record
        marked = self.rejects if problem == FLAGGED_BAD else 0
        values, problem = (
            self._values(cells) if problem in ("", FLAGGED_BAD) else (self._fixed, problem)
        )
        c, t, p, air, o2, *theirs = values
        c, t, p, air = self._convert(c, t, p, air)
        theirs = [
            v * gain + offset for v, (gain, offset) in zip(theirs, self._scales, strict=True)
        ]
        for codes, bad, suspect in self.on_inputs:
            marked |= qc_codes.verdict(codes, cells, bad, suspect)
        for at, codes in self.on_compared:
            theirs[at] = math.nan if qc_codes.verdict(codes, cells, 1, 1) else theirs[at]
        if self.flags_column is not None and cells[self.flags_column].isdecimal():
            marked |= int(cells[self.flags_column]) & _KEPT
        if marked & (bits.CTD_FAIL | bits.OXYGEN_FAIL):
            problem = FLAGGED_BAD
        if self._numbers.comma:
            cells = [self._numbers.with_point(cell) for cell in cells]
        inputs = (c, t, p, o2, math.nan, *[air] * isinstance(self._inputs.air, Column))
        return Row(line, cells, inputs, tuple(theirs), problem, marked, program)

    def rows(self, records: Iterator[Record], program: str) -> Iterator[Row]:
        for record in records:
            yield self.row(record, program)
            program = ""


def sample_of(table: Table, options: ReadOptions) -> tuple[SampleRows, NumberFormat]:
    """The first sound rows, which are put back."""
    first = list(itertools.islice(table.records, SAMPLE_ROWS))
    table.records = itertools.chain(first, table.records)
    known = [column.index for column in table.columns if column.quantity not in (None, "time")]
    named = ColumnSelector(table, options, SampleRows([], NumberFormat())).named()
    numbers = table.numbers([*known, *named])
    return SampleRows([cells for _, cells, problem in first if not problem], numbers), numbers


def read(table: Table, options: ReadOptions) -> Recording:
    sample, numbers = sample_of(table, options)
    choice, description = ColumnSelector(table, options, sample), list[str]()
    inputs = infer.with_coefficient(choice.inputs(), choice.salinity(), sample, description)
    salinities = {v for v in sample.values(choice.salinity() or math.nan) if v == v}
    is_setting = len(salinities) < 2 and options.salinity not in salinities
    is_alone = is_setting and not choice.with_quantity("conductivity", "specific")
    inputs = infer.with_optode_setting(
        inputs, options, choice.saturation(), is_alone, sample, description
    )
    compared = choice.comparisons(inputs)
    scales = {
        name: infer.density_scale(name, column, sample)
        if name in QUANTITIES["density"]
        else (1.0, 0.0)
        for name, column in compared.items()
    }
    description += [
        f"{compared[name].label!r} is compared as " + ("g/cm³" if gain > 1 else "an anomaly")
        for name, (gain, offset) in scales.items()
        if gain > 1 or offset > 0
    ]
    rows = _Rows(inputs, [(column, *scales[name]) for name, column in compared.items()], numbers)
    if options.ignore_marks:
        rows.rejects = 0
    else:
        rows.flags_column = table.flags_column
        codes = qc_codes.by_name(table.columns) | table.qc_codes
        rows.on_inputs = qc_codes.on_inputs(codes, inputs, compared.get("salinity"))
        rows.on_compared = [
            (at, codes[c.index]) for at, c in enumerate(compared.values()) if c.index in codes
        ]
        named = [
            shown(table.columns[at]) for at in sorted({m.column for m, _, _ in rows.on_inputs})
        ]
        description += [f"quality codes: {', '.join(named)}"] * bool(named)
    setting = inputs.optode_salinity
    applied: Any = None if setting is None else {"salinity_setting": setting}
    program = cast_program(
        inputs.from_salinity,
        ATMOSPHERE_HPA if isinstance(inputs.air, Column) else inputs.air,
        oxygen_unit=inputs.oxygen and inputs.oxygen.unit,
        applied=applied,
        densities=bool(compared.keys() & QUANTITIES["density"]),
        per_sigma_t="per sigma-t" in table.traits,
    )
    traits = {"ipts68": inputs.temperature.ipts68, "from salinity": inputs.from_salinity}
    time = timestamps.find(*choice.time(), sample.rows, options.date_order, options.time_unit)
    traits["zoned"] = bool(time and time.has_zone)
    return Recording(
        table.kind,
        [column.label for column in table.columns],
        rows.rows(table.records, program),
        {name: column.label for name, column in compared.items()},
        [*table.description, *_told(table, inputs), *description],
        table.traits | {trait for trait, applies in traits.items() if applies},
        time[:2] if time else None,
        steps={name: sample.step(column) * scales[name][0] for name, column in compared.items()},
        applied=applied,
        air_hpa=math.nan if isinstance(inputs.air, Column) else inputs.air,
        causes=suggest_options.Causes(table.columns, inputs, compared.get("salinity")).find,
    )
