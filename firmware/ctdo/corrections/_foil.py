"""An optode's lag, undone in partial pressure.

That is what diffuses into a foil. The concentration that an optode makes of it follows the
optode's thermometer at once, and filtering that would turn a thermocline into a false signal.
"""

from ctdo import flags
from ctdo._folded import NAN
from ctdo.corrections.compensation import reading_per_hpa
from ctdo.corrections.dynamic import ResponseTime

_FIRST_GAP_MS = 2000  # taken as usual until the readings show their pace
_LONGEST_GAP = 2.5  # times the usual one, so that one lost reading is bridged
# A degree costs partial pressure 1.9 %, so the test's limit of one then allows under 5 %.
_MAGNIFIED_SHARE = 0.4
_CTD_TIMING_S = 1.0  # by which a thermistor may seem quicker than it is, beside an old reading


class FoilLag:
    """Estimates the water's oxygen in hPa from an optode's lagging readings.

    `add` a reading, and then read the attributes.
    """

    def __init__(self, tau_s: float, interval_ms: int, salinity_setting: "float | None") -> None:
        self.hpa = NAN  # the water's oxygen
        self.time_ms = 0  # to which that belongs: halfway between the last two readings
        self.flags = 0
        self.t_difference = NAN  # the optode's temperature less the water's, for its effect
        self._oxygen, self._thermistor = ResponseTime(tau_s), _ThermistorError(tau_s)
        self._salinity_setting = salinity_setting
        self._interval_ms, self._usual_ms = interval_ms, max(interval_ms, _FIRST_GAP_MS)
        self._taken_ms: "int | None" = None
        self._was_late = False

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

        plain = t_optode_c - t_c
        magnified = _MAGNIFIED_SHARE * self._thermistor.magnified(
            t_optode_c, plain, gap_ms / 1000.0
        )
        self.t_difference = magnified if abs(magnified) > abs(plain) else plain
        is_unchecked = t_optode_c == t_optode_c and magnified != magnified  # the CTD was out

        # Across an outage the result is an average, and not the present water. The reading that
        # ends it may have waited, and a wrong time spoils the next result too.
        longest_ms = int(_LONGEST_GAP * self._usual_ms)
        if gap_ms:
            self._usual_ms = max(self._interval_ms, min(gap_ms, longest_ms))
        is_suspect = is_unchecked or self._was_late or gap_ms > longest_ms
        self._was_late = gap_ms > longest_ms and self.hpa == self.hpa
        self.flags = flags.OXYGEN_SUSPECT if is_suspect and self.hpa == self.hpa else 0


class _ThermistorError:
    """Estimates what the filter makes of a slow thermistor's error, which goes through it too."""

    def __init__(self, tau_s: float) -> None:
        self._difference, self._rate = ResponseTime(tau_s), ResponseTime(tau_s)
        self._last_t_c, self._last_error = NAN, 0.0

    def magnified(self, t_c: float, difference: float, dt_s: float) -> float:
        """Return the error in °C, from the optode's temperature and that less the CTD's."""
        error = self._difference.correct(difference, dt_s)
        # That also magnifies any unevenness in the CTD's timing. A thermistor is out by its lag
        # times the rate of change, so the optode's own rate gives an upper limit.
        rate = (t_c - self._last_t_c) / dt_s if dt_s else NAN
        magnified_rate, self._last_t_c = self._rate.correct(rate, dt_s), t_c
        if rate:
            limit = (abs(difference / rate) + _CTD_TIMING_S) * abs(magnified_rate)
            error *= limit / abs(error) if limit < abs(error) else 1.0
        # Noise can hide it for one reading.
        last, self._last_error = self._last_error, error
        return last if abs(last) > abs(error) else error
