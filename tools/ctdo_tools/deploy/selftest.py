"""Check values computed by the files just copied to a board, and its config on its real pins."""

from ctdo import compute, kernels
from ctdo.salinity import conductivity
from ctdo_tools.targets.base import Rows, Target, TargetError
from ctdo_tools.targets.repl import Repl
from ctdo_tools.verify import printed
from ctdo_tools.verify.check import SETUP, evaluate

_START = """
import gc, time
from ctdo.instrument.loop import Instrument
from ctdo.kernels import load
gc.collect()
import config
gc.collect()
kernel = load(Instrument(config.__dict__, time).settings["kernel"])
"""
_WATERS = ((35.0, 10.0, 100.0), (15.0, 20.0, 10.0), (0.2, 5.0, 50.0))


class _Flashed(Target):
    description = "the flashed board"

    def __init__(self, repl: Repl) -> None:
        self._repl = repl

    def run(self, source: str) -> str:
        return self._repl.run(source, 60.0)

    def map(self, function: str, rows: Rows, setup: str = "") -> list[tuple[float, ...]]:
        # The host's helpers are not on this board, so the numbers travel as text.
        program = f"""{setup}
for _row in {[tuple(map(float, row)) for row in rows]}:
    _y = ({function})(*_row)
    print(*["%.12g" % _x for _x in (_y if isinstance(_y, tuple) else (_y,))])
"""
        return [tuple(map(float, line.split())) for line in self.run(program).splitlines()]

    def close(self) -> None:
        """The caller owns the port."""


def run(repl: Repl, kernel_name: str, enter_root: str) -> int:
    """The number of values checked. A miss raises."""
    board = _Flashed(repl)
    repl.enter(soft_reset=True)
    board.run(enter_root + SETUP)
    bits, checks = board.fraction_bits(), printed.core_checks()
    for check in checks:
        if (outcome := evaluate(check, board, bits)).verdict != "ok":
            raise TargetError(f"self-test: {check.source} is off by {outcome.worst:.3g}")
    repl.enter(soft_reset=True)  # a pyboard has no room for those equations and the instrument
    board.run(enter_root)
    rows = [(conductivity(s, t, p), t, p, 250.0) for s, t, p in _WATERS]
    # A table of the user's own may have any budget, so it is only held to being sane.
    limit = 0.03 if kernel_name in kernels.NAMES else 1.0
    for row, got in zip(rows, board.map("kernel", rows, _START), strict=True):
        if not all(abs(a - b) <= limit for a, b in zip(got[:4], compute(*row), strict=False)):
            raise TargetError(f"self-test: kernel {kernel_name} gives {got} for {row}")
    return len(rows) + sum(len(check.rows) for check in checks)
