"""`ctdo monitor`: listen to a board. It sends nothing, so it cannot stop the instrument."""

import argparse
import contextlib
import math
import os
import threading
import time
from pathlib import Path

from ctdo_tools.commands import options
from ctdo_tools.common.console import note
from ctdo_tools.device.live import full_screen
from ctdo_tools.device.live.feed import feed
from ctdo_tools.device.live.plain import Readout
from ctdo_tools.device.live.state import State
from ctdo_tools.device.transport.listener import Listener
from ctdo_tools.device.transport.serial_port import PORT_HELP, find_port


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("port", nargs="?", help=PORT_HELP)
    parser.add_argument("--live", action="store_true", help="a full-screen view, with plots")
    parser.add_argument("--baud", type=int, default=115200, help="default 115200")
    parser.add_argument("--save", type=Path, metavar="FILE", help="append the lines to FILE")
    parser.add_argument("--count", type=int, metavar="N", help="stop after N records")
    parser.add_argument("--seconds", type=options.positive, help="stop after this long")


def run(arguments: argparse.Namespace) -> int:
    is_live = arguments.live and full_screen.can_show()
    if is_live:
        full_screen.require_libraries()
    name = arguments.port or find_port()
    view = State() if is_live else Readout()
    until = time.monotonic() + (arguments.seconds or math.inf)

    def on_change(is_there: bool) -> None:
        if isinstance(view, State):
            view.connect(is_there)
        elif not is_there:
            note(f"{name} has gone; waiting for it")

    def read(stop: threading.Event) -> None:
        lines = port.lines(lambda: stop.is_set() or time.monotonic() >= until, on_change)
        feed(lines, view, saved, arguments.count)

    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        saved = arguments.save and stack.enter_context(arguments.save.open("ab", buffering=0))
        port = stack.enter_context(contextlib.closing(Listener(name, arguments.baud)))
        if isinstance(view, State):
            # After a hang-up, the number is how to stop it.
            saving = f", saving to {arguments.save.name} (process {os.getpid()})" if saved else ""
            full_screen.show(view, name + saving, read, is_saving=bool(saved))
        else:
            note(f"listening on {name}; Ctrl-C stops")
            read(threading.Event())
    note(view.counts.summary())
    return 0
