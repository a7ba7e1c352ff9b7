"""`ctdo clock`: compare a board's CLOCK with this computer's, and set it."""

import argparse
from datetime import UTC, datetime
from time import time

from ctdo_tools.common.console import note, printable
from ctdo_tools.common.errors import TargetError, UserError
from ctdo_tools.device.board import remote_config
from ctdo_tools.device.transport import find_port
from ctdo_tools.device.transport.repl import PortGone
from ctdo_tools.device.transport.session import Session, stopped_board

_YEARS = range(2026, 2100)  # from before this was written to the last that a DS3231 holds
_ROUND_TRIPS = 5
_CTD_RIGHT_S = 5.0
_VOLATILE = (
    "an rp2's own RTC loses its time at every restart, and each command ends with one, so it is "
    "not set from here. Use a DS3231, or have a controller set the time"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    find_port.add_port(parser, "port")
    parser.add_argument("--set", action="store_true", help="set it from this computer's clock")


def _utc(unix_s: float) -> str:
    return f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%d %H:%M:%S} UTC"


def _doubt_of_host() -> str:
    if datetime.fromtimestamp(now_s := time(), UTC).year in _YEARS:
        return ""
    return f"this computer's own clock says {_utc(now_s)}, which cannot be right: set it first"


def _origin_s(session: Session) -> float:
    """This computer's time when the board's `_ms()` was 0, from the quickest of a few askings."""
    tries = []
    for _ in range(_ROUND_TRIPS):
        asked_s, board_ms, heard_s = time(), session.value("_ms()"), time()
        tries.append((abs(heard_s - asked_s), (asked_s + heard_s) / 2 - board_ms / 1000))
    return float(min(tries)[1])


def _open(session: Session) -> tuple[str, str]:
    """The clock's name and kind, as on_board/clock.py gives them."""
    remote_config.load_config(session)
    if session.value("getattr(config, 'CLOCK', None) is None"):
        raise UserError("the board's config has no CLOCK, so its records have no date")
    session.load("clock")
    name, kind = session.value("_kind(config)")
    return name, kind


def _set(session: Session, name: str) -> None:
    if doubt := _doubt_of_host():
        raise UserError(doubt)
    origin_s = _origin_s(session)
    whole_s = int(origin_s)
    try:
        session.run(f"_set(config.CLOCK, {whole_s}, {round(1000 * (whole_s - origin_s))})")
    except PortGone:
        raise
    except TargetError as error:
        cause = str(error).splitlines()[-1]
        raise UserError(f"the {name} cannot be set ({cause}): check its wiring") from error


def _compare(session: Session, name: str, is_ctd: bool = False) -> tuple[float | None, str]:
    """The seconds by which it is ahead, or None if it has no date, and that in words."""
    unix_s, at_ms, problem = session.value(f"{'_reading' if is_ctd else '_tick'}(config.CLOCK)")
    if problem:
        return None, printable(f"{name}: no date: {problem}")
    # A CTD's line may be from anywhere within its second.
    ahead_s = unix_s + 0.5 * is_ctd - (_origin_s(session) + at_ms / 1000)
    size = f"about {abs(ahead_s):.0f}" if is_ctd else f"{abs(ahead_s):.1f}"
    way = "behind" if ahead_s < 0 else "ahead of"
    return ahead_s, f"{name}: {_utc(unix_s)}, {size} s {way} this computer"


def _is_trusted(session: Session, ahead_s: float) -> bool:
    if reason := session.value(f"_distrust({round(time() + ahead_s)})"):
        print(printable(f"records have no date until ctdo clock --set, since {reason}"))
    return not reason


def set_after_flash(session: Session) -> None:
    """The install stands whatever happens here."""
    try:
        session.clear()
        name, kind = _open(session)
        if kind == "volatile":
            note(f"warning: {_VOLATILE}")
        elif kind == "sensor":
            note(f"the {name} keeps the time: check it with ctdo clock")
        else:
            _set(session, name)
            ahead_s, words = _compare(session, name)
            if ahead_s is None:
                raise UserError(words)
            note(f"the clock is set. {words}")
    except UserError as error:
        cause = str(error).splitlines()[-1]
        note(f"warning: the clock is not set: {cause}. Then run ctdo clock --set")


def _accept_ctd(session: Session, name: str, ahead_s: float | None, wanted: bool) -> None:
    how = f"the {name}'s clock is set with its own commands, through ctdo terminal"
    if not wanted:
        note(how)
    elif ahead_s is None or abs(ahead_s) > _CTD_RIGHT_S:
        raise UserError(f"{how}. Then run this again")
    else:
        session.run("clocks.forget()")
        note(f"that is within {_CTD_RIGHT_S:g} s, so the board will trust it")


def run(arguments: argparse.Namespace) -> int:
    if doubt := _doubt_of_host():
        if arguments.set:
            raise UserError(doubt)
        note(f"warning: {doubt}")
    with stopped_board(find_port.port(arguments.port)) as session:
        name, kind = _open(session)
        if kind == "sensor":
            remote_config.power_sensors(session)
        ahead_s, words = _compare(session, name, kind == "sensor")
        print(words, flush=True)
        if kind == "sensor":
            _accept_ctd(session, name, ahead_s, arguments.set)
        elif kind == "volatile":
            note(f"warning: {_VOLATILE}")
        elif arguments.set:
            _set(session, name)
            ahead_s, words = _compare(session, name)
            print(f"after setting, {words}")
        return 0 if ahead_s is not None and _is_trusted(session, ahead_s) else 1
