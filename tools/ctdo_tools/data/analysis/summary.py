"""The lines that sum up a replay: whether it is plausible, its counts, and its differences."""

import collections
from collections.abc import Iterator

from ctdo import flags as bits
from ctdo import quality
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.common.output import aligned
from ctdo_tools.data.analysis import explain_difference, suggest_options
from ctdo_tools.data.analysis.statistics import OUT_OF_RANGE, Statistics
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.model import FLAGGED_BAD

_LOG_ROUNDING = {"salinity": 3e-4, "o2_sat_pct": 0.003}
_OXYGEN = bits.OXYGEN_RANGE | bits.OXYGEN_INVALID
_CHECK = "a wrong unit or column, specific conductance, or absolute pressure"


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


def check_plausibility(recording: Recording, stats: Statistics) -> bool:
    """Warn if the results are missing, out of range or far from the file's.

    Return whether any row is of use.
    """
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
        return True
    lead = "warning" if is_usable else "nothing usable came out"
    recording.messages.info("\n  ".join([f"{lead}: {headline}", *causes]))
    return is_usable


def description(recording: Recording) -> str:
    """Say what kind of file it is, and how it was read."""
    return "\n  ".join([f"{recording.name}: {recording.kind}", *recording.description])


def _against_the_board(stats: Statistics) -> Iterator[str]:
    if stats.other_flags or stats.one_sided:
        yield f"records with other flags than the board's: {stats.other_flags}"
        yield f"records where only one of the board and replay has a value: {stats.one_sided}"
    if stats.other_flags and stats.has_deep_sleep:
        yield (
            "with DEEP_SLEEP the board forgets its spike and flat line history at each wake, "
            "while replay keeps it and so may flag more"
        )
    for bug in sorted(stats.possible_bugs):
        differs = bug.result and stats.differences[bug.result].worst > _LOG_ROUNDING[bug.result]
        if differs or stats.changed_bits & bug.flag:
            yield f"a corrected fault changes these results: ctdo {bug.release} {bug.text}"


def report(recording: Recording, stats: Statistics, kernel: str = "full") -> Iterator[str]:
    """Yield the summary's lines: the flags, the reader's lines, and the differences."""
    yield f"{stats.rows} rows, {stats.flagged} flagged"
    counts: collections.Counter[str] = collections.Counter()
    for flags, count in stats.by_flags.items():
        counts.update(dict.fromkeys(quality.reasons(flags), count))
    for problem, count in stats.problems.items():
        counts[f"{problem} (first on line {stats.first_line[problem]})"] = count
    for reason, count in counts.most_common():
        yield f"{count:9d}  {reason}"
    yield from recording.messages.summary
    yield from _against_the_board(stats)
    rows = [
        [name, recording.compared[name], str(d.count), f"{d.median():.2g}", f"{d.worst:.2g}"]
        + [d.worst_line]
        for name, d in stats.differences.items()
        if d.count
    ]
    if not rows:
        yield "nothing to compare: no good row has the file's own salinity, density or saturation"
        return
    yield aligned(
        [["difference in", "from column", "rows", "median", "worst", "on line"], *rows], 2
    )
    if not stats.is_far():  # which has been said first, and then small reasons would mislead
        yield from (f"- {text}" for text in explain_difference.reasons(recording, stats, kernel))


def validate_limits(recording: Recording, limits: dict[str, float]) -> None:
    """Raise UserError if the file lacks what --check is to compare."""
    have = [name for name in recording.compared if name != "flags"]
    if not have:
        raise UserError("--check: the file has no salinity, density or saturation to compare with")
    for name in limits:
        if name and name not in have:
            raise UserError(f"--check {name}: the file can be compared in {', '.join(have)}")


def is_within(stats: Statistics, limits: dict[str, float], messages: Messages) -> bool:
    """Compare each worst difference with its limit. The limit named "" is for all the others."""
    misses = ["some values are in only one of the log and replay"] if stats.one_sided else []
    compared = max((difference.count for difference in stats.differences.values()), default=0)
    if not compared:
        misses.append("no row could be compared")
    elif compared < stats.rows:
        messages.info(f"the check covers {compared} of {stats.rows} rows")
        if 2 * compared < stats.rows:
            misses.append("most rows could not be compared")
    for name, difference in stats.differences.items():
        limit = limits.get(name, limits.get(""))
        if name in limits and not difference.count:
            misses.append(f"{name} could not be compared")
        elif limit is not None and difference.worst > limit:
            misses.append(f"{name} differs by {difference.worst:.3g}, over {limit:g}")
    messages.info(f"check failed: {'; '.join(misses)}" if misses else "check passed")
    return not misses
