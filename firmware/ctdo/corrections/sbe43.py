"""Sea-Bird's SBE 43 and 43F oxygen electrodes. Arguments are named as on the calibration sheet."""

from math import exp as _exp

from ctdo import _check
from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo.constants import KELVIN as _KELVIN
from ctdo.oxygen import solubility_umol_l as _solubility_umol_l

_D1, _D2 = 1.92634e-4, -4.64803e-2  # the same on every sheet that we have seen


class SBE43:
    """Converts an SBE 43's signal to oxygen.

    For a 43F, `Voffset` is its Foffset, and the signal is in hertz.
    """

    def __init__(
        self,
        Soc: float,
        Voffset: float,
        A: float,
        B: float,
        C: float,
        E: float = 0.036,
        Tau20: float = 0.0,
        D1: float = _D1,
        D2: float = _D2,
    ) -> None:
        self._soc = _check.number("Soc", Soc, 1e-6, 10)
        self._offset = _check.number("Voffset", Voffset, -5000, 5000)
        self._a, self._b, self._c = _check.numbers("A, B and C", (A, B, C), 3)
        self._e = _check.number("E", E, 0, 0.1)
        self._tau20 = _check.number("Tau20", Tau20, 0, 100)
        self._d1, self._d2 = _check.number("D1", D1, 0, 1e-3), _check.number("D2", D2, -0.2, 0)

    def umol_l(
        self, volts: float, s: float, t_c: float, p_dbar: float, volts_per_s: float = 0.0
    ) -> float:
        """Return the true in-situ oxygen, ready for `compute`: it needs no `Compensation`.

        `s`, `t_c` and `p_dbar` are the CTD's. NaN for input that no sensor could give.
        """
        if not (abs(volts) < 1e6 and abs(volts_per_s) < 1e6 and _computable(s, t_c, p_dbar)):
            return _NAN
        tau_s = self._tau20 * _exp(self._d1 * p_dbar + self._d2 * (t_c - 20.0))
        membrane = ((self._c * t_c + self._b) * t_c + self._a) * t_c + 1.0
        membrane *= _exp(self._e * p_dbar / (t_c + _KELVIN))
        signal = volts + self._offset + tau_s * volts_per_s
        return self._soc * signal * membrane * _solubility_umol_l(s, t_c)
