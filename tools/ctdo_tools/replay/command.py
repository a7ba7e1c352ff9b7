"""Read, compute on the target in batches, write, and sum up."""

import argparse
import contextlib
import csv
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TextIO

from ctdo import flags as bits
from ctdo import kernels, quality
from ctdo_tools import targets
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import new_figure, note, replacing
from ctdo_tools.reading.container import Container
from ctdo_tools.reading.lines import Lines
from ctdo_tools.reading.numbers import NUMBER
from ctdo_tools.replay import argo, capture, cnv, log, logs, netcdf, plot, summary, tables
from ctdo_tools.replay.arguments import add_arguments as add_arguments
from ctdo_tools.replay.layout import INPUTS
from ctdo_tools.replay.records import Records
from ctdo_tools.replay.source import Row, Source
from ctdo_tools.replay.tally import FLAGS, PLACE, Result, Tally
from ctdo_tools.targets.base import Target

_OURS = ("salinity", "sigma_t", "o2_sat_pct", "o2_umol_kg", "flags", "flag_reasons")
_BATCH = 2000
_FORMULA = frozenset("=+-@\t\r")
_UNREAD = (*[math.nan] * FLAGS, bits.CTD_MISSING | bits.OXYGEN_MISSING, *[math.nan] * 5)
_FOR_COLUMNS = [f"{role}_{what}" for role in INPUTS for what in ("column", "unit")]
_FOR_COLUMNS += ["secondary", "ipts68", "pressure_is", "specific", "optode_salinity"]
_FOR_LOGS = ["calibration", "salinity", "pressure", "optode_salinity"]


def _source(lines: Lines, arguments: argparse.Namespace) -> Source:
    head, sensor = lines.head, arguments.sensor
    if not sensor and logs.matches(head):
        source, own = log.read(Records(lines, arguments)), _FOR_LOGS
    elif not sensor and argo.matches(head):
        source, own = argo.read(lines, arguments), []
    elif not sensor and cnv.matches(head):
        source, own = cnv.read(lines, arguments), [*_FOR_COLUMNS, "salinity", "pressure"]
    elif sensor := sensor or capture.guess(head):
        source = capture.read(sensor, lines, arguments)
        own = ["fields", "set", "salinity", "pressure"]
    else:
        source, own = tables.read(lines, arguments), [*_FOR_COLUMNS, "salinity", "pressure"]
    return _checked(source, own, arguments)


def _checked(source: Source, own: list[str], arguments: argparse.Namespace) -> Source:
    # An option that is silently ignored would be a silently wrong number.
    for name in (*_FOR_COLUMNS, "fields", "set", "calibration", "salinity", "pressure"):
        value = getattr(arguments, name)
        if name not in own and value is not None and value is not False and value != []:
            fix = f": its driver may take --set {name}=..." * ("set" in own and "_unit" in name)
            raise UserError(
                f"--{name.replace('_', '-')} does not apply to this {source.kind}{fix}"
            )
    if "from salinity" in source.traits and arguments.kernel != "full":
        raise UserError("--kernel starts from conductivity, and this replay starts from salinity")
    return source


def _open(
    stack: contextlib.ExitStack, arguments: argparse.Namespace
) -> tuple[Source, str, Callable[[], float | None]]:
    """The source, its name, and how to learn the share of it that has been read."""
    names = arguments.file
    if not logs.are_several(names):
        file = stack.enter_context(Container(names[0]))
        if arguments.sheet is not None and not file.is_zip:
            raise UserError(f"--sheet is for an .xlsx workbook, and {file.name} is not one")
        if file.is_netcdf:
            source, share_read = netcdf.read(stack, file, arguments)
            own = [*_FOR_COLUMNS, "salinity", "pressure"]
            return _checked(source, own, arguments), file.name, share_read
        lines = stack.enter_context(Lines(file, arguments.encoding, arguments.sheet))
        return _source(lines, arguments), lines.name, lines.share_read
    if arguments.sheet is not None:
        raise UserError("--sheet is for one .xlsx workbook: only logs can be read together")
    if arguments.sensor:
        raise UserError("--sensor is for one serial capture: only logs can be read together")
    records = Records(logs.find(names, arguments.encoding), arguments)
    name = names[0] + f" and {len(names) - 1} more" * (len(names) > 1)
    return _checked(log.read(records), _FOR_LOGS, arguments), name, records.share_read


