"""The lines that sum up a replay, and the result of --check."""

import collections
from collections.abc import Iterator
from typing import NamedTuple

from ctdo import quality
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import aligned
from ctdo_tools.data.analysis import explain_difference
from ctdo_tools.data.analysis.statistics import Statistics
from ctdo_tools.data.logs.known_bugs import KNOWN_BUGS
from ctdo_tools.data.recording import Recording

_LOG_ROUNDING = {"salinity": 3e-4, "o2_sat_pct": 0.003}


class CheckResult(NamedTuple):
    """Whether --check passed, and the lines that say why."""

    passed: bool
    lines: list[str]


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
    for bug in filter(stats.possible_bugs.__contains__, KNOWN_BUGS):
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


def check(stats: Statistics, limits: dict[str, float]) -> CheckResult:
    """Compare each worst difference with its limit. The limit named "" is for all the others."""
    lines, misses = (
        [],
        ["some values are in only one of the log and replay"] if stats.one_sided else [],
    )
    compared = max((difference.count for difference in stats.differences.values()), default=0)
    if not compared:
        misses.append("no row could be compared")
    elif compared < stats.rows:
        lines.append(f"the check covers {compared} of {stats.rows} rows")
        if 2 * compared < stats.rows:
            misses.append("most rows could not be compared")
    for name, difference in stats.differences.items():
        limit = limits.get(name, limits.get(""))
        if name in limits and not difference.count:
            misses.append(f"{name} could not be compared")
        elif limit is not None and difference.worst > limit:
            misses.append(f"{name} differs by {difference.worst:.3g}, over {limit:g}")
    lines.append(f"check failed: {'; '.join(misses)}" if misses else "check passed")
    return CheckResult(not misses, lines)
