"""Load a stopped board's config.py, and use the hardware that it sets up."""

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.transport.session import Session

_NAP_MS = 10_000  # well within the lease


def load_config(session: Session) -> None:
    """Import the board's config, which stays defined there as `config`."""
    if cause := session.attempt("import config, time"):
        raise UserError(f"the board's config does not load ({cause}): run ctdo flash")


def power_sensors(session: Session) -> None:
    """Switch the sensors on, and wait for them. They stay on until the board restarts."""
    if session.value("getattr(config, 'POWER', None) is not None"):
        session.run("config.POWER(1)")
    if warm_up_ms := session.value("getattr(config, 'WARM_UP_MS', 0)"):
        note(f"waiting {warm_up_ms / 1000:g} s for the sensors to warm up")
    for done_ms in range(0, warm_up_ms, _NAP_MS):
        session.run(f"time.sleep_ms({min(_NAP_MS, warm_up_ms - done_ms)})")
