"""Check a config.py on the host, as its board will at start-up."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ctdo import kernels
from ctdo.instrument import record, settings
from ctdo.instrument.loop import Instrument
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import note
from ctdo_tools.config import doubts, running
from ctdo_tools.deploy import machine_code, needs
from ctdo_tools.deploy.boards import Board
from ctdo_tools.on_board import simulated
from ctdo_tools.targets import bundle

if TYPE_CHECKING:
    from ctdo._types import Hardware, Settings


@dataclass(frozen=True)
class Config:
    """One that has passed every check that the board makes at start-up."""

    source: bytes
    settings: "Settings"
    hardware: "Hardware"
    modules: set[str]  # that start-up imported
    needs_fpu: bool = False


def check(source: bytes, path: Path, board: Board) -> Config:
    stand_ins = running.StandIns(board.port, board.chip)
    machines = machine_code.modules(board)
    try:
        with machine_code.stood_in(machines), needs.watching() as modules:
            names = running.run(source, path, stand_ins)
            found, wired = settings.read(names)
            Instrument(names, simulated.Time())
        header = record.header(found, (0,) * 6)
    except (ValueError, TypeError) as error:
        raise UserError(f"{path}: {error}") from error
    own = {each.stem for each in board.extra_files() if each.suffix}  # all of which are copied
    used = {name: machine for name, machine in machines.items() if name in modules | own}
    for name, machine in used.items():
        if cause := machine_code.objection(machine, board):
            raise UserError(f'{path}: the kernel "{name.rpartition(".")[2]}" {cause}')
    if board.port == "rp2" and found.get("deep_sleep") and found["clock"] == "RTC":
        raise UserError(f"{path}: DEEP_SLEEP needs a DS3231 here, as a Pico's RTC is lost in it")
    bundle.compiled(source, "config.py", board.arch)  # MicroPython's grammar is the smaller
    doubtful = doubts.doubts(source, stand_ins.parts, wired["sensors"], found)
    doubtful += doubts.output(wired["output"], board.port, len(header), found["interval_ms"])
    doubtful += doubts.deployment(found, wired, board.port)
    if (kernel := found["kernel"]) in own & set(kernels.NAMES):
        doubtful.append(f'KERNEL "{kernel}" is ctdo\'s own. To use your {kernel}.py, rename it')
    for doubt in doubtful:
        note(f"warning: {path}: {doubt}")
    return Config(source, found, wired, modules, "fpu" in used.values())
