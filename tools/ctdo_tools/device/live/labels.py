"""The state as text for the screen. It is `Text`, so nothing from a board is taken for markup."""

import math

from rich.text import Text

from ctdo import flags, quality
from ctdo_tools.common import dates
from ctdo_tools.common.console import printable
from ctdo_tools.device.live.state import State, named_extras

GOOD, WARNING, BAD, QUIET = "#5fd787", "#ffd75f", "#ff5f5f", "#8a8a8a"
REASONS = {
    flags.SALINITY_RANGE: "Salinity is over 42, beyond its equation",
    flags.TEMPERATURE_RANGE: "Temperature is outside -2 to 35 °C",
    flags.PRESSURE_RANGE: "Pressure is below 0 (in air?) or over 10,000 dbar",
    flags.OXYGEN_RANGE: "Oxygen is outside 0 to 1000 µmol/L",
    flags.DRY_CELL: "The conductivity cell is dry",
    flags.CTD_MISSING: "The CTD gave no reading",
    flags.OXYGEN_MISSING: "The oxygen sensor gave no reading",
    flags.CTD_INVALID: "The CTD gave an impossible number",
    flags.OXYGEN_INVALID: "The oxygen is an impossible number",
    flags.OUTSIDE_ENVELOPE: "The water is beyond the kernel's table",
    flags.CTD_SUSPECT: "A CTD value is suspect",
    flags.CTD_FAIL: "A CTD value failed a test",
    flags.OXYGEN_SUSPECT: "Oxygen is suspect",
    flags.OXYGEN_FAIL: "Oxygen failed a test",
    flags.SPIKE: "A value jumped suddenly",
    flags.FLAT_LINE: "A sensor seems stuck on one value",
    flags.GROSS_RANGE: "A value is outside its set limits",
    flags.TEMPERATURE_MISMATCH: "Optode and CTD temperatures differ",
    flags.REPEATED: "The CTD has no new reading",
    flags.SALINITY_SETTING: "The optode's salinity setting is not the config's",
    flags.UNPUMPED: "The CTD's pump was not running",
    flags.UNPAIRED: "Temperature changes too fast for two sensors",
}
_RECENT_S = 60  # at 16 Hz a flag can come and go between two frames
_RECENT_LINES = 2
_OLD_REPORT_S = 90  # they come each minute
_LONGEST = 200
_STILL_PER_S = 0.02


def _safe(text: object) -> str:
    return printable(str(text)[:_LONGEST].replace("\n", " "))


def duration(seconds: float) -> str:
    """Format a length of time in seconds, minutes or hours."""
    whole = int(seconds)
    if whole < 120:
        return f"{whole} s"
    return f"{whole // 60} min" if whole < 7200 else f"{whole // 3600} h {whole // 60 % 60} min"


def title(state: State, source: str) -> Text:
    """Return where the lines come from, and the instrument's name."""
    parts = [source]
    if state.header and state.header.settings.get("name"):
        parts.append(state.header.settings["name"])
    return Text("  ·  ".join(map(_safe, parts)), "bold")


