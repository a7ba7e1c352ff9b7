"""Give each record its UTC, or the reason why it has none.

A lost line may have been a $PCTDT that changed the date, and a gap may hide a restart. So the
records after either wait for the next $PCTDT, and are dated only if that agrees with the last.
"""

import collections
import math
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
    starts: bool  # it is the first of its run that was found
    introduced: bool  # its file or its header is new, so an earlier run cannot be mistaken for it
    after_gap: bool


class ClockState(NamedTuple):
    """What export needs to repair a record's date. Times are in seconds, or NaN if not known."""

    set_s: float = math.nan  # when the clock was last set
    reading_s: float = math.nan  # of a clock that gave no date
    jumped_s: float = 0.0  # how much of that reading is from jumps that the run saw
    log: int = 0  # the number of its file
    after_gap: bool = False  # so that the board may have restarted unseen


@dataclass
class Dated(Generic[_Item]):
    """An item with its date, or the reason why it has none."""

    item: _Item
    unix_ms: int | None = None
    reason: str = ""  # why it has no date
    reconstructed_ms: int | None = None  # from an earlier pass, if there was one


class Dater(Generic[_Item]):
    """Dates records. Give it each line in order, and take what is `ready`, in that order."""

    def __init__(self) -> None:
        self._anchor: Utc | None = None
        self._new: Utc | None = None  # since the last record, which shows whose run it is of
        self._is_unconfirmed = self._lost = self._header_since = self._file_since = False
        self._held: collections.deque[Dated[_Item]] = collections.deque()
        self._ready: collections.deque[Dated[_Item]] = collections.deque()

    def new_file(self) -> None:
        """Take the start of another file."""
        self._file_since = True

    def header(self) -> None:
        """Take a $PCTDH."""
        self._header_since = True

    def lose(self) -> None:
        """Take a gap that may have held any line."""
        self._lost = True

    def time(self, time: Utc) -> None:
        """Take a $PCTDT, which confirms the held records' dates if it agrees with the last."""
        expected = self._anchor.unix_ms(time.time_ms) if self._anchor else None
        if expected is None or time.unix_s is None:
            self.flush()
        else:
            self.flush(abs(1000 * time.unix_s - expected) <= _AGREEMENT_MS)
        self._new = time
        self._lost = self._header_since = self._file_since = False

    def _begin(self, step: Step) -> None:
        self.flush()
        old, new = self._anchor, None if self._file_since else self._new
        # Live, the last run's repeated $PCTDT may be all that came before this run's records.
        is_own = step.introduced or bool(
            old
            and new
            and new != old
            and not step.sequence
            and new.time_ms <= step.time_ms + _POLL_MS
        )
        self._anchor, self._is_unconfirmed = new, self._lost or self._header_since or not is_own

    def _go_on(self, step: Step) -> None:
        is_fresh = False
        if new := self._new:
            self._anchor, self._is_unconfirmed = new, False
            is_fresh = -_POLL_MS <= step.time_ms - new.time_ms < _FRESH_MS
        self._is_unconfirmed |= self._lost or (step.after_gap and not is_fresh)

    def record(self, item: _Item, step: Step) -> None:
        """Take a record, and hold it if its date has yet to be confirmed."""
        (self._begin if step.starts else self._go_on)(step)
        self._new, self._lost = None, False
        anchor = self._anchor
        if not anchor or (unix_ms := anchor.unix_ms(step.time_ms)) is None:
            reason = f"the board said: {anchor.text}" if anchor else _NO_TIME
            self._ready.append(Dated(item, None, reason))
            return
        self._is_unconfirmed |= step.time_ms - anchor.time_ms > _OVERDUE_MS + step.interval_ms
        is_possible = 0 <= unix_ms < _LAST_UNIX_MS
        dated = Dated(item, unix_ms) if is_possible else Dated(item, None, "an impossible time")
        (self._held if self._is_unconfirmed else self._ready).append(dated)

    def other(self, item: _Item) -> None:
        """Take something that has no date, but must keep its place."""
        (self._held or self._ready).append(Dated(item))

    def _release(self, confirmed: bool) -> None:
        dated = self._held.popleft()
        if not confirmed and dated.unix_ms is not None:
            dated.unix_ms, dated.reason = None, _UNCONFIRMED
        self._ready.append(dated)

    def flush(self, confirmed: bool = False) -> None:
        """Release the held records, undated unless `confirmed`. Call it at the end."""
        while self._held:
            self._release(confirmed)

    def ready(self) -> Iterator[Dated[_Item]]:
        """Yield the items that wait for nothing more."""
        while len(self._held) > _MOST_HELD:
            self._release(False)
        while self._ready:
            yield self._ready.popleft()
