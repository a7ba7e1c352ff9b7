"""Run the firmware on rows, in batches, on any target."""

import math
from collections.abc import Iterator
from pathlib import Path

from ctdo import flags as bits
from ctdo import kernels
from ctdo_tools.codegen import c, wrapper
from ctdo_tools.common.errors import UserError
from ctdo_tools.replay.source import Row
from ctdo_tools.replay.tally import FLAGS, PLACE, Result
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.c.host import Compiled

BATCH = 2000
_SHIPPED = Path(kernels.__file__)
_NEEDS = {
    "fpu": "it needs an Arm FPU: give --on m4f, or the port of such a board",
    "rp2040": "it needs an RP2040: give --on pico, or a Pico's port",
}
_UNREAD = (*[math.nan] * FLAGS, bits.CTD_MISSING | bits.OXYGEN_MISSING, *[math.nan] * 5)


def _text_of(kernel: str) -> str:
    if kernel in kernels.NAMES:
        return "" if kernel == "full" else _SHIPPED.with_name(f"{kernel}.py").read_text("utf-8")
    if not Path(kernel).is_file():
        raise UserError(f"--kernel {kernel}: not a file, nor one of {', '.join(kernels.NAMES)}")
    if not (text := Path(kernel).read_text(encoding="utf-8", errors="replace")):
        raise UserError(f"--kernel {kernel} is empty")
    return text


def _load(target: Target, name: str, text: str, machine: str) -> None:
    if name in kernels.NAMES:
        target.run(f"from ctdo import kernels\n_kernel = kernels.load({name!r})")
    elif machine:  # too long for a board to compile
        target.add_module(Path(name), "_own_kernel")
        target.run("from _own_kernel import compute as _kernel")
    else:
        target.run(f"_own = {{}}\nexec({text!a}, _own)\n_kernel = _own['compute']")


def load_kernel(target: Target, name: str) -> bool:
    """Returns whether it is the published equations, and not a reduced table."""
    target.run("from ctdo_tools.on_board.replay import Cast, Log")
    text = _text_of(name)
    machine = wrapper.machine_of(text.encode())
    if isinstance(target, Compiled) and not machine:
        target.load(name)
        target.run("from ctdo import compute as _kernel")
        return target.is_published
    if c.is_header(text):
        raise UserError(f"--kernel {name} is a C header: add --on c")
    try:
        _load(target, name, text, machine)
    except Exception as error:
        cause = str(error).splitlines()[-1] if isinstance(error, UserError) else repr(error)
        if machine and "MemoryError" not in cause:
            cause = _NEEDS[machine]
        raise UserError(f"--kernel {name} does not load: {cause}") from error
    return name == "full" or wrapper.is_published(text)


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
