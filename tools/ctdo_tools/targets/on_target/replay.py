"""The firmware applied to a file's rows. Each `row` returns the fields of recompute's `Result`."""

import json

import ctdo
from ctdo import units
from ctdo.air import air_factor
from ctdo.constants import ATMOSPHERE_HPA
from ctdo.corrections import compensation
from ctdo.flags import OXYGEN_INVALID, OXYGEN_MISSING

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Kernel, OxygenApplied

_NAN = float("nan")


class FileReplay:
    """Computes the rows of any file but a log, under the values of `FileSettings`.

    With no `kernel`, a row has salinity in place of conductivity. With `optode`, the name of a
    class in ctdo.corrections and its coefficients, it has phase in place of oxygen.
    """

    def __init__(
        self,
        kernel: "Kernel | None",
        air_hpa: float,
        oxygen_unit: "str | None",
        applied: "OxygenApplied | None",
        optode: "tuple[str, str, dict[str, object]] | None",
        densities: bool,
        per_sigma_t: bool,
    ) -> None:
        self._per_sigma_t = per_sigma_t  # a kilogram is as `compute` has it, whatever the depth
        # This and Compensation are looked up only now, because `--on c` replaces them.
        self._kernel = kernel or ctdo.compute_from_salinity
        self._air, self._unit, self._densities = air_hpa, oxygen_unit, densities
        self._size = units.OXYGEN[oxygen_unit] if oxygen_unit and oxygen_unit[-1] == "L" else None
        self._compensation = None if applied is None else compensation.Compensation(**applied)
        self._optode: Any = None
        if optode:
            module = __import__("ctdo.corrections." + optode[0], None, None, ("",))
            self._optode = getattr(module, optode[1])(**optode[2])

    def _true_umol_l(self, c: float, t: float, p: float, o2: float, t_optode: float) -> float:
        if self._optode:
            o2 = self._optode.umol_l(o2, t_optode, p)
        if self._size and not self._compensation:
            return o2 * self._size
        s = self._kernel(c, t, p, 0.0)[0]
        if s != s:
            return 0.0  # the results are lost, but oxygen is not to blame
        if self._size:
            o2 *= self._size
        else:
            from ctdo.oxygen_units import convert

            o2 = convert(
                o2, str(self._unit), "umol/L", s, t, 0.0 if self._per_sigma_t else p, self._air
            )
        return o2 * self._compensation.factor(s, t, p, t_optode) if self._compensation else o2

    def row(
        self,
        c: float,
        t: float,
        p: float,
        o2: float,
        t_optode: float,
        air_hpa: "float | None" = None,
    ) -> "tuple[float, ...]":
        """Compute one row. `air_hpa` is given only if it varies."""
        if air_hpa is not None:
            self._air = air_hpa
        if o2 == o2:
            o2 = self._true_umol_l(c, t, p, o2, t_optode)
        s, sigma_t, percent, per_kg, flags = self._kernel(c, t, p, o2 if o2 == o2 else 0.0)
        if o2 != o2:
            percent = per_kg = _NAN
            flags |= OXYGEN_MISSING if self._unit else 0
        elif self._air != ATMOSPHERE_HPA and percent == percent:
            percent /= air_factor(s, t, self._air)
            flags |= 0 if percent == percent else OXYGEN_INVALID
        theta = in_situ = _NAN
        if self._densities:
            from ctdo.density import density
            from ctdo.unesco44 import sigma_theta

            theta, in_situ = sigma_theta(s, t, p), density(s, t, p)
        return s, sigma_t, percent, per_kg, flags, c, t, p, theta, in_situ, flags


class LogReplay:
    """Computes a log's records with the instrument's own pipeline."""

    def __init__(self, kernel: "Kernel", settings_json: str) -> None:
        from ctdo.instrument.pipeline import Pipeline

        self._pipeline = Pipeline(json.loads(settings_json), kernel)

    def row(self, minutes: float, ms: float, flags: float, *inputs: float) -> "tuple[float, ...]":
        """Compute one record. Its time comes in two parts, since one float32 cannot hold it."""
        result = self._pipeline.process(int(minutes) * 60000 + int(ms), list(inputs), int(flags))
        return result + self._pipeline.water + (_NAN, _NAN, self._pipeline.sensor_flags)
