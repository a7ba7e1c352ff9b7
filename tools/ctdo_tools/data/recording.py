"""What every reader returns: a stream of rows of numbers, and plain facts about the file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ctdo_tools.common.messages import Messages
from ctdo_tools.data.logs.deployments import Deployments
from ctdo_tools.data.logs.utc import ClockState
from ctdo_tools.data.table.input_columns import ColumnMapping
from ctdo_tools.data.table.timestamps import NO_TIME, RowTime

if TYPE_CHECKING:
    from ctdo._types import OxygenApplied

RESULT_COLUMNS = ("salinity", "sigma_t", "o2_sat_pct", "o2_umol_kg", "flags", "flag_reasons")


class FoilEquation(NamedTuple):
    """An optode's equation: a class in a module of ctdo.corrections, and its arguments."""

    module: str
    name: str
    coefficients: dict[str, Any]


@dataclass(frozen=True)
class FileSettings:
    """How to compute the rows of any file but a log."""

    from_salinity: bool  # the rows have salinity in place of conductivity
    air_hpa: float  # NaN if each row has its own
    oxygen_unit: str | None = None
    optode_applied: "OxygenApplied | None" = None  # if oxygen is still to be compensated
    foil: FoilEquation | None = None  # if the rows have phase in place of oxygen
    with_densities: bool = False  # sigma-theta and in-situ density are wanted too
    per_sigma_t: bool = False  # a kilogram is as `compute` has it, whatever the depth


@dataclass(frozen=True)
class LogSettings:
    """How to compute the records of one run of a log."""

    header: dict[str, Any]  # as the board had them
    values: dict[str, Any]  # with the user's overrides
    is_overridden: bool


class FileInputs(NamedTuple):
    """One row's measurements, with NaN for any that is missing."""

    conductivity_or_salinity: float  # in mS/cm, or salinity if the settings say so
    temperature_c: float
    pressure_dbar: float
    oxygen: float
    optode_temperature_c: float = math.nan
    air_hpa: float = math.nan


class LogInputs(NamedTuple):
    """One record's measurements, as the board's pipeline takes them."""

    time_ms: float
    sensor_flags: int
    measured: tuple[float, ...]


class Row(NamedTuple):
    """One sample, or a line that should have been one."""

    line: int
    cells: list[str]  # for Recording.columns; these pass through to the output
    inputs: FileInputs | LogInputs | None  # None for a log's damaged line
    file_values: tuple[float, ...] = ()  # for Recording.compared
    problem: str = ""  # what is wrong with the line, for the summary
    qc_flags: int = 0  # ctdo's flags for the file's QC codes
    test_flags: int = 0  # and those that it has from the board's spike and flat line tests
    time: RowTime = NO_TIME
    added: tuple[str, ...] = ()  # for Recording.added
    file: str = ""  # if there are several
    new_run: LogSettings | None = None  # on the first record of each run
    clock: ClockState = ClockState()  # for a log
    reconstructed_s: float = math.nan  # its date from an earlier pass, if there was one

    @property
    def place(self) -> str:
        """Return the line's number, and its file's name if there are several."""
        return f"{self.line} of {self.file}" if self.file else str(self.line)


@dataclass
class Recording:
    """A file that has been recognised. Its `rows` can be read once, while it is open."""

    kind: str
    columns: list[str]
    rows: Iterator[Row]
    settings: FileSettings | LogSettings  # for a log, those of its first run
    compared: dict[str, str]  # a result's name, and the file's column that has the same quantity
    description: list[str]  # how the file is read, for the user
    mapping: ColumnMapping | None = None  # if the inputs were chosen among named columns
    resolution: dict[str, float] = field(default_factory=dict)  # of each of `compared`
    added: list[str] = field(default_factory=list)  # columns that come after the results
    time_label: str = ""  # for a plot's axis; empty if the rows have no times of their own
    has_time_zone: bool = False
    is_binned: bool = False
    deployments: Deployments = field(default_factory=Deployments)  # complete after the last row
    unrecorded: list[tuple[int, int]] = field(default_factory=list)  # as in ClockLines
    # `open_recording` fills these in.
    name: str = ""
    position: tuple[float, float] = (math.nan, math.nan)  # degrees north and east
    messages: Messages = field(default_factory=Messages)

    @property
    def is_log(self) -> bool:
        return isinstance(self.settings, LogSettings)

    @property
    def from_salinity(self) -> bool:
        """Return whether the rows have salinity in place of conductivity."""
        return isinstance(self.settings, FileSettings) and self.settings.from_salinity
