"""Check a config.py on the host, as its board will at start-up."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ctdo import kernels
from ctdo.instrument import record, settings
from ctdo.instrument.loop import Instrument
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.config import imports, machine_code, run_config, warnings
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.targets.simulation import peripherals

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
    stand_ins = run_config.StandIns(board.port, board.chip)
    machines = machine_code.modules(board)
    try:
        with machine_code.stood_in(machines), imports.watching() as modules:
            names = run_config.run(source, path, stand_ins)
            found, wired = settings.read(names)
            Instrument(names, peripherals.Time())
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
    mpy_compiler.compiled(source, "config.py", board.arch)  # MicroPython's grammar is the smaller
    doubtful = warnings.doubts(source, stand_ins.parts, wired["sensors"], found)
    doubtful += warnings.output(wired["output"], board.port, len(header), found["interval_ms"])
    doubtful += warnings.deployment(found, wired, board.port)
    if (kernel := found["kernel"]) in own & set(kernels.NAMES):
        doubtful.append(f'KERNEL "{kernel}" is ctdo\'s own. To use your {kernel}.py, rename it')
    for doubt in doubtful:
        note(f"warning: {path}: {doubt}")
    return Config(source, found, wired, modules, "fpu" in used.values())
