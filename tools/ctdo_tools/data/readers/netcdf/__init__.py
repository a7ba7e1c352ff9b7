"""Argo's and CF netCDF files, as a sheet with a column for each variable."""

import contextlib
import warnings
from collections.abc import Iterator

from ctdo_tools.common.errors import UserError, require
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping import to_rows
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.model import QcCodes, Record, Table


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


def read(stack: contextlib.ExitStack, file: InputFile, options: ReadOptions) -> Recording:
    library = require("netCDF4", "reading netCDF")
    from ctdo_tools.data.readers.netcdf import classic
    from ctdo_tools.data.readers.netcdf.flatten import Flattened

    path = file.path().resolve()  # the library would fetch a name that looks like a URL
    with _guarded(file.name), warnings.catch_warnings(action="ignore"):
        dataset = stack.enter_context(library.Dataset(path))
        if path.stat().st_size < classic.least_size(dataset):
            raise UserError(f"{file.name} is cut short: get a whole copy")
        flat = Flattened(file.name, dataset, options.named_columns())

    def records() -> Iterator[Record]:
        with _guarded(file.name):
            for number, cells in enumerate(flat.rows(), 1):
                file.messages.fraction_read = flat.fraction_read()
                yield number, cells, ""
        file.messages.summary += flat.summary()

    qc_codes = {at: QcCodes(*found) for at, found in flat.qc_codes.items()}
    table = Table(
        flat.kind, flat.columns, records(), qc_codes=qc_codes, description=flat.description
    )
    return to_rows.read(table, options)
