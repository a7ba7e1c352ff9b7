"""`ctdo bottles`: from a log and Winkler samples of the same water to a new gain and offset.

The bottles are compared with fully compensated oxygen, so their salinity and depth do not matter.
"""

import argparse
import contextlib
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ctdo import compute, quality
from ctdo.instrument.pipeline import Pipeline
from ctdo_tools.commands import input_options, options
from ctdo_tools.common import dates
from ctdo_tools.common.console import note, shown_messages
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import aligned
from ctdo_tools.data.calibration import winkler
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import discovery, sentences
from ctdo_tools.data.logs.stream import Entry, LogStream
from ctdo_tools.data.logs.utc import Dated

if TYPE_CHECKING:
    from ctdo._types import Settings

_WINDOW_S = 30.0
_SPAN_FOR_OFFSET_UMOL = 100
_USUAL_GAINS = (0.8, 1.25)
_USUAL_MISS = 0.03  # of the largest bottle


@dataclass(frozen=True)
class _Reading:
    """A record's oxygen in its bottle's unit is `scale * (offset + gain * raw)`."""

    flags: int
    scale: float
    raw: float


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


def _records(arguments: argparse.Namespace) -> Iterator[Dated[Entry]]:
    how = input_options.read_options(arguments)
    with contextlib.ExitStack() as stack:
        messages = stack.enter_context(shown_messages())
        if discovery.are_several(arguments.logs):
            records = LogStream(discovery.find(arguments.logs, None, messages), how, messages)
        else:
            records = LogStream(
                stack.enter_context(InputFile(arguments.logs[0], messages)), how, messages
            )
        yield from records
    if records.advice:
        note(records.advice)


def _window_s(interval_ms: object) -> float:
    if not isinstance(interval_ms, int):
        raise UserError(f"INTERVAL_MS must be a whole number, not {interval_ms!r}")
    return max(_WINDOW_S, interval_ms / 2000)


def _readings(
    arguments: argparse.Namespace, bottles: list[winkler.Bottle]
) -> tuple[list[list[_Reading]], float, float]:
    """Those near each bottle, and the offset and gain that the log has."""
    near: list[list[_Reading]] = [[] for _ in bottles]
    by_utc, runs, has_dates, has_oxygen = bottles[0].is_utc, 0, False, False
    corrections = set()
    for dated in _records(arguments):
        entry, run = dated.item, dated.item.run
        if not entry.record or "oxygen" not in run.settings["measured"]:
            continue
        if entry.starts or not has_oxygen:
            if (runs := runs + 1) > 1 and not by_utc:
                raise UserError(
                    f"{entry.file} holds a restart, so its times repeat: give one log, "
                    "or the bottles' times in UTC"
                )
            # The results are linear in the offset, so two settings show it all.
            trials = (run.settings | {"oxygen_offset": x, "oxygen_gain": 1} for x in (0, 1))
            pipelines = [Pipeline(cast("Settings", each), compute) for each in trials]
            window_s = arguments.window or _window_s(run.settings.get("interval_ms"))
        has_oxygen, has_dates = True, has_dates or dated.unix_ms is not None
        v = entry.record.values
        inputs = [v[name] for name in sentences.FIELDS[2:9]]
        own = run.sensor_flags(int(v["flags"]))
        plain, raised = (each.process(int(v["time_ms"]), inputs, own) for each in pipelines)
        _, sigma_t, _, per_kg, flags = plain
        time_ms = dated.unix_ms if by_utc else v["time_ms"]
        for bottle, readings in zip(bottles, near, strict=True):
            if time_ms is not None and abs(time_ms / 1000 - bottle.time_s) <= window_s:
                scale = raised[3] - per_kg
                density = 1 + sigma_t / 1000 if bottle.per_litre else 1
                readings.append(_Reading(flags, scale * density, per_kg / scale))
                corrections.add((run.settings["oxygen_offset"], run.settings["oxygen_gain"]))
    if not has_oxygen:
        raise UserError(f"{arguments.logs[0]} is not an instrument's log with a header and oxygen")
    if by_utc and not has_dates:
        raise UserError("no record has a date: give the bottles' times since start-up")
    if len(corrections) > 1:
        raise UserError("the logs differ in OXYGEN_GAIN or OXYGEN_OFFSET: give --calibration")
    offset, gain = corrections.pop() if corrections else (0.0, 1.0)
    return near, offset, gain


