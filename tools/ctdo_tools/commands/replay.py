"""Replay a file: write a row for each row read, and sum up."""

import argparse
import contextlib
import csv
import dataclasses
import sys
import time
from pathlib import Path
from typing import TextIO

from ctdo import kernels, quality
from ctdo_tools.commands import input_options, options
from ctdo_tools.common.console import note, show, shown_messages
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.common.output import as_text, replacing
from ctdo_tools.data import readers
from ctdo_tools.data.analysis import plausibility, summary
from ctdo_tools.data.analysis.recompute import BATCH, computed
from ctdo_tools.data.analysis.statistics import FLAGS, Statistics
from ctdo_tools.data.plots import replay_plot
from ctdo_tools.data.plots.figure import new_figure
from ctdo_tools.data.recording import RESULT_COLUMNS, Recording
from ctdo_tools.targets import registry
from ctdo_tools.targets.base import Target
from ctdo_tools.targets.c.host import Compiled
from ctdo_tools.targets.kernel_loader import load_kernel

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


def _heading(recording: Recording) -> list[str]:
    theirs = [
        f"file_{label}" if label.lower() in RESULT_COLUMNS else label
        for label in recording.columns
    ]
    extras = [
        f"extra_{label}" if label.lower() in RESULT_COLUMNS else label for label in recording.added
    ]
    names: list[str] = []
    for base in (*theirs, *RESULT_COLUMNS, *extras):
        name, repeats = base, 1
        while name and name in names:
            repeats += 1
            name = f"{base}_{repeats}"
        names.append(name)
    return as_text(names)


def _tell(lines: list[str]) -> None:
    while lines:
        note(lines.pop(0))


def _write(
    output: TextIO,
    target: Target,
    recording: Recording,
    messages: Messages,
    told: list[str],
    stats: Statistics,
) -> None:
    """`told` is told as soon as there is a wait to watch, and else left for the summary."""
    writer = csv.writer(output, lineterminator="\n")
    watched = sys.stderr.isatty() and not output.isatty()
    shown, words = time.monotonic(), {0: ""}
    for row, result in computed(target, recording.rows):
        if not stats.rows:
            writer.writerow(_heading(recording))
        stats.add(row, result)
        if (flags := int(result[FLAGS])) not in words:
            words[flags] = " ".join(quality.reasons(flags))
        numbers = ("%.6f,%.6f,%.4f,%.4f" % result[:FLAGS]).replace("nan", "")  # noqa: UP031
        ours = (*numbers.split(","), flags, words[flags])
        writer.writerow([*as_text(row.cells), *ours, *as_text(row.added)])
        if messages.pending:
            show(messages)
        if watched and stats.rows % BATCH == 0 and time.monotonic() > shown + 0.25:
            _tell(told)
            shown, share = time.monotonic(), messages.fraction_read
            done = f"{stats.rows} rows" + (f", {share:.0%}" if share else "")
            print(f"{done}\033[K\r", end="", file=sys.stderr, flush=True)
    if watched:
        print("\033[K", end="", file=sys.stderr)
    output.flush()


def run(arguments: argparse.Namespace) -> int:
    input_options.refuse_to_overwrite(arguments.file, arguments.output, arguments.plot)
    figure = arguments.plot and new_figure(arguments.plot, 1, 1)
    with contextlib.ExitStack() as stack:
        how = dataclasses.replace(input_options.read_options(arguments), with_times=bool(figure))
        messages = stack.enter_context(shown_messages())
        recording, name, _, _ = readers.open_files(stack, arguments.file, how, messages)
        if "from salinity" in recording.traits and arguments.kernel != "full":
            raise UserError(
                "--kernel starts from conductivity, and this replay starts from salinity"
            )
        if arguments.check:
            summary.can_check(recording, arguments.check)
        output: TextIO = sys.stdout
        if arguments.output:
            draft = stack.enter_context(replacing(arguments.output))
            output = stack.enter_context(draft.open("w", encoding="utf-8", newline=""))
        target = stack.enter_context(registry.open_target(arguments.on))
        kernel = "full" if load_kernel(target, arguments.kernel) else arguments.kernel
        method = f"kernel {Path(arguments.kernel).stem} on {target.description}"
        told = [
            "\n  ".join([f"{name}: {recording.kind}", *recording.description]),
            f"computed by {method}",
        ]
        if isinstance(target, Compiled):
            told.append(_IN_C)
        stats = Statistics(recording, is_drawn=bool(figure))
        try:
            _write(output, target, recording, messages, told, stats)
            show(messages)
            judged = plausibility.judge(recording, stats)
            _tell(judged.lines)
        finally:
            show(messages)
            _tell(told)
        if figure:
            title = f"{Path(name).name}\nctdo, {method}"
            replay_plot.draw(figure, arguments.plot, recording, stats, title, arguments.against)
        summary.report(recording, stats, kernel, messages)
        if not judged.is_usable and arguments.output and arguments.output.is_file():
            raise UserError(f"nothing usable came out, so {arguments.output} is left as it was")
    passes = not arguments.check or summary.passes(stats, arguments.check)
    return int(not (passes and judged.is_usable))
