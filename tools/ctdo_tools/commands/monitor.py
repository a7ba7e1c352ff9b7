"""`ctdo monitor`: listen to a board. It sends nothing, so it cannot stop the instrument."""

import argparse
import contextlib
import math
import os
import threading
import time
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Any, BinaryIO

from ctdo_tools.commands import options
from ctdo_tools.common.console import note
from ctdo_tools.data.logs import sentences
from ctdo_tools.device.live import terminal, watch
from ctdo_tools.device.live.plain import Readout
from ctdo_tools.device.live.state import State
from ctdo_tools.device.transport import find_port, serial_port

_LINE_LIMIT = 16384


def add_arguments(parser: argparse.ArgumentParser) -> None:
    find_port.add_port(parser, "port")
    parser.add_argument("--live", action="store_true", help="a full-screen view, with plots")
    parser.add_argument("--baud", type=int, default=115200, help="default 115200")
    parser.add_argument("--save", type=Path, metavar="FILE", help="append the lines to FILE")
    parser.add_argument("--count", type=int, metavar="N", help="stop after N records")
    parser.add_argument("--seconds", type=options.positive, help="stop after this long")


def _read(serial: Any) -> bytes:
    """`read_until` takes a byte at a time, which is too slow to catch up beside the drawing."""
    waiting = serial.in_waiting
    return bytes(serial.read(waiting) if waiting else serial.read_until(b"\n", _LINE_LIMIT))


class _Port:
    """A port that is opened again whenever it comes back."""

    def __init__(self, name: str, baud: int) -> None:
        self.name = name
        # None leaves the port unlocked, where Windows refuses False.
        self._settings = {"baudrate": baud, "timeout": 0.2, "exclusive": None}
        self._transport = serial_port.open_port(name, **self._settings)

    def close(self) -> None:
        if self._transport:
            serial_port.close_port(self._transport)
        self._transport = None

    def lines(
        self, is_over: Callable[[], bool], on_change: Callable[[bool], None]
    ) -> Generator[bytes, None, None]:
        """`on_change` is told whether the port is there."""
        pending = b""
        on_change(True)
        while not is_over():
            if not self._transport:
                time.sleep(0.2)
                self._transport = serial_port.try_port(self.name, **self._settings)
                if self._transport:
                    on_change(True)
                continue
            try:
                pending += _read(self._transport.serial)
            except OSError:  # a USB port goes away while its board restarts
                on_change(False)
                self.close()
            *whole, pending = pending.split(b"\n")
            yield from (line + b"\n" for line in whole)
            if len(pending) >= _LINE_LIMIT:
                yield pending
                pending = b""


def _listen(
    lines: Iterable[bytes], saved: BinaryIO | None, readout: Readout | State, count: int | None
) -> None:
    for number, line in enumerate(lines):
        text = line.decode("ascii", "replace")
        if number == 0 and sentences.START not in text:
            continue  # we joined in the middle of it
        if saved:
            saved.write(line)
        readout.show(text)
        if readout.counts.records == count:
            break


def run(arguments: argparse.Namespace) -> int:
    is_live = arguments.live and terminal.can_show_view()
    if is_live:
        watch.require_libraries()
    name, readout = find_port.port(arguments.port), State() if is_live else Readout()
    until = time.monotonic() + (arguments.seconds or math.inf)

    def on_change(is_there: bool) -> None:
        if isinstance(readout, State):
            readout.connect(is_there)
        elif not is_there:
            note(f"{name} has gone; waiting for it")

    def read(stop: threading.Event) -> None:
        lines = port.lines(lambda: stop.is_set() or time.monotonic() >= until, on_change)
        _listen(lines, saved, readout, arguments.count)

    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        saved = arguments.save and stack.enter_context(arguments.save.open("ab", buffering=0))
        port = stack.enter_context(contextlib.closing(_Port(name, arguments.baud)))
        if isinstance(readout, State):
            # After a hang-up, the number is how to stop it.
            saving = f", saving to {arguments.save.name} (process {os.getpid()})" if saved else ""
            watch.watch(readout, name + saving, read, is_saving=bool(saved))
        else:
            note(f"listening on {name}; Ctrl-C stops")
            read(threading.Event())
    note(readout.counts.summary())
    return 0
