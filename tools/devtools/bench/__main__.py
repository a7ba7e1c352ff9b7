"""Print the benchmark's tables, and exit with 1 if any target is missed."""

import statistics
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from ctdo_tools.common.output import aligned
from ctdo_tools.targets.emulators.qemu import EmulatedCortex
from devtools import setup
from devtools.bench import application, controller, measure

_CONTROL = """
from baseline import compute
def f(c, t, p, o2):
    r = compute(c, t, p, o2)
    return r[0], r[1], r[2], r[3]
"""
_IN_PLACE = """
from array import array
from {} import in_place
f = in_place(array("f", (sample + (0.0,) * 5) * {}))
"""
_IN_C = {
    "full": ("full", 35.0),
    "full, at S 0.2": ("full", 0.2),
    "ocean": ("ocean", 35.0),
    "coastal": ("coastal", 35.0),
    "freshwater": ("freshwater", 0.2),
}
_SAMPLE_CYCLES = 3_000_000  # sixteen a second then take under 40 % of a Pico
_REPLY_MS = 100
_HEAP_SHARE = 0.8
_SMALLEST_HEAP = 100_000  # a pyboard's
_PYBOARD_KEPT = 85_000
_APPLICATIONS = {
    "from .mpy files": {},
    "from .mpy files, optode's text on": {"wordy": True},
    "frozen": {"frozen": True},
}


@dataclass(frozen=True)
class Case:
    """One row of a board's table: what to run, and the targets that it must meet."""

    name: str
    module: str = ""
    setup: str = ""
    salinity: float = 35.0
    samples: int = 0
    at_least: float = 0.0  # times less work than the baseline
    at_most: float = float("inf")
    garbage: int | None = None


def _cases(board: str) -> Iterator[Case]:
    yield Case("baseline", "baseline")
    yield Case("control: baseline, wrapped", setup=_CONTROL, at_least=0.95, at_most=1.05)
    yield Case("empty function", setup="def f(c, t, p, o2):\n    pass")
    yield Case("ctdo.compute", "ctdo", at_least=1.1)
    yield Case("ctdo.compute, at S 0.2", "ctdo", salinity=0.2)
    on_m0 = board == "m0"
    yield Case("ocean", "ctdo.kernels.ocean", at_least=1.8 if on_m0 else 0.0, garbage=1200)
    yield Case("coastal", "ctdo.kernels.coastal")
    yield Case("freshwater", "ctdo.kernels.freshwater", salinity=0.2)
    if board == "m4f":
        yield Case("fpu.compute", "ctdo.kernels.fpu", at_least=12)
        yield Case("fpu.compute, at S 0.2", "ctdo.kernels.fpu", salinity=0.2)
        yield _in_place("fpu", "ctdo.kernels.fpu", 1, 40)
        yield _in_place("fpu", "ctdo.kernels.fpu", 256, 120)
    if board == "pico":
        yield Case("rp2040.compute", "ctdo.kernels.rp2040", at_least=6)
        yield Case("rp2040.compute, at S 0.2", "ctdo.kernels.rp2040", salinity=0.2, at_least=5)
        yield _in_place("rp2040", "ctdo.kernels.rp2040", 1, 8)
        yield _in_place("rp2040", "ctdo.kernels.rp2040", 256)
    if not on_m0:
        yield Case("ocean, compiled", "compiled_ocean")
        yield _in_place("ocean", "compiled_ocean", 1, 12 if board == "pico" else 0)
        yield _in_place("ocean", "compiled_ocean", 256)


def _in_place(name: str, module: str, count: int, target: float = 0.0) -> Case:
    setup = _IN_PLACE.format(module, count)
    return Case(f"{name} in place, {count}", "", setup, 35.0, count, target, garbage=0)


