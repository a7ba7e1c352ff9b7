"""`ctdo bottles`: from a log and Winkler samples of the same water to a new gain and offset."""

import argparse
import contextlib
import dataclasses
from pathlib import Path

from ctdo_tools.commands import input_options, options
from ctdo_tools.common import dates
from ctdo_tools.common.console import shown_messages
from ctdo_tools.common.output import aligned
from ctdo_tools.data.calibration import oxygen_gain, winkler
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import discovery
from ctdo_tools.data.logs.stream import LogStream
from ctdo_tools.data.table import worksheets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", nargs="+", metavar="log", help="one or more logs, or a folder of them")
    add(
        "bottles",
        help="a CSV of each bottle's time, in UTC or since start-up, and its Winkler oxygen",
    )
    add("--offset", action="store_true", help="fit the offset too, given a bottle low in oxygen")
    add(
        "--window",
        type=options.positive,
        metavar="S",
        help="use records this near to a bottle (default 30, or half the log's interval)",
    )
    add("--time-column", metavar="NAME")
    add("--oxygen-column", metavar="NAME")
    add("--calibration", type=Path, metavar="FILE", help="other settings, as for ctdo replay")
    add("--optode-salinity", type=options.between(0, 42), metavar="S", help="as for ctdo replay")
    input_options.add_text_format(parser)


def _print(fit: oxygen_gain.GainFit) -> None:
    """Print the new settings as Python, under comments that compare them with the bottles."""
    old, new, pairs = fit
    first, _ = pairs[0]
    unit = "µmol/L" if first.per_litre else "µmol/kg"
    rows = [
        ["utc" if first.is_utc else "time, s", f"bottle, {unit}", "log", "with these settings"]
    ]
    for bottle, logged in pairs:
        time_s = round(bottle.time_s)
        when = dates.iso(1000 * time_s) if bottle.is_utc else str(time_s)
        values = bottle.umol, logged.corrected(old), logged.corrected(new)
        rows.append([when, *(f"{value:.1f}" for value in values)])
    print(*(f"# {line}" for line in aligned(rows, 0).splitlines()), sep="\n")
    print(f"# These take the place of the log's {old.offset:g} and {old.gain:g}.")
    print(f"OXYGEN_OFFSET = {new.offset + 0.0:.2f}\nOXYGEN_GAIN = {new.gain:.4f}")  # not -0.0


def run(arguments: argparse.Namespace) -> int:
    how = input_options.read_options(arguments)
    with shown_messages() as messages, contextlib.ExitStack() as stack:
        with InputFile(
            arguments.bottles, messages, how.encoding, rank_sheet=worksheets.rank
        ) as file:
            bottles = winkler.read(file, how)
        how = dataclasses.replace(how, encoding=None)  # --encoding is the bottles', not the log's
        if discovery.are_several(arguments.logs):
            log = LogStream(discovery.find(arguments.logs, None, messages), how, messages)
        else:
            log = LogStream(
                stack.enter_context(InputFile(arguments.logs[0], messages)), how, messages
            )
        _print(oxygen_gain.fit(log, bottles, arguments.window, arguments.offset, messages))
    return 0
