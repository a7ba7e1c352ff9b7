"""`ctdo clock`: compare a board's CLOCK with this computer's, and set it."""

import argparse

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import remote_config, set_clock
from ctdo_tools.device.transport.serial_port import PORT_HELP
from ctdo_tools.device.transport.session import stopped_board

_CTD_TOLERANCE_S = 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", nargs="?", help=PORT_HELP)
    parser.add_argument("--set", action="store_true", help="set it from this computer's clock")


def run(arguments: argparse.Namespace) -> int:
    if problem := set_clock.host_clock_problem():
        if arguments.set:
            raise UserError(problem)
        note(f"warning: {problem}")
    with stopped_board(arguments.port) as session:
        clock = set_clock.BoardClock(session)
        if clock.kind == "sensor":
            remote_config.power_sensors(session)
        reading = clock.read()
        ahead_s = None if reading.problem else reading.ahead_s
        print(clock.describe(reading), flush=True)
        if clock.kind == "sensor":
            how = f"the {clock.name}'s clock is set with the CTD's commands, through ctdo terminal"
            if not arguments.set:
                note(how)
            elif ahead_s is None or abs(ahead_s) > _CTD_TOLERANCE_S:
                raise UserError(f"{how}. Then run this again")
            else:
                clock.trust()
                note(f"that is within {_CTD_TOLERANCE_S:g} s, so the board will trust it")
        elif clock.kind == "volatile":
            note(set_clock.VOLATILE_WARNING)
        elif arguments.set:
            set_clock.advise_on_old_error(reading)
            clock.set()
            ahead_s, text = clock.compare()
            print(f"after setting, {text}")
        if ahead_s is None:
            return 1
        if reason := clock.distrust_reason(ahead_s):
            print(f"records have no date until ctdo clock --set, since {reason}")
        return 1 if reason else 0