def _load_kernel(target: Target, name: str) -> None:
    program = "from ctdo import kernels\nfrom ctdo_tools.on_board.replay import Cast, Log\n"
    if name in kernels.NAMES:
        program += f"_kernel = kernels.load({name!r})"
    elif Path(name).is_file():
        text = Path(name).read_text(encoding="utf-8", errors="replace")
        program += f"_own = {{}}\nexec({text!a}, _own)\n_kernel = _own['compute']"
    else:
        raise UserError(f"--kernel {name}: not a file, nor one of {', '.join(kernels.NAMES)}")
    try:
        target.run(program)
    except Exception as error:
        cause = "it needs an Arm FPU: add --on m4f" if name == "fpu" else repr(error)
        raise UserError(f"--kernel {name} does not load: {cause}") from error


def _computed(target: Target, rows: Iterator[Row]) -> Iterator[tuple[Row, Result]]:
    batch: list[Row] = []

    def results() -> Iterator[tuple[Row, Result]]:
        found = iter(target.map("_on_board.row", [row.inputs for row in batch if row.inputs]))
        for row in batch:
            result = next(found) if row.inputs else _UNREAD
            if row.rejected:
                flags = int(result[FLAGS]) | bits.CTD_FAIL
                result = (
                    *_UNREAD[:FLAGS],
                    flags,
                    *result[FLAGS + 1 : PLACE["p"] + 1],
                    *_UNREAD[-2:],
                )
            yield row, result
        batch.clear()

    for row in rows:
        if row.program or len(batch) == _BATCH:
            yield from results()
        if row.program:
            target.run(f"_on_board = {row.program}")
        batch.append(row)
    yield from results()


def _as_text(cells: Sequence[str]) -> list[str]:
    """A spreadsheet would run a cell such as =SUM(A1), but shows '=SUM(A1)."""
    return [f"'{c}" if c[:1] in _FORMULA and not NUMBER.fullmatch(c) else c for c in cells]


def _heading(source: Source) -> list[str]:
    theirs = [f"file_{label}" if label.lower() in _OURS else label for label in source.columns]
    extras = [f"extra_{label}" if label.lower() in _OURS else label for label in source.added]
    names: list[str] = []
    for base in (*theirs, *_OURS, *extras):
        name, repeats = base, 1
        while name and name in names:
            repeats += 1
            name = f"{base}_{repeats}"
        names.append(name)
    return _as_text(names)


def _write(
    output: TextIO, target: Target, source: Source, share_read: Callable[[], float | None]
) -> Tally:
    tally, writer = Tally(source), csv.writer(output, lineterminator="\n")
    watched = sys.stderr.isatty() and not output.isatty()
    shown, words = time.monotonic(), {0: ""}
    for row, result in _computed(target, source.rows):
        if not tally.rows:
            writer.writerow(_heading(source))
        tally.add(row, result)
        if (flags := int(result[FLAGS])) not in words:
            words[flags] = " ".join(quality.reasons(flags))
        numbers = ("%.6f,%.6f,%.4f,%.4f" % result[:FLAGS]).replace("nan", "")  # noqa: UP031
        ours = (*numbers.split(","), flags, words[flags])
        writer.writerow([*_as_text(row.cells), *ours, *_as_text(row.added)])
        if watched and tally.rows % _BATCH == 0 and time.monotonic() > shown + 0.25:
            shown, share = time.monotonic(), share_read()
            done = f"{tally.rows} rows" + (f", {share:.0%}" if share else "")
            print(f"{done}\033[K\r", end="", file=sys.stderr, flush=True)
    if watched:
        print("\033[K", end="", file=sys.stderr)
    output.flush()
    return tally


def run(arguments: argparse.Namespace) -> int:
    names = arguments.file
    read = logs.paths(names) if logs.are_several(names) else [Path(names[0])]
    for path in filter(None, (arguments.output, arguments.plot)):
        if path.exists() and any(each.is_file() and path.samefile(each) for each in read):
            raise UserError(f"{path} is the file being read: name another for the output")
    figure = arguments.plot and new_figure(arguments.plot, 1, 1)
    with contextlib.ExitStack() as stack:
        source, name, share_read = _open(stack, arguments)
        if arguments.check:
            summary.can_check(source, arguments.check)
        output: TextIO = sys.stdout
        if arguments.output:
            draft = stack.enter_context(replacing(arguments.output))
            output = stack.enter_context(draft.open("w", encoding="utf-8", newline=""))
        target = stack.enter_context(targets.open_target(arguments.on))
        _load_kernel(target, arguments.kernel)
        note("\n  ".join([f"{name}: {source.kind}", *source.took]))
        method = f"kernel {Path(arguments.kernel).stem} on {target.description}"
        note(f"computed by {method}")
        tally = _write(output, target, source, share_read)
        if figure:
            title = f"{Path(name).name}\nctdo, {method}"
            plot.draw(figure, arguments.plot, source, tally, title, arguments.against)
    summary.report(source, tally, arguments.kernel)
    return int(bool(arguments.check) and not summary.passes(tally, arguments.check))
