"""What main.py does: read the config, start the watchdog, run, and start again after a fault."""

import gc
import os
import sys
import time

from ctdo._const import const
from ctdo.instrument import _port, record

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Stream
    from ctdo.instrument.loop import Instrument

_HOLD_MS = const(30000)
_RETRY_MS = const(5000)
_HOLD = "ctdo.hold"


def hold() -> None:
    """Make the next start wait 30 s without its watchdog, for work at the REPL."""
    open(_HOLD, "w").close()


def _report_and_wait(console: "Stream", text: str) -> None:
    console.write(record.status(0, "start-up", record.counts(errors=1), text))
    time.sleep_ms(_RETRY_MS)


def _wait_if_held() -> None:
    try:
        os.remove(_HOLD)
    except OSError:
        return
    time.sleep_ms(_HOLD_MS)


def _load(console: "Stream", cause: str) -> "Instrument":
    """Make the instrument from config.py, or report a bad config for ever.

    Collecting often packs what lasts together. Holes waste the heap, and slow the allocator.
    """
    threshold = getattr(gc, "threshold", int)  # `int` does nothing, for a build that lacks it
    threshold(4096)
    try:
        from ctdo.instrument.loop import Instrument

        instrument = Instrument(__import__("config").__dict__, time, cause)
        # The checks on the settings have done their work, and a pyboard needs their heap.
        del sys.modules["ctdo.instrument.settings"]
        delattr(sys.modules["ctdo.instrument"], "settings")
        return instrument
    except (ValueError, TypeError, NameError, SyntaxError, ImportError) as error:
        while True:  # a reset would not correct the config
            _report_and_wait(console, "config.py: %s" % error)
    finally:
        threshold(-1)


def main(
    watchdog: "Callable[..., Any]", reset: "Callable[[], object]", machine: object = None
) -> None:
    """Run the instrument, and reset the board after any fault.

    Pass machine.WDT, machine.reset and, for the cause of this start, that module.
    """
    _wait_if_held()
    console = _port.console()
    try:
        instrument = _load(console, _port.reset_cause(machine))
        timeout_ms = instrument.settings["watchdog_ms"]
        if instrument.deployment:
            instrument.deployment.after_boot(reset if timeout_ms else None)
        instrument.run(watchdog(timeout=timeout_ms).feed if timeout_ms else None)
    except Exception as error:
        _report_and_wait(console, "restarting after %r" % error)
        reset()
