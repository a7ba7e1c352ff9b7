"""What a sensor sent on its serial line, through the firmware's driver for it."""

import re
from collections.abc import Iterator
from typing import Any

from ctdo import _check, units
from ctdo.corrections.compensation import Compensation
from ctdo.sensors import aanderaa, aanderaa_conductivity, pyroscience, rbr, rbr_odo, sbe63, seabird
from ctdo.sensors.base import (
    CHANNELS,
    CONDUCTIVITY,
    OPTODE_TEMPERATURE,
    OXYGEN,
    PRESSURE,
    SALINITY,
    SATURATION,
    TEMPERATURE,
    blank,
)
from ctdo.sensors.serial import LineReader, SerialSensor, own_error
from ctdo_tools.common import driver_errors
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import Recording, Row, Time, cast_program, time_of
from ctdo_tools.data.table.cells import is_number
from ctdo_tools.data.table.timestamps import since_1970

DRIVERS: dict[str, Any] = {
    "aanderaa": aanderaa.Aanderaa,
    "sbe63": sbe63.SBE63,
    "sbe37": seabird.SBE37,
    "sbe49": seabird.SBE49,
    "sbe16plus": seabird.SBE16plus,
    "rbr": rbr.RBR,
    "rbrcoda-odo": rbr_odo.RBRcodaODO,
    "aanderaa-conductivity": aanderaa_conductivity.AanderaaConductivity,
    "pico-o2": pyroscience.PicoO2,
}
_HEADINGS = (
    "conductivity_ms_cm temperature_c pressure_dbar sensor_o2_umol_l optode_temperature_c phase "
    "sensor_salinity sensor_o2_sat_pct"
)
# What a recording computer puts in front: a time, and its own name; or a profiler's three columns.
_STAMP = re.compile(
    r"\[?(\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?Z?)\]?[ \t](\[\w+:\w+\]:)?"
    r"|(\d{9,10}\.\d+)\t(-?\d+\.?\d*)\t[yn]\t"
)
_SIGNS = {
    "aanderaa": re.compile(r"(4330|483[15]|4531|383[05])F?\t *\d+\t"),
    "aanderaa-conductivity": re.compile(r"(4319|5819)[ABCR]?\t *\d+\t"),
    "pico-o2": re.compile(r"MEA 1 \d+( -?\d+){18}"),
    "sbe16plus": re.compile(r"\d\.\d{4}, +-?\d+\.\d{5},.* \d\d \w{3} \d{4} \d\d:\d\d:\d\d"),
}


class _NoPort:
    def any(self) -> int:
        return 0


def guess(head: list[str]) -> str | None:
    """The sensor, where its lines show which it is."""
    return next((name for name, sign in _SIGNS.items() if any(map(sign.search, head))), None)


def _settings(options: ReadOptions) -> dict[str, Any]:
    settings = dict(options.set or {})
    if options.fields:
        names = tuple(name.strip() for name in options.fields.split(","))
        settings["fields"] = options.fields if "|" in options.fields else names  # RBR's list
    return settings


def _unstamped(line: str) -> tuple[str, str, bool, bytes]:
    """Time, depth, whether the logger calls the line its own, and the sensor's bytes."""
    found = _STAMP.match(line)
    data = line[found.end() if found else 0 :].encode("latin-1", "replace")
    if not found:
        return "", "", False, data
    return found[1] or found[3], found[4] or "", bool(found[2]), data


def _time(cells: list[str]) -> Time:
    """A stamp that is a number is Unix time."""
    time = time_of(cells[0])
    return since_1970(time) if isinstance(time, float) else time


def _is_utc(head: list[str]) -> bool:
    stamps = [stamp for line in head if (stamp := _unstamped(line)[0])]
    return bool(stamps) and all(is_number(stamp) or stamp.endswith("Z") for stamp in stamps)


def _reading(driver: SerialSensor, data: bytes) -> list[float] | None:
    """The sample on a line. One that the instrument would flag is refused, with the reason."""
    values = None
    for line in LineReader().feed(data + b"\n"):
        try:
            values = driver.parse(line)
        except ValueError as error:
            raise ValueError(own_error(line) or str(error)) from error
        if values and driver.reading_flags:
            raise ValueError("; ".join(driver.status_warnings.values()))
    return values


