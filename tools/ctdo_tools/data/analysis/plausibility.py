"""Whether the results as a whole make sense, which the user must be told before anything else."""

from typing import NamedTuple

from ctdo import flags as bits
from ctdo_tools.data.analysis.statistics import OUT_OF_RANGE, Statistics
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.model import FLAGGED_BAD

_SAMPLE = 200
_OXYGEN = bits.OXYGEN_RANGE | bits.OXYGEN_INVALID
_CHECK = "a wrong unit or column, specific conductance, or absolute pressure"


class Verdict(NamedTuple):
    lines: list[str]
    is_usable: bool


def _rows_with(stats: Statistics, mask: int) -> int:
    return sum(count for flags, count in stats.by_flags.items() if flags & mask)


def _causes(recording: Recording, stats: Statistics, is_far: bool) -> list[str]:
    if not recording.causes:
        return []
    points = stats.far.items if is_far else stats.doubtful.items
    rows = [point.row.cells for point in points if not point.row.problem]
    found = recording.causes(rows[:: 1 + len(rows) // _SAMPLE], is_far)
    return [f"likely cause: {cause}" for cause in found]


def _no_result(recording: Recording, stats: Statistics) -> list[str]:
    problem, count = (stats.problems.most_common(1) or [("", 0)])[0]
    if 2 * count <= stats.rows:
        is_missing = 2 * _rows_with(stats, bits.CTD_MISSING) > stats.rows
        return ["an input is missing"] if is_missing else _causes(recording, stats, False)
    if problem == FLAGGED_BAD:
        return ["the file marks most of them bad: --ignore-marks computes them all the same"]
    hint = "; that may be a shifted column, or need --decimal" * bool(recording.causes)
    return [f"most have this fault: {problem}{hint}"]


def judge(recording: Recording, stats: Statistics) -> Verdict:
    rows, outside = stats.rows, _rows_with(stats, OUT_OF_RANGE | bits.CTD_INVALID)
    # A driver has checked each line, so a dry cell there is a true reading.
    is_usable = bool(stats.usable if recording.causes else stats.with_result)
    if not stats.with_result:
        headline, causes = "no row has a result", _no_result(recording, stats)
    elif stats.is_far():
        headline = (
            f"salinity is far from the file's own {recording.compared['salinity']!r} in "
            f"{stats.far_count} of {stats.salinities} rows"
        )
        causes = _causes(recording, stats, True) or [f"look for {_CHECK}"]
        causes.append("if it is the file's salinity that is wrong, give --salinity-column none")
    elif 2 * outside > rows:
        headline = f"{outside} of {rows} rows are dry or outside the equations' range"
        causes = _causes(recording, stats, False)
    elif 2 * _rows_with(stats, _OXYGEN) > rows:
        headline = f"oxygen is out of range in {_rows_with(stats, _OXYGEN)} of {rows} rows"
        causes = [
            "likely cause: its unit or its column is wrong: see --oxygen-unit and --oxygen-column"
        ]
        causes *= bool(recording.causes)
    elif not is_usable:
        headline, causes = "no row is both in range and unflagged", _no_result(recording, stats)
    else:
        return Verdict([], True)
    lead = "warning" if is_usable else "nothing usable came out"
    return Verdict([f"{lead}: {headline}", *(f"  {cause}" for cause in causes)], is_usable)
