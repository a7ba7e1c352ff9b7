"""What a stopped board's own config.py wires up."""

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import TargetError, UserError
from ctdo_tools.device.transport.repl import PortGone
from ctdo_tools.device.transport.session import Session

_NAP_MS = 10_000  # well within the lease


def load_config(session: Session) -> None:
    """Leave it on the board as `config`."""
    try:
        session.run("import config, time")
    except PortGone:
        raise
    except TargetError as error:
        cause = str(error).splitlines()[-1]
        raise UserError(f"the board's config does not load ({cause}): run ctdo flash") from error


def power_sensors(session: Session) -> None:
    """They stay on until the board restarts."""
    if session.value("getattr(config, 'POWER', None) is not None"):
        session.run("config.POWER(1)")
    if warm_up_ms := session.value("getattr(config, 'WARM_UP_MS', 0)"):
        note(f"waiting {warm_up_ms / 1000:g} s for the sensors to warm up")
    for done_ms in range(0, warm_up_ms, _NAP_MS):
        session.run(f"time.sleep_ms({min(_NAP_MS, warm_up_ms - done_ms)})")
