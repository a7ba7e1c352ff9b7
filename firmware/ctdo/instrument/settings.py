"""A board's config.py, checked and turned into the plain settings that a log's header holds."""

from ctdo import _check
from ctdo.constants import ATMOSPHERE_HPA
from ctdo.sensors.base import CHANNELS, MEASURED, Sensor

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Applied, Hardware, Settings

_DEFAULTS: "dict[str, object]" = {
    "name": "",
    "sensors": (),
    "kernel": "full",
    "interval_ms": 1000,
    "watchdog_ms": 8000,
    "air_hpa": None,
    "altitude_m": None,
    "salinity": None,
    "pressure_dbar": None,
    "calibration": {},
    "optode": None,
    "oxygen_offset": 0.0,
    "oxygen_gain": 1.0,
    "response_time_s": None,
    "thermal_mass": None,
    "pairing_s": None,
    "limits": {},
    "log_folder": "log",
    "log_sync_s": 60,
    "log_mount": None,
    "output": None,
    "sleep": None,
}
# These have their defaults and checks in _deployment_settings.py.
_FOR_DEPLOYMENT = (
    "align autostart burst burst_ms clock commands deep_sleep extras log_format on_record power"
    " stop_below warm_up_ms"
)
_HARDWARE = ("sensors", "log_mount", "output", "sleep")
_APPLIED = ("oxygen", "absolute_pressure", "thermal_mass")


def given(config: "dict[str, object]") -> "dict[str, Any]":
    """Return the settings among a config's names. A misspelt one is an error, not a default."""
    found, names = {}, list(_DEFAULTS) + _FOR_DEPLOYMENT.split()
    for name, value in config.items():
        if name.lower() in names and name.isupper():
            found[name.lower()] = value
        # UART, I2C and RBR are classes, and so callable.
        elif (
            name[0] != "_"
            and not callable(value)
            and (name.isupper() or name.lower() in _DEFAULTS)
        ):
            fields = ", ".join(sorted(names)).upper()
            raise ValueError("%s is not a setting. The settings are %s" % (name, fields))
    return found


def is_deployment(config: "dict[str, object]") -> bool:
    """Return whether a config has any of the settings for a deployment."""
    return any([name.upper() in config for name in _FOR_DEPLOYMENT.split()])


def _check_declarations(sensor: Sensor) -> None:
    """Check a driver's `channels` and `applied`, since a slip would leave out a correction."""
    if isinstance(sensor.channels, str):
        raise _check.refuse(sensor.name + "'s channels", sensor.channels, "a tuple of names")
    for channel in sensor.channels:
        _check.choice("each of %s's channels" % sensor.name, channel, CHANNELS)
    field = sensor.name + "'s applied"
    for key, value in _check.mapping(field, sensor.applied).items():
        _check.choice("each key of " + field, key, _APPLIED)
        if key != "oxygen":  # which Compensation checks
            _check.choice("%s[%r]" % (field, key), value, (True, False, None))


def _declared(sensors: "Any") -> "tuple[list[str], Applied]":
    """Return the channels that the sensors measure, and what they have already applied."""
    listed = type(sensors) in (list, tuple) and sensors
    if not listed or not all([isinstance(sensor, Sensor) for sensor in sensors]):
        raise _check.refuse("SENSORS", sensors, "a list of one or more drivers")
    measured: "list[str]" = []
    applied: "Applied" = {}
    for sensor in sensors:
        _check_declarations(sensor)
        for channel in sensor.channels:
            if channel in measured:
                raise ValueError("SENSORS: two of them measure " + channel)
            if channel in MEASURED:
                measured.append(channel)
        if getattr(sensor, "thermometer", sensor) not in sensors:
            raise ValueError("SENSORS must also list the thermometer of " + sensor.name)
        applied.update(sensor.applied)
    return measured, applied


