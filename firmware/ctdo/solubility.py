"""Every oxygen solubility fit by name, in any unit. Only the chosen fit is loaded."""

from ctdo import flags as _flags
from ctdo import units as _units
from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._folded.eos80 import sigma_t as _sigma_t
from ctdo.air import air_factor as _air_factor
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

# name: (published units, lowest °C, highest °C, highest salinity). None is the freezing point.
_FITS = {
    "garcia-gordon": (("mL/L", "umol/kg"), None, 40.0, 42.0),
    "garcia-gordon-mrc": (("mL/L", "umol/kg"), None, 40.0, 42.0),
    "garcia-gordon-combined": (("mL/L", "umol/kg"), None, 40.0, 42.0),
    "benson-krause": (("umol/L", "umol/kg"), 0.0, 40.0, 40.0),
    "weiss": (("mL/L", "mL/kg"), -1.0, 40.0, 40.0),
    "chen": (("mL/L", "mL/kg", "umol/kg"), 0.0, 35.5, 40.0),
    "green-carritt": (("mL/L",), 0.0, 35.0, 54.2),
}
FITS = tuple(sorted(_FITS))


def _function(name: str, unit: str) -> "Callable[[float, float], float]":
    """Return the fit as it was published, of salinity and temperature."""
    if name == "green-carritt":
        from ctdo.green_carritt import solubility_ml_l
        from ctdo.scales import chlorinity_from_salinity

        return lambda s, t_c: solubility_ml_l(chlorinity_from_salinity(s), t_c)
    module = __import__("ctdo._folded." + name.replace("-", "_"), None, None, ("",))
    function: "Callable[[float, float], float]" = getattr(module, unit.lower().replace("/", "_"))
    return function


class Fit:
    """Computes solubility by one fit, in one unit: `Fit("weiss", "mL/L").solubility(35, 10)`.

    The paper's own coefficients for the unit are used where it has them. Otherwise its set on
    the same basis (litre or kilogram) is converted, and failing that EOS-80 changes the basis.
    """

    def __init__(self, name: str = "garcia-gordon", unit: str = "umol/L") -> None:
        self.name = name = _units.unit_name(name, FITS, "fit")
        self.unit = unit = _units.unit_name(unit, _units.OXYGEN)
        published, self.t_min_c, self.t_max_c, self.s_max = _FITS[name]
        same_basis = [u for u in published if u.endswith("kg") == unit.endswith("kg")]
        source = unit if unit in published else (same_basis or published)[0]
        self._needs_density = not same_basis
        self._factor = _units.OXYGEN[source] / _units.OXYGEN[unit]
        self._function = _function(name, source)

    def solubility(self, s: float, t_c: float, air_hpa: float = _ATMOSPHERE) -> float:
        """Return the oxygen in equilibrium with moist air at `air_hpa`.

        It extrapolates: see `flags`.
        """
        if not _computable(s, t_c):
            return _NAN
        value = self._factor * self._function(s, t_c)
        if self._needs_density:
            value /= 1.0 + 0.001 * _sigma_t(s, t_c)
        if air_hpa != _ATMOSPHERE:
            value *= _air_factor(s, t_c, air_hpa)
        return value if value > 0.0 else _NAN

    def saturation_pct(
        self, o2: float, s: float, t_c: float, air_hpa: float = _ATMOSPHERE
    ) -> float:
        """Return the percent saturation of `o2`, which is in this fit's unit."""
        return o2 * (100.0 / self.solubility(s, t_c, air_hpa))

    def flags(self, s: float, t_c: float) -> int:
        """Return the flags for this water, which are 0 inside the range that the paper states."""
        if not _computable(s, t_c):
            return _flags.CTD_MISSING if s != s or t_c != t_c else _flags.CTD_INVALID
        lowest = self.t_min_c
        if lowest is None:
            from ctdo.unesco44 import freezing_point_c

            lowest = freezing_point_c(s, 0.0)
        flags = _flags.SALINITY_RANGE if s > self.s_max else 0
        return flags if lowest <= t_c <= self.t_max_c else flags | _flags.TEMPERATURE_RANGE
