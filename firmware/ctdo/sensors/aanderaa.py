"""Aanderaa optodes in terminal mode: 4330, 4831, 4835, 4531, 3830 and 3835, text on or off."""

from math import log

from ctdo import _check, flags
from ctdo._const import const
from ctdo._folded import computable
from ctdo._folded.garcia_gordon_combined import ml_l
from ctdo.constants import MG_PER_UMOL
from ctdo.sensors._smart import SmartSensor
from ctdo.sensors.base import OPTODE_TEMPERATURE, OXYGEN, PHASE, SATURATION, blank, number

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Uart, Values

_OLD_PRODUCTS = (b"3830", b"3835")
_LABELS = {
    b"O2Concentration[uM]": OXYGEN,
    b"AirSaturation[%]": SATURATION,
    b"Temperature[Deg.C]": OPTODE_TEMPERATURE,
    b"TCPhase[Deg]": PHASE,
    b"O2Concentration(uM)": OXYGEN,
    b"AirSaturation(%)": SATURATION,
    b"Temperature(Deg.C)": OPTODE_TEMPERATURE,
    b"TCPhase(Deg)": PHASE,
    b"Oxygen:": OXYGEN,
    b"Saturation:": SATURATION,
    b"Temperature:": OPTODE_TEMPERATURE,
    b"BPhase:": PHASE,
}
# With text off and raw data on, seven more values follow. These are places among them.
_RAW_COUNT = const(7)
_RAW_PHASE = const(1)  # TCPhase, or an old model's BPhase
_RAW_RED_PHASE = const(2)  # an old model's RPhase
_UMOL_PER_ML = 44.637  # between the two constants, 44.614 and 44.659, that firmwares use
_SLACK_PCT = 0.02  # for the rounding of what is printed
_SLACK_SHARE = 0.004  # a salinity setting that is off by 1 shows as about 0.6 %
_DISAGREE = "oxygen and saturation disagree: a mangled line, or check omitted"