def read(config: "dict[str, object]") -> "tuple[Settings, Hardware]":
    """Check a config, and return its plain settings and its hardware.

    `Pipeline` checks the settings that it uses.
    """
    settings: "Any" = dict(_DEFAULTS)  # a user's values have no type until they are checked
    settings.update(given(config))
    hardware: "Any" = {name: settings.pop(name) for name in _HARDWARE}
    settings["measured"], settings["applied"] = _declared(hardware["sensors"])
    settings["drivers"] = [sensor.name for sensor in hardware["sensors"]]
    for field in ("name", "kernel", "log_folder"):
        value = settings[field]
        if not isinstance(value, str) and (field != "log_folder" or value is not None):
            raise _check.refuse(field.upper(), value, "text")
    for field in ("log_mount", "sleep"):
        if hardware[field] is not None and not callable(hardware[field]):
            raise _check.refuse(field.upper(), hardware[field], "a function or None")
    if hardware["log_mount"]:
        from ctdo.instrument._log_mount import LogMount

        hardware["log_mount"] = LogMount(hardware["log_mount"])
    streams = not all([sensor.polled for sensor in hardware["sensors"]])
    if hardware["sleep"] and streams and not settings.get("power"):
        raise ValueError("SLEEP stops the UARTs: it needs POWER unless every sensor is polled")
    if hardware["output"] is not None and not hasattr(hardware["output"], "write"):
        raise _check.refuse("OUTPUT", hardware["output"], "a UART or None")
    _check.whole("INTERVAL_MS", settings["interval_ms"], 10, 86400000)
    _check.whole("LOG_SYNC_S", settings["log_sync_s"], 1, 86400)
    if settings["watchdog_ms"] is not None:
        # A flash write must fit inside it, and an RP2040's counts no further.
        _check.whole("WATCHDOG_MS", settings["watchdog_ms"], 4000, 8388)
    resolve_air_pressure(settings)
    if is_deployment(config):
        from ctdo.instrument._deployment_settings import resolve

        resolve(settings, hardware)
    for sensor in hardware["sensors"]:
        sensor.fit_to(settings)
    return settings, hardware


def fallback_values(settings: "Settings") -> "tuple[float | None, float | None]":
    """Return the fallback salinity and pressure, for where none is measured."""
    measured, s, p = settings["measured"], settings["salinity"], settings["pressure_dbar"]
    if "temperature" not in measured and "optode_temperature" not in measured:
        raise ValueError("SENSORS: none of them measures temperature")
    if s is not None or "conductivity" not in measured:
        s = _check.number("SALINITY (which stands in for conductivity)", s, 0, 42)
    if p is None and "conductivity" not in measured and "pressure" not in measured:
        p = 0.0
    if p is not None or "pressure" not in measured:
        p = _check.number("PRESSURE_DBAR (which stands in for a pressure sensor)", p, 0, 10000)
    return s, p


def identity(settings: "Settings") -> "Any":
    """Return what a header adds to the settings: the board's id, and when its clock was set."""
    found: "dict[str, object]" = {}
    try:
        unique_id = __import__("machine").unique_id()
        found["board"] = "".join(["%02x" % byte for byte in unique_id])
    except (ImportError, AttributeError, TypeError):
        pass  # a host, or a port with no id
    if settings.get("clock"):
        from ctdo.instrument.clocks import last_set_s

        set_s = last_set_s()
        if set_s:
            found["clock_set"] = set_s
    return found


def resolve_air_pressure(settings: "dict[str, Any]") -> None:
    """Leave one air pressure in `settings`, whichever way it was given."""
    altitude = settings.pop("altitude_m", None)
    if altitude is not None:
        if settings["air_hpa"] is not None:
            raise ValueError("set AIR_HPA or ALTITUDE_M, not both")
        from ctdo.air import air_pressure_hpa

        altitude = _check.number("ALTITUDE_M", altitude, -1400, 9000)
        settings["air_hpa"] = air_pressure_hpa(altitude)
    elif settings["air_hpa"] is None:
        settings["air_hpa"] = ATMOSPHERE_HPA


settle_air = resolve_air_pressure  # its released name
