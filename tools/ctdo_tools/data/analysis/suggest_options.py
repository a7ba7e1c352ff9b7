"""Other ways to read a sheet, tried when the results make no sense. They are named, never used."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace

from ctdo import air, units
from ctdo_tools.data.mapping.infer import COEFFICIENTS
from ctdo_tools.data.mapping.select import flag, shown
from ctdo_tools.data.table.input_columns import InputColumns, SampleRows, median_difference
from ctdo_tools.data.table.numbers import NumberFormat
from ctdo_tools.data.table.quantities import Column, scale_of
from ctdo_tools.data.table.unit_names import UNITS

_Way = tuple[str, InputColumns]  # the cause and its remedy, and the reading
_WORDS = {
    "salinity_source": "conductivity",
    "temperature": "temperature",
    "pressure": "pressure",
}
_MOST_COLUMNS = 40
_LEAST_SALINITY = 0.005  # rain has more, so a unit that gives less is not the right one


def _in_range(waters: list[tuple[float, ...]]) -> float:
    inside = (
        _LEAST_SALINITY < s <= 42 and -2 <= t <= 35 and -0.5 <= p <= 1e4 for s, t, p, _ in waters
    )
    return sum(inside) / max(len(waters), 1)


class Causes:
    def __init__(
        self, columns: list[Column], inputs: InputColumns, salinity: Column | None
    ) -> None:
        self._columns, self._inputs, self._salinity = columns, inputs, salinity
        parts = {name: getattr(inputs, name) for name in _WORDS}
        self._parts = {name: part for name, part in parts.items() if isinstance(part, Column)}

    def _with(self, name: str, column: Column) -> InputColumns:
        return replace(self._inputs, **{name: column})  # type: ignore[arg-type]

    def _meanings(self) -> Iterator[_Way]:
        inputs = self._inputs
        if isinstance(pressure := inputs.pressure, Column):
            kind = "sea" if pressure.absolute else "absolute"
            text = f"{pressure.label!r} is {kind} pressure: give --pressure-is {kind}"
            yield text, replace(inputs, pressure=replace(pressure, absolute=not pressure.absolute))
        if isinstance(column := inputs.salinity_source, Column) and not inputs.from_salinity:
            for per_c in COEFFICIENTS if inputs.per_c is None else ():
                text = f"{column.label!r} is specific conductance: give --specific {per_c}"
                yield text, replace(inputs, per_c=per_c)
            if inputs.per_c is not None:
                yield (
                    f"{column.label!r} is in situ: leave out --specific",
                    replace(inputs, per_c=None),
                )

    def _units(self) -> Iterator[_Way]:
        for name, column in self._parts.items():
            for unit in filter(None, dict.fromkeys(UNITS[str(column.quantity)].values())):
                option = flag(_WORDS[name], "unit")
                text = f"the unit of {column.label!r} is wrong: give {option} {unit}"
                yield text, self._with(name, replace(column, unit=unit))

    def _shifts(self) -> Iterator[_Way]:
        text = "the columns are shifted from their names: give "
        for step in (1, -1, 2, -2):
            moved = {n: replace(c, index=c.index + step) for n, c in self._parts.items()}
            if all(0 <= column.index < len(self._columns) for column in moved.values()):
                options = (f"{flag(_WORDS[name])} {c.index + 1}" for name, c in moved.items())
                yield text + " ".join(options) + " and their units", replace(self._inputs, **moved)  # type: ignore[arg-type]

    def _other_columns(self) -> Iterator[_Way]:
        for name, column in self._parts.items():
            for other in self._columns[:_MOST_COLUMNS]:
                word = _WORDS[name]
                text = f"the {word} is in another column, {shown(other)}: give {flag(word)}"
                if other.quantity != "salinity" and other.index != column.index:
                    yield text, self._with(name, replace(column, index=other.index))
        if not self._inputs.from_salinity and isinstance(self._inputs.pressure, float):
            yield from (
                (
                    "the water is deeper than --pressure: give --pressure-column",
                    replace(self._inputs, pressure=replace(c, quantity="pressure", unit="dbar")),
                )
                for c in self._columns[:_MOST_COLUMNS]
                if c.label.lower().startswith(("dep", "pres"))
            )

    def _barometer(self, sample: SampleRows) -> Iterator[str]:
        pressure = self._inputs.pressure
        if isinstance(pressure, Column):
            hpas = [
                v * scale_of(pressure)[0] / units.PRESSURE["hPa"] for v in sample.values(pressure)
            ]
            hpas = [hpa for hpa in hpas if math.isfinite(hpa)] or [math.nan]
            hpa, below = (
                statistics.median(hpas),
                [p < 0 for _, _, p, _ in sample.waters(self._inputs)],
            )
            if pressure.absolute and air.AIR_RANGE_HPA[0] < hpa and 2 * sum(below) > len(below):
                yield (
                    f"{pressure.label!r} is about {hpa:.2f} hPa, which is less than the air's. If "
                    f"it is a barometer, give --pressure 0 with --air-pressure {hpa:.2f} or "
                    f"--air-pressure-column {pressure.index + 1}; under water, give the "
                    "--air-pressure or --altitude there"
                )

    def find(self, rows: list[list[str]], is_far: bool) -> list[str]:
        """What would bring `rows` to the file's salinity, or unless `is_far`, into range."""
        sample = SampleRows(rows, NumberFormat())
        if not is_far and (found := list(self._barometer(sample))):
            return found
        ways = [*self._meanings(), *self._units(), *self._shifts()]
        theirs = sample.values(self._salinity) if self._salinity else []

        def miss(inputs: InputColumns) -> float:
            return median_difference([water[0] for water in sample.waters(inputs)], theirs)

        if any(value > _LEAST_SALINITY for value in theirs) and miss(self._inputs) > 0.002:
            for group in (ways, list(self._other_columns())):
                misses = [miss(inputs) for _, inputs in group]
                if (least := min(misses, default=math.inf)) < min(miss(self._inputs) / 8, 0.2):
                    return [f"{group[misses.index(least)][0]} (then they differ by {least:.2g})"]
        if is_far or _in_range(sample.waters(self._inputs)) > 0.5:
            return []
        for group in (list(self._meanings()), ways):
            if found := [text for text, way in group if _in_range(sample.waters(way)) > 0.8]:
                return found[:3]
        return []
