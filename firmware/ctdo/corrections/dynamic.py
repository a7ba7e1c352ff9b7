"""Corrections along a stream of samples, in constant memory. A bad sample restarts them."""

from ctdo import _check
from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo.corrections._history import History as History


class ResponseTime:
    """Undo an optode's first-order lag (Bittig and others 2014).

    Noise grows by about 1.4 x tau / dt.
    """

    def __init__(self, tau_s: float) -> None:
        self._tau = _check.number("tau_s", tau_s, 0.01, 1000)
        self._last = _NAN

    def correct(self, o2: float, dt_s: float) -> float:
        """Return the oxygen halfway between this reading and the last, taken `dt_s` before.

        NaN for the first reading, and after a gap of more than twice tau.
        """
        last, self._last = self._last, o2 if -1e4 <= o2 <= 1e4 else _NAN
        if not 0.0 < dt_s <= 2.0 * self._tau:
            return _NAN
        return last + (self._last - last) * (0.5 + self._tau / dt_s)


class ThermalMass:
    """Undo the heat that a conductivity cell stores (Lueck and Picklo 1990), as Sea-Bird does.

    Sea-Bird's rule is for seawater. In fresher water it is scaled down, to nothing in a dry cell.
    """

    def __init__(self, alpha: float = 0.03, tau_s: float = 7.0) -> None:
        self._alpha = _check.number("alpha", alpha, 0, 1)
        self._tau = _check.number("tau_s", tau_s, 0.01, 1000)
        self._last_t = _NAN
        self._error = 0.0

    def correct(self, c_ms_cm: float, t_c: float, dt_s: float) -> float:
        """Return the corrected mS/cm, for a sample taken `dt_s` after the last."""
        last, self._last_t = self._last_t, t_c if _computable(0.0, t_c) else _NAN
        step = self._last_t - last
        # Past twice tau the recursion would ring, and the cell has forgotten anyway.
        if step == step and 0.0 < dt_s <= 2.0 * self._tau:
            k = 2.0 / (2.0 + dt_s / self._tau)
            step *= self._alpha * k * (1.0 + 0.006 * (t_c - 20.0))
            self._error = (2.0 * k - 1.0) * self._error + step
        else:
            self._error = 0.0
        if not self._error:
            return c_ms_cm
        seawater_ms_cm = 27.3 + 0.92 * max(t_c, -2.0)  # salinity 33, within 2 %
        return c_ms_cm + self._error * max(0.0, min(c_ms_cm / seawater_ms_cm, 1.0))
