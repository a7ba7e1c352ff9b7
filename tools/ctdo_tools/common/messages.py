"""What a step has to tell the user, as data. Only the commands print it."""

from dataclasses import dataclass, field


@dataclass
class Messages:
    """Lines for the user. Rows are streamed, so these grow while the rows are read."""

    pending: list[str] = field(default_factory=list)  # to be shown as soon as possible
    summary: list[str] = field(default_factory=list)  # complete after the last row
    fraction_read: float | None = None  # for a progress line

    def info(self, text: str) -> None:
        """Add a line that is not a warning."""
        self.pending.append(text)

    def warn(self, text: str) -> None:
        """Add a warning."""
        self.pending.append(f"warning: {text}")
