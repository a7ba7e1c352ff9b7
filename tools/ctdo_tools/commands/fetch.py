"""`ctdo fetch`: copy the logs off a board, and save its clock's error. Nothing is overwritten."""

import argparse
from collections.abc import Container
from pathlib import Path

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.logs import full_disk
from ctdo_tools.device.board import erase_logs, fetch_logs, save_clock_check
from ctdo_tools.device.board.fetch_logs import BoardLog
from ctdo_tools.device.transport.serial_port import PORT_HELP
from ctdo_tools.device.transport.session import stopped_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", nargs="?", help=PORT_HELP)
    parser.add_argument("--to", type=Path, default=Path("logs"), help="folder (default: logs)")
    parser.add_argument("--folder", help="on the board (default: its config's LOG_FOLDER)")
    parser.add_argument(
        "--erase", action="store_true", help="delete each log from the board once it is verified"
    )


def _require_all(logs: list[BoardLog], done: Container[BoardLog], verb: str) -> None:
    if failed := [log.name for log in logs if log not in done]:
        raise UserError(f"{len(failed)} of {len(logs)} logs were not {verb}: {', '.join(failed)}")


def run(arguments: argparse.Namespace) -> int:
    with stopped_board(arguments.port) as session:
        logs = fetch_logs.list_logs(session, arguments.folder)
        save_clock_check.save(session, arguments.to, max(log.number for log in logs))
        copies = fetch_logs.fetch(session, logs, arguments.to)
        erased = erase_logs.erase(session, copies) if arguments.erase else []
    for path in filter(full_disk.ends_log, copies.values()):
        note(f"warning: {path} ends because the disk was full: later samples were not logged")
    _require_all(logs, copies, "fetched")
    if arguments.erase:
        _require_all(logs, erased, "erased")
    return 0
