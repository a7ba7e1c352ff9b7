"""Give each record its UTC, or the reason why it has none.

A lost line may have been a $PCTDT that changed the date, and a gap may hide a restart. So the
records after either wait for the next $PCTDT, and are dated only if that agrees with the last.
"""

import collections
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from ctdo_tools.data.logs.sentences import Utc

_Item = TypeVar("_Item")
_AGREEMENT_MS = 1000  # the drift at which the board itself writes a new $PCTDT
_OVERDUE_MS = 3_660_000  # the board writes one hourly
_FRESH_MS = 1000  # one less than this before a record was written for it
_POLL_MS = 5000  # one may also come this long after the time of its record
_MOST_HELD = 15000  # an hour at four records a second
_LAST_UNIX_MS = 1000 * 2**32
_NO_TIME = "no $PCTDT came before them"
_UNCONFIRMED = "lines are lost before them, and no later $PCTDT confirms the date"


class Step(NamedTuple):
    """How a record follows the one before it."""

    sequence: int
    time_ms: int
    interval_ms: int
    starts: bool  # it is the first of its run that we have
    introduced: bool  # its file or its header is new, so an earlier run cannot be mistaken for it
    after_gap: bool


@dataclass
class Dated(Generic[_Item]):
    item: _Item
    unix_ms: int | None = None
    reason: str = ""  # why it has no date


class Dater(Generic[_Item]):
    """Tell it of each line in order, and take what is `ready`, which keeps that order."""

    def __init__(self) -> None:
        self._anchor: Utc | None = None
        self._new: Utc | None = None  # since the last record, which shows whose run it is of
        self._in_doubt = self._lost = self._header_since = self._file_since = False
        self._held: collections.deque[Dated[_Item]] = collections.deque()
        self._ready: collections.deque[Dated[_Item]] = collections.deque()

    def new_file(self) -> None:
        self._file_since = True

    def header(self) -> None:
        self._header_since = True

    def lose(self) -> None:
        self._lost = True

    def time(self, time: Utc) -> None:
        expected = self._anchor.unix_ms(time.time_ms) if self._anchor else None
        if expected is None or time.unix_s is None:
            self.settle()
        else:
            self.settle(abs(1000 * time.unix_s - expected) <= _AGREEMENT_MS)
        self._new = time
        self._lost = self._header_since = self._file_since = False

    def _begin(self, step: Step) -> None:
        self.settle()
        old, new = self._anchor, None if self._file_since else self._new
        # Live, the last run's repeated $PCTDT may be all that came before this run's records.
        is_own = step.introduced or bool(
            old
            and new
            and new != old
            and not step.sequence
            and new.time_ms <= step.time_ms + _POLL_MS
        )
        self._anchor, self._in_doubt = new, self._lost or self._header_since or not is_own

    def _go_on(self, step: Step) -> None:
        is_fresh = False
        if new := self._new:
            self._anchor, self._in_doubt = new, False
            is_fresh = -_POLL_MS <= step.time_ms - new.time_ms < _FRESH_MS
        self._in_doubt |= self._lost or (step.after_gap and not is_fresh)

    def record(self, item: _Item, step: Step) -> None:
        (self._begin if step.starts else self._go_on)(step)
        self._new, self._lost = None, False
        anchor = self._anchor
        if not anchor or (unix_ms := anchor.unix_ms(step.time_ms)) is None:
            reason = f"the board said: {anchor.text}" if anchor else _NO_TIME
            self._ready.append(Dated(item, None, reason))
            return
        self._in_doubt |= step.time_ms - anchor.time_ms > _OVERDUE_MS + step.interval_ms
        is_possible = 0 <= unix_ms < _LAST_UNIX_MS
        dated = Dated(item, unix_ms) if is_possible else Dated(item, None, "an impossible time")
        (self._held if self._in_doubt else self._ready).append(dated)

    def other(self, item: _Item) -> None:
        """Something that has no date, but must keep its place."""
        (self._held or self._ready).append(Dated(item))

    def _release(self, confirmed: bool) -> None:
        dated = self._held.popleft()
        if not confirmed and dated.unix_ms is not None:
            dated.unix_ms, dated.reason = None, _UNCONFIRMED
        self._ready.append(dated)

    def settle(self, confirmed: bool = False) -> None:
        """Stop waiting. Call it at the end."""
        while self._held:
            self._release(confirmed)

    def ready(self) -> Iterator[Dated[_Item]]:
        while len(self._held) > _MOST_HELD:
            self._release(False)
        while self._ready:
            yield self._ready.popleft()
