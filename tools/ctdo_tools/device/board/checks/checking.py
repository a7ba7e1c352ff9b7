"""The steps of a check: power the sensors and read them, then the clock, disk and battery."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import remote_config, set_clock
from ctdo_tools.device.board.checks import clock, readings, supplies
from ctdo_tools.device.board.checks.finding import Finding
from ctdo_tools.device.transport.session import Session

if TYPE_CHECKING:
    from ctdo._types import Settings

_TURN_MS = 10_000  # well within the lease
_READ_SETTINGS = """
import json
from ctdo.instrument import settings
_settings, _hardware = settings.read(config.__dict__)
"""


def _settings(session: Session) -> "Settings":
    """Return the board's settings. They stay defined there, as `_settings` and `_hardware`."""
    remote_config.load_config(session)
    if cause := session.attempt(_READ_SETTINGS):
        raise UserError(f"the board's config is not valid ({cause}): run ctdo flash")
    settings: Settings = json.loads(session.value("json.dumps(_settings)"))
    return settings


def _probe(session: Session, wait_s: float) -> list[dict[str, Any]]:
    """Return what on_board/probe.py finds of each sensor."""
    session.load("probe", f"_probes = _Probes(_hardware['sensors'], {round(1000 * wait_s)})")
    told: list[str] = []
    while waiting := session.value(f"_probes.run({_TURN_MS})"):
        if waiting != told:
            note(f"still trying {', '.join(waiting)}")
        told = waiting
    session.run("_probes.stop()")
    return session.values("[_probe.found for _probe in _probes.all]")


def findings(session: Session, wait_s: float) -> Iterator[Finding]:
    """Check a stopped board, and yield each part's finding as it is known.

    `wait_s` is the longest wait for a streaming sensor's line.
    """
    settings = _settings(session)
    # Made first, so that a CTD's driver does not see time go back when the clock's code reads it.
    board_clock = set_clock.BoardClock(session) if settings.get("clock") else None
    if settings.get("power") and (cause := session.attempt("config.POWER(1)")):
        raise UserError(f"the config's POWER fails ({cause}), so the sensors cannot be read")
    remote_config.power_sensors(session)
    probed = _probe(session, wait_s)
    yield from readings.findings(probed, settings)
    if board_clock is None:
        yield Finding("clock", "the config has no CLOCK, so records have no date", is_judged=False)
    elif board_clock.kind != "sensor":
        yield clock.finding(board_clock, session.value("_hardware['commands'] is not None"))
    elif "values" in probed[session.value("config.SENSORS.index(config.CLOCK)")]:
        yield clock.finding(board_clock, has_controller=False)
        session.run("_probes.stop()")
    else:
        yield Finding("clock", f"it is the {board_clock.name}'s, which failed", has_failed=True)
    session.load("supplies")
    yield supplies.disk(session, settings)
    yield supplies.battery(session, settings)
