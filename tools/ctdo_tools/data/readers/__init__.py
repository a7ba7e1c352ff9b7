"""Tell which kind of file it is, open it, and see that the options apply to that kind."""

import contextlib
import math
from typing import NamedTuple

from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import discovery
from ctdo_tools.data.logs.stream import LogStream
from ctdo_tools.data.options import (
    ALREADY_COMPENSATED,
    FOR_ANY_FILE,
    FOR_CAPTURES,
    FOR_LOGS,
    FOR_TABLES,
    ReadOptions,
)
from ctdo_tools.data.readers import (
    argo_csv,
    ctdo_csv,
    ctdo_log,
    generic_csv,
    netcdf,
    seabird,
    serial_capture,
)
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table import position, worksheets


class Opened(NamedTuple):
    recording: Recording
    name: str
    messages: Messages
    position: tuple[float, float] = (math.nan, math.nan)


def _checked(recording: Recording, accepted: set[str], options: ReadOptions) -> Recording:
    # An option that is silently ignored would be a silently wrong number.
    for name in options.given():
        if name not in accepted | FOR_ANY_FILE:
            fix = "leave it out"
            if "set" in accepted and name.endswith(("_unit", "_salinity")):
                setting = name.replace("optode_salinity", "salinity_setting")
                fix = f"its driver may take --set {setting}=..."
            elif name == "fields":
                fix = "name the driver with --sensor"
            flag = "--" + name.replace("_", "-")
            raise UserError(f"{flag} does not apply to this {recording.kind}: {fix}")
    return recording


def _logs(
    given: InputFile | list[discovery.LogFile], options: ReadOptions, messages: Messages
) -> Recording:
    if options.optode_salinity == ALREADY_COMPENSATED:
        raise UserError("--optode-salinity none does not apply to a log: leave it out")
    return _checked(
        ctdo_log.read(LogStream(given, options, messages), messages), FOR_LOGS, options
    )


def _text(file: InputFile, options: ReadOptions) -> Recording:
    head, sensor = file.head, options.sensor
    if not sensor and options.header_line is None and not ctdo_csv.matches(head):
        if discovery.matches(head):
            return _logs(file, options, file.messages)
        if seabird.matches(head):
            return _checked(seabird.read(file, options), FOR_TABLES, options)
        if not options.temperature_column:  # whoever names columns has a table in mind
            if argo_csv.matches(head):
                return _checked(argo_csv.read(file, options), set(), options)
            sensor = serial_capture.guess(head)
    if sensor:
        return _checked(serial_capture.read(sensor, file, options), FOR_CAPTURES, options)
    return _checked(generic_csv.read(file, options), FOR_TABLES, options)


def open_files(
    stack: contextlib.ExitStack, names: list[str], options: ReadOptions, messages: Messages
) -> Opened:
    if discovery.are_several(names):
        if options.sheet is not None:
            raise UserError("--sheet is for one .xlsx workbook: only logs can be read together")
        if options.sensor:
            raise UserError("--sensor is for one serial capture: only logs can be read together")
        recording = _logs(discovery.find(names, options.encoding, messages), options, messages)
        name = names[0] + f" and {len(names) - 1} more" * (len(names) > 1)
        return Opened(recording, name, messages)
    file = stack.enter_context(
        InputFile(names[0], messages, options.encoding, options.sheet, worksheets.rank)
    )
    if netcdf.matches(file):
        recording = netcdf.read(stack, file, options)
        return Opened(_checked(recording, FOR_TABLES | {"sensor"}, options), file.name, messages)
    place = position.stated_in(file.head)
    return Opened(_text(file, options), file.name, messages, place)
