"""Run the full-screen view on a terminal that may hang up. Reading goes on in another thread."""

import _thread
import contextlib
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError, require
from ctdo_tools.device.live.state import State


def can_show() -> bool:
    """Return whether the input and output are a terminal that can show the view."""
    streams = (sys.stdin, sys.stdout)
    return all(each and each.isatty() for each in streams) and os.environ.get("TERM") != "dumb"


def _has_hung_up() -> bool:
    return not os.isatty(1)


def _discard_output() -> None:
    """Send what is still to be printed nowhere, as it would now be an error."""
    with open(os.devnull, "wb") as nowhere:
        if os.path.sameopenfile(1, 2):
            os.dup2(nowhere.fileno(), 2)
        os.dup2(nowhere.fileno(), 1)


class _UnfailingFile(io.FileIO):
    """A file whose failed writes are ignored."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


@contextlib.contextmanager
def _safe_stderr() -> Iterator[None]:
    """Give Textual the terminal as stderr. That may be redirected, and a failed write hangs it."""
    before = sys.__stderr__
    if os.name == "posix":
        screen = io.BufferedWriter(_UnfailingFile(1, "w", closefd=False))
        sys.__stderr__ = io.TextIOWrapper(screen, "utf-8")  # type: ignore[misc]
    try:
        yield
    finally:
        sys.__stderr__ = before  # type: ignore[misc]


def require_libraries() -> None:
    """Raise Unavailable unless the view's libraries are installed."""
    for module in ("textual", "textual_plotext"):
        require(module, "the live view")


@contextlib.contextmanager
def _on_signal(name: str, event: threading.Event) -> Iterator[None]:
    number = getattr(signal, name, None)  # Windows has no SIGHUP
    # From another thread, since a signal may come while this one holds the event's lock.
    before = number and signal.signal(number, lambda *_: _thread.start_new_thread(event.set, ()))
    try:
        yield
    finally:
        if number:
            signal.signal(number, before)


def show(
    state: State, source: str, read: Callable[[threading.Event], None], is_saving: bool = False
) -> None:
    """Show `state` while `read` feeds it. `read` must return soon after its event is set.

    If it is saving, it outlives a terminal that hangs up or a view that fails.
    """
    from ctdo_tools.device.live.app import View

    stop, hung_up = threading.Event(), threading.Event()

    def is_cut_off() -> bool:
        return hung_up.is_set() or _has_hung_up()

    with (
        _on_signal("SIGHUP", hung_up),
        _on_signal("SIGTERM", stop),
        _on_signal("SIGINT", stop),
        ThreadPoolExecutor(1) as pool,
    ):
        reading = pool.submit(read, stop)
        try:
            view = View(state, source, lambda: reading.done() or is_cut_off())
            has_failed = True
            with _safe_stderr(), contextlib.suppress(OSError):
                view.run(mouse=False)
                has_failed = bool(view.return_code)
            if _has_hung_up():
                _discard_output()
            if is_saving and (has_failed or is_cut_off()):
                note("the view has ended, but saving goes on; Ctrl-C stops")
                reading.result()
        finally:
            stop.set()
        reading.result()
    if has_failed and not is_cut_off():
        raise UserError("the live view failed: use the plain table")
