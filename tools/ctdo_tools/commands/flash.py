"""`ctdo flash`: check the config and the room, then copy, self-test and swap in."""

import argparse
from collections.abc import Callable, Container, Iterable
from functools import partial

from ctdo_tools.commands import clock
from ctdo_tools.common.console import note
from ctdo_tools.common.encodings import read_source
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import install, payload, selftest
from ctdo_tools.device.board.payload import Payload
from ctdo_tools.device.config import board_folder, check, disk_space
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.config.check import Config
from ctdo_tools.device.transport import find_port, mpy_compiler
from ctdo_tools.device.transport.session import Session, stopped_board
from ctdo_tools.targets import serial_board

_FLASHED_CONFIG = "config.sha"  # how an edit made on the board is told from a change made here


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("board", help="rpi_pico, rpi_pico2, pyboard, esp32, or a folder like them")
    find_port.add_port(parser, "--port")
    parser.add_argument(
        "--replace-config",
        action="store_true",
        help="replace a config.py that was edited on the board; it is kept as config.py.bak",
    )
    parser.add_argument(
        "--minimal",
        action="store_true",
        help="copy only what the config can come to import, which leaves more room for the log",
    )
    parser.add_argument(
        "--check", action="store_true", help="check and compile, and leave the board alone"
    )


def _first_that_fits(choices: Iterable[Payload], shortage: Callable[[Payload], int]) -> Payload:
    for choice in choices:
        if (short := shortage(choice)) <= 0:
            return choice
        if choice.whole:
            note("the whole package does not fit: taking only what the config needs (--minimal)")
    raise UserError(
        f"the disk is {short / 1024:.0f} KB too small for what this config needs, so nothing was "
        "changed. Fetch any logs, and remove them or other files with `mpremote rm`"
    )


def _tell_room(
    config: Config, disk: disk_space.Disk, free: int | None, present: Container[str]
) -> None:
    if (folder := config.settings["log_folder"]) is None:
        return
    if disk_space.on_card(config.settings, config.hardware):
        free = None
    if free is not None and folder.strip("/") not in present:
        free -= disk.taken({"folder/file": 0})
    note(disk_space.for_log(config.settings, free))


def _check(board: Board, config: Config, choices: Iterable[Payload]) -> None:
    """As for a board with nothing else on its disk."""

    def taken(choice: Payload) -> int:
        ours = {"config.py": len(config.source), _FLASHED_CONFIG: len(install.digest(b""))}
        return board.disk.taken(choice.sizes() | ours)

    free = board.blank_free
    chosen = _first_that_fits(choices, lambda each: 0 if free is None else taken(each) - free)
    size = f"the files take {taken(chosen) / 1024:.0f} KB"
    if free is None:
        note(f"{size}. To learn the room left, give disk_kb in {board.folder / 'board.toml'}")
    else:
        note(f"{size} of the disk's {board.disk_kb}")
    _tell_room(config, board.disk, None if free is None else free - taken(chosen), ())
    if board.disk_warning:
        note(board.disk_warning)


def _flash(session: Session, board: Board, config: Config, arguments: argparse.Namespace) -> None:
    installer = install.Installer(session, board)
    keep = ["main.py", "boot.py"]
    ours = {"config.py": config.source, _FLASHED_CONFIG: install.digest(config.source).encode()}
    theirs = installer.read("config.py")
    known = (installer.read(_FLASHED_CONFIG), ours[_FLASHED_CONFIG])
    if theirs is not None and install.digest(theirs).encode() not in known:
        keep.append("config.py")
        if not arguments.replace_config:
            note("keeping the config.py that was edited on the board: see --replace-config")
            path = board.folder / "config.py (as edited on the board)"
            config, ours = check.check(theirs, path, board), {}
    serial_board.check_mpy(session, mpy_compiler.FPU_ARCH if config.needs_fpu else None)
    choices = payload.choices(board, config, arguments.minimal)
    chosen = _first_that_fits(choices, lambda each: installer.shortage(each.files | ours))
    test = partial(selftest.run, session, board, config, chosen.whole)
    installer.install(chosen.files | ours, keep, test)
    _tell_room(config, installer.disk, installer.space()[1], installer.sizes)
    if config.settings.get("clock"):
        clock.set_after_flash(session)


def run(arguments: argparse.Namespace) -> int:
    board = board_folder.find(arguments.board)
    config = check.check(read_source(board.config), board.config, board)
    choices = list(payload.choices(board, config, arguments.minimal))
    note(f"{board.config} is sound")
    if arguments.check:
        _check(board, config, choices)
        return 0
    port = find_port.port(arguments.port)
    with stopped_board(port) as session:
        _flash(session, board, config, arguments)
    note(f"the instrument is starting. Watch it with: ctdo monitor {port}")
    return 0
