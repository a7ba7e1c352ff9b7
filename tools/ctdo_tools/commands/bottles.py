"""`ctdo bottles`: from a log and Winkler samples of the same water to a new gain and offset."""

import argparse
import contextlib
import dataclasses
import json
import math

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
    add("--no-drift", action="store_true", help="fit one gain, even if the bottles show drift")
    add(
        "--window",
        type=options.positive,
        metavar="S",
        help="use records this near to a bottle (default 30, or half the log's interval)",
    )
    add("--time-column", metavar="NAME")
    add("--oxygen-column", metavar="NAME")
    input_options.add_calibration(parser)
    add("--optode-salinity", type=options.between(0, 42), metavar="S", help="as for ctdo replay")
    input_options.add_name(parser)
    input_options.add_text_format(parser)


def _as_settings(correction: oxygen_gain.OxygenCorrection, factor: float = 1.0) -> list[str]:
    offset = round(factor * correction.offset, 2) + 0.0  # not -0.0
    return [f"OXYGEN_OFFSET = {offset:.2f}", f"OXYGEN_GAIN = {factor * correction.gain:.4f}"]


def _comments(fit: oxygen_gain.GainFit) -> list[str]:
    """Say how sure the fit is, and where its settings go."""
    lines = [f"The gain is uncertain by {fit.gain_sd:.4f} (1 sd)."]
    if fit.trend and math.isfinite(fit.trend.per_year_sd):
        rate = f"{100 * fit.trend.per_year:+.2f} ± {100 * fit.trend.per_year_sd:.2f} % a year"
        lines.append(f"It drifts by {rate}." if fit.drift else f"A drift of {rate} is left out.")
    if fit.drift:
        last = max((bottle for bottle, _ in fit.pairs), key=lambda bottle: bottle.time_s)
        lines += [
            "config.py does not take OXYGEN_DRIFT. To redeploy, give it the last bottle's:",
            *(f"    {line}" for line in _as_settings(fit.new, fit.factor(last))),
            "The settings below are for --calibration, in ctdo replay and ctdo export.",
        ]
    return [*lines, f"These take the place of the log's {fit.old.offset:g} and {fit.old.gain:g}."]


def _print(fit: oxygen_gain.GainFit) -> None:
    """Print the new settings as Python, under comments that compare them with the bottles."""
    old, new, pairs = fit.old, fit.new, fit.pairs
    first, _ = pairs[0]
    unit = "µmol/L" if first.per_litre else "µmol/kg"
    rows = [
        ["utc" if first.is_utc else "time, s", f"bottle, {unit}", "log", "with these settings"]
    ]
    for bottle, logged in pairs:
        time_s = round(bottle.time_s)
        when = dates.iso(1000 * time_s) if bottle.is_utc else str(time_s)
        values = bottle.umol, logged.corrected(old), fit.factor(bottle) * logged.corrected(new)
        rows.append([when, *(f"{value:.1f}" for value in values)])
    print(*(f"# {line}" for line in (*aligned(rows, 0).splitlines(), *_comments(fit))), sep="\n")
    print(*_as_settings(new), sep="\n")
    if fit.drift:
        print(f"OXYGEN_DRIFT = {json.dumps(fit.drift.as_setting())}")


def run(arguments: argparse.Namespace) -> int:
    how = input_options.read_options(arguments)
    with shown_messages() as messages, contextlib.ExitStack() as stack:
        with InputFile(
            arguments.bottles, messages, how.encoding, rank_sheet=worksheets.rank
        ) as file:
            bottles = winkler.read(file, how)
        how = dataclasses.replace(how, encoding=None)  # --encoding is the bottles', not the log's
        how = input_options.with_reconstructed_dates(arguments.logs, how)
        if discovery.are_several(arguments.logs):
            log = LogStream(discovery.find(arguments.logs, None, messages), how, messages)
        else:
            log = LogStream(
                stack.enter_context(InputFile(arguments.logs[0], messages)), how, messages
            )
        window_s, with_drift = arguments.window, not arguments.no_drift
        fit = oxygen_gain.fit(log, bottles, window_s, arguments.offset, messages, with_drift)
        log.deployments.refuse_mixture()
        _print(fit)
    return 0
