"""The pipeline's optional stages, built from settings. One that is off is never imported."""

from ctdo import _check
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Settings
    from ctdo.corrections.calibration import Polynomial
    from ctdo.corrections.compensation import Compensation
    from ctdo.corrections.dynamic import History, ResponseTime, ThermalMass

_EQUATIONS = {
    "svu": ("aanderaa", "SternVolmer"),
    "foil": ("aanderaa", "FoilPolynomial"),
    "3830": ("aanderaa", "Optode3830"),
    "sbe63": ("seabird", "SBE63Foil"),
}


def _make(field: str, module: str, name: str, arguments: "Any") -> "Any":
    make = getattr(__import__("ctdo.corrections." + module, None, None, ("",)), name)
    return _check.build(field, make, arguments)


def fixed_values(settings: "Settings") -> "tuple[float | None, float | None]":
    """The salinity and pressure that stand in where none is measured."""
    measured, s, p = settings["measured"], settings["salinity"], settings["pressure_dbar"]
    if "temperature" not in measured and "optode_temperature" not in measured:
        raise ValueError("SENSORS: none of them measures temperature")
    if s is not None or "conductivity" not in measured:
        s = _check.number("SALINITY (which stands in for conductivity)", s, 0, 42)
    if p is None and "conductivity" not in measured and "pressure" not in measured:
        p = 0.0
    if p is not None or "pressure" not in measured:
        p = _check.number("PRESSURE_DBAR (which stands in for a pressure sensor)", p, 0, 10000)
    return s, p


def polynomials(settings: "Settings") -> "list[tuple[int, Polynomial, list[int]]]":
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


def oxygen(settings: "Settings") -> "tuple[Any, Compensation | None]":
    """The equation from phase, if the config has one, and the compensation still to apply."""
    optode, applied = settings["optode"], settings["applied"].get("oxygen")
    if optode is not None:
        if "phase" not in settings["measured"] or "oxygen" in settings["calibration"]:
            raise ValueError("OPTODE needs a sensor that reports phase, and no oxygen CALIBRATION")
        sheet = _check.build("OPTODE", dict, optode)
        equation = _check.choice("OPTODE['equation']", sheet.pop("equation", None), _EQUATIONS)
        module, name = _EQUATIONS[equation]
        optode = _make("OPTODE", module, name, sheet)
        applied = {"depth": "phase"}  # from the phase up, nothing that the sensor stores matters
    if "oxygen" not in settings["measured"]:
        return optode, None
    return optode, _make("the sensor's oxygen_applied", "compensation", "Compensation", applied)


def dynamics(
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
