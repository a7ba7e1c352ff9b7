"""`ctdo fetch`: copy the logs off a board. Nothing is removed from it, or overwritten here."""

import argparse
from pathlib import Path

from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import fetch_logs
from ctdo_tools.device.transport.serial_port import PORT_HELP
from ctdo_tools.device.transport.session import stopped_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", nargs="?", help=PORT_HELP)
    parser.add_argument("--to", type=Path, default=Path("logs"), help="folder (default: logs)")
    parser.add_argument("--folder", help="on the board (default: its config's LOG_FOLDER)")


def run(arguments: argparse.Namespace) -> int:
    with stopped_board(arguments.port) as session:
        logs = fetch_logs.list_logs(session, arguments.folder)
        copies = fetch_logs.fetch(session, logs, arguments.to)
    if failed := [log.name for log in logs if log not in copies]:
        raise UserError(f"{len(failed)} of {len(logs)} logs were not fetched: {', '.join(failed)}")
    return 0
