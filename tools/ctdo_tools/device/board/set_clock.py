"""Compare a board's CLOCK with this computer's, and set it. on_board/clock.py is the other end."""

from time import time
from typing import NamedTuple

from ctdo_tools.common import dates
from ctdo_tools.common.console import note, printable
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import remote_config
from ctdo_tools.device.transport.repl import last_line
from ctdo_tools.device.transport.session import Session

# From before this was written to the end of the last year that a DS3231 holds.
_FIRST_S, _LAST_S = (dates.to_unix_s(dates.parse_iso(day)) for day in ("2026-01-01", "2100-01-01"))
_ROUND_TRIPS = 5
VOLATILE_WARNING = (
    "warning: an rp2's built-in RTC loses its time at every restart, and each command ends with "
    "one, so it is not set from here. Use a DS3231, or have a controller set the time"
)


class ClockComparison(NamedTuple):
    """A board's clock against this computer's, as a number and in words."""

    ahead_s: float | None  # None if the board's has no date
    text: str


def _utc(unix_s: float) -> str:
    return dates.iso(1000 * int(unix_s)).replace("T", " ").replace("Z", " UTC")


def host_clock_problem() -> str:
    """Return why this computer's clock cannot be right, or "" if it can be."""
    if _FIRST_S <= (now_s := time()) < _LAST_S:
        return ""
    return f"this computer's clock says {_utc(now_s)}, which cannot be right: set it first"


class BoardClock:
    """A stopped board's CLOCK. Its `kind` is "settable", "sensor" (a CTD's) or "volatile"."""

    def __init__(self, session: Session) -> None:
        self._session = session
        remote_config.load_config(session)
        if session.value("getattr(config, 'CLOCK', None) is None"):
            raise UserError("the board's config has no CLOCK, so its records have no date")
        session.load("clock")
        self.name, self.kind = session.value("_kind(config)")

    def _origin_s(self) -> float:
        """Return this computer's time when the board's `_ms()` was 0, by the quickest reply."""
        tries = []
        for _ in range(_ROUND_TRIPS):
            asked_s, board_ms, heard_s = time(), self._session.value("_ms()"), time()
            tries.append((abs(heard_s - asked_s), (asked_s + heard_s) / 2 - board_ms / 1000))
        _, origin_s = min(tries)
        return float(origin_s)

    def set(self) -> None:
        """Set the clock from this computer's."""
        if problem := host_clock_problem():
            raise UserError(problem)
        origin_s = self._origin_s()
        whole_s = int(origin_s)
        at_ms = round(1000 * (whole_s - origin_s))
        if cause := self._session.attempt(f"_set(config.CLOCK, {whole_s}, {at_ms})"):
            raise UserError(f"the {self.name} cannot be set ({cause}): check its wiring")

    def compare(self) -> ClockComparison:
        """Measure how far the clock is ahead. For a CTD's, the sensors must have power."""
        is_ctd = self.kind == "sensor"
        function = "_reading" if is_ctd else "_tick"
        unix_s, at_ms, problem = self._session.value(f"{function}(config.CLOCK)")
        if problem:
            return ClockComparison(None, printable(f"{self.name}: no date: {problem}"))
        ahead_s = unix_s - (self._origin_s() + at_ms / 1000)
        if is_ctd:
            ahead_s += 0.5  # its line may be from anywhere within its second
        size = f"about {abs(ahead_s):.0f}" if is_ctd else f"{abs(ahead_s):.1f}"
        way = "behind" if ahead_s < 0 else "ahead of"
        text = f"{self.name}: {_utc(unix_s)}, {size} s {way} this computer"
        return ClockComparison(ahead_s, text)

    def distrust_reason(self, ahead_s: float) -> str:
        """Return why the instrument would take no date from the clock, or "" if it would."""
        return printable(self._session.value(f"_distrust({round(time() + ahead_s)})"))

    def trust(self) -> None:
        """Make the board forget any jump of the clock that it has seen."""
        self._session.run("clocks.forget()")


def set_after_flash(session: Session) -> None:
    """Set the clock if it can be set. A failure is only a warning, since the install is done."""
    try:
        session.clear()
        clock = BoardClock(session)
        if clock.kind == "volatile":
            note(VOLATILE_WARNING)
        elif clock.kind == "sensor":
            note(f"the {clock.name} keeps the time: check it with ctdo clock")
        else:
            clock.set()
            ahead_s, text = clock.compare()
            if ahead_s is None:
                raise UserError(text)
            note(f"the clock is set. {text}")
    except UserError as error:
        note(f"warning: the clock is not set: {last_line(error)}. Then run ctdo clock --set")
