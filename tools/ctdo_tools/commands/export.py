"""`ctdo export`: make a finished data set. Its libraries are imported only when it runs."""

import argparse
import contextlib
import re
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Any

from ctdo.corrections import qartod
from ctdo_tools.commands import input_options, options
from ctdo_tools.common import dates
from ctdo_tools.common.console import note, progress, show, shown_messages
from ctdo_tools.common.encodings import read_source
from ctdo_tools.common.errors import UserError, require
from ctdo_tools.common.messages import Messages
from ctdo_tools.common.output import replacing
from ctdo_tools.data.analysis import summary, zero_pressure
from ctdo_tools.data.analysis.recompute import BATCH, Result, load_kernel, recompute
from ctdo_tools.data.export.options import YEARS, ExportOptions
from ctdo_tools.data.logs import oxygen_drift
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers import open_recording
from ctdo_tools.data.recording import Recording, Row
from ctdo_tools.targets.base import CPython

_SUFFIXES = (".csv", ".nc")
# CF's own attributes, and those that HDF5 keeps for itself.
_NAME = r"[A-Za-z][A-Za-z0-9_]{0,99}"
_NAMES = "use letters, digits and _, and no name that CF or netCDF keeps for itself"
_RESERVED = ("Conventions", "featureType", "NAME", "CLASS", "DIMENSION_LIST", "REFERENCE_LIST")


def _unix_s(text: str) -> float:
    """Parse ISO 8601 to seconds since 1970. A time with no zone is UTC."""
    if not (given := dates.parse_iso(text)):
        raise argparse.ArgumentTypeError(f"write {text!r} as in 2026-06-01T12:30:00Z")
    if given.year not in YEARS:
        raise argparse.ArgumentTypeError(f"{text!r} has an impossible year")
    return dates.to_unix_s(given)


def _attribute(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if name in _RESERVED:
        raise argparse.ArgumentTypeError(f"netCDF reserves the name {name}: choose another")
    if not value or not re.fullmatch(_NAME, name):
        raise argparse.ArgumentTypeError(f"write {text!r} as in institution=Example")
    return name, value


def _metadata(path: Path) -> dict[str, str]:
    """Read attributes from a TOML file, as text. A list becomes its items, with commas."""
    try:
        given = tomllib.loads(read_source(path).decode(), parse_float=str)
    except UnicodeDecodeError as error:
        raise UserError(f"{path}: save it as UTF-8") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UserError(f'{path}: {error}. Write each line as in summary = "A mooring"') from error
    found = {}
    for name, value in given.items():
        items = value if isinstance(value, list) else [value]
        if any(isinstance(item, dict | list) for item in items):
            raise UserError(f"{path}: {name} must be text, and not a table")
        if name in _RESERVED or not re.fullmatch(_NAME, name):
            raise UserError(f"{path}: an attribute cannot be called {name!r}: {_NAMES}")
        texts = (item.isoformat() if isinstance(item, date) else str(item) for item in items)
        if text := ", ".join(texts).strip():  # an empty one is a line yet to be filled in
            found[name] = text
    return found


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="a .csv or a .nc")
    add(
        "--started",
        type=_unix_s,
        action="append",
        default=[],
        metavar="UTC",
        help="when a run with no clock started; once for each such run",
    )
    add(
        "--clock-error",
        type=options.between(-4e9, 4e9),
        metavar="SECONDS",
        help="how far the clock was ahead at the end (default: as ctdo fetch found; 0 for none)",
    )
    input_options.add_name(parser)
    add("--utc-offset", type=options.between(-12, 14), metavar="H", help="of a file's local time")
    add("--latitude", type=options.between(-90, 90), metavar="DEGREES")
    add("--longitude", type=options.between(-180, 360), metavar="DEGREES")
    add(
        "--attribute",
        type=_attribute,
        action="append",
        default=[],
        metavar="NAME=TEXT",
        help="more metadata, such as institution=...",
    )
    add("--metadata", type=Path, metavar="FILE", help='attributes, as lines like summary = "..."')
    add(
        "--as",
        dest="kind",
        choices=("series", "profiles"),
        help="write a time series or profiles (default: profiles if casts are detected)",
    )
    add("--bin", type=options.between(0, 1000), metavar="DBAR", help="default 1; 0 for samples")
    add(
        "--oxygen-delay",
        type=options.between(-60, 60),
        metavar="S",
        help="in a cast, how much older oxygen is than its record says (default: by the CTD)",
    )
    add(
        "--zero-pressure",
        action="store_true",
        help="subtract the pressure that was read in air, before salinity and depth are computed",
    )
    add("--bursts", action="store_true", help="a median, a spread and a count for each burst")
    input_options.add_arguments(parser)


def _is_pipe(names: list[str]) -> bool:
    return names == ["-"] or any(Path(name).is_fifo() for name in names)


