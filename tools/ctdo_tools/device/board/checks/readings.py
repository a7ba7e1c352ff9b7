"""Show the sensors' readings and what follows from them, and question what is odd on a bench."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ctdo import compute, quality
from ctdo.instrument.pipeline import Pipeline
from ctdo.sensors.base import CHANNELS, MEASURED
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board.checks.causes import likely_cause
from ctdo_tools.device.board.checks.finding import Finding

if TYPE_CHECKING:
    from ctdo._types import Settings

_FORMS = {
    "conductivity": "conductivity {:.4f} mS/cm",
    "temperature": "temperature {:.3f} °C",
    "pressure": "pressure {:.2f} dbar",
    "oxygen": "oxygen {:.1f} µmol/L",
    "optode_temperature": "optode temperature {:.2f} °C",
    "phase": "phase {:.3f}",
}
_OPTIONAL = ("optode_temperature", "phase")  # an optode may be set to leave these out
_PHASE_UNITS = {"SBE63": " µs", "RBRcodaODO": "°", "Aanderaa": "°", "PicoO2": "°"}
# What a bench allows. The weather moves the air by 0.5 dbar, and a bucket is as deep.
_AIR_DBAR = 1.0
_ATMOSPHERE_DBAR = (8.5, 11.5)
_ROOM_C = (2.0, 35.0)
_DRY_MS_CM = 0.1
_SATURATED_PCT = (90.0, 110.0)
_THERMOMETERS_C = 2.0


class _Sample:
    """The readings as one sample, after the config's calibration and compensation."""

    def __init__(self, settings: "Settings", raw: dict[str, float]) -> None:
        # One sample has no history for the lag corrections, and machine code cannot run here.
        steady: Any = {
            **settings,
            "thermal_mass": None,
            "response_time_s": None,
            "pairing_s": None,
        }
        inputs = [raw.get(name, math.nan) for name in MEASURED] + [0.0]
        try:
            pipeline = Pipeline(steady, compute)
        except (ValueError, TypeError) as error:
            raise UserError(
                f"the board's config is not valid ({error}): run ctdo flash"
            ) from error
        self.salinity, _, self.percent, _, _ = pipeline.process(0, inputs)
        self.conductivity, self.temperature, self.pressure = pipeline.water
        self.optode_temperature = raw.get("optode_temperature", math.nan)
        self.is_in_fresh_water = math.isnan(self.percent)
        if self.is_in_fresh_water:  # the optode can still be judged when the CTD has failed
            alone = {**steady, "salinity": 0.0, "pressure_dbar": 0.0}
            pairs = zip((*MEASURED, "age"), inputs, strict=True)
            inputs = [math.nan if name in ("conductivity", "pressure") else x for name, x in pairs]
            self.percent = Pipeline(alone, compute).process(0, inputs)[2]  # type: ignore[arg-type]


def _values(found: dict[str, Any]) -> dict[str, float]:
    pairs = zip(CHANNELS, found.get("values", ()), strict=False)
    return {n: x for n, x in pairs if x is not None and n in found["channels"] and n in MEASURED}


def _pressure_question(sea_dbar: float) -> str:
    way = "above" if sea_dbar > 0 else "below"
    text = f"The pressure is {abs(sea_dbar):.1f} dbar {way} the air's."
    if _ATMOSPHERE_DBAR[0] < abs(sea_dbar) < _ATMOSPHERE_DBAR[1]:
        return f"{text} That is one atmosphere: is absolute pressure mixed up with sea pressure?"
    return f"{text} Are its unit, its offset and AIR_HPA right?"


def _water_questions(values: dict[str, float], sample: _Sample) -> Iterator[str]:
    if "conductivity" in values and abs(sample.conductivity) > _DRY_MS_CM:
        yield f"A dry cell reads 0, not {sample.conductivity:.2f} mS/cm. Is it in water?"
    if "temperature" in values and not _ROOM_C[0] <= sample.temperature <= _ROOM_C[1]:
        yield f"Is it really {sample.temperature:.1f} °C here?"
    if "pressure" in values and abs(sample.pressure) > _AIR_DBAR:
        yield _pressure_question(sample.pressure)


def _optode_questions(values: dict[str, float], sample: _Sample) -> Iterator[str]:
    if "oxygen" in values and (
        sample.percent < _SATURATED_PCT[0] or sample.percent > _SATURATED_PCT[1]
    ):
        yield (
            f"Air gives about 100 % saturation, not {sample.percent:.0f} %. Is its cap off, its "
            "foil wet, and its unit and calibration right?"
        )
    if "optode_temperature" in values:
        if abs(apart := sample.optode_temperature - sample.temperature) > _THERMOMETERS_C:
            yield f"The two thermometers are {abs(apart):.1f} °C apart. Which is right?"
        elif not _ROOM_C[0] <= sample.optode_temperature <= _ROOM_C[1]:
            yield f"Is it really {sample.optode_temperature:.1f} °C here?"


def _shown(sensor: str, channel: str, value: float, settings: "Settings") -> str:
    text = _FORMS[channel].format(value)
    if channel == "pressure" and settings["applied"].get("absolute_pressure"):
        return f"{text} absolute"
    return text + (_PHASE_UNITS.get(sensor, "") if channel == "phase" else "")


def _sensor(found: dict[str, Any], sample: _Sample, settings: "Settings") -> Finding:
    name, values = found["name"], _values(found)
    if "values" not in found:
        return Finding(name, likely_cause(found, bool(settings.get("power"))), has_failed=True)
    optional = _OPTIONAL[:1] if settings["optode"] else _OPTIONAL  # OPTODE works from phase
    absent = [c for c in found["channels"] if c in MEASURED and c not in (*values, *optional)]
    shown = [_shown(name, channel, value, settings) for channel, value in values.items()]
    finding = Finding(name, ", ".join(shown + [f"no {channel}" for channel in absent]))
    finding.has_failed = bool(absent) or quality.qartod(found["flags"]) == quality.FAIL
    finding.questions += _water_questions(values, sample)
    if finding.questions and found["has_fields"]:
        finding.questions.append("Is `fields` in the order in which the sensor sends its values?")
    finding.questions += _optode_questions(values, sample)
    if found.get("is_slow"):
        finding.questions.append(
            "No second line came within max_age_s, so records would lack its values. Does it "
            "stream too slowly?"
        )
    finding.questions += [f"Its driver warns: {text}" for text in found["warnings"].values()]
    return finding


def _derived(sample: _Sample, raw: dict[str, float]) -> Iterator[str]:
    if "conductivity" in raw and not math.isnan(sample.salinity):
        yield f"salinity {sample.salinity:.3f}"
    if "pressure" in raw:
        yield f"sea pressure {sample.pressure:.2f} dbar"
    if not math.isnan(sample.percent):
        basis = " (as if in fresh water at the surface)" if sample.is_in_fresh_water else ""
        yield f"oxygen saturation {sample.percent:.1f} %{basis}"


def findings(probed: list[dict[str, Any]], settings: "Settings") -> list[Finding]:
    """Return a finding for each sensor, and one for what is computed from their readings."""
    raw = {channel: value for found in probed for channel, value in _values(found).items()}
    sample = _Sample(settings, raw)
    result = [_sensor(found, sample, settings) for found in probed]
    if derived := ", ".join(_derived(sample, raw)):
        result.append(Finding("computed", derived, is_judged=False))
    return result
