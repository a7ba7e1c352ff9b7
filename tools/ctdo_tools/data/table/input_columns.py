"""The columns that are a table's inputs, their conversion, and rows on which to try them."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ctdo import units
from ctdo.salinity import practical_salinity
from ctdo_tools.data.table.cells import NumberFormat
from ctdo_tools.data.table.quantities import Column, scale_of


def _scale(part: Column | float) -> tuple[float, float]:
    return (
        scale_of(part) if isinstance(part, Column) and part.quantity != "salinity" else (1.0, 0.0)
    )


@dataclass(frozen=True)
class InputColumns:
    """The column of each input. A number in place of a column is a fixed value."""

    salinity_source: Column | float  # conductivity, specific conductance or salinity
    temperature: Column
    pressure: Column | float
    air: Column | float  # hPa
    oxygen: Column | None = None
    per_c: float | None = None  # the coefficient of specific conductance
    optode_salinity: float | None = None

    @property
    def from_salinity(self) -> bool:
        """Return whether salinity is an input, in place of conductivity."""
        source = self.salinity_source
        return not isinstance(source, Column) or source.quantity == "salinity"

    @property
    def water_parts(self) -> tuple[Column | float, ...]:
        """Return the inputs that `converter` takes."""
        return self.salinity_source, self.temperature, self.pressure, self.air

    @property
    def parts(self) -> tuple[Column | float, ...]:
        """Return every input, with oxygen last."""
        return *self.water_parts, self.oxygen or math.nan

    def converter(self) -> Callable[[float, float, float, float], tuple[float, ...]]:
        """Make a function from `water_parts` as the file has them to mS/cm, °C, dbar and hPa."""
        (c_gain, _), (t_gain, t_offset), (p_gain, _), (air_gain, _) = map(_scale, self.water_parts)
        air_gain *= 100.0 if isinstance(self.air, Column) else 1.0
        is_absolute = isinstance(self.pressure, Column) and self.pressure.absolute
        per_c = self.per_c

        def convert(c: float, t: float, p: float, air: float) -> tuple[float, ...]:
            c, t, p, air = c * c_gain, t * t_gain + t_offset, p * p_gain, air * air_gain
            if per_c is not None:
                c = units.in_situ_conductivity(c, t, per_c)
            return c, t, units.sea_pressure_dbar(p, air) if is_absolute else p, air

        return convert


class ColumnMapping(NamedTuple):
    """How a table was read, so that other ways can be tried if the results are implausible."""

    columns: list[Column]
    inputs: InputColumns
    salinity: Column | None  # the file's own, if it is compared


class RowWater(NamedTuple):
    """What one row says of the water, when it is read in one way."""

    salinity: float
    temperature_c: float
    pressure_dbar: float
    air_hpa: float


class SampleRows:
    """Rows of cells, and how their numbers are written."""

    def __init__(self, rows: list[list[str]], numbers: NumberFormat) -> None:
        self.rows, self.numbers = rows, numbers

    def _read(self, cell: str) -> float:
        try:
            return self.numbers.read(cell)
        except ValueError:
            return math.nan

    def values(self, part: Column | float) -> list[float]:
        """Return a column's numbers, with NaN for other cells, or a fixed value for each row."""
        if isinstance(part, Column):
            return [self._read(row[part.index]) for row in self.rows]
        return [part] * len(self.rows)

    def has(self, column: Column) -> bool:
        """Return whether a column has anything but the codes for a missing value."""
        try:
            return any(math.isfinite(self.numbers.read(row[column.index])) for row in self.rows)
        except ValueError:
            return True

    def resolution(self, column: Column) -> float:
        """Return the size of a column's last digit."""
        texts = (repr(value) for value in self.values(column) if math.isfinite(value))
        places = (0 if text.endswith(".0") else len(text.partition(".")[2]) for text in texts)
        written = (row[column.index].replace(",", ".").partition(".")[2] for row in self.rows)
        return float(10 ** -max((*places, *(len(t) for t in written if t.isdigit())), default=0))

    def waters(self, inputs: InputColumns) -> list[RowWater]:
        """Convert each row with these inputs."""
        rows = map(inputs.converter(), *map(self.values, inputs.water_parts))
        if inputs.from_salinity:
            return [RowWater(*row) for row in rows]
        return [RowWater(practical_salinity(c, t, p), t, p, air) for c, t, p, air in rows]

    def salinities(self, inputs: InputColumns) -> list[float]:
        """Compute each row's salinity with these inputs."""
        return [water.salinity for water in self.waters(inputs)]


def median_difference(computed: list[float], in_file: list[float]) -> float:
    """Return the median size of the differences where the file has a value, or else NaN."""
    sizes = [abs(a - b) for a, b in zip(computed, in_file, strict=True) if math.isfinite(b)]
    return statistics.median([math.inf if math.isnan(x) else x for x in sizes] or [math.nan])
