"""Suggest other units or columns when results are implausible. Suggestions are never applied."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ctdo import air, units
from ctdo_tools.data.mapping.infer import COEFFICIENTS
from ctdo_tools.data.mapping.select import flag, shown
from ctdo_tools.data.table.cells import NumberFormat
from ctdo_tools.data.table.input_columns import (
    ColumnMapping,
    InputColumns,
    SampleRows,
    median_difference,
)
from ctdo_tools.data.table.quantities import Column, scale_of
from ctdo_tools.data.table.unit_names import UNITS

# For each field of InputColumns, the word in its flags.
_WORDS = {"salinity_source": "conductivity", "temperature": "temperature", "pressure": "pressure"}
_MOST_COLUMNS = 40
_MOST_ROWS = 200
_LEAST_SALINITY = 0.005  # rain has more, so a unit that gives less is not the right one


class _Suggestion(NamedTuple):
    text: str  # the cause and its remedy
    inputs: InputColumns


def _suggestion(text: str, inputs: InputColumns, **changes: Any) -> _Suggestion:
    return _Suggestion(text, replace(inputs, **changes))


def _parts(inputs: InputColumns) -> dict[str, Column]:
    return {name: part for name in _WORDS if isinstance(part := getattr(inputs, name), Column)}


def _other_meanings(inputs: InputColumns) -> Iterator[_Suggestion]:
    if isinstance(pressure := inputs.pressure, Column):
        kind = "sea" if pressure.absolute else "absolute"
        text = f"{pressure.label!r} is {kind} pressure: give --pressure-is {kind}"
        yield _suggestion(text, inputs, pressure=replace(pressure, absolute=not pressure.absolute))
    if not isinstance(column := inputs.salinity_source, Column) or inputs.from_salinity:
        return
    if inputs.per_c is not None:
        yield _suggestion(f"{column.label!r} is in situ: leave out --specific", inputs, per_c=None)
        return
    for per_c in COEFFICIENTS:
        text = f"{column.label!r} is specific conductance: give --specific {per_c}"
        yield _suggestion(text, inputs, per_c=per_c)


def _other_units(inputs: InputColumns) -> Iterator[_Suggestion]:
    for name, column in _parts(inputs).items():
        for unit in filter(None, dict.fromkeys(UNITS[str(column.quantity)].values())):
            text = (
                f"the unit of {column.label!r} is wrong: give {flag(_WORDS[name], 'unit')} {unit}"
            )
            yield _suggestion(text, inputs, **{name: replace(column, unit=unit)})


def _shifts(inputs: InputColumns, width: int) -> Iterator[_Suggestion]:
    for step in (1, -1, 2, -2):
        moved = {name: replace(c, index=c.index + step) for name, c in _parts(inputs).items()}
        if all(0 <= column.index < width for column in moved.values()):
            flags = " ".join(f"{flag(_WORDS[name])} {c.index + 1}" for name, c in moved.items())
            text = f"the columns are shifted from their names: give {flags} and their units"
            yield _suggestion(text, inputs, **moved)


def _other_columns(inputs: InputColumns, columns: list[Column]) -> Iterator[_Suggestion]:
    for name, column in _parts(inputs).items():
        for other in columns:
            if other.quantity != "salinity" and other.index != column.index:
                word = _WORDS[name]
                text = f"the {word} is in another column, {shown(other)}: give {flag(word)}"
                yield _suggestion(text, inputs, **{name: replace(column, index=other.index)})
    if not inputs.from_salinity and not isinstance(inputs.pressure, Column):
        text = "the water is deeper than --pressure: give --pressure-column"
        for other in columns:
            if other.label.lower().startswith(("dep", "pres")):
                yield _suggestion(
                    text, inputs, pressure=replace(other, quantity="pressure", unit="dbar")
                )


def _barometer(inputs: InputColumns, sample: SampleRows) -> str:
    """Say so if an absolute pressure looks like a barometer's."""
    if not isinstance(pressure := inputs.pressure, Column) or not pressure.absolute:
        return ""
    hpas = [v * scale_of(pressure)[0] / units.PRESSURE["hPa"] for v in sample.values(pressure)]
    hpa = statistics.median([hpa for hpa in hpas if math.isfinite(hpa)] or [math.nan])
    in_air = sum(water.pressure_dbar < 0 for water in sample.waters(inputs))
    if not (air.AIR_RANGE_HPA[0] < hpa and 2 * in_air > len(sample.rows)):
        return ""
    return (
        f"{pressure.label!r} is about {hpa:.2f} hPa, which is less than the air's. If it is a "
        f"barometer, give --pressure 0 with --air-pressure {hpa:.2f} or --air-pressure-column "
        f"{pressure.index + 1}; under water, give the --air-pressure or --altitude there"
    )


def _share_in_range(inputs: InputColumns, sample: SampleRows) -> float:
    waters = sample.waters(inputs)
    inside = (
        _LEAST_SALINITY < s <= 42 and -2 <= t <= 35 and -0.5 <= p <= 1e4 for s, t, p, _ in waters
    )
    return sum(inside) / max(len(waters), 1)


def suggest(mapping: ColumnMapping, rows: list[list[str]], is_far: bool) -> list[str]:
    """Say what would bring `rows` to the file's salinity, or unless `is_far`, into range."""
    columns, inputs, salinity = mapping
    sample = SampleRows(rows[:: 1 + len(rows) // _MOST_ROWS], NumberFormat())
    if not is_far and (text := _barometer(inputs, sample)):
        return [text]
    meanings = [*_other_meanings(inputs)]
    likely = [*meanings, *_other_units(inputs), *_shifts(inputs, len(columns))]
    in_file = sample.values(salinity) if salinity else []

    def miss(tried: InputColumns) -> float:
        return median_difference(sample.salinities(tried), in_file)

    if any(value > _LEAST_SALINITY for value in in_file) and miss(inputs) > 0.002:
        for group in (likely, [*_other_columns(inputs, columns[:_MOST_COLUMNS])]):
            misses = [miss(each.inputs) for each in group]
            if (least := min(misses, default=math.inf)) < min(miss(inputs) / 8, 0.2):
                return [f"{group[misses.index(least)].text} (then they differ by {least:.2g})"]
    if is_far or _share_in_range(inputs, sample) > 0.5:
        return []
    for group in (meanings, likely):
        if found := [each.text for each in group if _share_in_range(each.inputs, sample) > 0.8]:
            return found[:3]
    return []