def _driver(
    name: str, file: InputFile, settings: dict[str, Any], description: list[str]
) -> SerialSensor:
    if name == "sbe16plus" and "fields" not in settings:
        # The driver's check of each field's decimals confirms the three that always lead.
        sample = next(filter(_SIGNS[name].search, file.head), ",,,")
        extra = ("skip",) * (sample.count(",") - 2)
        settings["fields"] = ("temperature", "conductivity", "pressure", *extra)
        if len(extra) > 1:
            description.append(
                "other fields are passed over: --fields names salinity or oxygen among them"
            )
    try:
        driver: SerialSensor = DRIVERS[name](_NoPort(), **settings)
        if "oxygen" in driver.channels:
            _check.build("oxygen_applied", Compensation, driver.applied["oxygen"])
    except (ValueError, TypeError) as error:
        raise UserError(f"--set or --fields: {driver_errors.explained(error)}") from error
    reason = "no line is a sample"
    for line in file.head:
        _, _, loggers, data = _unstamped(line)
        try:
            if _reading(driver, data):
                return driver
        except ValueError as error:
            reason = reason if loggers else str(error)
    hint = (
        "--set omitted=saturation" if "values: check" in reason else "--fields or --set NAME=VALUE"
    )
    raise UserError(f"the {name} driver reads nothing here ({reason}): try {hint}")


def read(name: str, file: InputFile, options: ReadOptions) -> Recording:
    description: list[str] = []
    driver = _driver(name, file, _settings(options), description)
    channels, air_hpa = driver.channels, options.air_or_standard_hpa
    has_depth = any(_unstamped(line)[1] for line in file.head)
    from_salinity = "conductivity" not in channels or options.salinity is not None
    wanted = ["--salinity S"] * (from_salinity and options.salinity is None)
    if "pressure" not in channels and not has_depth and options.pressure is None:
        wanted.append("--pressure DBAR")
    if wanted:
        raise UserError(f"this {name} capture needs a fixed {' and '.join(wanted)}")
    if name in ("aanderaa", "pico-o2"):
        channels += ("saturation",)
    shown = [at for at, channel in enumerate(CHANNELS) if channel in channels]
    headings = _HEADINGS.split()
    pairs = (("salinity", SALINITY), ("o2_sat_pct", SATURATION))
    compared = {result: at for result, at in pairs if at in shown}
    offset = units.sea_pressure_dbar(0, air_hpa) if driver.applied.get("absolute_pressure") else 0

    def rows() -> Iterator[Row]:
        skipped = 0
        unit, applied = ("umol/L", driver.applied["oxygen"]) if OXYGEN in shown else (None, None)
        program = cast_program(from_salinity, air_hpa, oxygen_unit=unit, applied=applied)
        for number, line in file:
            time, depth, loggers, data = _unstamped(line)
            problem, values = "", None
            try:
                values = _reading(driver, data)
            except ValueError as error:
                problem = "" if loggers or (program and not time) else str(error)
            if not values and not problem:
                skipped += bool(line.strip())
                continue
            v = values or blank()
            p = float(depth) if depth else v[PRESSURE] + offset
            inputs = (
                v[CONDUCTIVITY] if options.salinity is None else options.salinity,
                v[TEMPERATURE] if TEMPERATURE in shown else v[OPTODE_TEMPERATURE],
                p if options.pressure is None else options.pressure,
                v[OXYGEN],
                v[OPTODE_TEMPERATURE],
            )
            cells = [time, *[depth] * has_depth, *(f"{v[at]:.9g}".strip("na") for at in shown)]
            theirs = tuple(v[at] for at in compared.values())
            yield Row(number, cells, inputs, theirs, problem, program=program)
            program = ""
        if skipped:
            file.messages.summary.append(f"{skipped} lines were prompts or the logger's own")

    traits = {"from salinity": from_salinity, "zoned": _is_utc(file.head)}
    description.insert(0, f"the driver reads {', '.join(channels)}")
    if OXYGEN in shown:
        description.append(
            f"oxygen is compensated, given that the sensor has {driver.applied['oxygen']}"
        )
    return Recording(
        f"serial capture, through the {driver.name} driver",
        ["time", *["profiler_dbar"] * has_depth, *(headings[at] for at in shown)],
        rows(),
        {result: headings[at] for result, at in compared.items()},
        description,
        {trait for trait, holds in traits.items() if holds},
        ("Time", _time),
        applied=driver.applied.get("oxygen"),
        air_hpa=air_hpa,
    )
