"""Compare a board's CLOCK with this computer's, and set it. on_board/clock.py is the other end."""

from time import time
from typing import NamedTuple

from ctdo_tools.common import dates
from ctdo_tools.common.clock_checks import ClockCheck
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


class ClockReading(NamedTuple):
    """What a board's clock reads, whether or not that is a date."""

    unix_s: int | None  # None if it does not answer, or stands still
    ahead_s: float  # of this computer's, if it has a reading
    problem: str  # why the reading is no date, or ""


def _utc(unix_s: float) -> str:
    return dates.iso_second(int(unix_s)).replace("T", " ").replace("Z", " UTC")


def host_clock_problem() -> str:
    """Return why this computer's clock cannot be right, or "" if it can be."""
    if _FIRST_S <= (now_s := time()) < _LAST_S:
        return ""
    return f"this computer's clock says {_utc(now_s)}, which cannot be right: set it first"


def has_clock(session: Session) -> bool:
    """Load the board's config, and return whether it has a CLOCK."""
    remote_config.load_config(session)
    return bool(session.value("getattr(config, 'CLOCK', None) is not None"))


class BoardClock:
    """A stopped board's CLOCK. Its `kind` is "settable", "sensor" (a CTD's) or "volatile"."""

    def __init__(self, session: Session) -> None:
        self._session = session
        if not has_clock(session):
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
        self._warn_if_unrecorded()

    def _warn_if_unrecorded(self) -> None:
        if self._set_s() is None:
            note("warning: the board could not save when its clock was set: is its disk full?")

    def _set_s(self) -> int | None:
        set_s = self._session.value("_set_s()")
        return set_s if set_s is not None and _FIRST_S <= set_s < _LAST_S else None

    def read(self) -> ClockReading:
        """Read the clock against this computer's. For a CTD's, the sensors must have power."""
        is_ctd = self.kind == "sensor"
        function = "_reading" if is_ctd else "_tick"
        unix_s, at_ms, problem = self._session.value(f"{function}(config.CLOCK)")
        if unix_s is None:
            return ClockReading(None, 0.0, printable(problem))
        ahead_s = unix_s - (self._origin_s() + at_ms / 1000)
        if is_ctd:
            ahead_s += 0.5  # its line may be from anywhere within its second
        return ClockReading(unix_s, ahead_s, printable(problem))

    def describe(self, reading: ClockReading) -> str:
        """Put a reading and its error into words, even one that is no date."""
        unix_s, ahead_s, problem = reading
        if unix_s is None:
            return f"{self.name}: no date: {problem}"
        size = f"about {abs(ahead_s):.0f}" if self.kind == "sensor" else f"{abs(ahead_s):.1f}"
        way = "behind" if ahead_s < 0 else "ahead of"
        undated = f"no date: {problem}. It reads " if problem else ""
        return f"{self.name}: {undated}{_utc(unix_s)}, {size} s {way} this computer"

    def compare(self) -> ClockComparison:
        """Measure how far the clock is ahead. For a CTD's, the sensors must have power."""
        reading = self.read()
        if reading.problem:
            return ClockComparison(None, self.describe(reading._replace(unix_s=None)))
        return ClockComparison(reading.ahead_s, self.describe(reading))

    def to_check(self, reading: ClockReading, last_log: int) -> ClockCheck:
        """Add to a reading what export needs to correct this board's dates by it."""
        problem = reading.problem or self.distrust_reason(reading.ahead_s)
        board = self._session.value("_board_id()").hex()
        return ClockCheck(time(), reading.ahead_s, problem, self._set_s(), board, last_log)

    def distrust_reason(self, ahead_s: float) -> str:
        """Return why the instrument would take no date from the clock, or "" if it would."""
        return printable(self._session.value(f"_distrust({round(time() + ahead_s)})"))

    def trust(self) -> None:
        """Make the board forget any jump of the clock, and count its drift from now."""
        self._session.run(f"_trust({round(time())})")
        self._warn_if_unrecorded()


def advise_on_old_error(reading: ClockReading) -> None:
    """Say how to correct older logs, since setting the clock erases its error."""
    if reading.unix_s is not None:
        note(
            "setting the clock erases that error, so logs are best fetched first. For any that "
            f"were not, give ctdo export --clock-error={reading.ahead_s:.1f}"
        )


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
            if not host_clock_problem():  # or the error would be this computer's
                old = clock.read()
                note(f"before setting, {clock.describe(old)}")
                advise_on_old_error(old)
            clock.set()
            ahead_s, text = clock.compare()
            if ahead_s is None:
                raise UserError(text)
            note(f"the clock is set. {text}")
    except UserError as error:
        note(f"warning: the clock is not set: {last_line(error)}. Then run ctdo clock --set")
