"""`ctdo check`: try a board's sensors, clock, disk and battery, before its housing is sealed."""

import argparse

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board.checks import checking
from ctdo_tools.device.transport.serial_port import PORT_HELP
from ctdo_tools.device.transport.session import stopped_board

_WAIT_S = 35.0  # an optode may have been left to send a line every 30 s
_LONGEST_WAIT_S = 86400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", nargs="?", help=PORT_HELP)
    parser.add_argument(
        "--wait",
        type=float,
        default=_WAIT_S,
        metavar="SECONDS",
        help=f"the longest wait for a line from a sensor that streams (default {_WAIT_S:g})",
    )


def run(arguments: argparse.Namespace) -> int:
    if not 0 < arguments.wait <= _LONGEST_WAIT_S:
        raise UserError(f"--wait must be above 0, and at most {_LONGEST_WAIT_S} s")
    failed, has_questions = [], False
    with stopped_board(arguments.port) as session:
        for finding in checking.findings(session, arguments.wait):
            print(finding, flush=True)
            has_questions |= bool(finding.questions)
            if finding.has_failed:
                failed.append(finding.part)
    if failed:
        note(f"not ready to seal: {', '.join(failed)} failed")
    elif has_questions:
        note("nothing failed, but answer the questions above before you seal it")
    else:
        note("nothing failed")
    return 1 if failed else 0
