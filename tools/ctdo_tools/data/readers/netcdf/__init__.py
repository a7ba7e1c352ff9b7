"""Argo's and CF netCDF files, as a sheet with a column for each variable."""

import contextlib
import warnings
from collections.abc import Iterator

from ctdo_tools.common.errors import UserError, require
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping import to_rows
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import Source
from ctdo_tools.data.table.model import Marks, Record, Sheet


@contextlib.contextmanager
def _guarded(name: str) -> Iterator[None]:
    """The library meets damage with any of these."""
    try:
        yield
    except (
        OSError,
        RuntimeError,
        ValueError,
        LookupError,
        AttributeError,
        TypeError,
        MemoryError,
    ) as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(
            f"{name} is damaged, cut short or not netCDF ({cause}): get another copy"
        ) from error


def matches(file: InputFile) -> bool:
    return file.start.startswith((b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF\r\n\x1a\n"))


def read(stack: contextlib.ExitStack, file: InputFile, options: ReadOptions) -> Source:
    library = require("netCDF4", "reading netCDF")
    from ctdo_tools.data.readers.netcdf import classic
    from ctdo_tools.data.readers.netcdf.flatten import Table

    path = file.path().resolve()  # the library would fetch a name that looks like a URL
    with _guarded(file.name), warnings.catch_warnings(action="ignore"):
        dataset = stack.enter_context(library.Dataset(path))
        if path.stat().st_size < classic.least_size(dataset):
            raise UserError(f"{file.name} is cut short: get a whole copy")
        table = Table(file.name, dataset, options.named_columns())

    def records() -> Iterator[Record]:
        with _guarded(file.name):
            for number, cells in enumerate(table.rows(), 1):
                file.messages.fraction_read = table.share_read()
                yield number, cells, ""
        file.messages.summary += table.remarks()

    marks = {at: Marks(*found) for at, found in table.marks.items()}
    sheet = Sheet(table.kind, table.columns, records(), marks=marks, took=table.took)
    return to_rows.read(sheet, options)
