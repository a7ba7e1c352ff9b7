"""Decide whether the results as a whole make sense, which the summary says first."""

from typing import NamedTuple

from ctdo import flags as bits
from ctdo_tools.data.analysis import suggest_options
from ctdo_tools.data.analysis.statistics import OUT_OF_RANGE, Statistics
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.model import FLAGGED_BAD

_OXYGEN = bits.OXYGEN_RANGE | bits.OXYGEN_INVALID
_CHECK = "a wrong unit or column, specific conductance, or absolute pressure"


class Plausibility(NamedTuple):
    """Lines that warn of implausible results, and whether any row is of use."""

    lines: list[str]
    is_usable: bool


def _rows_with(stats: Statistics, mask: int) -> int:
    return sum(count for flags, count in stats.by_flags.items() if flags & mask)


def _causes(recording: Recording, stats: Statistics, is_far: bool) -> list[str]:
    if not recording.mapping:
        return []
    kept = stats.far_rows if is_far else stats.flagged_rows
    rows = [each.row.cells for each in kept.items if not each.row.problem]
    found = suggest_options.suggest(recording.mapping, rows, is_far)
    return [f"likely cause: {cause}" for cause in found]


def _no_result(recording: Recording, stats: Statistics) -> list[str]:
    problem, count = (stats.problems.most_common(1) or [("", 0)])[0]
    if 2 * count <= stats.rows:
        is_missing = 2 * _rows_with(stats, bits.CTD_MISSING) > stats.rows
        return ["an input is missing"] if is_missing else _causes(recording, stats, False)
    if problem == FLAGGED_BAD:
        return ["the file flags most of them bad: --ignore-marks computes them all the same"]
    hint = "; that may be a shifted column, or need --decimal" if recording.mapping else ""
    return [f"most have this fault: {problem}{hint}"]


def assess(recording: Recording, stats: Statistics) -> Plausibility:
    """Check for no results, for most rows out of range, and for salinity far from the file's."""
    rows, outside = stats.rows, _rows_with(stats, OUT_OF_RANGE | bits.CTD_INVALID)
    # A driver has checked each line, so a dry cell there is a true reading.
    is_usable = bool(stats.usable if recording.mapping else stats.with_result)
    if not stats.with_result:
        headline, causes = "no row has a result", _no_result(recording, stats)
    elif stats.is_far():
        headline = (
            f"salinity is far from the file's own {recording.compared['salinity']!r} in "
            f"{stats.far_count} of {stats.with_salinity} rows"
        )
        causes = _causes(recording, stats, True) or [f"look for {_CHECK}"]
        causes.append("if it is the file's salinity that is wrong, give --salinity-column none")
    elif 2 * outside > rows:
        headline = f"{outside} of {rows} rows are dry or outside the equations' range"
        causes = _causes(recording, stats, False)
    elif 2 * _rows_with(stats, _OXYGEN) > rows:
        headline = f"oxygen is out of range in {_rows_with(stats, _OXYGEN)} of {rows} rows"
        cause = "its unit or its column is wrong: see --oxygen-unit and --oxygen-column"
        causes = [f"likely cause: {cause}"] if recording.mapping else []
    elif not is_usable:
        headline, causes = "no row is both in range and unflagged", _no_result(recording, stats)
    else:
        return Plausibility([], True)
    lead = "warning" if is_usable else "nothing usable came out"
    return Plausibility([f"{lead}: {headline}", *(f"  {cause}" for cause in causes)], is_usable)