def _verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def _kernels(board: measure.Board) -> list[list[str]]:
    unit = "instructions" if isinstance(board, EmulatedCortex) else "cycles"
    rows = [["kernel", unit, "times fewer", "garbage, B", ".mpy, B", "heap, B", "target"]]
    baseline = 0.0
    for case in _cases(board.name):
        setup = case.setup or f"from {case.module} import compute as f"
        cost = measure.kernel(board, setup, case.salinity, case.samples)
        baseline = baseline or cost.work
        ratio = baseline / cost.work
        met = case.at_least <= ratio <= case.at_most
        met &= case.garbage is None or cost.garbage <= case.garbage
        target = _verdict(f"{case.at_least:g}", met) if case.at_least or not met else ""
        sizes = ["", ""]
        if case.module:
            sizes = [str(size) for size in measure.footprint(board, case.module)]
        figures = (f"{cost.work:.0f}", f"{ratio:.2f}", str(cost.garbage))
        rows.append([case.name, *figures, *sizes, target])
    for label, (name, salinity) in _IN_C.items():
        work = measure.in_c(board.name, name, salinity).work
        figures = (str(work), f"{baseline / work:.2f}", "0")
        rows.append([f"generated C, {label}", *figures, "", "", ""])
    return rows


def _headers() -> list[list[str]]:
    cores = {"pico": "cycles", "m0": "instructions", "m4f": "instructions", "avr": "cycles"}
    titles = (text for core, unit in cores.items() for text in (f"{core}, {unit}", "flash, B"))
    rows = [["generated C", *titles]]
    for label, (name, salinity) in _IN_C.items():
        costs = (measure.in_c(core, name, salinity) for core in cores)
        rows.append([label, *(str(n) for cost in costs for n in (cost.work, cost.flash))])
    return rows


def _application() -> list[list[str]]:
    rows = [["whole application, on the Pico", "cycles", "target", "heap, B", "of", "target"]]
    budget = str(_SAMPLE_CYCLES)
    for label, conditions in _APPLICATIONS.items():
        cycles, kept, heap = application.on_pico(**conditions)
        # The budget is for the shipped config with the optode's text off.
        speed = "" if "wordy" in conditions else _verdict(budget, cycles <= _SAMPLE_CYCLES)
        heap_verdict = _verdict("a fifth free", kept <= _HEAP_SHARE * heap)
        rows.append([label, f"{cycles:.0f}", speed, str(kept), str(heap), heap_verdict])
    return rows


def _other_configs() -> list[list[str]]:
    rows = [["other configs, on the M4F", "heap, B", "of", "target"]]
    for name in ("pyboard", "rpi_pico2", "esp32"):
        kept = application.on_qemu(name, _SMALLEST_HEAP)
        most = _PYBOARD_KEPT if name == "pyboard" else int(_HEAP_SHARE * _SMALLEST_HEAP)
        heap_verdict = _verdict(str(most), kept <= most)
        rows.append([name, str(kept), str(_SMALLEST_HEAP), heap_verdict])
    return rows


def _replies() -> list[list[str]]:
    rows = [["the profiler's reply begins, on the Pico", "median, ms", "worst, ms", "target"]]
    labels = ("to a command", "to one sent as the log is written")
    for label, waits in zip(labels, controller.waits_ms(), strict=True):
        target = _verdict(str(_REPLY_MS), max(waits) <= _REPLY_MS)
        rows.append([label, f"{statistics.median(waits):.0f}", f"{max(waits):.0f}", target])
    return rows


def main() -> int:
    """Run every measurement, and return the exit status."""
    setup.let_boards_import_simulations()
    print("Emulated counts for one sample, not times on silicon.")
    reports = []
    for name in ("m0", "m4f", "pico"):
        with measure.open_board(name) as board:
            reports.append(f"\n{board.description}\n{aligned(_kernels(board))}")
        print(reports[-1], flush=True)
    for rows in (_headers, _application, _replies, _other_configs):
        reports.append(f"\n{aligned(rows())}")
        print(reports[-1], flush=True)
    return int("MISSED" in "".join(reports))


if __name__ == "__main__":
    sys.exit(main())
