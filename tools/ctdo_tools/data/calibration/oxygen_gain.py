"""Find an optode's gain and offset from a log and Winkler samples of the same water.

The bottles are compared with fully compensated oxygen, so their salinity and depth do not matter.
"""

import statistics
from typing import TYPE_CHECKING, NamedTuple, cast

from ctdo import compute, quality
from ctdo.instrument.pipeline import Pipeline
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.calibration.winkler import Bottle
from ctdo_tools.data.logs import sentences
from ctdo_tools.data.logs.stream import LogStream

if TYPE_CHECKING:
    from ctdo._types import Settings

_WINDOW_S = 30.0
_SPAN_FOR_OFFSET_UMOL = 100
_USUAL_GAINS = (0.8, 1.25)
_USUAL_MISS = 0.03  # of the largest bottle


class OxygenCorrection(NamedTuple):
    """A config's OXYGEN_OFFSET and OXYGEN_GAIN."""

    offset: float = 0.0
    gain: float = 1.0


class LoggedOxygen(NamedTuple):
    """A record's oxygen before any correction, and what converts it to its bottle's unit."""

    raw: float
    scale: float
    flags: int = 0

    def corrected(self, correction: OxygenCorrection) -> float:
        """Return the oxygen under this correction, in the bottle's unit."""
        return self.scale * (correction.offset + correction.gain * self.raw)


class GainFit(NamedTuple):
    """The log's correction, the new one, and each bottle used, with its records' median."""

    old: OxygenCorrection
    new: OxygenCorrection
    pairs: list[tuple[Bottle, LoggedOxygen]]


def _window_s(interval_ms: object) -> float:
    if not isinstance(interval_ms, int):
        raise UserError(f"INTERVAL_MS must be a whole number, not {interval_ms!r}")
    return max(_WINDOW_S, interval_ms / 2000)


def _records_near(
    log: LogStream, bottles: list[Bottle], window_s: float | None
) -> tuple[list[list[LoggedOxygen]], OxygenCorrection]:
    """Return the records near each bottle, and the correction that the log has."""
    near: list[list[LoggedOxygen]] = [[] for _ in bottles]
    by_utc, runs, has_dates, corrections = bottles[0].is_utc, 0, False, set()
    for dated in log:
        entry, run = dated.item, dated.item.run
        if not entry.record or "oxygen" not in run.settings["measured"]:
            continue
        if entry.starts or not runs:
            if (runs := runs + 1) > 1 and not by_utc:
                raise UserError(
                    f"{entry.file} holds a restart, so its times repeat: give one log, "
                    "or the bottles' times in UTC"
                )
            # The results are linear in the offset, so two settings show it all.
            trials = (run.settings | {"oxygen_offset": x, "oxygen_gain": 1} for x in (0, 1))
            pipelines = [Pipeline(cast("Settings", each), compute) for each in trials]
            reach_s = window_s or _window_s(run.settings.get("interval_ms"))
        has_dates |= dated.unix_ms is not None
        values = entry.record.values
        inputs = [values[name] for name in sentences.INPUTS]
        sensor_flags = run.sensor_flags(int(values["flags"]))
        (_, sigma_t, _, per_kg, flags), (*_, raised_per_kg, _) = (
            each.process(entry.record.time_ms, inputs, sensor_flags) for each in pipelines
        )
        time_ms = dated.unix_ms if by_utc else entry.record.time_ms
        for bottle, found in zip(bottles, near, strict=True):
            if time_ms is not None and abs(time_ms / 1000 - bottle.time_s) <= reach_s:
                scale = raised_per_kg - per_kg
                density = 1 + sigma_t / 1000 if bottle.per_litre else 1
                found.append(LoggedOxygen(per_kg / scale, scale * density, flags))
                corrections.add(
                    OxygenCorrection(run.settings["oxygen_offset"], run.settings["oxygen_gain"])
                )
    if not runs:
        raise UserError(f"{entry.file} is not an instrument's log with a header and oxygen")
    if by_utc and not has_dates:
        raise UserError("no record has a date: give the bottles' times since start-up")
    if len(corrections) > 1:
        raise UserError("the logs differ in OXYGEN_GAIN or OXYGEN_OFFSET: give --calibration")
    return near, corrections.pop() if corrections else OxygenCorrection()


def _median(bottle: Bottle, near: list[LoggedOxygen], messages: Messages) -> LoggedOxygen | None:
    if good := [each for each in near if not each.flags]:
        raw = statistics.median(each.raw for each in good)
        return LoggedOxygen(raw, statistics.median(each.scale for each in good))
    reasons = sorted({reason for each in near for reason in quality.reasons(each.flags)})
    cause = f"its records are flagged {', '.join(reasons)}" if near else "no record is near it"
    messages.warn(f"left out the bottle on line {bottle.line}: {cause}")
    return None


def _fit_line(raw: list[float], wanted: list[float]) -> OxygenCorrection:
    if max(raw) - min(raw) < _SPAN_FOR_OFFSET_UMOL:
        raise UserError(f"--offset needs bottles that span {_SPAN_FOR_OFFSET_UMOL} µmol/L")
    gain, offset = statistics.linear_regression(raw, wanted)
    return OxygenCorrection(offset, gain)


def _fit_ratio(raw: list[float], wanted: list[float], old: OxygenCorrection) -> OxygenCorrection:
    """Scale offset and gain by one ratio, which keeps the zero of a two-point calibration."""
    before = [old.offset + old.gain * each for each in raw]
    if max(before) < _SPAN_FOR_OFFSET_UMOL / 2:
        raise UserError("the water at these bottles has too little oxygen to show a gain")
    ratio = sum(a * b for a, b in zip(before, wanted, strict=True)) / sum(a * a for a in before)
    return OxygenCorrection(ratio * old.offset, ratio * old.gain)


def fit(
    log: LogStream,
    bottles: list[Bottle],
    window_s: float | None,
    with_offset: bool,
    messages: Messages,
) -> GainFit:
    """Fit the gain, and the offset if asked, to the records within `window_s` of each bottle."""
    near, old = _records_near(log, bottles, window_s)
    if log.advice:
        messages.info(log.advice)
    medians = ((b, _median(b, found, messages)) for b, found in zip(bottles, near, strict=True))
    if not (pairs := [(bottle, logged) for bottle, logged in medians if logged]):
        times = "are taken as UTC" if bottles[0].is_utc else "count from start-up"
        raise UserError(f"no bottle has a good record near it: their times {times}")
    raw, wanted = [r.raw for _, r in pairs], [b.umol / r.scale for b, r in pairs]
    new = _fit_line(raw, wanted) if with_offset else _fit_ratio(raw, wanted, old)
    if not (0.1 <= new.gain <= 10 and abs(new.offset) <= 100):
        raise UserError(f"the bottles give a gain of {new.gain:.3g}: check their unit and times")
    for bottle, logged in pairs:
        if abs(logged.corrected(new) - bottle.umol) > _USUAL_MISS * max(b.umol for b, _ in pairs):
            messages.warn(f"the bottle on line {bottle.line} is far from the fit")
    if not _USUAL_GAINS[0] < new.gain < _USUAL_GAINS[1]:
        messages.warn("an optode seldom drifts so far: check the bottles' unit, and the config")
    return GainFit(old, new, pairs)
