"""The errors of simulated sensors: thermal mass, diffusion and stale water."""

from math import exp

from ctdo_tools.targets.simulation import sea

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    State = tuple[float, float, float, float]  # the true mS/cm, °C, dbar and µmol/L
    Water = Callable[[int], State]  # at a time in milliseconds
    Factor = Callable[[float, float, float], float]  # of salinity, °C and dbar

# A real foil's Stern-Volmer-Uchida coefficients.
SVU = (2.74913e-3, 1.21343e-4, 2.22187e-6, 217.390, -0.314270, -47.5586, 4.37026)
_FORGOTTEN_TAUS = 12
_STEPS_PER_TAU = 16
_FLUSH_MS = 3000


class Lag:
    """A first-order lag behind `signal`, which it equals at first. Time only goes forward."""

    def __init__(self, signal: "Callable[[int], float]", tau_s: float) -> None:
        self._signal, self._tau_ms = signal, int(1000 * tau_s)
        self._ms, self._value = 0, signal(0)

    def at(self, time_ms: int) -> float:
        """Return the lagged value at a time."""
        if not self._tau_ms:
            return self._signal(time_ms)
        self._ms = max(self._ms, time_ms - _FORGOTTEN_TAUS * self._tau_ms)
        while self._ms < time_ms:
            step_ms = min(time_ms - self._ms, self._tau_ms // _STEPS_PER_TAU + 1, 500)
            towards = self._signal(self._ms + step_ms // 2)
            self._value = towards + (self._value - towards) * exp(-step_ms / self._tau_ms)
            self._ms += step_ms
        return self._value


class Duct:
    """A pumped CTD's plumbing. It holds the same water until the pump has flushed it."""

    def __init__(self, water: "Water") -> None:
        self._water, self._held = water, water(0)
        self.pumping_since_ms: int | None = None

    def at(self, time_ms: int) -> "State":
        """Return the water in the duct at a time."""
        c, t, p, o2 = outside = self._water(time_ms)
        flushed = (
            self.pumping_since_ms is not None and time_ms - self.pumping_since_ms >= _FLUSH_MS
        )
        if flushed or c < 0.01 or self._held[0] < 0.01:  # in air it drains, and it fills again
            self._held = outside
        return self._held[0], self._held[1], p, self._held[3]


def aanderaa_factor(s: float, t_c: float, p_dbar: float) -> float:
    """Return true oxygen over the optode's reading, by Bittig and others (2015)."""
    vapour = sea.dry_air_atm(0.0, t_c) / sea.dry_air_atm(s, t_c)
    return _salting(s, t_c) * vapour * (1 + (0.00025 * t_c + 0.0328) * p_dbar / 1000)


def sbe63_factor(s: float, t_c: float, p_dbar: float) -> float:
    """Return true oxygen over the optode's reading, by Sea-Bird's equation."""
    return _salting(s, t_c) * exp(0.011 * p_dbar / (t_c + 273.15))


class Foil:
    """An optode. Partial pressure diffuses into its foil, which is at the water's temperature.

    It makes oxygen from the phase with its thermistor's temperature, which lags too.
    """

    def __init__(
        self, water: "Water", factor: "Factor", tau_s: float, thermistor_s: float
    ) -> None:
        self._water, self._factor = water, factor
        self._partial_pressure = Lag(self._partial_pressure_outside, tau_s)
        self._thermistor = Lag(lambda time_ms: water(time_ms)[1], thermistor_s)

    def _partial_pressure_outside(self, time_ms: int) -> float:
        c, t, p, o2 = self._water(time_ms)
        return o2 / self._factor(sea.salinity(c, t, p), t, p) / _umol_l_per_atm(t)

    def read(self, time_ms: int) -> "tuple[float, float, float]":
        """Return fresh-water µmol/L, °C, and the phase in degrees."""
        t_foil, t_read = self._water(time_ms)[1], self._thermistor.at(time_ms)
        o2 = self._partial_pressure.at(time_ms) * _umol_l_per_atm(t_foil)
        lifetime = _unquenched(t_foil) / (1.0 + _quenching(t_foil) * o2)
        o2 = (_unquenched(t_read) / lifetime - 1.0) / _quenching(t_read)
        return o2, t_read, (lifetime - SVU[5]) / SVU[6]


def _salting(s: float, t_c: float) -> float:
    return sea.solubility_umol_l(s, t_c) / sea.solubility_umol_l(0.0, t_c)


def _umol_l_per_atm(t_c: float) -> float:
    """Return the oxygen in fresh water for each atmosphere of dry air."""
    return sea.solubility_umol_l(0.0, t_c) / sea.dry_air_atm(0.0, t_c)


def _quenching(t_c: float) -> float:
    return (SVU[2] * t_c + SVU[1]) * t_c + SVU[0]


def _unquenched(t_c: float) -> float:
    return SVU[3] + SVU[4] * t_c
