"""How to make a data set. Each field is named after its flag of `ctdo export`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

YEARS = range(1900, 2200)  # any other is a slip, and xarray could not decode most of them


@dataclass(frozen=True)
class ExportOptions:
    """What the user has said about the data set."""

    files: Sequence[str]  # these two are only for the metadata
    calibration_file: str = ""
    started: Sequence[float] = ()  # in seconds since 1970, for each run that has no dates
    clock_error: float | None = None  # in seconds ahead
    utc_offset: float | None = None
    position: tuple[float, float] | None = None  # --latitude and --longitude
    attributes: Mapping[str, str] = field(default_factory=dict)
    kind: str | None = None  # --as
    bin: float | None = None
    oxygen_delay: float | None = None
    bursts: bool = False
