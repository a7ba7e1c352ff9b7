"""Compare a recovered board's clock with this computer's, and save that beside its logs."""

from pathlib import Path

from ctdo_tools.common import clock_checks
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import remote_config, set_clock
from ctdo_tools.device.transport.repl import PortGone, last_line
from ctdo_tools.device.transport.session import Session


def _read_ctd(session: Session, clock: set_clock.BoardClock) -> set_clock.ClockReading:
    remote_config.power_sensors(session)
    reading = clock.read()
    # The copy can take an hour, for which a pump should not run dry.
    session.run("if getattr(config, 'POWER', None) is not None:\n config.POWER(0)")
    return reading


def _save(session: Session, folder: Path, last_log: int) -> None:
    if not set_clock.has_clock(session):
        return
    if problem := set_clock.host_clock_problem():
        raise UserError(problem)
    clock = set_clock.BoardClock(session)
    if clock.kind == "volatile":
        raise UserError("an rp2's built-in RTC loses its time at every restart")
    reading = _read_ctd(session, clock) if clock.kind == "sensor" else clock.read()
    if reading.unix_s is None:
        raise UserError(clock.describe(reading))
    note(clock.describe(reading))
    check = clock.to_check(reading, last_log)
    if check.problem and not reading.problem:
        note(f"the board does not trust its clock, since {check.problem}")
    folder.mkdir(parents=True, exist_ok=True)
    clock_checks.append(folder, check)
    note(f"{folder / clock_checks.FILE_NAME}: saved the clock's error, for ctdo export")


def save(session: Session, folder: Path, last_log: int) -> None:
    """Save the comparison, if there is a CLOCK. A failure only warns, as the logs matter more."""
    try:
        _save(session, folder, last_log)
    except PortGone:
        raise
    except (UserError, OSError) as error:
        note(f"warning: the clock's error is not saved: {last_line(error)}")
        session.interrupt()
