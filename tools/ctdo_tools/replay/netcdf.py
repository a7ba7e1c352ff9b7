"""Argo's and CF netCDF files, as a sheet with a column for each variable."""

import argparse
import contextlib
from collections.abc import Callable

from ctdo_tools.common.errors import UserError
from ctdo_tools.reading.container import Container
from ctdo_tools.replay.source import Source


def read(
    stack: contextlib.ExitStack, file: Container, arguments: argparse.Namespace
) -> tuple[Source, Callable[[], float | None]]:
    raise UserError(f"{file.name} is NetCDF, not text: export it as CSV")
