"""The columns that were chosen, and how a row's cells become the firmware's inputs."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass

from ctdo import units
from ctdo.salinity import practical_salinity
from ctdo_tools.data.table.numbers import NumberFormat
from ctdo_tools.data.table.quantities import Column, scale_of


@dataclass(frozen=True)
class InputColumns:
    """A number in place of a column is a fixed value."""

    salinity_source: Column | float  # conductivity, specific conductance or salinity
    temperature: Column
    pressure: Column | float
    air: Column | float  # hPa
    oxygen: Column | None = None
    per_c: float | None = None  # of specific conductance
    optode_salinity: float | None = None

    @property
    def from_salinity(self) -> bool:
        return (
            not isinstance(self.salinity_source, Column)
            or self.salinity_source.quantity == "salinity"
        )

    @property
    def parts(self) -> tuple[Column | float, ...]:
        return (
            self.salinity_source,
            self.temperature,
            self.pressure,
            self.air,
            self.oxygen or math.nan,
        )

    def converter(self) -> Callable[[float, float, float, float], tuple[float, ...]]:
        """From the first four parts as the file has them, to mS/cm, °C, dbar and hPa."""
        (c_gain, _), (t_gain, t_offset), (p_gain, _), (air_gain, _) = (
            scale_of(part)
            if isinstance(part, Column) and part.quantity != "salinity"
            else (1.0, 0.0)
            for part in self.parts[:4]
        )
        air_gain *= 100.0 if isinstance(self.air, Column) else 1.0
        is_absolute, per_c = (
            isinstance(self.pressure, Column) and self.pressure.absolute,
            self.per_c,
        )

        def convert(c: float, t: float, p: float, air: float) -> tuple[float, ...]:
            c, t, p, air = c * c_gain, t * t_gain + t_offset, p * p_gain, air * air_gain
            if per_c is not None:
                c = units.in_situ_conductivity(c, t, per_c)
            return c, t, units.sea_pressure_dbar(p, air) if is_absolute else p, air

        return convert


class SampleRows:
    """Some of a file's rows, on which to try a way of reading it."""

    def __init__(self, rows: list[list[str]], numbers: NumberFormat) -> None:
        self.rows, self._numbers = rows, numbers

    def _read(self, cell: str) -> float:
        try:
            return self._numbers.read(cell)
        except ValueError:
            return math.nan

    def values(self, part: Column | float) -> list[float]:
        if isinstance(part, Column):
            return [self._read(row[part.index]) for row in self.rows]
        return [part] * len(self.rows)

    def has(self, column: Column) -> bool:
        """Whether anything is there but the marks for a missing value."""
        try:
            return any(math.isfinite(self._numbers.read(row[column.index])) for row in self.rows)
        except ValueError:
            return True

    def step(self, column: Column) -> float:
        """The size of the column's last digit."""
        texts = (repr(value) for value in self.values(column) if math.isfinite(value))
        places = (0 if text.endswith(".0") else len(text.partition(".")[2]) for text in texts)
        written = (row[column.index].replace(",", ".").partition(".")[2] for row in self.rows)
        return float(10 ** -max((*places, *(len(t) for t in written if t.isdigit())), default=0))

    def waters(self, inputs: InputColumns) -> list[tuple[float, ...]]:
        """Salinity, temperature, sea pressure and air pressure."""
        rows = map(inputs.converter(), *map(self.values, inputs.parts[:4]))
        if inputs.from_salinity:
            return list(rows)
        return [(practical_salinity(c, t, p), t, p, air) for c, t, p, air in rows]


def median_difference(ours: list[float], theirs: list[float]) -> float:
    """Over the rows where the file has a value, and NaN if there are none."""
    misses = [abs(a - b) for a, b in zip(ours, theirs, strict=True) if math.isfinite(b)]
    return statistics.median(m if m == m else math.inf for m in misses) if misses else math.nan
