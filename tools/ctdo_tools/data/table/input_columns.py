"""The columns that are a table's inputs, and how their values are converted to ctdo's units."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ctdo import units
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
