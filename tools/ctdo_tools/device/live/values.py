"""From a record to the four values on show, each with its quality and what it rests on."""

import math
from dataclasses import dataclass
from typing import Any

import ctdo
from ctdo import flags, quality
from ctdo.density import sigma_t
from ctdo.instrument.pipeline import INPUT_COUNT, Pipeline
from ctdo.unesco44 import depth_m
from ctdo_tools.data.logs import sentences

_INPUTS = sentences.FIELDS[2 : 2 + INPUT_COUNT]
_LATITUDE = 45.0  # a board does not know where it is, and this is within 0.3 % anywhere
_STANDARD_SALINITY = 35.0
_OLD_OXYGEN_MS = 5000
# These flags do not say which of the CTD's channels is at fault, so they apply to all.
_ANY_CHANNEL = flags.CTD_INVALID | flags.CTD_SUSPECT | flags.CTD_FAIL | flags.REPEATED
_OF_TEMPERATURE = _ANY_CHANNEL | flags.TEMPERATURE_RANGE | flags.UNPUMPED
_OF_PRESSURE = _ANY_CHANNEL | flags.PRESSURE_RANGE


@dataclass(frozen=True)
class Value:
    """A number on show, with its QARTOD flag and a line of small print."""

    number: float  # NaN if missing
    qartod: int = quality.PASS
    detail: str = ""

    @property
    def is_usable(self) -> bool:
        """Whether it is neither missing nor failed."""
        return math.isfinite(self.number) and self.qartod != quality.FAIL


@dataclass(frozen=True)
class Reading:
    """The four values of one record."""

    saturation: Value
    salinity: Value
    temperature: Value
    pressure: Value
    metres_per_dbar: float  # NaN while the pressure is raw
    is_raw: bool
    has_pressure_sensor: bool


class ValueReader:
    """Corrects a record's temperature and pressure, which are as measured, as its header says.

    With no header they stay raw. A header that the firmware refuses is a ValueError.
    """

    def __init__(self, header: sentences.Header | None = None) -> None:
        self._pipeline: Pipeline | None = None
        self._measured: list[str] = []
        self._salinity: float | None = None
        if header:
            # Nothing here changes temperature or pressure, and the kernel may be the user's.
            unused = dict.fromkeys(("optode", "thermal_mass", "response_time_s", "pairing_s"))
            settings: Any = header.settings | unused
            try:
                self._pipeline = Pipeline(settings, ctdo.compute)
                self._measured = list(header.settings["measured"])
                self._salinity = header.settings["salinity"]
            except (LookupError, TypeError, AttributeError) as error:
                raise ValueError(f"a setting is missing or wrong: {error}") from error

    def read(self, sample: sentences.Record) -> Reading:
        """Return the values to show for a record."""
        values, bits = sample.values, int(sample.values["flags"])
        t, p = values["temperature"], values["pressure"]
        if self._pipeline:
            self._pipeline.process(int(values["time_ms"]), [values[name] for name in _INPUTS])
            _, t, p = self._pipeline.water
        salinity = self._read_salinity(values, bits)
        has_sensor = math.isfinite(values["pressure"])
        of_temperature, of_pressure = "", ""
        if not self._pipeline:
            of_temperature, of_pressure = "raw", "raw, may include air"
        else:
            if math.isfinite(t) and math.isnan(values["temperature"]):
                of_temperature = "from the optode"
            if math.isfinite(p):
                of_pressure = f"{p:.2f} dbar" if has_sensor else "fixed, not measured"
        return Reading(
            self._read_saturation(values, bits),
            salinity,
            Value(t, quality.qartod(bits & _OF_TEMPERATURE), of_temperature),
            Value(p, quality.qartod(bits & _OF_PRESSURE), of_pressure),
            self._metres_per_dbar(p) if self._pipeline else math.nan,
            is_raw=not self._pipeline,
            has_pressure_sensor=has_sensor,
        )

    def _read_saturation(self, values: dict[str, float], bits: int) -> Value:
        detail = ""
        if self._pipeline and "oxygen" not in self._measured:
            detail = "no sensor"
        elif values["oxygen_age_ms"] > _OLD_OXYGEN_MS:
            detail = f"read {values['oxygen_age_ms'] / 1000:.0f} s earlier"
        elif math.isfinite(values["o2_umol_kg"]):
            detail = f"{values['o2_umol_kg']:.1f} µmol/kg"
        return Value(values["o2_sat_pct"], quality.qartod(bits), detail)

    def _read_salinity(self, values: dict[str, float], bits: int) -> Value:
        detail, number = "", values["salinity"]
        if math.isfinite(values["conductivity"]):
            detail = f"{values['conductivity']:.3f} mS/cm"
        elif math.isfinite(number):
            detail = "fixed, not measured"
        salinity = Value(number, quality.qartod_salinity(bits), detail)
        if salinity.is_usable:  # kept, so that the depth does not jump when the cell drops out
            self._salinity = number
        return salinity

    def _metres_per_dbar(self, p: float) -> float:
        """Return depth over pressure. UNESCO's is for the ocean, and 2.8 % short in a lake."""
        s = _STANDARD_SALINITY if self._salinity is None else self._salinity
        lighter = (1000 + sigma_t(_STANDARD_SALINITY, 0.0)) / (1000 + sigma_t(s, 0.0))
        p = max(p, 1.0)
        return float(depth_m(p, _LATITUDE) / p * lighter)
