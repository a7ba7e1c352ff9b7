"""What a sensor sent on its serial line, through the firmware's driver for it."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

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
from ctdo.sensors.serial import LineReader, SerialSensor, error_message
from ctdo_tools.common import dates, driver_errors
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import FOR_CAPTURES, ReadOptions
from ctdo_tools.data.recording import FileInputs, FileSettings, Recording, Row
from ctdo_tools.data.table.cells import is_number
from ctdo_tools.data.table.timestamps import NO_TIME, RowTime, at_moment, since_1970

OPTIONS = FOR_CAPTURES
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
    r"\[?(?P<date>\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d:\d\d(?:\.\d+)?Z?)\]?[ \t]"
    r"(?P<logger>\[\w+:\w+\]:)?"
    r"|(?P<unix>\d{9,10}\.\d+)\t(?P<depth>-?\d+\.?\d*)\t[yn]\t"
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


class _StampedLine(NamedTuple):
    """A sensor's line, and what the recording computer put in front of it."""

    data: bytes
    stamp: str = ""
    depth: str = ""
    is_loggers: bool = False  # the line is the recording computer's own


def _sensor(file: InputFile, options: ReadOptions) -> str:
    """Return the driver's name, if the user gave it or the lines show it."""
    if options.sensor or options.temperature_column:  # whoever names columns has a table in mind
        return options.sensor or ""
    return next((name for name, sign in _SIGNS.items() if any(map(sign.search, file.head))), "")


def _settings(options: ReadOptions) -> dict[str, Any]:
    settings = dict(options.set or {})
    if options.fields:
        names = tuple(name.strip() for name in options.fields.split(","))
        settings["fields"] = options.fields if "|" in options.fields else names  # RBR's list
    return settings


def _split(line: str) -> _StampedLine:
    found = _STAMP.match(line)
    data = line[found.end() if found else 0 :].encode("latin-1", "replace")
    if not found:
        return _StampedLine(data)
    return _StampedLine(
        data, found["date"] or found["unix"], found["depth"] or "", bool(found["logger"])
    )


def _time(stamp: str) -> RowTime:
    return since_1970(float(stamp)) if is_number(stamp) else at_moment(dates.parse(stamp))


def _is_utc(head: list[str]) -> bool:
    stamps = [stamp for line in head if (stamp := _split(line).stamp)]
    return bool(stamps) and all(is_number(stamp) or stamp.endswith("Z") for stamp in stamps)


def _reading(driver: SerialSensor, data: bytes) -> list[float] | None:
    """Return a line's sample, if any. One that the instrument would flag raises ValueError."""
    values = None
    for line in LineReader().feed(data + b"\n"):
        try:
            values = driver.parse(line)
        except ValueError as error:
            raise ValueError(error_message(line) or str(error)) from error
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
    for line in map(_split, file.head):
        try:
            if _reading(driver, line.data):
                return driver
        except ValueError as error:
            reason = reason if line.is_loggers else str(error)
    hint = (
        "--set omitted=saturation" if "values: check" in reason else "--fields or --set NAME=VALUE"
    )
    raise UserError(f"the {name} driver reads nothing here ({reason}): try {hint}")


def matches(file: InputFile, options: ReadOptions) -> bool:
    """Look for lines that show which sensor sent them, unless the user has named it."""
    return bool(_sensor(file, options))


def read(file: InputFile, options: ReadOptions) -> Recording:
    """Parse each line with the firmware's driver for the sensor."""
    name, description = _sensor(file, options), list[str]()
    driver = _driver(name, file, _settings(options), description)
    channels, air_hpa = driver.channels, options.air_or_standard_hpa
    has_depth = any(_split(line).depth for line in file.head)
    from_salinity = "conductivity" not in channels or options.salinity is not None
    wanted = ["--salinity S"] if from_salinity and options.salinity is None else []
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
        skipped, has_begun = 0, False
        for number, text in file:
            line, problem, values = _split(text), "", None
            try:
                values = _reading(driver, line.data)
            except ValueError as error:
                # A capture may begin with a banner, or in the middle of a line.
                problem = "" if line.is_loggers or not (has_begun or line.stamp) else str(error)
            if not values and not problem:
                skipped += bool(text.strip())
                continue
            v, has_begun = values or blank(), True
            p = float(line.depth) if line.depth else v[PRESSURE] + offset
            inputs = FileInputs(
                v[CONDUCTIVITY] if options.salinity is None else options.salinity,
                v[TEMPERATURE] if TEMPERATURE in shown else v[OPTODE_TEMPERATURE],
                p if options.pressure is None else options.pressure,
                v[OXYGEN],
                v[OPTODE_TEMPERATURE],
            )
            cells = [line.stamp, line.depth] if has_depth else [line.stamp]
            cells += ["" if math.isnan(v[at]) else f"{v[at]:.9g}" for at in shown]
            in_file = tuple(v[at] for at in compared.values())
            yield Row(
                number,
                cells,
                inputs,
                in_file,
                problem,
                time=_time(line.stamp) if options.with_times else NO_TIME,
            )
        if skipped:
            file.messages.summary.append(f"{skipped} lines were prompts or the logger's own")

    description.insert(0, f"the driver reads {', '.join(channels)}")
    settings = FileSettings(from_salinity, air_hpa)
    if OXYGEN in shown:
        settings = FileSettings(from_salinity, air_hpa, "umol/L", driver.applied["oxygen"])
        description.append(
            f"oxygen is compensated, given that the sensor has {driver.applied['oxygen']}"
        )
    columns = ["time", "profiler_dbar"] if has_depth else ["time"]
    return Recording(
        f"serial capture, through the {driver.name} driver",
        columns + [headings[at] for at in shown],
        rows(),
        settings,
        {result: headings[at] for result, at in compared.items()},
        description,
        time_label="Time",
        has_time_zone=_is_utc(file.head),
    )
