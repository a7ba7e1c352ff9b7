"""`ctdo demo`: run the real main.py and the Pico's config, with simulated sensors."""

import argparse
import csv
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from ctdo_tools.commands import options
from ctdo_tools.common import paths
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import Unavailable, UserError
from ctdo_tools.device.live import full_screen
from ctdo_tools.device.live.plain import Readout
from ctdo_tools.device.live.state import State
from ctdo_tools.targets.emulators import build, desktop

_ROW_MS = 4000
_PLAIN_SPEED, _VIEW_SPEED = 60.0, 15.0
_LAST_LOOK_S = 60.0  # of the cast's time
_COLUMNS = ("Conductivity (mS/cm)", "Temperature (degC)", "Pressure (dbar)", "Oxygen (umol/L)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--speed",
        type=options.positive,
        help=f"x real time: {_VIEW_SPEED:g} for the live view, {_PLAIN_SPEED:g} for the table",
    )
    parser.add_argument("--plain", action="store_true", help="a table in place of the live view")
    parser.add_argument("--save", type=Path, metavar="FILE", help="keep the instrument's log")


def _interpreter() -> tuple[list[str], str]:
    try:
        return [str(build.interpreter("float32"))], "float32 MicroPython"
    except Unavailable as error:
        note(f"no MicroPython: {error}")
        return [sys.executable, "-u"], "CPython, in double precision"


def _can_watch() -> bool:
    if not full_screen.can_show():
        return False
    try:
        full_screen.require_libraries()
    except Unavailable as error:
        note(str(error))
        return False
    return True


def _watch(board: "subprocess.Popen[str]", state: State, speed: float, work: Path) -> bool:
    """Show the live view, and return whether the cast ran to its end."""
    ended = threading.Event()

    def feed() -> None:
        for line in board.stdout or ():
            state.show(line)
        ended.set()

    def read(stop: threading.Event) -> None:
        while feeder.is_alive() and not stop.wait(0.05):
            pass
        stop.wait(min(_LAST_LOOK_S / speed, 4.0))

    feeder = threading.Thread(target=feed)
    feeder.start()
    try:
        full_screen.show(state, f"SIMULATED cast and sensors, at {speed:g} times real time", read)
        return ended.is_set()
    finally:
        if not ended.is_set():
            (work / "stop").touch()  # Windows has no signal after which it could sync its log
        feeder.join()


def run(arguments: argparse.Namespace) -> int:
    lines = paths.project_file("examples/simulated_cast.csv").read_text().splitlines()
    rows = [tuple(float(row[name]) for name in _COLUMNS) for row in csv.DictReader(lines[1:])]
    command, name = _interpreter()
    print(f"Simulated cast and simulated sensors, computed by main.py on {name}.")
    view = State() if not arguments.plain and _can_watch() else Readout()
    speed = arguments.speed or (_VIEW_SPEED if isinstance(view, State) else _PLAIN_SPEED)
    program = (
        f"from ctdo_tools.targets.simulation import demo\ndemo.play({rows}, {_ROW_MS}, {speed})"
    )
    if arguments.save and arguments.save.exists():
        raise UserError(f"{arguments.save} is already there")
    with tempfile.TemporaryDirectory() as work:
        shutil.copy(paths.project_file("firmware/main.py"), work)
        config = paths.project_file("boards/rpi_pico/config.py").read_bytes()
        Path(work, "config.py").write_bytes(config + b'KERNEL = "full"  # this is no RP2040\n')
        Path(work, "demo.py").write_text(program)
        with subprocess.Popen(
            [*command, "demo.py"],
            cwd=work,
            env=desktop.environment(),
            stdout=subprocess.PIPE,
            text=True,
        ) as board:
            if isinstance(view, State):
                is_whole = _watch(board, view, speed, Path(work))
            else:
                is_whole = True
                for line in board.stdout or ():
                    view.show(line)
        if is_whole and (board.returncode or not view.counts.records):
            raise UserError(f"the instrument stopped with status {board.returncode}")
        if arguments.save and view.counts.records:
            shutil.copy(Path(work, "log", "00001.log"), arguments.save)
    print(view.counts.summary())
    return 0
