"""Find an optode's gain and offset from a log and Winkler samples of the same water.

The bottles are compared with fully compensated oxygen, so their salinity and depth do not matter.
"""

import math
import statistics
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from ctdo import compute, quality
from ctdo import flags as bits
from ctdo.corrections import qartod
from ctdo.instrument.pipeline import Pipeline
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.calibration import drift_fit
from ctdo_tools.data.calibration.winkler import Bottle
from ctdo_tools.data.logs import oxygen_drift, sentences
from ctdo_tools.data.logs.oxygen_drift import YEAR_S, OxygenDrift
from ctdo_tools.data.logs.stream import LogStream

if TYPE_CHECKING:
    from ctdo._types import Settings

_WINDOW_S = 30.0
_SPAN_FOR_OFFSET_UMOL = 100
_USUAL_GAINS = (0.8, 1.25)
_USUAL_MISS = 0.03  # of the largest bottle
_USUAL_PER_YEAR = 0.15
_SPAN_FOR_DRIFT_S = 14 * 86400  # over less, a trend is more likely the water's or the depth's
_NEAR_ZERO_UMOL = 20.0  # an optode's zero may be out by this much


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
    """The log's correction, the new one, and each bottle used, with its records' median.

    With a `drift`, the new correction is that at the drift's `since`.
    """

    old: OxygenCorrection
    new: OxygenCorrection
    pairs: list[tuple[Bottle, LoggedOxygen]]
    gain_sd: float
    drift: OxygenDrift | None
    trend: drift_fit.DriftFit | None  # if drift was looked for, whether or not it was found

    def factor(self, bottle: Bottle) -> float:
        """Return the drift's factor at the time of a bottle."""
        return self.drift.factor(bottle.time_s) if self.drift else 1.0


def _allowing_below_zero(limits: dict[str, Any]) -> dict[str, Any]:
    """Return LIMITS that pass what an uncorrected optode reads in anoxic water."""
    oxygen = {**qartod.LIMITS["oxygen"], **limits.get("oxygen", {})}
    for name in ("suspect", "fail"):
        if span := oxygen[name]:
            oxygen[name] = (min(span[0], -_NEAR_ZERO_UMOL), span[1])
    return limits | {"oxygen": oxygen}


def _window_s(interval_ms: object) -> float:
    if not isinstance(interval_ms, int):
        raise UserError(f"INTERVAL_MS must be a whole number, not {interval_ms!r}")
    return max(_WINDOW_S, interval_ms / 2000)


def _records_near(
    log: LogStream, bottles: list[Bottle], window_s: float | None
) -> tuple[list[list[LoggedOxygen]], OxygenCorrection, tuple[float, float]]:
    """Return the records near each bottle, the log's correction, and its first and last times."""
    first_s, last_s = math.inf, -math.inf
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
            base = run.settings | {"limits": _allowing_below_zero(run.settings["limits"])}
            trials = (base | {"oxygen_offset": x, "oxygen_gain": 1} for x in (0, 1))
            pipelines = [Pipeline(cast("Settings", each), compute) for each in trials]
            reach_s = window_s or _window_s(run.settings.get("interval_ms"))
        unix_ms = dated.reconstructed_ms if dated.unix_ms is None else dated.unix_ms
        has_dates |= unix_ms is not None
        values = entry.record.values
        inputs = [values[name] for name in sentences.INPUTS]
        sensor_flags = run.sensor_flags(int(values["flags"]))
        (_, sigma_t, _, per_kg, flags), (*_, raised_per_kg, _) = (
            each.process(entry.record.time_ms, inputs, sensor_flags) for each in pipelines
        )
        time_ms = unix_ms if by_utc else entry.record.time_ms
        if time_ms is None:
            continue
        first_s, last_s = min(first_s, time_ms / 1000), max(last_s, time_ms / 1000)
        for bottle, found in zip(bottles, near, strict=True):
            if abs(time_ms / 1000 - bottle.time_s) <= reach_s:
                scale = raised_per_kg - per_kg
                density = 1 + sigma_t / 1000 if bottle.per_litre else 1
                fault = bits.OXYGEN_RANGE if per_kg < 0 and bottle.umol > _NEAR_ZERO_UMOL else 0
                found.append(LoggedOxygen(per_kg / scale, scale * density, flags | fault))
                corrections.add(
                    OxygenCorrection(run.settings["oxygen_offset"], run.settings["oxygen_gain"])
                )
    if not runs:
        raise UserError(f"{entry.file} is not an instrument's log with a header and oxygen")
    if by_utc and not has_dates:
        raise UserError("no record has a date: give the bottles' times since start-up")
    if len(corrections) > 1:
        raise UserError("the logs differ in OXYGEN_GAIN or OXYGEN_OFFSET: give --calibration")
    return near, corrections.pop() if corrections else OxygenCorrection(), (first_s, last_s)