class Aanderaa(SmartSensor):
    """Reads an Aanderaa optode's oxygen, temperature and phase.

    salinity_setting: the sensor's `Salinity` property.
    omitted: with text off, "saturation" or "temperature" if the sensor leaves that out.
    check_salinity: flag readings whose oxygen and saturation show another salinity setting.
    depth: "aanderaa" (Bittig and others 2015), "uchida" (the manual's 3.2 %), or None.
    """

    _products = (b"4831", b"4330", b"4835", b"4531") + _OLD_PRODUCTS

    def __init__(
        self,
        uart: "Uart",
        model: str = "4831",
        salinity_setting: float = 0.0,
        omitted: "str | None" = None,
        check_salinity: bool = True,
        depth: "str | None" = "aanderaa",
        **options: "Any",
    ) -> None:
        if str(model).encode() in _OLD_PRODUCTS:
            options.setdefault("command", "Do_Sample\r\n")
        super().__init__(uart, ("oxygen", "optode_temperature", "phase"), model, **options)
        self._salinity = _check.number("salinity_setting", salinity_setting, 0, 50)
        self._check_salinity = _check.choice("check_salinity", check_salinity, (True, False))
        self._order = [OXYGEN, SATURATION, OPTODE_TEMPERATURE]
        if _check.choice("omitted", omitted, (None, "saturation", "temperature")):
            self._order.remove(SATURATION if omitted == "saturation" else OPTODE_TEMPERATURE)
        self._suspected: "float | None" = None  # the setting that its lines have shown instead
        self._solubility = -1.0, 0.0, 0.0
        self.applied["oxygen"] = {
            "salinity_setting": self._salinity,
            "fit": "garcia-gordon-combined",
            "depth": _check.choice("depth", depth, ("aanderaa", "uchida", None)),
        }

    def parse(self, line: bytes) -> "Values | None":
        values = super().parse(line)
        if values and self._check_salinity and not self._fits(values, self._salinity):
            self._suspect_setting(values)
        elif values and self._suspected is not None and not self._fits(values, self._suspected):
            self._suspected, self.reading_flags = None, 0
            self.status_warnings.pop("salinity_setting", None)
        return values

    def _labelled(self, pairs: "list[tuple[bytes, bytes]]") -> "Values":
        values = blank()
        for label, text in pairs:
            if label in _LABELS:
                values[_LABELS[label]] = number(text)
            elif label == b"RPhase:":
                values[PHASE] -= number(text)
        if values[OXYGEN] != values[OXYGEN]:
            raise ValueError("oxygen is absent")
        return values

    def _unlabelled(self, product: bytes, texts: "list[bytes]") -> "Values":
        first_raw = len(self._order)
        if len(texts) - first_raw in (1, _RAW_COUNT + 1):
            texts = _without_content(texts)
        if len(texts) - first_raw not in (0, _RAW_COUNT):
            raise ValueError("%d values: check omitted, or turn text on" % len(texts))
        values = blank()
        for channel, text in zip(self._order, texts):
            values[channel] = number(text)
        if len(texts) > first_raw:
            values[PHASE] = number(texts[first_raw + _RAW_PHASE])
            if product in _OLD_PRODUCTS:
                values[PHASE] -= number(texts[first_raw + _RAW_RED_PHASE])
        return values

    def _fits(self, values: "Values", salinity: float) -> bool:
        """Return whether an optode with this setting could give that oxygen and saturation."""
        t_c, percent = values[OPTODE_TEMPERATURE], values[SATURATION]
        if t_c != t_c or percent != percent:
            return True
        # The last solubility serves while the water is much the same, for the Pico's budget.
        last_salinity, last_t_c, umol_l = self._solubility
        if salinity != last_salinity or abs(t_c - last_t_c) > 0.02:
            if not computable(salinity, t_c):
                raise ValueError(_DISAGREE)
            umol_l = _UMOL_PER_ML * ml_l(salinity, t_c)
            self._solubility = salinity, t_c, umol_l
        error = abs(100.0 * values[OXYGEN] / umol_l - percent)
        return error <= _SLACK_PCT + _SLACK_SHARE * abs(percent)

    def _suspect_setting(self, values: "Values") -> None:
        """Refuse a line as mangled, or warn that the optode has another salinity setting.

        After good lines, one that disagrees is mangled. It takes two to show a setting.
        """
        is_confirmed = self._suspected is not None and self._fits(values, self._suspected)
        self._suspected = _setting_shown(values)  # anew, as it is rough in low oxygen
        if self.good and not is_confirmed:
            raise ValueError(_DISAGREE)
        self.reading_flags = flags.SALINITY_SETTING
        text = "it stores another salinity: set salinity_setting=%g"
        self.status_warnings["salinity_setting"] = text % self._suspected


def _setting_shown(values: "Values") -> float:
    """Return the salinity setting that a line's oxygen and saturation imply.

    The logarithm of solubility is nearly linear in salinity.
    """
    t_c, percent = values[OPTODE_TEMPERATURE], values[SATURATION]
    if values[OXYGEN] * percent > 0.0:
        fresh = ml_l(0.0, t_c)
        shown = 100.0 * values[OXYGEN] / (_UMOL_PER_ML * percent)
        s = 35.0 * log(shown / fresh) / log(ml_l(35.0, t_c) / fresh)
        s = round(s) if abs(s - round(s)) < 0.15 else round(s, 1)  # it is known to 0.1
        if 0 <= s <= 50:
            return float(s)
    raise ValueError(_DISAGREE)


def _without_content(texts: "list[bytes]") -> "list[bytes]":
    """Remove the O2Content field, which is the oxygen again in mg/L.

    Its value shows it, as its place is unconfirmed.
    """
    mg_l = number(texts[0]) * MG_PER_UMOL
    for at in range(1, len(texts)):
        if abs(number(texts[at]) - mg_l) <= 0.001 + 0.0002 * abs(mg_l):
            return texts[:at] + texts[at + 1 :]
    return texts
