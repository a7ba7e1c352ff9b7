"""From a record's inputs to its results. `ctdo replay` runs a log through this again."""

from builtins import int as const

import ctdo
from ctdo import _check, constants, kernels
from ctdo._folded import NAN
from ctdo.corrections.compensation import Compensation
from ctdo.corrections.qartod import Tests
from ctdo.instrument._flow import Flow
from ctdo.sensors.base import CHANNELS

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Kernel, Settings
    from ctdo.corrections._watch import Watch

_CTD_SUSPECT = const(1024)
_CTD_FAIL = const(2048)
_OXYGEN_SUSPECT = const(4096)
_OXYGEN_FAIL = const(8192)

_HOURS = (3 * 3600, 6 * 3600)
# Spike sizes start from Argo's for the upper ocean. Salinity has no floor, for lakes and rivers.
_LIMITS = (
    ("temperature", (-2.0, 35.0), (-2.5, 40.0), (3.0, 6.0), _HOURS),
    ("salinity", (0.0, 42.0), (0.0, 50.0), (0.9, 3.0), _HOURS),
    ("pressure", (-2.4, 10000.0), (-5.0, 12000.0), None, None),
    ("oxygen", (-5.0, 600.0), (-10.0, 1000.0), (50.0, 100.0), _HOURS),
)


class Pipeline(Flow):
    def __init__(self, settings: "Settings", kernel: "Kernel | None" = None) -> None:
        """`kernel` takes the place of the one that `settings` names."""
        try:
            self._kernel = kernel or kernels.load(settings["kernel"])
        except (ImportError, AttributeError, SyntaxError, ValueError) as error:
            names = ", ".join(kernels.NAMES)
            raise ValueError("KERNEL must be %s or a module that loads: %s" % (names, error))
        hpa = _check.number("AIR_HPA", settings["air_hpa"], *constants.AIR_RANGE_HPA)
        self._atmosphere = hpa / 100.0 if settings["applied"].get("absolute_pressure") else 0
        self._air = None
        if hpa != constants.ATMOSPHERE_HPA:
            from ctdo.air import air_factor

            self._air = air_factor, hpa
        self._measured = [name in settings["measured"] for name in CHANNELS[:4]]
        self._salinity, self._pressure = _fixed_values(settings)
        if self._salinity is not None:
            self._from_salinity = ctdo.compute_from_salinity
        self._stages = self._compensation = None
        if _has_stages(settings):
            from ctdo.instrument._stages import Stages

            self._stages = Stages(settings)
        if "oxygen" in settings["measured"]:
            # From the phase up, nothing that the sensor stores matters.
            given = {"depth": "phase"} if settings["optode"] else settings["applied"].get("oxygen")
            self._compensation = _check.build("the sensor's oxygen_applied", Compensation, given)
        self._tests = _tests(settings["limits"])
        self.water = NAN, NAN, NAN


def _has_stages(settings: "Settings") -> bool:
    offset = _check.number("OXYGEN_OFFSET", settings["oxygen_offset"], -100, 100)
    gain = _check.number("OXYGEN_GAIN", settings["oxygen_gain"], 0.1, 10)
    for name in ("optode", "thermal_mass", "response_time_s", "pairing_s"):
        if settings[name] is not None:
            return True
    return (offset, gain, settings["calibration"]) != (0.0, 1.0, {})


def _fixed_values(settings: "Settings") -> "tuple[float | None, float | None]":
    """The salinity and pressure that stand in where none is measured."""
    measured, s, p = settings["measured"], settings["salinity"], settings["pressure_dbar"]
    if "temperature" not in measured and "optode_temperature" not in measured:
        raise ValueError("SENSORS: none of them measures temperature")
    if s is not None or "conductivity" not in measured:
        s = _check.number("SALINITY (which stands in for conductivity)", s, 0, 42)
    if p is None and "conductivity" not in measured and "pressure" not in measured:
        p = 0.0
    if p is not None or "pressure" not in measured:
        p = _check.number("PRESSURE_DBAR (which stands in for a pressure sensor)", p, 0, 10000)
    return s, p


def _tests(limits: "Settings") -> "list[Watch]":
    for name in _check.build("LIMITS", dict, limits):
        _check.choice("each name in LIMITS", name, [row[0] for row in _LIMITS])
    tests = []
    for row in _LIMITS:
        field = "LIMITS[%r]" % row[0]
        chosen: "Settings" = dict(zip(("suspect", "fail", "spike", "flat_s"), row[1:]))
        chosen.update(_check.build(field, dict, limits.get(row[0], {})))
        oxygen = row[0] == "oxygen"
        chosen["bits"] = (_OXYGEN_SUSPECT, _OXYGEN_FAIL) if oxygen else (_CTD_SUSPECT, _CTD_FAIL)
        tests.append(_check.build(field, Tests, chosen))
    return tests
