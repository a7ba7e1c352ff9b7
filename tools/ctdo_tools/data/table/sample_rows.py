"""Some of a table's rows, on which to try a way of reading it."""

import math
import statistics
from typing import NamedTuple

from ctdo.salinity import practical_salinity
from ctdo_tools.data.table.input_columns import InputColumns
from ctdo_tools.data.table.numbers import NumberFormat
from ctdo_tools.data.table.quantities import Column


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
