"""What every kind of file is read into."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ctdo._types import OxygenApplied

Time = float | datetime
ELAPSED = "Elapsed time (s)"  # the label of a time that is in seconds
RESULT_COLUMNS = ("salinity", "sigma_t", "o2_sat_pct", "o2_umol_kg", "flags", "flag_reasons")


class Row(NamedTuple):
    line: int
    cells: list[str]  # these pass through
    inputs: tuple[float, ...]  # the arguments of the on-board `row`
    theirs: tuple[float, ...]  # in the order of Source.compared
    problem: str = ""  # why the row is in doubt, for the summary
    marked: int = 0  # flags, from the file's own quality marks
    program: str = ""  # a new on-board object, from this row on
    added: tuple[str, ...] = ()  # in the order of Source.added
    unix_ms: int | None = None
    file: str = ""  # if there are several
    settings: dict[str, Any] | None = None  # that a log's record is computed with

    @property
    def place(self) -> str:
        return f"{self.line} of {self.file}" if self.file else str(self.line)


@dataclass
class Recording:
    kind: str
    columns: list[str]
    rows: Iterator[Row]
    compared: dict[str, str]  # our result's name, and the file's column that has the same
    description: list[str]  # which column is what, for the user
    traits: set[str] = field(default_factory=set)  # what may explain a difference
    time: tuple[str, Callable[[list[str]], Time]] | None = None  # axis label, and its reader
    added: list[str] = field(default_factory=list)  # columns that come after our results
    steps: dict[str, float] = field(default_factory=dict)  # of the last digit of what is compared
    applied: "OxygenApplied | None" = None  # what the optode had done, if it is compensated here
    air_hpa: float = math.nan  # if it is fixed
    # Where columns were chosen: why these rows are far from the file's salinity, or out of range.
    causes: Callable[[list[list[str]], bool], list[str]] | None = None


def cast_program(from_salinity: bool, air_hpa: float, **settings: Any) -> str:
    given = "".join(f", {name}={value!r}" for name, value in settings.items())
    return f"Cast({None if from_salinity else '_kernel'}, {air_hpa!r}{given})"


def time_of(cell: str) -> Time:
    try:
        return float(cell)
    except ValueError:
        pass
    try:
        moment = datetime.fromisoformat(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", cell))
    except ValueError:
        return math.nan
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
