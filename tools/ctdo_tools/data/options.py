"""How to read a file. Each field is named after its flag of `ctdo replay`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ctdo.constants import ATMOSPHERE_HPA

ALREADY_COMPENSATED = -1.0  # as an `optode_salinity`
NO_HEADER = 0  # as a `header_line`


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file. None or False means that nothing was said."""

    # For any file.
    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    air_hpa: float | None = None  # from --air-pressure or --altitude
    with_times: bool = True  # False saves parsing each row's date

    # For a table. A column is given by its name, by its position from 1, or as "none".
    conductivity_column: str | None = None
    temperature_column: str | None = None
    pressure_column: str | None = None
    oxygen_column: str | None = None
    air_pressure_column: str | None = None
    salinity_column: str | None = None
    saturation_column: str | None = None
    density_column: str | None = None
    time_column: str | None = None
    conductivity_unit: str | None = None
    temperature_unit: str | None = None
    pressure_unit: str | None = None
    oxygen_unit: str | None = None
    air_pressure_unit: str | None = None
    time_unit: str | None = None
    secondary: bool = False
    ipts68: bool = False
    pressure_is: str | None = None  # "sea" or "absolute"
    specific: float | None = None  # per °C
    header_line: int | None = None
    ignore_marks: bool = False  # the file's QC flags
    date_order: str | None = None

    # For a serial capture.
    sensor: str | None = None
    fields: str | None = None
    set: Mapping[str, Any] | None = None  # the driver's settings

    # For a log. `calibration` has settings that replace those of its header.
    calibration: Mapping[str, Any] | None = None
    name: Sequence[str] | None = None  # of the deployments to read
    dates: Sequence[float] | None = None  # no flag: each record's, as export reconstructs it

    # For more than one kind of file.
    optode_salinity: float | None = None
    salinity: float | None = None
    pressure: float | None = None

    @property
    def air_or_standard_hpa(self) -> float:
        """Return the air pressure that was given, or else one atmosphere."""
        return self.air_hpa or ATMOSPHERE_HPA

    def given(self) -> list[str]:
        """Return the names of the fields that say something."""
        return [
            name for name, value in vars(self).items() if value is not None and value is not False
        ]

    def named_columns(self) -> list[str]:
        """Return what the user has called columns, in lower case."""
        return [getattr(self, name).lower() for name in self.given() if name.endswith("_column")]


# What a reader can list as its OPTIONS. Every reader takes those that are for any file.
FOR_ANY_FILE = {"encoding", "decimal", "sheet", "air_hpa", "with_times"}
FOR_CAPTURES = {"sensor", "fields", "set", "salinity", "pressure"}
FOR_LOGS = {"calibration", "name", "dates", "optode_salinity", "salinity", "pressure"}
FOR_TABLES = set(vars(ReadOptions())) - {"sensor", "fields", "set", "calibration", "name", "dates"}
