"""Pass a board's lines to either view, and to a file."""

from collections.abc import Iterable
from typing import BinaryIO

from ctdo_tools.data.logs import sentences
from ctdo_tools.device.live.plain import Readout
from ctdo_tools.device.live.state import State


def feed(
    lines: Iterable[bytes], view: Readout | State, saved: BinaryIO | None, count: int | None
) -> None:
    """Save and show each line, until there have been `count` records."""
    for number, line in enumerate(lines):
        text = line.decode("ascii", "replace")
        if number == 0 and sentences.START not in text:
            continue  # the port was opened in the middle of it
        if saved:
            saved.write(line)
        view.show(text)
        if view.counts.records == count:
            break