def _median(bottle: Bottle, near: list[LoggedOxygen], messages: Messages) -> LoggedOxygen | None:
    if good := [each for each in near if not each.flags]:
        raw = statistics.median(each.raw for each in good)
        return LoggedOxygen(raw, statistics.median(each.scale for each in good))
    reasons = sorted({reason for each in near for reason in quality.reasons(each.flags)})
    cause = f"its records are flagged {', '.join(reasons)}" if near else "no record is near it"
    messages.warn(f"left out the bottle on line {bottle.line}: {cause}")
    return None


def _columns(raw: list[float], old: OxygenCorrection, with_offset: bool) -> list[list[float]]:
    """Return what the bottles are fitted to. The last column's coefficient gives the gain."""
    if with_offset:
        if max(raw) - min(raw) < _SPAN_FOR_OFFSET_UMOL:
            raise UserError(f"--offset needs bottles that span {_SPAN_FOR_OFFSET_UMOL} µmol/L")
        return [[1.0] * len(raw), raw]
    # Offset and gain are scaled by one ratio, which keeps the zero of a two-point calibration.
    if max(old.offset + old.gain * each for each in raw) < _SPAN_FOR_OFFSET_UMOL / 2:
        raise UserError("the water at these bottles has too little oxygen to show a gain")
    return [[old.offset / old.gain + each for each in raw]]


def _drift(
    trend: drift_fit.DriftFit, since_s: float | None, messages: Messages
) -> OxygenDrift | None:
    """Return the drift if it is significant, and possible."""
    if not trend.is_significant:
        return None
    is_possible = abs(trend.per_year) <= oxygen_drift.MOST_PER_YEAR
    if abs(trend.per_year) > _USUAL_PER_YEAR:
        messages.warn(
            f"an optode seldom drifts by {100 * trend.per_year:.0f} % a year: look for fouling, "
            f"or a bad bottle{'' if is_possible else '. One gain is fitted'}"
        )
    return OxygenDrift(since_s, trend.per_year) if is_possible else None


def _check(found: GainFit, logged_s: tuple[float, float], messages: Messages) -> None:
    """Refuse an impossible fit, and warn of a doubtful one."""
    new, bottles = found.new, [bottle for bottle, _ in found.pairs]
    if not (0.1 <= new.gain <= 10 and abs(new.offset) <= 100):
        raise UserError(f"the bottles give a gain of {new.gain:.3g}: check their unit and times")
    for bottle, logged in found.pairs:
        miss = found.factor(bottle) * logged.corrected(new) - bottle.umol
        if abs(miss) > _USUAL_MISS * max(each.umol for each in bottles):
            messages.warn(f"the bottle on line {bottle.line} is far from the fit")
    if not _USUAL_GAINS[0] < new.gain < _USUAL_GAINS[1]:
        messages.warn("an optode seldom drifts so far: check the bottles' unit, and the config")
    first_s, last_s = min(b.time_s for b in bottles), max(b.time_s for b in bottles)
    if found.drift and max(first_s - logged_s[0], logged_s[1] - last_s) > (last_s - first_s) / 2:
        messages.warn("the log goes far beyond the bottles, and there the drift is extrapolated")


def fit(
    log: LogStream,
    bottles: list[Bottle],
    window_s: float | None,
    with_offset: bool,
    messages: Messages,
    with_drift: bool = True,
) -> GainFit:
    """Fit the gain, and the offset if asked, to the records within `window_s` of each bottle.

    The gain follows time if `with_drift`, and the bottles show that it does.
    """
    near, old, logged_s = _records_near(log, bottles, window_s)
    if log.advice:
        messages.info(log.advice)
    if log.overrides.given.get(oxygen_drift.KEY):
        messages.info("the OXYGEN_DRIFT of --calibration is not used: these settings replace it")
    medians = ((b, _median(b, found, messages)) for b, found in zip(bottles, near, strict=True))
    if not (pairs := [(bottle, logged) for bottle, logged in medians if logged]):
        counted = "are taken as UTC" if bottles[0].is_utc else "count from start-up"
        raise UserError(f"no bottle has a good record near it: their times {counted}")
    columns = _columns([r.raw for _, r in pairs], old, with_offset)
    wanted, times = [b.umol / r.scale for b, r in pairs], [b.time_s for b, _ in pairs]
    solved, trend, drift = drift_fit.steady(columns, wanted), None, None
    if with_drift and max(times) - min(times) >= _SPAN_FOR_DRIFT_S:
        since_s = round(min(times)) if bottles[0].is_utc else None
        trend = drift_fit.fit(columns, wanted, [(t - (since_s or 0)) / YEAR_S for t in times])
        if drift := _drift(trend, since_s, messages):
            solved = trend
    gain = solved.coefficients[-1]
    offset = solved.coefficients[0] if with_offset else gain * old.offset / old.gain
    new = OxygenCorrection(offset, gain)
    found = GainFit(old, new, pairs, solved.coefficient_sds[-1], drift, trend)
    _check(found, logged_s, messages)
    return found
