"""The instrument's own logs, or its live output as `ctdo monitor --save` keeps it."""

import collections
import math
import operator
from collections.abc import Iterator

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import discovery, sentences
from ctdo_tools.data.logs.outages import OutageReport
from ctdo_tools.data.logs.run_settings import Run
from ctdo_tools.data.logs.stream import LogStream
from ctdo_tools.data.options import FOR_LOGS, ReadOptions
from ctdo_tools.data.recording import LogInputs, LogSettings, Recording, Row
from ctdo_tools.data.table.timestamps import RowTime

OPTIONS = FOR_LOGS
_COLUMNS = [
    "sequence",
    "time_ms",
    *sentences.INPUTS,
    *(f"board_{name}" for name in sentences.RESULTS),
]
_inputs_of = operator.itemgetter(*sentences.INPUTS)
_results_of = operator.itemgetter(*sentences.RESULTS)
_UNFLAGGED = "warning: unflagged records that were given another optode salinity"
_EXTRAS_DROPPED = (
    "warning: some EXTRAS were dropped, as they first appear partway through standard input. "
    "Give the file's name instead. Records affected"
)


def _settings(run: Run) -> LogSettings:
    return LogSettings(run.header, run.settings, run.is_overridden)


def _rows(stream: LogStream, messages: Messages) -> Iterator[Row]:
    outages, known = OutageReport(), set(stream.extras)
    counts: dict[str, int] = collections.defaultdict(int)
    for dated in stream:
        entry, unix_ms, run = dated.item, dated.unix_ms, dated.item.run
        file = entry.file if stream.count > 1 else ""
        utc = "" if unix_ms is None else dates.iso(unix_ms)
        added = (*[entry.extras.get(name, "") for name in stream.extras], utc)
        if not (record := entry.record):  # no inputs: it must not disturb the filters
            yield Row(
                entry.line,
                [""] * len(_COLUMNS),
                None,
                problem=entry.problem,
                added=added,
                file=file,
            )
            continue
        v, flags = record.values, int(record.values["flags"])
        outages.add(dated)
        counts["records missing from the sequence"] += entry.missing
        counts[_UNFLAGGED] += run.has_corrected_salinity and v["o2_sat_pct"] > 1 and not flags
        counts[_EXTRAS_DROPPED] += not known.issuperset(entry.extras)
        yield Row(
            entry.line,
            record.cells,
            LogInputs(v["time_ms"], run.sensor_flags(flags), _inputs_of(v)),
            _results_of(v),
            time=RowTime(math.nan if unix_ms is None else unix_ms / 1000, v["time_ms"] / 1000),
            added=added,
            file=file,
            new_run=_settings(run) if entry.starts else None,
            clock=entry.clock,
            reconstructed_s=(dated.reconstructed_ms or math.nan) / 1000,
        )
    messages.summary += outages.lines(stream.empty_logs)
    messages.summary += (f"{name}: {count}" for name, count in counts.items() if count)
    messages.summary += stream.last_problems.values()
    if mixture := stream.deployments.mixture():
        messages.summary += f"warning: {mixture}".splitlines()
    if stream.advice:
        messages.summary.append(stream.advice)


def _recording(stream: LogStream, messages: Messages) -> Recording:
    header = stream.first_run.header
    facts = (header.get(name, "?") for name in ("name", "ctdo", "kernel"))
    origin = "{!r}, written by ctdo {} with kernel {}".format(*facts)
    if not header.get("clock"):  # beside a CLOCK's dates, the board's own would mislead
        origin += f"; its clock said {header.get('started', '?')}"
    taken = {*_COLUMNS, "utc"}
    return Recording(
        "instrument log" if stream.count == 1 else f"set of {stream.count} instrument logs",
        _COLUMNS,
        _rows(stream, messages),
        _settings(stream.first_run),
        {name: f"board_{name}" for name in sentences.RESULTS},
        [origin, *stream.overrides.describe(header)],
        added=[*(f"extra_{n}" if n.lower() in taken else n for n in stream.extras), "utc"],
        time_label="Time since start-up",
        has_time_zone=True,
        deployments=stream.deployments,
        unrecorded=stream.clock.unrecorded,
    )


def matches(file: InputFile, options: ReadOptions) -> bool:
    """Look for one of the instrument's sentences."""
    return discovery.is_log(file)


def read(file: InputFile, options: ReadOptions) -> Recording:
    """Read one log."""
    return _recording(LogStream(file, options, file.messages), file.messages)


def read_several(names: list[str], options: ReadOptions, messages: Messages) -> Recording:
    """Read several logs, or a folder of them, as one recording."""
    if options.sheet is not None:
        raise UserError("--sheet is for one .xlsx workbook: only logs can be read together")
    if options.sensor:
        raise UserError("--sensor is for one serial capture: only logs can be read together")
    logs = discovery.find(names, options.encoding, messages)
    return _recording(LogStream(logs, options, messages), messages)
