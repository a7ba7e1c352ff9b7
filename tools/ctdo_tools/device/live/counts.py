"""Count the records, and the damaged lines, gaps and restarts between them."""


class Counts:
    """The totals since the port was opened."""

    def __init__(self) -> None:
        self.records = self.damaged = self.gaps = self.lost = self.restarts = 0
        self._last: float | None = None

    def add(self, sequence: float) -> tuple[bool, int]:
        """Count a record. Return whether a restart came before it, and how many were lost."""
        last, self._last = self._last, sequence
        self.records += 1
        if last is None:
            return False, 0
        if sequence <= last:
            self.restarts += 1
            return True, 0
        lost = int(sequence - last) - 1
        if lost:
            self.gaps += 1
        self.lost += lost
        return False, lost

    def summary(self) -> str:
        """Return the totals as one line."""
        return (
            f"records: {self.records}, bad checksums or cut lines: {self.damaged}, "
            f"gaps: {self.gaps} ({self.lost} records), restarts: {self.restarts}"
        )
