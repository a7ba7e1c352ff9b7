"""The instrument's own logs, or its live output as `ctdo monitor --save` keeps it."""

import collections
from collections.abc import Iterator

from ctdo_tools.common import dates
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.logs import known_bugs, sentences
from ctdo_tools.data.logs.outages import OutageReport
from ctdo_tools.data.logs.stream import LogStream
from ctdo_tools.data.recording import Recording, Row

_RESULTS = sentences.FIELDS[9:]
_COLUMNS = [*sentences.FIELDS[:9], *(f"board_{name}" for name in _RESULTS)]
_UNQUESTIONED = "warning: unflagged records that were given another optode salinity"
_NO_COLUMN = "warning: records with EXTRAS that have no column, which a pipe cannot foresee"


def read(records: LogStream, messages: Messages) -> Recording:
    overrides, first, history = records.overrides, records.first, OutageReport()
    events: collections.Counter[str] = collections.Counter()
    traits = {"log", f"kernel {first.get('kernel')}"}

    def rows() -> Iterator[Row]:
        run, known = None, set(records.extras)
        for dated in records:
            entry, unix_ms = dated.item, dated.unix_ms
            file = entry.file if records.count > 1 else ""
            utc = "" if unix_ms is None else dates.iso(unix_ms)
            added = (*(entry.extras.get(name, "") for name in records.extras), utc)
            if not entry.sample:  # no inputs: it must not disturb the filters
                blank = [""] * len(_COLUMNS)
                yield Row(entry.line, blank, (), (), entry.problem, added=added, file=file)
                continue
            v = entry.sample.values
            history.add(dated, int(entry.sample.cells[0]))
            if entry.starts:
                events["restarts"] += bool(run)
                traits.update(known_bugs.traits(entry.run.header))
                traits.update(["deep sleep"] * bool(entry.run.header.get("deep_sleep")))
                traits.update(["recalibrated"] * bool(overrides.differing(entry.run.header)))
            run = entry.run
            events["records missing from the sequence"] += entry.missing
            events[_UNQUESTIONED] += run.is_mended and v["o2_sat_pct"] > 1 and not int(v["flags"])
            events[_NO_COLUMN] += not known.issuperset(entry.extras)
            measured = (v[name] for name in sentences.FIELDS[2:9])
            inputs = (*divmod(v["time_ms"], 60000), run.sensor_flags(int(v["flags"])), *measured)
            yield Row(
                entry.line,
                entry.sample.cells,
                inputs,
                tuple(v[name] for name in _RESULTS),
                program=run.program if entry.starts else "",
                added=added,
                unix_ms=unix_ms,
                file=file,
                settings=run.settings,
            )
        counted = (f"{name}: {count}" for name, count in events.items() if count)
        messages.summary += [
            *history.told(),
            *counted,
            *records.news.values(),
            *filter(None, [records.advice]),
        ]

    facts = (first.get(name, "?") for name in ("name", "ctdo", "kernel"))
    description = "{!r}, written by ctdo {} with kernel {}".format(*facts)
    if not first.get("clock"):  # beside a CLOCK's dates, the board's own would mislead
        description += f"; its clock said {first.get('started', '?')}"
    since_start = ("Time since start-up (h)", lambda cells: float(cells[1] or "nan") / 3.6e6)
    taken = {*_COLUMNS, "utc"}
    return Recording(
        "instrument log" if records.count == 1 else f"set of {records.count} instrument logs",
        _COLUMNS,
        rows(),
        {name: f"board_{name}" for name in _RESULTS},
        [description, *overrides.told(first)],
        traits,
        since_start if records.count == 1 else None,
        [*(f"extra_{name}" if name.lower() in taken else name for name in records.extras), "utc"],
    )
