"""Argo's and CF netCDF files. The other modules here need numpy, so they are imported late."""

import contextlib
import warnings
from collections.abc import Iterator

from ctdo_tools.common.errors import UserError, require
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping.to_recording import to_recording
from ctdo_tools.data.options import FOR_TABLES, ReadOptions
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.cells import NumberFormat
from ctdo_tools.data.table.model import Table, TextRow

OPTIONS = FOR_TABLES | {"sensor"}  # it means nothing here, but released scripts may give it


@contextlib.contextmanager
def _guarded(name: str) -> Iterator[None]:
    """Turn whatever the library raises for a damaged file into a UserError."""
    try:
        yield
    except UserError:
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(
            f"{name} is damaged, cut short or not netCDF ({cause}): get another copy"
        ) from error


def matches(file: InputFile, options: ReadOptions) -> bool:
    """Look for the first bytes of classic netCDF or of HDF5."""
    return file.start.startswith((b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF\r\n\x1a\n"))


def read(file: InputFile, options: ReadOptions) -> Recording:
    """Read the variables that share the measurements' dimensions, as one table."""
    library = require("netCDF4", "reading netCDF")
    from ctdo_tools.data.readers.netcdf import classic
    from ctdo_tools.data.readers.netcdf.flatten import Flattened

    path = file.path().resolve()  # the library would fetch a name that looks like a URL
    with _guarded(file.name), warnings.catch_warnings(action="ignore"):
        dataset = file.exit_stack.enter_context(library.Dataset(path))
        if path.stat().st_size < classic.least_size(dataset):
            raise UserError(f"{file.name} is cut short: get a whole copy")
        flat = Flattened(file.name, dataset, options.named_columns())

    def rows() -> Iterator[TextRow]:
        with _guarded(file.name):
            for number, cells in enumerate(flat.rows(), 1):
                file.messages.fraction_read = flat.fraction_read()
                yield TextRow(number, cells)
        file.messages.summary += flat.summary()

    table = Table(
        flat.kind, flat.columns, rows(), flat.description, NumberFormat(), qc_codes=flat.qc_codes
    )
    return to_recording(table, options)
