"""Run the view beside the reading, which has a thread of its own and never waits for it."""

import _thread
import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError, require
from ctdo_tools.device.live import terminal
from ctdo_tools.device.live.state import State


def require_libraries() -> None:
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


def watch(
    state: State, source: str, read: Callable[[threading.Event], None], is_saving: bool = False
) -> None:
    """Show `state` while `read` feeds it. `read` must return soon after its event is set.

    If it is saving, it outlives a terminal that hangs up or a view that fails.
    """
    from ctdo_tools.device.live.app import View

    stop, hung_up = threading.Event(), threading.Event()

    def is_cut_off() -> bool:
        return hung_up.is_set() or terminal.has_hung_up()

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
            with terminal.for_textual(), contextlib.suppress(OSError):
                view.run(mouse=False)
                has_failed = bool(view.return_code)
            if terminal.has_hung_up():
                terminal.abandon()
            if is_saving and (has_failed or is_cut_off()):
                note("the view has ended, but saving goes on; Ctrl-C stops")
                reading.result()
        finally:
            stop.set()
        reading.result()
    if has_failed and not is_cut_off():
        raise UserError("the live view failed: use the plain table")
