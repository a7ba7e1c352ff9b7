"""The options of `ctdo replay`."""

import argparse
from pathlib import Path

from ctdo import kernels
from ctdo_tools.commands import options
from ctdo_tools.data.analysis import summary
from ctdo_tools.data.mapping.infer import TRUE_ALREADY
from ctdo_tools.data.mapping.select import QUANTITIES, WITH_UNITS, flag
from ctdo_tools.data.readers import serial_capture
from ctdo_tools.data.table import delimited, timestamps
from ctdo_tools.targets import registry


def _header_line(text: str) -> int:
    if text.lower() != "none" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a line's number, or none")
    return int(text) if text.isdecimal() else delimited.ABSENT


def _coefficient(text: str) -> float:
    return options.number(text) and options.between(0.01, 0.03)(text)


def _optode_salinity(text: str) -> float:
    return TRUE_ALREADY if text.lower() == "none" else options.between(0, 42)(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--on", default="cpython", metavar="TARGET", help=registry.HELP)
    add("--kernel", default="full", help=f"{', '.join(kernels.NAMES)}, or a file from ctdo tables")
    add("-o", "--output", type=Path, metavar="FILE", help="write the CSV here")
    add("--plot", type=Path, metavar="FILE", help="draw a .png, .svg or .pdf")
    add("--against", choices=("pressure", "time"), help="the plot's axis (default: by the data)")
    add(
        "--check",
        type=summary.tolerances,
        metavar="TOLERANCE",
        help="exit with 1 past this difference: 0.001, or salinity=0.0002,o2_sat_pct=0.005",
    )
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """The files, and all that says how to read them."""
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
    add("--ignore-marks", action="store_true", help="compute rows that the file marks as bad")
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
    delimited.add_arguments(group)

    add = parser.add_argument_group("serial captures").add_argument
    add(
        "--sensor",
        choices=serial_capture.DRIVERS,
        help="the driver, where the lines do not show it",
    )
    add("--fields", metavar="A,B,...", help="what a line holds, as the driver's `fields`")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="a driver's setting")

    add = parser.add_argument_group("the instrument's log").add_argument
    add("--calibration", type=Path, metavar="FILE", help="a config.py, or some of its settings")
