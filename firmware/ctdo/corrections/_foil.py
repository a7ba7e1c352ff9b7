"""An optode's lag, undone in partial pressure.

That is what diffuses into a foil. The concentration that an optode makes of it follows the
optode's thermometer at once, and filtering that would turn a thermocline into a false signal.
"""

from ctdo import flags
from ctdo._folded import NAN
from ctdo.corrections.compensation import reading_per_hpa
from ctdo.corrections.dynamic import ResponseTime

_USUAL_GAP_MS = 2000
_LONGEST_GAP = 2.5  # times the usual one, so that one lost reading is bridged
# A degree costs partial pressure half of what it costs saturation, and timing adds noise.
_MAGNIFIED_SHARE = 1.0 / 3.0


class FoilLag:
    """Estimates the water's oxygen in hPa from an optode's lagging readings.

    `add` a reading, and then read the attributes.
    """

    def __init__(self, tau_s: float, interval_ms: int, salinity_setting: "float | None") -> None:
        self.hpa = NAN  # the water's oxygen
        self.time_ms = 0  # to which that belongs: halfway between the last two readings
        self.flags = 0
        self.t_difference = NAN  # the optode's temperature less the water's, for its effect
        self._oxygen, self._difference = ResponseTime(tau_s), ResponseTime(tau_s)
        self._salinity_setting = salinity_setting
        self._usual_ms = self._shortest_usual_ms = max(interval_ms, _USUAL_GAP_MS)
        self._taken_ms: "int | None" = None

    def add(self, reading: float, taken_ms: int, s: float, t_c: float, t_optode_c: float) -> None:
        """Update the attributes from a reading, which is used only once.

        `s` and `t_c` are the water's when the reading was taken.
        """
        if taken_ms == self._taken_ms:
            return
        gap_ms = 0 if self._taken_ms is None else taken_ms - self._taken_ms
        self._taken_ms, self.time_ms = taken_ms, taken_ms - gap_ms // 2
        t_foil = t_optode_c if t_optode_c == t_optode_c else t_c
        per_hpa = reading_per_hpa(s, t_foil, self._salinity_setting)
        self.hpa = self._oxygen.correct(reading / per_hpa, gap_ms / 1000.0)

        # The error of a slow thermistor goes through the filter too, and is magnified.
        plain = t_optode_c - t_c
        magnified = _MAGNIFIED_SHARE * self._difference.correct(plain, gap_ms / 1000.0)
        self.t_difference = magnified if abs(magnified) > abs(plain) else plain
        is_unchecked = t_optode_c == t_optode_c and magnified != magnified  # the CTD was out

        # Across an outage the result is an average, and not the present water.
        longest_ms = int(_LONGEST_GAP * self._usual_ms)
        self._usual_ms = max(self._shortest_usual_ms, min(gap_ms, longest_ms))
        is_suspect = (is_unchecked or gap_ms > longest_ms) and self.hpa == self.hpa
        self.flags = flags.OXYGEN_SUSPECT if is_suspect else 0
