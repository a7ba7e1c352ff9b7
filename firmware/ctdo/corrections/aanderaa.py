"""Aanderaa optodes: phase in degrees to fresh-water µmol/L at zero pressure.

Arguments are named as on the calibration sheet and in the sensor's `Get All`. `phase` is TCPhase
(C1RPh - C2RPh), or BPhase - RPhase on a 3830. Pass `p_dbar` only when the result goes on to
`Compensation(depth="phase")`: the two pressure terms were fitted together.
"""

from math import exp as _exp
from math import log as _log

from ctdo import _check
from ctdo._folded import NAN as _NAN
from ctdo._folded import computable as _computable
from ctdo._poly import poly as _poly
from ctdo.constants import ATMOSPHERE_HPA as _ATMOSPHERE
from ctdo.constants import KELVIN as _KELVIN
from ctdo.constants import OXYGEN_IN_AIR as _OXYGEN_IN_AIR

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

    Row = Sequence[float]
    Exact = Sequence[float | str]

_IDENTITY = (0.0, 1.0, 0.0, 0.0)
_DEGREES_PER_DBAR = 1e-4  # Pcoef1 of Bittig and others (2015)
_MIDDLE = (40, 15)  # of a foil's range of phase and temperature
_USUAL_T = (1, 0, 0, 0, 1, 2, 0, 1, 2, 3, 0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 5) + (0,) * 7
_USUAL_O = (4, 5, 4, 3, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1) + (0,) * 13


class _Optode:
    """The base of the foils' equations, which applies PhaseCoef before and ConcCoef after."""

    def __init__(self, PhaseCoef: "Row", ConcCoef: "Row") -> None:
        self._phase = _check.numbers("PhaseCoef", PhaseCoef, 4)
        self._offset, self._gain = _check.numbers("ConcCoef", ConcCoef, 2)

    def _foil(self, cal_phase: float, t_c: float) -> float:
        raise NotImplementedError

    def umol_l(self, phase: float, t_c: float, p_dbar: float = 0.0) -> float:
        """Return fresh-water µmol/L from phase, or NaN for input that no optode could give."""
        if not (0.0 < phase < 100.0 and _computable(0.0, t_c, p_dbar)):
            return _NAN
        try:
            value = self._foil(_poly(phase + _DEGREES_PER_DBAR * p_dbar, self._phase), t_c)
        except ZeroDivisionError:
            return _NAN
        return self._offset + self._gain * value


class SternVolmer(_Optode):
    """Converts phase by Stern-Volmer-Uchida: the 4330, 4831 and 4531, multipoint calibrated."""

    def __init__(
        self, SVUFoilCoef: "Row", PhaseCoef: "Row" = _IDENTITY, ConcCoef: "Row" = (0.0, 1.0)
    ) -> None:
        super().__init__(PhaseCoef, ConcCoef)
        self._c = _check.numbers("SVUFoilCoef", SVUFoilCoef, 7)

    def _foil(self, cal_phase: float, t_c: float) -> float:
        c = self._c
        quenching = (c[3] + c[4] * t_c) / (c[5] + c[6] * cal_phase) - 1.0
        return quenching / ((c[2] * t_c + c[1]) * t_c + c[0])


class FoilPolynomial(_Optode):
    """Converts phase for the 4330 and 4831 with a batch-calibrated foil.

    A coefficient given as text is exact.
    `umol_per_ml` is the firmware's: 44.614 in Argo's processing, 44.659 in newer sensors.
    """

    def __init__(
        self,
        FoilCoefA: "Exact",
        FoilCoefB: "Exact",
        FoilPolyDegT: "Sequence[int]" = _USUAL_T,
        FoilPolyDegO: "Sequence[int]" = _USUAL_O,
        PhaseCoef: "Row" = _IDENTITY,
        ConcCoef: "Row" = (0.0, 1.0),
        umol_per_ml: float = 44.614,
    ) -> None:
        from ctdo._folded.garcia_gordon_combined import ml_l
        from ctdo.corrections._centred import Centred

        super().__init__(PhaseCoef, ConcCoef)
        values = list(_check.sequence("FoilCoefA", FoilCoefA, 14))
        values += _check.sequence("FoilCoefB", FoilCoefB, 14)
        of_phase, of_t = (
            [_check.whole(field, power, 0, 7) for power in _check.sequence(field, powers, 28)]
            for field, powers in (("FoilPolyDegO", FoilPolyDegO), ("FoilPolyDegT", FoilPolyDegT))
        )
        self._hpa = Centred("FoilCoefA and B", zip(values, of_phase, of_t), *_MIDDLE)
        self._ml_l = ml_l
        self._umol_per_ml = _check.number("umol_per_ml", umol_per_ml, 44.6, 44.7)

    def _foil(self, cal_phase: float, t_c: float) -> float:
        # The vapour pressure that the foil's calibration assumed, not Weiss and Price's.
        kelvin = t_c + _KELVIN
        dry = _ATMOSPHERE - _exp(52.57 - 6690.9 / kelvin - 4.681 * _log(kelvin))
        saturation = self._hpa.at(cal_phase, t_c) / (dry * _OXYGEN_IN_AIR)
        return self._umol_per_ml * self._ml_l(0.0, t_c) * saturation


class Optode3830(_Optode):
    """Converts phase for the 3830 and 3835.

    The equation is a quartic in DPhase, each coefficient a cubic in temperature.
    """

    def __init__(
        self,
        C0Coef: "Exact",
        C1Coef: "Exact",
        C2Coef: "Exact",
        C3Coef: "Exact",
        C4Coef: "Exact",
        PhaseCoef: "Row" = _IDENTITY,
    ) -> None:
        from ctdo.corrections._centred import Centred

        super().__init__(PhaseCoef, (0.0, 1.0))
        terms = [
            (value, i, j)
            for i, row in enumerate((C0Coef, C1Coef, C2Coef, C3Coef, C4Coef))
            for j, value in enumerate(_check.sequence("C%dCoef" % i, row, 4))
        ]
        self._umol_l = Centred("C0Coef to C4Coef", terms, *_MIDDLE)

    def _foil(self, cal_phase: float, t_c: float) -> float:
        return self._umol_l.at(cal_phase, t_c)
