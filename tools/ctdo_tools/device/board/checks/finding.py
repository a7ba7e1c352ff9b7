"""What the check found of one part, and how that is printed."""

from dataclasses import dataclass, field

from ctdo_tools.common.console import printable


@dataclass
class Finding:
    """One part's line of the report. Only `has_failed` changes the exit status."""

    part: str
    text: str
    has_failed: bool = False
    is_judged: bool = True  # False if the config gives nothing to hold it to
    questions: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        mark = "?" if self.questions else "ok" if self.is_judged else "-"
        lines = [f"{'FAIL' if self.has_failed else mark:<5} {self.part}: {self.text}"]
        return printable("\n".join(lines + [f"        {each}" for each in self.questions]))
