"""For the summary of logs: the dates that they cover, each start, and the outages between."""

import collections
from collections.abc import Iterator

from ctdo_tools.common import dates
from ctdo_tools.data.logs.stream import Entry
from ctdo_tools.data.logs.utc import Dated

_MOST_STARTS = 200
_MOST_KINDS = 20


def _count(counts: collections.Counter[str], kind: str) -> None:
    counts[kind if kind in counts or len(counts) < _MOST_KINDS else "others"] += 1


class OutageReport:
    """Collects the starts and the dates of a stream of records, in bounded memory."""

    def __init__(self) -> None:
        self._runs = self._dated = self._empty = 0
        self._waiting: Dated[Entry] | None = None  # a start that has measured nothing yet
        self._span: tuple[int, int] | None = None
        self._last_ms: int | None = None
        self._starts: list[str] = []
        self._later: collections.Counter[str] = collections.Counter()  # starts, by cause
        self._undated: collections.Counter[str] = collections.Counter()

    def add(self, dated: Dated[Entry]) -> None:
        """Take a record."""
        unix_ms = dated.unix_ms
        if dated.item.starts:
            self._empty += bool(self._waiting)
            self._waiting = dated
        if self._waiting and dated.item.record and dated.item.record.has_measurement:
            self._start(self._waiting.item, self._waiting.unix_ms)
            self._waiting = None
        if not self._waiting:
            self._last_ms = unix_ms
        if unix_ms is None:
            has_clock = dated.item.run.header.get("clock") or dated.reason.startswith("the board")
            _count(self._undated, dated.reason if has_clock or self._dated else "no CLOCK is set")
        else:
            self._dated += 1
            first, last = self._span or (unix_ms, unix_ms)
            self._span = min(first, unix_ms), max(last, unix_ms)

    def _start(self, entry: Entry, unix_ms: int | None) -> None:
        self._runs += 1
        cause = str(entry.reset or "not recorded")
        if self._runs > _MOST_STARTS:
            _count(self._later, cause)
            return
        if self._runs > 1 and (unix_ms is None or self._last_ms is None):
            self._starts.append("  outage of unknown length")
        elif unix_ms is not None and self._last_ms is not None:
            lost_ms = unix_ms - self._last_ms
            what = "outage of" if lost_ms >= 0 else "warning: the dates go back by"
            since = dates.iso(self._last_ms)
            self._starts.append(f"  {what} {dates.duration(abs(lost_ms))}, from {since}")
        when = "with no date" if unix_ms is None else f"at {dates.iso(unix_ms)}"
        sequence = entry.record.sequence if entry.record else 0
        what = f"a run from its record {sequence}" if sequence else "start"
        self._starts.append(f"{what} {when}, line {entry.line} of {entry.file}; reset: {cause}")

    def lines(self, empty_logs: int) -> Iterator[str]:
        """Yield the summary's lines. `empty_logs` counts those with no record at all."""
        if self._span:
            first, last = map(dates.iso, self._span)
            yield f"dated records: {self._dated}, from {first} to {last}"
        if self._undated:
            yield f"records with no date: {self._undated.total()}"
            for reason, count in self._undated.most_common():
                yield f"{count:9d}  {reason}"
        yield from self._starts
        for cause, count in self._later.most_common():
            yield f"and {count} more starts; reset: {cause}"
        if self._runs > 1:
            yield f"restarts: {self._runs - 1}"
        if empty := empty_logs + self._empty + bool(self._waiting):
            yield f"starts that recorded nothing: {empty}"
