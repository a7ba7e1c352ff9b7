"""The self-test: check values from the files just copied, and the config on its real pins."""

from ctdo import compute, kernels
from ctdo.salinity import conductivity
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import TargetError
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.config.check import Config
from ctdo_tools.device.transport.session import Session
from ctdo_tools.kernels.verify import printed
from ctdo_tools.kernels.verify.check import SETUP, evaluate
from ctdo_tools.targets.base import Rows, Target

_START = """
import gc, time
getattr(gc, "threshold", int)(4096)  # as at a start: holes would use up a pyboard's heap
from ctdo.instrument.loop import Instrument
from ctdo.kernels import load
gc.collect()
import config
gc.collect()
kernel = load(Instrument(config.__dict__, time).settings["kernel"])
"""
_WATERS = ((35.0, 10.0, 100.0), (15.0, 20.0, 10.0), (0.2, 5.0, 50.0))


class _Flashed(Target):
    """A board as a target, with only the files that were flashed."""

    description = "the flashed board"

    def __init__(self, session: Session) -> None:
        self._session = session

    def run(self, source: str) -> str:
        return self._session.run(source)

    def map(self, function: str, rows: Rows, setup: str = "") -> list[tuple[float, ...]]:
        # The host's helpers are not on this board, so the numbers travel as text.
        program = f"""{setup}
for _row in {[tuple(map(float, row)) for row in rows]}:
    _y = ({function})(*_row)
    print(*["%.12g" % _x for _x in (_y if isinstance(_y, tuple) else (_y,))])
"""
        return [tuple(map(float, line.split())) for line in self.run(program).splitlines()]

    def close(self) -> None:
        """Do nothing, since the caller closes the port."""


def _try_the_card(session: Session, board: Board) -> None:
    """Warn if LOG_MOUNT fails. The card may go in later, and sampling does not depend on it."""
    if cause := session.attempt("config.LOG_MOUNT()"):
        note(f"warning: LOG_MOUNT fails ({cause}). There is no log until it works")
        if board.port == "stm32":
            note("a pyboard reads no exFAT, and with MicroPython 1.24.0 no card at all")


def run(session: Session, board: Board, config: Config, whole: bool, prelude: str) -> None:
    """Run the self-test, and raise on a miss. Unless `whole`, it has only `compute` to check."""
    target, kernel_name = _Flashed(session), config.settings["kernel"]
    session.clear()
    target.run(prelude + (SETUP if whole else "from ctdo import compute"))
    bits = target.fraction_bits()
    checks = [each for each in printed.core_checks() if whole or "compute(" in each.function]
    for check in checks:
        if (outcome := evaluate(check, target, bits)).verdict != "ok":
            raise TargetError(f"self-test: {check.source} is off by {outcome.worst:.3g}")
    session.clear()  # a pyboard has too little heap for those equations and the instrument
    target.run(prelude)
    rows = [(conductivity(s, t, p), t, p, 250.0) for s, t, p in _WATERS]
    # A user's reduced kernel may have any budget, so it is only held to being sane.
    limit = 0.03 if kernel_name in kernels.NAMES else 1.0
    for row, got in zip(rows, target.map("kernel", rows, _START), strict=True):
        if not all(abs(a - b) <= limit for a, b in zip(got[:4], compute(*row), strict=False)):
            raise TargetError(f"self-test: kernel {kernel_name} gives {got} for {row}")
    count = len(rows) + sum(len(check.rows) for check in checks)
    note(f"self-test: {count} check values hold, and the config loads")
    if config.hardware["log_mount"] and config.settings["log_folder"] is not None:
        _try_the_card(session, board)
