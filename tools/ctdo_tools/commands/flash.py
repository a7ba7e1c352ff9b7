"""`ctdo flash`: check the config and the free space, then copy, self-test and swap in."""

import argparse

from ctdo_tools.common.console import note
from ctdo_tools.device.board import flashing, payload
from ctdo_tools.device.config import board_folder, check
from ctdo_tools.device.transport.serial_port import PORT_HELP
from ctdo_tools.device.transport.session import stopped_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shipped = ", ".join(board_folder.shipped_names())
    parser.add_argument("board", help=f"{shipped}, or a folder like them")
    parser.add_argument("--port", help=PORT_HELP)
    parser.add_argument(
        "--replace-config",
        action="store_true",
        help="replace a config.py that was edited on the board; it is kept as config.py.bak",
    )
    parser.add_argument(
        "--minimal",
        action="store_true",
        help="copy only what the config may import, which leaves more space for the log",
    )
    parser.add_argument(
        "--check", action="store_true", help="check and compile, and leave the board alone"
    )


def run(arguments: argparse.Namespace) -> int:
    board = board_folder.find(arguments.board)
    config = check.check_folder(board)
    choices = list(payload.choices(board, config, arguments.minimal))  # compiles everything
    note(f"{board.config} is valid")
    if arguments.check:
        flashing.report_blank_disk(board, config, choices)
        return 0
    with stopped_board(arguments.port) as session:
        flashing.flash(session, board, config, arguments.minimal, arguments.replace_config)
    note(f"the instrument is starting. Watch it with: ctdo monitor {session.port}")
    note(f"the sensors have not been tried. Before sealing it, run: ctdo check {session.port}")
    return 0
