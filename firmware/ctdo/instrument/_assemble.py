"""Putting an instrument together from its config, and unloading what only that needs."""

import sys

from ctdo.instrument import record, settings
from ctdo.instrument._flow import Flow
from ctdo.instrument.pipeline import _prepare
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any

    from ctdo._types import Settings
    from ctdo.instrument.log import Log
    from ctdo.instrument.loop import Instrument, _Source

# Nothing that runs later imports these, and they hold no state, so importing one again is safe.
_SET_UP = (
    "_check air constants kernels units corrections.compensation corrections.qartod corrections"
    " sensors._setup instrument._assemble instrument.pipeline instrument.settings"
)


def instrument(
    self: "Instrument", make: "type[_Source]", config: "dict[str, Any]", time: "Any"
) -> None:
    self.settings, hardware = settings.read(config)
    self._pipeline = Flow()
    _prepare(self._pipeline, self.settings, None)
    self._header = record.header(self.settings, time.gmtime())
    self._console = not hardware["output"]
    self._output = hardware["output"] or getattr(sys.stdout, "buffer", sys.stdout)
    self._sleep, self._mount = hardware["sleep"], hardware["log_mount"]
    self._sources = []
    for sensor in hardware["sensors"]:
        source = make()
        source.sensor = sensor
        source.channels = [at for at in range(6) if CHANNELS[at] in sensor.channels]
        self._sources.append(source)


def log(given: "Settings", header: bytes, mount: "Callable[[], object] | None") -> "Log | None":
    if given["log_folder"] is None:
        return None
    from ctdo.instrument.log import Log

    return Log(
        given["log_folder"], header, given["log_sync_s"] * 1000, given["interval_ms"], mount
    )


def unload() -> None:
    """Let the collector have the checks, their messages and the tables of defaults."""
    for name in _SET_UP.split():
        package, _, last = ("ctdo." + name).rpartition(".")
        if sys.modules.pop("ctdo." + name, None):
            delattr(sys.modules[package], last)
