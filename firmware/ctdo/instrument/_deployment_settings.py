"""Checks and defaults for a deployment's settings. Only a config that has one loads this."""

import sys

from ctdo import _check
from ctdo.instrument.record import FIELDS

if False:  # for type checkers; the compiler drops it
    from typing import Any

_DAY_MS = 86400000
_DEFAULTS = {
    "align": False,
    "autostart": True,
    "burst": 1,
    "burst_ms": 2000,
    "log_format": "text",
    "stop_below": None,
    "warm_up_ms": 0,
}
_RESERVED_NAMES = "sequence time_ms utc flags flag_reasons"  # columns that extras go beside


def resolve(settings: "dict[str, Any]", hardware: "dict[str, Any]") -> None:
    """Check a deployment's settings, and fill in their defaults.

    What is hardware moves out of `settings`, and leaves in its place what a header can hold.
    """
    for name, default in _DEFAULTS.items():
        settings.setdefault(name, default)
    for name in ("clock", "power", "deep_sleep", "extras", "commands", "on_record"):
        hardware[name] = settings.pop(name, None)
    for name in ("power", "on_record"):
        if hardware[name] is not None and not callable(hardware[name]):
            accepts = "a Pin or a function" if name == "power" else "a function"
            raise _check.refuse(name.upper(), hardware[name], accepts)
    _check.choice("LOG_FORMAT", settings["log_format"], ("text", "packed"))
    _resolve_bursts(settings, hardware)
    _resolve_clock(settings, hardware)
    _resolve_extras(settings, hardware)
    _resolve_commands(settings, hardware)
    _resolve_deep_sleep(settings, hardware)


def _resolve_bursts(settings: "dict[str, Any]", hardware: "dict[str, Any]") -> None:
    settings["power"] = hardware["power"] is not None
    if _check.whole("WARM_UP_MS", settings["warm_up_ms"], 0, _DAY_MS) and not settings["power"]:
        raise ValueError("WARM_UP_MS needs POWER")
    burst = _check.whole("BURST", settings["burst"], 1, 10000)
    burst_ms = _check.whole("BURST_MS", settings["burst_ms"], 10, _DAY_MS)
    if (burst - 1) * burst_ms >= settings["interval_ms"]:
        raise ValueError("BURST samples, BURST_MS apart, must fit within INTERVAL_MS")
    for sensor in hardware["sensors"]:
        if settings["power"] and not sensor.polled and not settings["warm_up_ms"]:
            raise ValueError("WARM_UP_MS must leave %s time to start and stream" % sensor.name)


def _resolve_clock(settings: "dict[str, Any]", hardware: "dict[str, Any]") -> None:
    given, settings["clock"] = hardware["clock"], None
    if _check.choice("ALIGN", settings["align"], (True, False)) and given is None:
        raise ValueError("ALIGN needs a CLOCK")
    if given is not None:
        from ctdo.instrument.clocks import clock_of

        if not clock_of(given) and not (
            given in hardware["sensors"] and hasattr(given, "last_line")
        ):
            raise ValueError("a CLOCK that is a sensor must be a serial one in SENSORS")
        settings["clock"] = "RTC" if hasattr(given, "datetime") else type(given).__name__


def _resolve_extras(settings: "dict[str, Any]", hardware: "dict[str, Any]") -> None:
    given = {} if hardware["extras"] is None else _check.mapping("EXTRAS", hardware["extras"])
    for name, entry in given.items():
        if (
            not isinstance(name, str)
            or not name
            or name in _RESERVED_NAMES.split() + FIELDS.split()
        ):
            raise _check.refuse("each name in EXTRAS", name, "text that no column has already")
        field = "EXTRAS[%r]" % name
        function, decimals = entry if type(entry) is tuple and len(entry) == 2 else (entry, 3)
        if not callable(function):
            raise _check.refuse(field, entry, "a function, or a function and its decimals")
        given[name] = function, _check.whole(field + "'s decimals", decimals, 0, 7)
    hardware["extras"], settings["extras"] = given, sorted(given)
    if settings["stop_below"] is not None:
        name, volts = _check.sequence("STOP_BELOW", settings["stop_below"], 2)
        if name not in settings["extras"]:
            raise _check.refuse("STOP_BELOW's first value", name, "a name in EXTRAS")
        _check.number("STOP_BELOW's voltage", volts, 0.1, 1000)


def _resolve_commands(settings: "dict[str, Any]", hardware: "dict[str, Any]") -> None:
    uart = hardware["commands"]
    if not _check.choice("AUTOSTART", settings["autostart"], (True, False)) and uart is None:
        raise ValueError("AUTOSTART = False needs COMMANDS, or nothing would ever sample")
    if uart is not None and not hasattr(uart, "any"):
        raise _check.refuse("COMMANDS", uart, "a UART")
    if uart is not None and (hardware["sleep"] or hardware["deep_sleep"]):
        raise ValueError("SLEEP and DEEP_SLEEP must be None with COMMANDS: they stop its UART")
    for sensor in hardware["sensors"]:
        if uart is not None and getattr(sensor, "port", None) is uart:
            raise ValueError("COMMANDS needs a UART of its own, and not that of " + sensor.name)


def _resolve_deep_sleep(settings: "dict[str, Any]", hardware: "dict[str, Any]") -> None:
    how, settings["deep_sleep"] = hardware["deep_sleep"], None
    if how is None:
        return
    by_alarm = how is hardware["clock"] and hasattr(how, "cut_power")
    if not by_alarm and not callable(how):
        raise _check.refuse("DEEP_SLEEP", how, "machine.deepsleep, or the DS3231 that is CLOCK")
    if hardware["clock"] is None or hardware["clock"] in hardware["sensors"]:
        raise ValueError("DEEP_SLEEP needs a CLOCK that is a DS3231 or the board's RTC")
    if sys.platform == "rp2" and settings["clock"] == "RTC":
        raise ValueError("DEEP_SLEEP needs a DS3231 here, as a Pico's RTC is lost in it")
    if settings["interval_ms"] % 1000:
        raise ValueError("DEEP_SLEEP needs an INTERVAL_MS of whole seconds")
    if not settings["power"] and not all([sensor.polled for sensor in hardware["sensors"]]):
        raise ValueError("DEEP_SLEEP needs POWER and WARM_UP_MS unless every sensor is polled")
    settings["deep_sleep"], settings["align"] = "alarm" if by_alarm else "board", True
