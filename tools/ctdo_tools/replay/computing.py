"""Run the firmware on rows, in batches, on any target."""

import math
from collections.abc import Iterator
from pathlib import Path

from ctdo import flags as bits
from ctdo import kernels
from ctdo_tools.codegen import c
from ctdo_tools.common.errors import UserError
from ctdo_tools.replay.source import Row
from ctdo_tools.replay.tally import FLAGS, PLACE, Result
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.c.host import Compiled

BATCH = 2000
_NEEDS = {
    "fpu": "it needs an Arm FPU: add --on m4f",
    "rp2040": "it needs an RP2040: add --on pico, or --on with a Pico's port",
}
_UNREAD = (*[math.nan] * FLAGS, bits.CTD_MISSING | bits.OXYGEN_MISSING, *[math.nan] * 5)


def load_kernel(target: Target, name: str) -> None:
    program = "from ctdo import kernels\nfrom ctdo_tools.on_board.replay import Cast, Log\n"
    if isinstance(target, Compiled):
        target.load(name)
        program += "from ctdo import compute as _kernel"
    elif name in kernels.NAMES:
        program += f"_kernel = kernels.load({name!r})"
    elif Path(name).is_file():
        text = Path(name).read_text(encoding="utf-8", errors="replace")
        if c.is_header(text):
            raise UserError(f"--kernel {name} is a C header: add --on c")
        program += f"_own = {{}}\nexec({text!a}, _own)\n_kernel = _own['compute']"
    else:
        raise UserError(f"--kernel {name}: not a file, nor one of {', '.join(kernels.NAMES)}")
    try:
        target.run(program)
    except Exception as error:
        cause = _NEEDS.get(name, repr(error))
        raise UserError(f"--kernel {name} does not load: {cause}") from error


def _marked(result: Result, marks: int) -> Result:
    """What the file marks as bad gives no number, and what it doubts gives a flag."""
    values = [*result[:FLAGS], int(result[FLAGS]) | marks, *result[FLAGS + 1 :]]
    spoilt = ["o2_sat_pct", "o2_umol_kg"] * bool(marks & (bits.OXYGEN_FAIL | bits.CTD_FAIL))
    spoilt += ["salinity", "sigma_t", "sigma_theta", "density"] * bool(marks & bits.CTD_FAIL)
    for name in spoilt:
        values[PLACE[name]] = math.nan
    return tuple(values)


def computed(target: Target, rows: Iterator[Row]) -> Iterator[tuple[Row, Result]]:
    batch: list[Row] = []

    def results() -> Iterator[tuple[Row, Result]]:
        found = iter(target.map("_on_board.row", [row.inputs for row in batch if row.inputs]))
        for row in batch:
            result = next(found) if row.inputs else _UNREAD
            if row.marked:
                result = _marked(result, row.marked)
            yield row, result
        batch.clear()

    for row in rows:
        if row.program or len(batch) == BATCH:
            yield from results()
        if row.program:
            target.run(f"_on_board = {row.program}")
        batch.append(row)
    yield from results()
