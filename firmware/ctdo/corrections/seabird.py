"""Sea-Bird's raw signals to units. Arguments are named as on the calibration sheets.

A signal that no working sensor could give returns NaN.
"""

from math import log as _log
from math import sqrt as _sqrt

from ctdo import _check
from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._poly import poly as _poly
from ctdo.constants import KELVIN as _KELVIN
from ctdo.constants import UMOL_PER_ML as _UMOL_PER_ML

_MIDDLE_KHZ = 5  # of a cell's range
SBE63_US_PER_VOLT = 39.457071
_SBE63_US_PER_DBAR = 1.15e-4  # Pcoef1 of Bittig and others (2015)


def _row(names: str, *values: float) -> "list[float]":
    return [_check.number(name, value) for name, value in zip(names.split(), values)]


def _over(top: float, bottom: float) -> float:
    return top / bottom if bottom else _NAN


class Thermistor:
    """Converts a thermistor's signal to °C ITS-90, with a method for each model.

    Some sheets call the coefficients a0 to a3, and an SBE 3's g, h, i and j.
    """

    def __init__(self, TA0: float, TA1: float, TA2: float, TA3: float) -> None:
        self._a = _row("TA0 TA1 TA2 TA3", TA0, TA1, TA2, TA3)

    def _celsius(self, x: float) -> float:
        if not 1e-9 < x < 1e9:
            return _NAN
        t_c = _over(1.0, _poly(_log(x), self._a)) - _KELVIN
        return t_c if _computable(0.0, t_c) else _NAN

    def sbe37(self, counts: float) -> float:
        """Return °C from an SBE 37's counts."""
        return self._celsius(counts)

    def sbe16plus(self, counts: float) -> float:
        """Return °C from the counts of an SBE 16plus, 19plus or 49."""
        mv = (counts - 524288.0) / 1.6e7
        return self._celsius(_over(2.900e9 * mv + 1.024e8, 2.048e4 - 2.0e5 * mv))

    def sbe3(self, hz: float, f0: float = 1000.0) -> float:
        """Return °C from an SBE 3's frequency. `f0` is on its sheet."""
        return self._celsius(_over(f0, hz))

    def sbe63(self, volts: float) -> float:
        """Return °C from the voltage of an SBE 63's thermistor."""
        return self._celsius(_over(100000.0 * volts, 3.3 - volts))


class ConductivityCell:
    """Converts a cell's frequency to conductivity.

    WBOTC is on an SBE 37's sheet only. For an SBE 4 on a 911plus, divide the result by 10.
    """

    def __init__(
        self,
        g: float,
        h: float,
        i: float,
        j: float,
        CTcor: float = 3.25e-6,
        CPcor: float = -9.57e-8,
        WBOTC: float = 0.0,
    ) -> None:
        from ctdo.corrections._centred import Centred

        terms = [(value, power, 0) for value, power in zip((g, h, i, j), (0, 2, 3, 4))]
        self._s_m = Centred("g, h, i and j", terms, _MIDDLE_KHZ, 0)
        self._k = _row("CTcor CPcor", CTcor, CPcor)
        self._wbotc = _check.number("WBOTC", WBOTC, -1e-3, 1e-3)

    def ms_cm(self, hz: float, t_c: float, p_dbar: float) -> float:
        """Return in-situ mS/cm, corrected for the cell's temperature and pressure."""
        if not (0.0 < hz < 1e5 and _computable(0.0, t_c, p_dbar)):
            return _NAN
        per_c, per_dbar = self._k
        # Small corrections are added, not multiplied in: 1 + 5e-6 keeps two digits in float32.
        drift = self._wbotc * t_c
        hz = hz - 1000.0 * _MIDDLE_KHZ + hz * drift / (1.0 + _sqrt(1.0 + drift))
        value = self._s_m.near(hz / 1000.0, 0.0)
        drift = per_c * t_c + per_dbar * p_dbar
        return 10.0 * (value - value * _over(drift, 1.0 + drift))


class StrainGauge:
    """Converts a strain gauge's counts to pressure."""

    def __init__(self, **sheet: float) -> None:
        """Take PA0 to PA2, PTEMPA0 to PTEMPA2, PTCA0 to PTCA2 and PTCB0 to PTCB2."""
        self._rows = [
            [_check.number(name + i, sheet.pop(name + i, None)) for i in "012"]
            for name in ("PA", "PTEMPA", "PTCA", "PTCB")
        ]
        if sheet:
            raise ValueError("%s: not a strain gauge's coefficient" % ", ".join(sheet))

    def dbar(self, counts: float, compensation: float) -> float:
        """Return sea pressure.

        `compensation` is counts on an SBE 37, and counts / 13107 on a 16plus.
        """
        pa, ptempa, ptca, ptcb = self._rows
        t = _poly(compensation, ptempa)
        x = counts - ptca[0] - (ptca[2] * t + ptca[1]) * t
        p_dbar = (_poly(x * _over(ptcb[0], _poly(t, ptcb)), pa) - 14.7) * 0.689476
        return p_dbar if _computable(0.0, 0.0, p_dbar) else _NAN


class SBE63Foil:
    """Converts an SBE 63's phase delay in µs to fresh-water µmol/L at zero pressure.

    Sea-Bird's route leaves `p_dbar` at 0 and goes on to `Compensation(depth="sbe63")`. Argo's
    passes it and goes on to `Compensation(depth="phase")`.
    """

    def __init__(
        self,
        A0: float,
        A1: float,
        A2: float,
        B0: float,
        B1: float,
        C0: float,
        C1: float,
        C2: float,
    ) -> None:
        self._k = _row("A0 A1 A2 B0 B1 C0 C1 C2", A0, A1, A2, B0, B1, C0, C1, C2)

    def umol_l(self, phase: float, t_c: float, p_dbar: float = 0.0) -> float:
        """Return fresh-water µmol/L from the phase delay in µs."""
        if not (0.0 < phase < 100.0 and _computable(0.0, t_c, p_dbar)):
            return _NAN
        k = self._k
        v = (phase + _SBE63_US_PER_DBAR * p_dbar) / SBE63_US_PER_VOLT
        quenching = _over(k[0] + k[1] * t_c + k[2] * v * v, k[3] + k[4] * v) - 1.0
        return _UMOL_PER_ML * _over(quenching, (k[7] * t_c + k[6]) * t_c + k[5])