def _typical(bottle: winkler.Bottle, near: list[_Reading]) -> _Reading | None:
    good = [each for each in near if not each.flags]
    if not good:
        reasons = sorted({reason for each in near for reason in quality.reasons(each.flags)})
        cause = f"its records are flagged {', '.join(reasons)}" if near else "no record is near it"
        note(f"warning: left out the bottle on line {bottle.line}: {cause}")
        return None
    scale = statistics.median(each.scale for each in good)
    return _Reading(0, scale, statistics.median(each.raw for each in good))


def _line(raw: list[float], wanted: list[float]) -> tuple[float, float]:
    if max(raw) - min(raw) < _SPAN_FOR_OFFSET_UMOL:
        raise UserError(f"--offset needs bottles that span {_SPAN_FOR_OFFSET_UMOL} µmol/L")
    gain, offset = statistics.linear_regression(raw, wanted)
    return offset, gain


def _rescaled(
    raw: list[float], wanted: list[float], offset: float, gain: float
) -> tuple[float, float]:
    """Both change by one ratio, which keeps the zero of a two-point calibration."""
    before = [offset + gain * each for each in raw]
    if max(before) < _SPAN_FOR_OFFSET_UMOL / 2:
        raise UserError("the water at these bottles has too little oxygen to show a gain")
    ratio = sum(a * b for a, b in zip(before, wanted, strict=True)) / sum(a * a for a in before)
    return ratio * offset, ratio * gain


def run(arguments: argparse.Namespace) -> int:
    with shown_messages() as messages:
        bottles = winkler.read(arguments, messages)
    near, old_offset, old_gain = _readings(arguments, bottles)
    typical = ((b, _typical(b, readings)) for b, readings in zip(bottles, near, strict=True))
    pairs = [(bottle, reading) for bottle, reading in typical if reading]
    if not pairs:
        times = "are taken as UTC" if bottles[0].is_utc else "count from start-up"
        raise UserError(f"no bottle has a good record near it: their times {times}")
    raw, wanted = [r.raw for _, r in pairs], [b.umol / r.scale for b, r in pairs]
    offset, gain = (
        _line(raw, wanted) if arguments.offset else _rescaled(raw, wanted, old_offset, old_gain)
    )
    if not (0.1 <= gain <= 10 and abs(offset) <= 100):
        raise UserError(f"the bottles give a gain of {gain:.3g}: check their unit and times")

    unit = "µmol/L" if pairs[0][0].per_litre else "µmol/kg"
    rows = [
        [
            "utc" if bottles[0].is_utc else "time, s",
            f"bottle, {unit}",
            "log",
            "with these settings",
        ]
    ]
    for bottle, r in pairs:
        old, new = (r.scale * (a + b * r.raw) for a, b in ((old_offset, old_gain), (offset, gain)))
        time_s = round(bottle.time_s)
        when = dates.iso(1000 * time_s) if bottle.is_utc else str(time_s)
        rows.append([when, *(f"{x:.1f}" for x in (bottle.umol, old, new))])
        if abs(new - bottle.umol) > _USUAL_MISS * max(b.umol for b, _ in pairs):
            note(f"warning: the bottle on line {bottle.line} is far from the fit")
    if not _USUAL_GAINS[0] < gain < _USUAL_GAINS[1]:
        note("warning: an optode seldom drifts so far: check the bottles' unit, and the config")
    print(*(f"# {line}" for line in aligned(rows, 0).splitlines()), sep="\n")
    print(f"# These take the place of the log's {old_offset:g} and {old_gain:g}.")
    print(f"OXYGEN_OFFSET = {offset + 0.0:.2f}\nOXYGEN_GAIN = {gain:.4f}")
    return 0
