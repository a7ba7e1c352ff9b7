"""What goes to standard error at the end, and the verdict of --check."""

import collections

from ctdo import quality
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.common.output import aligned
from ctdo_tools.data.analysis import explain_difference
from ctdo_tools.data.analysis.statistics import Statistics
from ctdo_tools.data.logs import known_bugs
from ctdo_tools.data.recording import Recording


def can_check(recording: Recording, limits: dict[str, float]) -> None:
    have = [name for name in recording.compared if name != "flags"]
    if not have:
        raise UserError("--check: the file has no salinity, density or saturation to compare with")
    for name in limits:
        if name and name not in have:
            raise UserError(f"--check {name}: the file can be compared in {', '.join(have)}")


def report(recording: Recording, stats: Statistics, kernel: str, messages: Messages) -> None:
    note(f"{stats.rows} rows, {stats.flagged} flagged")
    counts: collections.Counter[str] = collections.Counter()
    for flags, count in stats.by_flags.items():
        counts.update(dict.fromkeys(quality.reasons(flags), count))
    for problem, count in stats.problems.items():
        counts[f"{problem} (first on line {stats.first_line[problem]})"] = count
    for reason, count in counts.most_common():
        note(f"{count:9d}  {reason}")
    for remark in messages.summary:
        note(remark)
    if stats.other_flags or stats.one_sided:
        note(f"records with other flags than the board's: {stats.other_flags}")
        note(f"records with a value on one side only: {stats.one_sided}")
    if stats.other_flags and "deep sleep" in recording.traits:
        note(
            "with DEEP_SLEEP the board forgets its spike and flat line history at each wake, "
            "while replay keeps it and so may flag more"
        )
    for remark in known_bugs.told(recording, stats):
        note(remark)
    rows = [
        [name, recording.compared[name], str(d.count), f"{d.median():.2g}", f"{d.worst:.2g}"]
        + [d.worst_line]
        for name, d in stats.differences.items()
        if d.count
    ]
    if not rows:
        note("nothing to compare: no good row has the file's own salinity, density or saturation")
        return
    note(
        aligned([["difference in", "from column", "rows", "median", "worst", "on line"], *rows], 2)
    )
    if stats.is_far():
        return  # it has been said first, and small reasons would mislead
    for reason in explain_difference.find(recording, stats, kernel):
        note(f"- {reason}")


def passes(stats: Statistics, limits: dict[str, float]) -> bool:
    misses = ["some values are on one side only"] if stats.one_sided else []
    if not any(difference.count for difference in stats.differences.values()):
        misses.append("no row could be compared")
    compared = max((difference.count for difference in stats.differences.values()), default=0)
    if 0 < compared < stats.rows:
        note(f"the check covers {compared} of {stats.rows} rows")
        misses += ["most rows could not be compared"] * (2 * compared < stats.rows)
    for name, difference in stats.differences.items():
        limit = limits.get(name, limits.get(""))
        if name in limits and not difference.count:
            misses.append(f"{name} could not be compared")
        elif limit is not None and difference.worst > limit:
            misses.append(f"{name} differs by {difference.worst:.3g}, over {limit:g}")
    note(f"check failed: {'; '.join(misses)}" if misses else "check passed")
    return not misses
