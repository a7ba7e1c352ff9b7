"""THERMAL_MASS and RESPONSE_TIME_S: the pipeline's stages that undo the sensors' lags."""

from ctdo import _check
from ctdo.corrections.dynamic import ThermalMass

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Settings, Water
    from ctdo.corrections._foil import FoilLag


def _time_constant(field: str, tau_s: float, settings: "Settings") -> float:
    shortest_s = settings["interval_ms"] / 2000.0  # a filter cannot see between samples
    return _check.number(field + ", at this INTERVAL_MS,", tau_s, shortest_s, 1000)


class CellLag:
    """Corrects conductivity for the heat that its cell stores, as THERMAL_MASS describes."""

    def __init__(self, settings: "Settings") -> None:
        if settings["applied"].get("thermal_mass"):
            raise ValueError("THERMAL_MASS must be None: the CTD has applied that correction")
        alpha, tau_s = _check.sequence("THERMAL_MASS", settings["thermal_mass"], 2)
        tau_s = _time_constant("THERMAL_MASS's tau", tau_s, settings)
        self._mass = _check.build("THERMAL_MASS", ThermalMass, {"alpha": alpha, "tau_s": tau_s})
        self._last_ms = 0

    def undo_thermal_mass(self, time_ms: int, water: "Water") -> "Water":
        """Return `water` with its conductivity corrected. Call it with each sample in turn."""
        c, t, p = water
        if c != c or t != t:  # the cell keeps its heat through a gap
            return water
        gap_ms, self._last_ms = time_ms - self._last_ms, time_ms
        return self._mass.correct(c, t, gap_ms / 1000.0), t, p


def foil_lag(tau_s: float, settings: "Settings", salinity_setting: "float | None") -> "FoilLag":
    """Check RESPONSE_TIME_S, and make the filter that undoes the optode's lag."""
    from ctdo.corrections._foil import FoilLag

    tau_s = _time_constant("RESPONSE_TIME_S", tau_s, settings)
    return FoilLag(tau_s, settings["interval_ms"], salinity_setting)