def clock(state: State) -> Text:
    """Return the time of the record on show."""
    if not state.record:
        return Text()
    if state.record.unix_ms is None:
        return Text(f"{duration(state.record.sample.values['time_ms'] / 1000)} from start")
    try:
        utc = dates.iso(state.record.unix_ms // 1000 * 1000)
    except OverflowError:
        return Text("no date")
    return Text(utc.replace("T", " ").replace("Z", " UTC"))


def banner(state: State) -> Text:
    """Return the one line that says whether to believe the numbers."""
    alarm, gone = "bold #ffffff on #af0000", "The port has gone; waiting for it."
    if not state.record or not state.reading:
        if state.is_connected:
            return Text("Waiting for the first record.", WARNING)
        return Text(gone, alarm)
    age = duration(state.age_s())
    if state.is_stale():
        why = "No new record has come." if state.is_connected else gone
        return Text(f" STALE: {age} old. {why} ", alarm)
    line = Text(_motion(state), "bold")
    if state.record.may_be_old:
        line.append("   The board may have kept this record from earlier.", WARNING)
    elif state.header_problem:
        line.append(f"   Raw, as the header is unusable: {_safe(state.header_problem)}", WARNING)
    elif state.reading.is_raw:
        line.append("   Raw until the header comes, within a minute.", WARNING)
    if state.age_s() >= 2:
        line.append(f"   Last record {age} ago.", QUIET)
    return line


def _motion(state: State) -> str:
    assert state.reading
    rate, unit = state.history.dbar_per_s, "dbar/s"
    if not state.reading.is_raw:
        rate, unit = rate * state.reading.metres_per_dbar, "m/s"
    if not math.isfinite(rate):
        return "Descent rate unknown"
    if abs(rate) < _STILL_PER_S:
        return f"■ Steady {abs(rate):.2f} {unit}"
    return f"{'▼ Descending' if rate > 0 else '▲ Rising'} {abs(rate):.2f} {unit}"


def _ago(state: State, then: float) -> str:
    return f"{duration(state.clock() - then)} ago"


def health(state: State) -> list[Text]:
    """Return each sensor's status. Faults come first, for a window of only a line or two."""
    faults: list[Text] = []
    others: list[Text] = []
    for source, report in state.health.items():
        status, is_ok = report.status, report.status.text == "ok"
        is_old = state.is_stale() or state.clock() - report.arrived > _OLD_REPORT_S
        colour = BAD if not is_ok else QUIET if is_old else GOOD
        line = Text.assemble((f"{'●' if is_ok else '✗'} {_safe(source)}: ", colour))
        line.append(_safe(status.text), colour)
        facts = [f"{name} {count}" for name, count in status.counts.items() if count]
        line.append("  " + ", ".join([*facts, _ago(state, report.arrived)]), QUIET)
        (others if is_ok else faults).append(line)
    if state.time and state.time.unix_s is None:
        faults.append(Text(f"✗ no date: {_safe(state.time.text)}", BAD))
    drivers = state.header.settings.get("drivers") if state.header else None
    for name in map(str, drivers if isinstance(drivers, list) else ()):
        if name not in state.health:
            others.append(Text(f"○ {_safe(name)}: no report yet", QUIET))
    lines = faults + others or [Text("No report yet. One comes each minute.", QUIET)]
    if state.clock() - state.message_arrived < _RECENT_S:
        lines.append(Text(f"> {_safe(state.message)}"))
    return lines


def reasons(state: State) -> list[Text]:
    """Return the latest record's flags in words, and then those of the last minute."""
    if not state.record:
        return []
    bits, present, past = int(state.record.sample.values["flags"]), [], []
    for bit in sorted(state.flagged, key=lambda bit: (-state.flagged[bit], bit)):
        then = state.flagged[bit]
        reason = REASONS.get(bit, f"Flag {bit}, which needs a newer ctdo")
        if bits & bit:
            present.append(Text(reason, BAD if quality.qartod(bit) >= quality.FAIL else WARNING))
        elif state.clock() - then < _RECENT_S:
            past.append(Text(f"{_ago(state, then)}: {reason}", QUIET))
    none = Text("None on this record", QUIET if state.is_stale() else GOOD)
    return (present or [none]) + past[:_RECENT_LINES]


def extras(state: State) -> Text:
    """Return the latest values of the config's EXTRAS."""
    if not state.record:
        return Text()
    pairs = named_extras(state.header, state.record.extras)
    text = "   ".join(f"{_safe(name)} {_safe(cell) or 'missing'}" for name, cell in pairs)
    return Text(text, QUIET if state.is_stale() else "")


def counts(state: State) -> Text:
    """Return the totals of records and faults."""
    n = state.counts
    lost = f" ({n.lost} lost)" if n.lost else ""
    totals = [
        Text(f"records {n.records}", QUIET),
        Text(f"damaged {n.damaged}", WARNING if n.damaged else QUIET),
        Text(f"gaps {n.gaps}{lost}", WARNING if n.gaps else QUIET),
        Text(f"restarts {n.restarts}", WARNING if n.restarts else QUIET),
    ]
    return Text("  ").join(totals)
