"""The terminal under the view, which may hang up at any moment."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import Any


def can_show_view() -> bool:
    streams = (sys.stdin, sys.stdout)
    return all(each and each.isatty() for each in streams) and os.environ.get("TERM") != "dumb"


def has_hung_up() -> bool:
    return not os.isatty(1)


def abandon() -> None:
    """Send what is still to be printed nowhere, as it would now be an error."""
    with open(os.devnull, "wb") as nowhere:
        if os.path.sameopenfile(1, 2):
            os.dup2(nowhere.fileno(), 2)
        os.dup2(nowhere.fileno(), 1)


class _Forgiving(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


@contextlib.contextmanager
def for_textual() -> Iterator[None]:
    """Textual draws on standard error, which may be redirected, and hangs if a write fails."""
    before = sys.__stderr__
    if os.name == "posix":
        screen = io.BufferedWriter(_Forgiving(1, "w", closefd=False))
        sys.__stderr__ = io.TextIOWrapper(screen, "utf-8")  # type: ignore[misc]
    try:
        yield
    finally:
        sys.__stderr__ = before  # type: ignore[misc]