def _check(arguments: argparse.Namespace) -> None:
    if arguments.output.suffix.lower() not in _SUFFIXES:
        raise UserError(f"{arguments.output}: end the name in .csv or .nc")
    if (arguments.latitude is None) != (arguments.longitude is None):
        raise UserError("give both --latitude and --longitude")
    wants_series = arguments.bursts or arguments.kind == "series"
    if wants_series and (arguments.bin is not None or arguments.kind == "profiles"):
        raise UserError("--bursts and --as series do not go with --bin or --as profiles")
    if 0 < (arguments.bin or 0) < 0.001:
        raise UserError("--bin must be at least 0.001 dbar, or 0")
    if arguments.zero_pressure and _is_pipe(arguments.file):
        raise UserError("--zero-pressure reads the data twice: give a file, and not a pipe")
    input_options.refuse_to_overwrite(arguments.file, arguments.output)


def _export_options(arguments: argparse.Namespace) -> ExportOptions:
    return ExportOptions(
        files=arguments.file,
        calibration_file=", ".join(path.name for path in arguments.calibration or ()),
        started=arguments.started,
        clock_error=arguments.clock_error,
        utc_offset=arguments.utc_offset,
        position=None if arguments.latitude is None else (arguments.latitude, arguments.longitude),
        attributes=(_metadata(arguments.metadata) if arguments.metadata else {})
        | dict(arguments.attribute),
        kind=arguments.kind,
        bin=arguments.bin,
        oxygen_delay=arguments.oxygen_delay,
        bursts=arguments.bursts,
    )


def _limits(how: ReadOptions) -> dict[str, Any]:
    """Return the LIMITS of --calibration, which unlike its other settings suit any file."""
    limits: dict[str, Any] = (how.calibration or {}).get("limits", {})
    try:
        qartod.tests_for(limits)
    except ValueError as error:
        raise UserError(f"--calibration: {error}") from error
    return limits


def _results(
    recording: Recording, pressure_offset: Callable[[int, Row], float] | None = None
) -> Iterator[tuple[Row, Result]]:
    """Recompute every row, with a progress bar."""
    with CPython() as target, progress("reading", unit=" rows") as bar:
        load_kernel(target, "full")
        for count, each in enumerate(recompute(target, recording, pressure_offset), 1):
            if count % BATCH == 0:
                if fraction := recording.messages.fraction_read:
                    bar.total = round(count / fraction)
                bar.update(BATCH)
            yield each


def _pressure_offsets(
    names: list[str], how: ReadOptions, used: list[str], messages: Messages
) -> zero_pressure.PressureOffsets:
    """Read the data a first time, for its samples in air. The second will repeat its messages."""
    with open_recording(names, how, Messages(), used) as recording:
        zero_pressure.check_options(how, recording)
        return zero_pressure.find(_results(recording), recording.from_salinity, messages)


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    for module in ("gsw", "ioos_qc", "netCDF4", "pandas", "tqdm"):
        require(module, "ctdo export", "export")
    from ctdo_tools.data.export import collect, dataset, pipeline, write_csv, write_netcdf

    how, is_csv = input_options.read_options(arguments), arguments.output.suffix.lower() == ".csv"
    wanted = _export_options(arguments)
    if oxygen_drift.KEY in (how.calibration or ()) and not _is_pipe(arguments.file):
        how = input_options.with_reconstructed_dates(arguments.file, how, arguments.clock_error)
    with shown_messages() as messages, contextlib.ExitStack() as stack:
        draft = stack.enter_context(replacing(arguments.output))
        draft.touch()  # a folder that cannot be written to is found before the long wait
        store = dataset.ColumnStore(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        used = ["calibration"] if [*(how.calibration or ())] == ["limits"] else []
        recording = stack.enter_context(open_recording(arguments.file, how, messages, used))
        offset = None
        if arguments.zero_pressure:
            offsets = _pressure_offsets(arguments.file, how, used, messages)
            recording.description.append(offsets.describe())
            offset = offsets.at
        samples = collect.collect(recording, _results(recording, offset), store, _limits(how))
        recording.deployments.refuse_mixture()
        is_usable = summary.check_plausibility(recording, samples.stats)
        messages.info(summary.description(recording))
        messages.pending += summary.report(recording, samples.stats)
        if not is_usable:
            raise UserError("nothing usable came out, so nothing is exported")
        show(messages)
        data = pipeline.build(samples, recording, how, wanted)
        if not is_csv:
            write_netcdf.check(data, messages)
        show(messages)
        write = write_csv.write if is_csv else write_netcdf.write
        with progress("writing", total=len(data.store["utc"]), unit=" rows") as bar:
            write(data, draft, lambda rows: bar.update(int(rows)))
        written = pipeline.describe(data, keeps_undated=is_csv)
    note(f"{arguments.output}: {written}")
    return 0
