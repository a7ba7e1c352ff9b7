"""`ctdo terminal`: connect the keyboard, or a pipe, to one of a board's sensors."""

import argparse

from ctdo_tools.commands import options
from ctdo_tools.common.console import note
from ctdo_tools.device.board import sensor_terminal
from ctdo_tools.device.transport.serial_port import PORT_HELP
from ctdo_tools.device.transport.session import stopped_board


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", nargs="?", help=PORT_HELP)
    parser.add_argument("--sensor", help="its driver's name, or its place in SENSORS from 1")
    parser.add_argument(
        "--echo", action="store_true", help="show what is typed, for a sensor that does not"
    )
    parser.add_argument(
        "--wait",
        type=options.positive,
        default=2.0,
        metavar="SECONDS",
        help="the time for the reply to each line of piped input (default 2)",
    )


def run(arguments: argparse.Namespace) -> int:
    with stopped_board(arguments.port) as session:
        sensor = sensor_terminal.choose_sensor(session, arguments.sensor)
        sensor_terminal.connect(session, sensor, arguments.echo, arguments.wait)
    note("the instrument is starting again")
    return 0
