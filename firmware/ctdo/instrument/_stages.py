"""The pipeline's optional stages. With all of them off, this is never imported."""

from builtins import int as const

from ctdo import _check
from ctdo._folded import NAN
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Result, Settings, Values
    from ctdo.corrections.calibration import Polynomial
    from ctdo.corrections.dynamic import History, ResponseTime, ThermalMass
    from ctdo.instrument._flow import Flow

_OXYGEN_MISSING = const(64)
_OXYGEN_SUSPECT = const(4096)

_EQUATIONS = {
    "svu": ("aanderaa", "SternVolmer"),
    "foil": ("aanderaa", "FoilPolynomial"),
    "3830": ("aanderaa", "Optode3830"),
    "sbe63": ("seabird", "SBE63Foil"),
}


class Stages:
    def __init__(self, settings: "Settings") -> None:
        self._polynomials = _polynomials(settings)
        self._optode = _optode(settings)
        self.oxygen_at = 5 if self._optode else 3  # the input that oxygen comes from
        self._offset, self._gain = settings["oxygen_offset"], settings["oxygen_gain"]
        self._thermal_mass, self._response, self._history = _dynamics(settings)
        self._last_ms = 0
        self._taken_ms: "int | None" = None
        self._held = (NAN, 0)

    def calibrated(self, inputs: "Values") -> "Values":
        values = list(inputs)
        for channel, polynomial, sources in self._polynomials:
            values[channel] = polynomial.at([inputs[source] for source in sources])
        return values

    def result(self, flow: "Flow", time_ms: int, values: "Values") -> "Result":
        c, t, p = flow.water
        _, _, _, o2, t_optode, phase, age = values
        if self._thermal_mass:
            c = self._thermal_mass.correct(c, t, (time_ms - self._last_ms) / 1000.0)
            self._last_ms = time_ms
            flow.water = c, t, p
        if self._optode:
            o2 = self._optode.umol_l(phase, t_optode if t_optode == t_optode else t, p)
        o2 = self._offset + self._gain * o2
        taken_ms = time_ms - int(age) if age == age else time_ms
        if self._response and o2 == o2:
            o2, taken_ms = self._unlagged(self._response, o2, taken_ms)
        result = flow._result(c, t, p, o2, t_optode)
        if self._history:
            self._history.add(time_ms, flow.water)
            if o2 == o2 and taken_ms < time_ms:
                c, t, p = self._history.at(taken_ms) or (NAN, NAN, NAN)
                return _paired(result, flow._result(c, t, p, o2, t_optode))
        return result

    def _unlagged(self, lag: "ResponseTime", o2: float, taken_ms: int) -> "tuple[float, int]":
        """The corrected oxygen and the time that it belongs to, once for each new reading."""
        if taken_ms != self._taken_ms:
            gap_ms = 0 if self._taken_ms is None else taken_ms - self._taken_ms
            self._held = lag.correct(o2, gap_ms / 1000.0), taken_ms - gap_ms // 2
            self._taken_ms = taken_ms
        return self._held


def _paired(now: "Result", then: "Result") -> "Result":
    """`now`, with the oxygen that was computed in the water that the optode was in."""
    percent, per_kg, flags = then[2:]
    if flags & ~now[4]:  # what spoilt the CTD's values then spoils only the oxygen now
        flags = _OXYGEN_SUSPECT if percent == percent else _OXYGEN_MISSING
    return now[0], now[1], percent, per_kg, now[4] | flags


def _make(field: str, module: str, name: str, arguments: "Any") -> "Any":
    make = getattr(__import__("ctdo.corrections." + module, None, None, ("",)), name)
    return _check.build(field, make, arguments)


def _polynomials(settings: "Settings") -> "list[tuple[int, Polynomial, list[int]]]":
    found = []
    for name, given in _check.build("CALIBRATION", dict, settings["calibration"]).items():
        _check.choice("each name in CALIBRATION", name, settings["measured"])
        field = "CALIBRATION[%r]" % name
        polynomial = _make(field, "calibration", "Polynomial", given)
        for source in polynomial.names:
            _check.choice("each input of " + field, source, settings["measured"])
        sources = [CHANNELS.index(source) for source in polynomial.names]
        found.append((CHANNELS.index(name), polynomial, sources))
    return found


def _optode(settings: "Settings") -> "Any":
    """The equation from phase, if the config has one."""
    if settings["optode"] is None:
        return None
    if "phase" not in settings["measured"] or "oxygen" in settings["calibration"]:
        raise ValueError("OPTODE needs a sensor that reports phase, and no oxygen CALIBRATION")
    sheet = _check.build("OPTODE", dict, settings["optode"])
    equation = _check.choice("OPTODE['equation']", sheet.pop("equation", None), _EQUATIONS)
    module, name = _EQUATIONS[equation]
    return _make("OPTODE", module, name, sheet)


def _dynamics(
    settings: "Settings",
) -> "tuple[ThermalMass | None, ResponseTime | None, History | None]":
    thermal, tau, span = (settings[k] for k in ("thermal_mass", "response_time_s", "pairing_s"))
    shortest = settings["interval_ms"] / 2000.0  # a filter cannot see what passes between samples
    if thermal is not None:
        if settings["applied"].get("thermal_mass"):
            raise ValueError("THERMAL_MASS must be None: the CTD has applied that correction")
        alpha, tau_s = _check.sequence("THERMAL_MASS", thermal, 2)
        _check.number("THERMAL_MASS's tau, at this INTERVAL_MS,", tau_s, shortest, 1000)
        thermal = _make("THERMAL_MASS", "dynamic", "ThermalMass", {"alpha": alpha, "tau_s": tau_s})
    if tau is not None:
        _check.number("RESPONSE_TIME_S, at this INTERVAL_MS,", tau, shortest, 1000)
        tau = _make("RESPONSE_TIME_S", "dynamic", "ResponseTime", {"tau_s": tau})
    if span is not None:
        span_ms = int(1000.0 * _check.number("PAIRING_S", span, 0.1, 3600))
        span = _make("PAIRING_S", "dynamic", "History", {"span_ms": span_ms})
    return thermal, tau, span
