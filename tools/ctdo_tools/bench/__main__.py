"""Print the benchmark's tables, and exit with 1 if a target that the manual claims is missed."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

from ctdo_tools.bench import measure, reference
from ctdo_tools.output import table
from ctdo_tools.targets.emulated import Emulated

_CONTROL = """
from baseline import compute
def f(c, t, p, o2):
    r = compute(c, t, p, o2)
    return r[0], r[1], r[2], r[3]
"""
_IN_PLACE = """
from array import array
from ctdo.kernels import fpu
f = fpu.in_place(array("f", (sample + (0.0,) * 5) * {}))
"""
_APPLICATION_LIMITS = (500_000, 32_000)
# The label, the board, the conditions, and which limits the manual says are met.
_APPLICATIONS: tuple[tuple[str, str, dict[str, bool], tuple[bool, bool]], ...] = (
    ("frozen", "m0-frozen", {}, (True, True)),
    ("frozen, lived-in heap", "m0-frozen", {"lived_in": True}, (False, True)),
    ("from .mpy files", "m0", {}, (True, False)),
    ("from .mpy files, wordy sensors", "m0", {"wordy": True}, (False, False)),
)


@dataclass(frozen=True)
class Case:
    name: str
    module: str = ""
    setup: str = ""
    salinity: float = 35.0
    samples: int = 0
    at_least: float = 0.0  # times fewer instructions than the baseline
    at_most: float = float("inf")
    garbage: int | None = None


def _cases(board: str) -> Iterator[Case]:
    yield Case("baseline", "baseline")
    yield Case("control: baseline, wrapped", setup=_CONTROL, at_least=0.95, at_most=1.05)
    yield Case("empty function", setup="def f(c, t, p, o2):\n    pass")
    yield Case("ctdo.compute", "ctdo", at_least=1.1)
    yield Case("ctdo.compute, at S 0.2", "ctdo", salinity=0.2)
    on_m0 = board == "m0"
    yield Case("ocean", "ctdo.kernels.ocean", at_least=1.8 * on_m0, garbage=1200)
    yield Case("coastal", "ctdo.kernels.coastal")
    yield Case("freshwater", "ctdo.kernels.freshwater", salinity=0.2)
    if not on_m0:
        yield Case("fpu.compute", "ctdo.kernels.fpu", at_least=12)
        for count, target in ((1, 40), (256, 120)):
            setup = _IN_PLACE.format(count)
            yield Case(f"fpu in place, {count}", "", setup, 35.0, count, target, garbage=0)


def _kernels(board: Emulated) -> list[list[str]]:
    rows = [
        ["kernel", "instructions", "times fewer", "garbage, B", ".mpy, B", "heap, B", "target"]
    ]
    baseline = 0.0
    for case in _cases(board.name):
        setup = case.setup or f"from {case.module} import compute as f"
        cost = measure.kernel(board, setup, case.salinity, case.samples)
        baseline = baseline or cost.instructions
        ratio = baseline / cost.instructions
        met = case.at_least <= ratio <= case.at_most
        met &= case.garbage is None or cost.garbage <= case.garbage
        target = f"{case.at_least:g}: {'met' if met else 'MISSED'}" if case.at_least else ""
        sizes = map(str, measure.footprint(board, case.module)) if case.module else ("", "")
        figures = (f"{cost.instructions:.0f}", f"{ratio:.2f}", str(cost.garbage))
        rows.append([case.name, *figures, *sizes, target])
    in_c = reference.instructions(board.name)
    return [*rows, ["float C", str(in_c), f"{baseline / in_c:.2f}", "0", "", "", ""]]


def _application() -> tuple[list[list[str]], bool]:
    """The table, and whether it holds every target that the manual says is met."""
    rows = [
        ["whole application, emulated Cortex-M0", "instructions", "target", "heap, B", "target"]
    ]
    holds = True
    for label, name, conditions, claimed in _APPLICATIONS:
        with measure.open_board(name) as board:
            figures = measure.application(board, **conditions)
        rows.append([label])
        for figure, limit, claim in zip(figures, _APPLICATION_LIMITS, claimed, strict=True):
            rows[-1] += [f"{figure:.0f}", f"{limit}: {'met' if figure <= limit else 'MISSED'}"]
            holds &= figure <= limit or not claim
    return rows, holds


def main() -> int:
    print("Emulated instruction counts for one sample, not times on silicon.")
    reports = []
    for name in ("m0", "m4f"):
        with measure.open_board(name) as board:
            reports.append(f"\n{board.description}\n{table(_kernels(board))}")
        print(reports[-1], flush=True)
    rows, holds = _application()
    print(f"\n{table(rows)}")
    return int("MISSED" in "".join(reports) or not holds)


if __name__ == "__main__":
    sys.exit(main())
