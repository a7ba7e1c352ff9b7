"""What goes to standard error at the end, and the verdict of --check."""

import collections

from ctdo import quality
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.common.output import aligned
from ctdo_tools.data.analysis import explain_difference
from ctdo_tools.data.analysis.statistics import Tally
from ctdo_tools.data.logs import known_bugs
from ctdo_tools.data.recording import Source


def can_check(source: Source, limits: dict[str, float]) -> None:
    have = [name for name in source.compared if name != "flags"]
    if not have:
        raise UserError("--check: the file has no salinity, density or saturation to compare with")
    for name in limits:
        if name and name not in have:
            raise UserError(f"--check {name}: the file can be compared in {', '.join(have)}")


def report(source: Source, tally: Tally, kernel: str, messages: Messages) -> None:
    note(f"{tally.rows} rows, {tally.flagged} flagged")
    counts: collections.Counter[str] = collections.Counter()
    for flags, count in tally.by_flags.items():
        counts.update(dict.fromkeys(quality.reasons(flags), count))
    for problem, count in tally.problems.items():
        counts[f"{problem} (first on line {tally.first_line[problem]})"] = count
    for reason, count in counts.most_common():
        note(f"{count:9d}  {reason}")
    for remark in messages.summary:
        note(remark)
    if tally.other_flags or tally.one_sided:
        note(f"records with other flags than the board's: {tally.other_flags}")
        note(f"records with a value on one side only: {tally.one_sided}")
    if tally.other_flags and "deep sleep" in source.traits:
        note(
            "with DEEP_SLEEP the board forgets its spike and flat line history at each wake, "
            "while replay keeps it and so may flag more"
        )
    for remark in known_bugs.told(source, tally):
        note(remark)
    rows = [
        [name, source.compared[name], str(d.count), f"{d.median():.2g}", f"{d.worst:.2g}"]
        + [d.worst_line]
        for name, d in tally.differences.items()
        if d.count
    ]
    if not rows:
        note("nothing to compare: no good row has the file's own salinity, density or saturation")
        return
    note(
        aligned([["difference in", "from column", "rows", "median", "worst", "on line"], *rows], 2)
    )
    if tally.is_far():
        return  # it has been said first, and small reasons would mislead
    for reason in explain_difference.find(source, tally, kernel):
        note(f"- {reason}")


def passes(tally: Tally, limits: dict[str, float]) -> bool:
    misses = ["some values are on one side only"] if tally.one_sided else []
    if not any(difference.count for difference in tally.differences.values()):
        misses.append("no row could be compared")
    compared = max((difference.count for difference in tally.differences.values()), default=0)
    if 0 < compared < tally.rows:
        note(f"the check covers {compared} of {tally.rows} rows")
        misses += ["most rows could not be compared"] * (2 * compared < tally.rows)
    for name, difference in tally.differences.items():
        limit = limits.get(name, limits.get(""))
        if name in limits and not difference.count:
            misses.append(f"{name} could not be compared")
        elif limit is not None and difference.worst > limit:
            misses.append(f"{name} differs by {difference.worst:.3g}, over {limit:g}")
    note(f"check failed: {'; '.join(misses)}" if misses else "check passed")
    return not misses
