"""The count of records, and of what went astray between them."""


class Counts:
    def __init__(self) -> None:
        self.records = self.damaged = self.gaps = self.lost = self.restarts = 0
        self._last: float | None = None

    def add(self, sequence: float) -> tuple[bool, int]:
        """Whether the instrument restarted before this record, and how many records were lost."""
        last, self._last = self._last, sequence
        self.records += 1
        if last is None:
            return False, 0
        if sequence <= last:
            self.restarts += 1
            return True, 0
        lost = int(sequence - last) - 1
        self.gaps += bool(lost)
        self.lost += lost
        return False, lost

    def summary(self) -> str:
        return (
            f"records: {self.records}, bad checksums or cut lines: {self.damaged}, "
            f"gaps: {self.gaps} ({self.lost} records), restarts: {self.restarts}"
        )
