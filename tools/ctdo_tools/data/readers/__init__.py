"""Tell which kind of file it is, open it, and see that the options apply to that kind."""

import argparse
import contextlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.compression import Container
from ctdo_tools.data.files.text import Lines
from ctdo_tools.data.logs import discovery
from ctdo_tools.data.logs.stream import Records
from ctdo_tools.data.mapping.infer import TRUE_ALREADY
from ctdo_tools.data.mapping.select import QUANTITIES, WITH_UNITS
from ctdo_tools.data.readers import (
    argo_csv,
    ctdo_csv,
    ctdo_log,
    generic_csv,
    netcdf,
    seabird,
    serial_capture,
)
from ctdo_tools.data.recording import Source
from ctdo_tools.data.table import position

_FIXED = ["salinity", "pressure"]
_FOR_COLUMNS = [f"{word}_column" for word in QUANTITIES] + [f"{word}_unit" for word in WITH_UNITS]
_FOR_COLUMNS += ["secondary", "ipts68", "pressure_is", "specific", "optode_salinity", *_FIXED]
_FOR_COLUMNS += ["header_line", "ignore_marks", "date_order", "time_unit"]
_FOR_LOGS = ["calibration", "optode_salinity", *_FIXED]
_FOR_CAPTURES = ["fields", "set", *_FIXED]


class Opened(NamedTuple):
    source: Source
    name: str
    share_read: Callable[[], float | None]
    position: tuple[float, float] = (math.nan, math.nan)


def _checked(source: Source, options: list[str], arguments: argparse.Namespace) -> Source:
    # An option that is silently ignored would be a silently wrong number.
    for name in (*_FOR_COLUMNS, *_FOR_CAPTURES, *_FOR_LOGS):
        value = getattr(arguments, name)
        if name not in options and value is not None and value is not False and value != []:
            fix = ": leave it out"
            if options == _FOR_CAPTURES and name.endswith(("_unit", "_salinity")):
                setting = name.replace("optode_salinity", "salinity_setting")
                fix = f": its driver may take --set {setting}=..."
            elif name == "fields":
                fix = ": name the driver with --sensor"
            raise UserError(
                f"--{name.replace('_', '-')} does not apply to this {source.kind}{fix}"
            )
    if "from salinity" in source.traits and arguments.kernel != "full":
        raise UserError("--kernel starts from conductivity, and this replay starts from salinity")
    return source


def _logs(
    given: Lines | list[discovery.Log], arguments: argparse.Namespace
) -> tuple[Source, Records]:
    if arguments.optode_salinity == TRUE_ALREADY:
        raise UserError("--optode-salinity none does not apply to a log: leave it out")
    records = Records(given, arguments)
    return _checked(ctdo_log.read(records), _FOR_LOGS, arguments), records


def _text(lines: Lines, arguments: argparse.Namespace) -> Source:
    head, sensor = lines.head, arguments.sensor
    if not sensor and arguments.header_line is None and not ctdo_csv.matches(head):
        if discovery.matches(head):
            return _logs(lines, arguments)[0]
        if seabird.matches(head):
            return _checked(seabird.read(lines, arguments), _FOR_COLUMNS, arguments)
        if not arguments.temperature_column:  # whoever names columns has a table in mind
            if argo_csv.matches(head):
                return _checked(argo_csv.read(lines, arguments), [], arguments)
            sensor = serial_capture.guess(head)
    if sensor:
        return _checked(serial_capture.read(sensor, lines, arguments), _FOR_CAPTURES, arguments)
    return _checked(generic_csv.read(lines, arguments), _FOR_COLUMNS, arguments)


def open_files(stack: contextlib.ExitStack, arguments: argparse.Namespace) -> Opened:
    names = arguments.file
    if discovery.are_several(names):
        if arguments.sheet is not None:
            raise UserError("--sheet is for one .xlsx workbook: only logs can be read together")
        if arguments.sensor:
            raise UserError("--sensor is for one serial capture: only logs can be read together")
        source, records = _logs(discovery.find(names, arguments.encoding), arguments)
        name = names[0] + f" and {len(names) - 1} more" * (len(names) > 1)
        return Opened(source, name, records.share_read)
    file = stack.enter_context(Container(names[0]))
    if arguments.sheet is not None and not file.is_zip:
        raise UserError(f"--sheet is for an .xlsx workbook, and {file.name} is not one")
    if file.is_netcdf:
        source, share_read = netcdf.read(stack, file, arguments)
        return Opened(_checked(source, _FOR_COLUMNS, arguments), file.name, share_read)
    lines = stack.enter_context(Lines(file, arguments.encoding, arguments.sheet))
    place = position.stated_in(lines.head)
    return Opened(_text(lines, arguments), lines.name, lines.share_read, place)


def refuse_to_overwrite(names: list[str], *outputs: Path | None) -> None:
    read = discovery.paths(names) if discovery.are_several(names) else [Path(names[0])]
    read = [Path("/dev/stdin")] if names == ["-"] else read  # the shell may have opened a file
    for path in filter(None, outputs):
        if path.exists() and any(each.is_file() and path.samefile(each) for each in read):
            raise UserError(f"{path} is the file being read: name another for the output")
