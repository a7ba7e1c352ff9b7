"""`ctdo replay`: recompute a file, write a row for each row read, and sum up."""

import argparse
import contextlib
import dataclasses
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from ctdo import kernels
from ctdo_tools.commands import input_options, options
from ctdo_tools.common.console import note, show, shown_messages
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.common.output import replacing
from ctdo_tools.data.analysis import summary
from ctdo_tools.data.analysis.recompute import BATCH, Result, load_kernel, recompute
from ctdo_tools.data.analysis.statistics import Statistics
from ctdo_tools.data.export.replay_csv import ReplayCsv
from ctdo_tools.data.plots import replay_plot
from ctdo_tools.data.plots.figure import new_figure
from ctdo_tools.data.plots.trace import Trace
from ctdo_tools.data.readers import open_recording
from ctdo_tools.data.recording import Recording, Row
from ctdo_tools.targets import registry

_IN_C = (
    "  in C: salinity, sigma-t, saturation, µmol/kg, their flags, and the optode's compensation\n"
    "  not in C, but on CPython where the file needs them: units, calibration, oxygen from phase,"
    "\n    air pressure, profiling corrections, quality tests, sigma-theta and in-situ density"
)


def _tolerances(text: str) -> dict[str, float]:
    """Parse `0.001` for every quantity, or `salinity=0.0002,o2_sat_pct=0.005` for those named."""
    pairs = (part.rpartition("=") for part in text.split(","))
    found = {name.strip(): options.number(value) for name, _, value in pairs}
    if min(found.values()) < 0:
        raise argparse.ArgumentTypeError("a tolerance cannot be negative")
    return found


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--on", default="cpython", metavar="TARGET", help=registry.HELP)
    add("--kernel", default="full", help=f"{', '.join(kernels.NAMES)}, or a file from ctdo tables")
    add("-o", "--output", type=Path, metavar="FILE", help="write the CSV here")
    add("--plot", type=Path, metavar="FILE", help="draw a .png, .svg or .pdf")
    add("--against", choices=("pressure", "time"), help="the plot's axis (default: by the data)")
    add(
        "--check",
        type=_tolerances,
        metavar="TOLERANCE",
        help="exit with 1 past this difference: 0.001, or salinity=0.0002,o2_sat_pct=0.005",
    )
    input_options.add_arguments(parser)


def _show_all(messages: Messages, introduction: list[str]) -> None:
    show(messages)
    while introduction:
        note(introduction.pop(0))


def _write(
    output: TextIO,
    recording: Recording,
    results: Iterator[tuple[Row, Result]],
    stats: Statistics,
    trace: Trace | None,
    introduction: list[str],
) -> None:
    """Write the result CSV. Print the `introduction` before the progress line first appears."""
    writer, messages = ReplayCsv(output, recording), recording.messages
    is_watched, shown_s = sys.stderr.isatty() and not output.isatty(), time.monotonic()
    for row, result in results:
        writer.write(row, result)
        differences = stats.add(row, result)
        if trace:
            trace.add(row, result, differences)
        if messages.pending:
            show(messages)
        if is_watched and stats.rows % BATCH == 0 and time.monotonic() > shown_s + 0.25:
            _show_all(messages, introduction)
            shown_s, fraction = time.monotonic(), messages.fraction_read
            done = f"{stats.rows} rows" + (f", {fraction:.0%}" if fraction else "")
            print(f"{done}\033[K\r", end="", file=sys.stderr, flush=True)
    if is_watched:
        print("\033[K", end="", file=sys.stderr)
    output.flush()


def run(arguments: argparse.Namespace) -> int:
    input_options.refuse_to_overwrite(arguments.file, arguments.output, arguments.plot)
    figure = new_figure(arguments.plot, 1, 1) if arguments.plot else None
    how = dataclasses.replace(input_options.read_options(arguments), with_times=bool(figure))
    with shown_messages() as messages, contextlib.ExitStack() as stack:
        recording = stack.enter_context(open_recording(arguments.file, how, messages))
        if recording.from_salinity and arguments.kernel != "full":
            raise UserError(
                "--kernel starts from conductivity, and this replay starts from salinity"
            )
        if arguments.check:
            summary.validate_limits(recording, arguments.check)
        output: TextIO = sys.stdout
        if arguments.output:
            draft = stack.enter_context(replacing(arguments.output))
            output = stack.enter_context(draft.open("w", encoding="utf-8", newline=""))
        target = stack.enter_context(registry.open_target(arguments.on))
        kernel = "full" if load_kernel(target, arguments.kernel) else arguments.kernel
        method = f"kernel {Path(arguments.kernel).stem} on {target.description}"
        introduction = [summary.description(recording), f"computed by {method}"]
        if arguments.on == "c":
            introduction.append(_IN_C)
        stats = Statistics(recording)
        trace = Trace(recording, list(stats.differences)) if figure else None
        try:
            _write(output, recording, recompute(target, recording), stats, trace, introduction)
            is_usable = summary.check_plausibility(recording, stats)
        finally:
            _show_all(messages, introduction)
        if trace:
            title = f"{Path(recording.name).name}\nctdo, {method}"
            replay_plot.draw(figure, arguments.plot, recording, trace, title, arguments.against)
        messages.pending += summary.report(recording, stats, kernel)
        if not is_usable and arguments.output and arguments.output.is_file():
            raise UserError(f"nothing usable came out, so {arguments.output} is left as it was")
        passes = not arguments.check or summary.is_within(stats, arguments.check, messages)
    return 0 if passes and is_usable else 1
