"""The flags that say how to read a file, and how they become `ReadOptions`."""

import argparse
import ast
import dataclasses
from pathlib import Path
from typing import Any

from ctdo.instrument import settings
from ctdo_tools.commands import options
from ctdo_tools.common.console import shown_messages
from ctdo_tools.common.encodings import read_source
from ctdo_tools.common.errors import UserError, require
from ctdo_tools.data.calibration.merge import SettingsFile, merge
from ctdo_tools.data.logs import discovery, oxygen_drift
from ctdo_tools.data.mapping.select import QUANTITIES, WITH_UNITS, flag
from ctdo_tools.data.options import ALREADY_COMPENSATED, NO_HEADER, ReadOptions
from ctdo_tools.data.readers import serial_capture
from ctdo_tools.data.table import timestamps

# The settings that a config gives by way of another.
_SET_BY = {"air_hpa": "ALTITUDE_M", "measured": "SENSORS", "applied": "SENSORS"}


def _header_line(text: str) -> int:
    if text.lower() != "none" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a line's number, or none")
    return int(text) if text.isdecimal() else NO_HEADER


def _coefficient(text: str) -> float:
    return 0.0 if options.number(text) == 0 else options.between(0.01, 0.03)(text)


def _optode_salinity(text: str) -> float:
    return ALREADY_COMPENSATED if text.lower() == "none" else options.between(0, 42)(text)


def _driver_setting(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    try:
        return name, ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name, value


def add_text_format(parser: argparse._ActionsContainer) -> None:
    """Add the flags for a text file's encoding and decimal point."""
    parser.add_argument("--encoding", help="default: by its BOM, else UTF-8, else Windows-1252")
    parser.add_argument("--decimal", choices=("point", "comma"), help="if the file does not show")


def add_name(parser: argparse.ArgumentParser) -> None:
    """Add the flag that chooses a deployment among logs."""
    parser.add_argument(
        "--name",
        action="append",
        metavar="NAME",
        help="the deployment to use: its NAME, its board's id, or NAME@ID. Repeat it to merge",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the files, and every flag that says how to read them."""
    add = parser.add_argument
    add(
        "file",
        nargs="+",
        metavar="file",
        help="a .cnv, CSV, .xlsx, netCDF or serial capture, one or more logs, or a folder of "
        "logs, compressed or not; - for standard input",
    )
    add("--salinity", type=options.between(0, 42), metavar="S", help="a fixed salinity")
    add("--pressure", type=options.between(0, 10000), metavar="DBAR", help="a fixed sea pressure")
    options.add_air(parser)

    group = parser.add_argument_group(
        "files of columns", "A column is given by its name, by its position from 1, or as none."
    )
    add = group.add_argument
    for word in QUANTITIES:
        add(flag(word), metavar="COLUMN")
    for word in WITH_UNITS:
        add(flag(word, "unit"), metavar="UNIT")
    add("--time-unit", choices=timestamps.SECONDS, help="of a time that is a number")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="if the dates do not show it")
    add("--header-line", type=_header_line, metavar="N", help="the line with the names, or none")
    add("--ignore-marks", action="store_true", help="compute rows that the file flags as bad")
    add("--secondary", action="store_true", help="take the second set of sensors")
    add("--ipts68", action="store_true", help="temperature is on IPTS-68")
    add("--pressure-is", choices=("sea", "absolute"), help="absolute includes the atmosphere")
    add(
        "--specific",
        type=_coefficient,
        metavar="PER_C",
        help="conductivity is referred to 25 °C with this coefficient: undo that (0: it is not)",
    )
    add(
        "--optode-salinity",
        type=_optode_salinity,
        metavar="S",
        help="oxygen is an optode's reading at this salinity setting, here or in a log; "
        "none if a table's is compensated already",
    )
    add("--sheet", metavar="NAME", help="the sheet of an .xlsx (default: the one with the data)")
    add_text_format(group)

    add = parser.add_argument_group("serial captures").add_argument
    add(
        "--sensor",
        choices=serial_capture.DRIVERS,
        help="the driver, where the lines do not show it",
    )
    add("--fields", metavar="A,B,...", help="what a line holds, as the driver's `fields`")
    add(
        "--set",
        action="append",
        default=[],
        type=_driver_setting,
        metavar="NAME=VALUE",
        help="a driver's setting",
    )

    add_calibration(parser.add_argument_group("the instrument's log"))


def add_calibration(parser: argparse._ActionsContainer) -> None:
    """Add the flag for settings that replace a log's."""
    parser.add_argument(
        "--calibration",
        type=Path,
        action="append",
        metavar="FILE",
        help="a config.py, or some of its settings. Repeat it to apply several",
    )


def _settings_file(path: Path) -> SettingsFile:
    """Load a board's whole config, or a few of its settings."""
    from ctdo_tools.device.config import run_config  # its mocks take 10 MB and a while to import

    names = run_config.run(read_source(path), path)
    drift = {oxygen_drift.KEY: names.pop("OXYGEN_DRIFT")} if "OXYGEN_DRIFT" in names else {}
    try:
        oxygen_drift.parse(drift.get(oxygen_drift.KEY))
        found = dict(settings.read(names)[0]) if "SENSORS" in names else settings.given(names)
        if "altitude_m" in found:
            found.setdefault("air_hpa", None)
            settings.resolve_air_pressure(found)
    except (ValueError, UserError) as error:
        raise UserError(f"{path}: {error}") from error
    if not found and not drift:
        raise UserError(f"{path} sets nothing: it needs CALIBRATION, OXYGEN_GAIN or the like")
    explicit = {
        name: value
        for name, value in found.items()
        if name.upper() in names or _SET_BY.get(name) in names
    }
    return SettingsFile(str(path), explicit | drift, found)


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    """Turn whichever of these flags a command has into `ReadOptions`."""
    names = {field.name for field in dataclasses.fields(ReadOptions)}
    given = {name: value for name, value in vars(arguments).items() if name in names}
    given["set"] = dict(given.get("set", ())) or None
    if given.get("calibration"):
        with shown_messages() as messages:
            given["calibration"] = merge([*map(_settings_file, given["calibration"])], messages)
    if "altitude" in arguments:
        given["air_hpa"] = options.air_hpa(arguments)
    return ReadOptions(**given)


def refuse_to_overwrite(names: list[str], *outputs: Path | None) -> None:
    """Raise UserError if an output is one of the files to be read."""
    if discovery.are_several(names):
        inputs = discovery.paths(names)
    else:  # the shell may have opened a file as standard input
        inputs = [Path("/dev/stdin" if names == ["-"] else names[0])]
    for path in filter(None, outputs):
        if path.exists() and any(each.is_file() and path.samefile(each) for each in inputs):
            raise UserError(f"{path} is the file being read: name another for the output")


def with_reconstructed_dates(
    names: list[str], how: ReadOptions, clock_error: float | None = None
) -> ReadOptions:
    """Add the dates that export gives to a log's undated records, if there may be any."""
    if clock_error is None and not any(each.problem for each in discovery.saved_checks(names)):
        return how
    require("numpy", "reconstructing dates", "export")
    from ctdo_tools.data.export import reconstructed_dates

    return dataclasses.replace(how, dates=reconstructed_dates.of(names, how, clock_error))
