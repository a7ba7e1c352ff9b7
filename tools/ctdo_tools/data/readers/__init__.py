"""The readers, one for each format, and `open_recording`, which chooses among them.

A reader is a module with `matches(file, options)`, `read(file, options)` and `OPTIONS`, the names
of the `ReadOptions` that it takes. CONTRIBUTING.md shows how to add one.
"""

import contextlib
import importlib
import math
from collections.abc import Iterable, Iterator
from types import ModuleType

from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import discovery
from ctdo_tools.data.options import FOR_ANY_FILE, ReadOptions
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table import position, worksheets

# The first that matches reads the file. Binary formats must come before those of text.
READERS = (
    "netcdf",  # CF and Argo
    "ctdo_csv",  # what `ctdo replay` wrote
    "ctdo_log",  # the instrument's own log
    "seabird",  # .cnv, .btl and .asc
    "argo_csv",  # an Argo profile's phase, with its optode's coefficients
    "serial_capture",  # a sensor's raw output
    "generic_csv",  # any other text or workbook, as from RBR, YSI or Valeport; it must be last
)


def _reader(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name}")


def _reader_for(file: InputFile, options: ReadOptions) -> ModuleType:
    names: tuple[str, ...] = READERS
    if file.is_text and options.sensor:
        names = ("serial_capture",)
    elif file.is_text and options.header_line is not None:
        names = ("ctdo_csv", "generic_csv")
    return next(reader for reader in map(_reader, names) if reader.matches(file, options))


def _check_options(options: ReadOptions, accepted: set[str], kind: str) -> None:
    """Refuse an option that the reader ignores, which would be a silently wrong number."""
    for name in options.given():
        if name not in accepted | FOR_ANY_FILE:
            remedy = "leave it out"
            if "set" in accepted and name.endswith(("_unit", "_salinity")):
                setting = name.replace("optode_salinity", "salinity_setting")
                remedy = f"its driver may take --set {setting}=..."
            elif name == "fields":
                remedy = "name the driver with --sensor"
            raise UserError(f"--{name.replace('_', '-')} does not apply to this {kind}: {remedy}")


@contextlib.contextmanager
def open_recording(
    names: list[str], options: ReadOptions, messages: Messages, used: Iterable[str] = ()
) -> Iterator[Recording]:
    """Open one file of any format, or several logs. Warnings are added to `messages`.

    `used` names the options that the caller applies itself, whatever the format.
    """
    with contextlib.ExitStack() as stack:
        if discovery.are_several(names):
            reader = _reader("ctdo_log")
            recording = reader.read_several(names, options, messages)
            recording.name = f"{names[0]} and {len(names) - 1} more" if names[1:] else names[0]
        else:
            file = InputFile(names[0], messages, options.encoding, options.sheet, worksheets.rank)
            reader = _reader_for(stack.enter_context(file), options)
            recording = reader.read(file, options)
            recording.name = file.name
            if math.isnan(recording.position[0]):
                recording.position = position.stated_in(file.first_lines)
        _check_options(options, reader.OPTIONS | set(used), recording.kind)
        recording.messages = messages
        yield recording
