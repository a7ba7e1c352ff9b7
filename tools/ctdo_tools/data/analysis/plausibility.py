"""Whether the results as a whole make sense, which the user must be told before anything else."""

from typing import NamedTuple

from ctdo import flags as bits
from ctdo_tools.data.analysis.statistics import OUT_OF_RANGE, Tally
from ctdo_tools.data.recording import Source
from ctdo_tools.data.table.model import REJECTED

_SAMPLE = 200
_OXYGEN = bits.OXYGEN_RANGE | bits.OXYGEN_INVALID
_CHECK = "a wrong unit or column, specific conductance, or absolute pressure"


class Verdict(NamedTuple):
    lines: list[str]
    is_usable: bool


def _rows_with(tally: Tally, mask: int) -> int:
    return sum(count for flags, count in tally.by_flags.items() if flags & mask)


def _causes(source: Source, tally: Tally, is_far: bool) -> list[str]:
    if not source.causes:
        return []
    points = tally.far.items if is_far else tally.doubtful.items
    rows = [point.row.cells for point in points if not point.row.problem]
    found = source.causes(rows[:: 1 + len(rows) // _SAMPLE], is_far)
    return [f"likely cause: {cause}" for cause in found]


def _no_result(source: Source, tally: Tally) -> list[str]:
    problem, count = (tally.problems.most_common(1) or [("", 0)])[0]
    if 2 * count <= tally.rows:
        is_missing = 2 * _rows_with(tally, bits.CTD_MISSING) > tally.rows
        return ["an input is missing"] if is_missing else _causes(source, tally, False)
    if problem == REJECTED:
        return ["the file marks most of them bad: --ignore-marks computes them all the same"]
    hint = "; that may be a shifted column, or need --decimal" * bool(source.causes)
    return [f"most have this fault: {problem}{hint}"]


def judge(source: Source, tally: Tally) -> Verdict:
    rows, outside = tally.rows, _rows_with(tally, OUT_OF_RANGE | bits.CTD_INVALID)
    # A driver has checked each line, so a dry cell there is a true reading.
    is_usable = bool(tally.usable if source.causes else tally.with_result)
    if not tally.with_result:
        headline, causes = "no row has a result", _no_result(source, tally)
    elif tally.is_far():
        headline = (
            f"salinity is far from the file's own {source.compared['salinity']!r} in "
            f"{tally.far_count} of {tally.salinities} rows"
        )
        causes = _causes(source, tally, True) or [f"look for {_CHECK}"]
        causes.append("if it is the file's salinity that is wrong, give --salinity-column none")
    elif 2 * outside > rows:
        headline = f"{outside} of {rows} rows are dry or outside the equations' range"
        causes = _causes(source, tally, False)
    elif 2 * _rows_with(tally, _OXYGEN) > rows:
        headline = f"oxygen is out of range in {_rows_with(tally, _OXYGEN)} of {rows} rows"
        causes = [
            "likely cause: its unit or its column is wrong: see --oxygen-unit and --oxygen-column"
        ]
        causes *= bool(source.causes)
    elif not is_usable:
        headline, causes = "no row is both in range and unflagged", _no_result(source, tally)
    else:
        return Verdict([], True)
    lead = "warning" if is_usable else "nothing usable came out"
    return Verdict([f"{lead}: {headline}", *(f"  {cause}" for cause in causes)], is_usable)
