"""A kernel's errors, from its final text, in the board's arithmetic."""

import math
from dataclasses import dataclass

import numpy as np

from ctdo_tools.fitting.regression import Array
from ctdo_tools.tables import truth
from ctdo_tools.tables.arithmetic import Arithmetic
from ctdo_tools.tables.request import Request

_GRID = (81, 61, 21)
_RANDOM = 100_000


@dataclass(frozen=True)
class Worst:
    error: float
    at: tuple[float, float, float]  # mS/cm, °C, dbar


class Gauge:
    """Points that the fit never saw: a grid with the envelope's edges, random points inside it,
    and random conductivities, most of them outside it, that the kernel must refuse or get right."""

    def __init__(self, request: Request, c_span: tuple[float, float]) -> None:
        rng = np.random.default_rng(1981)
        spans = request.spans()
        grid = np.meshgrid(*(np.linspace(*span, n) for span, n in zip(spans, _GRID, strict=True)))
        s, t, p = (
            np.append(axis.ravel(), rng.uniform(*span, _RANDOM))
            for axis, span in zip(grid, spans, strict=True)
        )
        self._inside = len(s)
        c = np.append(truth.conductivity(s, t, p), rng.uniform(*c_span, _RANDOM))
        t, p = (np.append(v, rng.permutation(v)[:_RANDOM]) for v in (t, p))
        self._inputs = (c, t, p, rng.uniform(1, 450, len(c)))
        s = truth.salinity(c, t, p)
        self._truth = (s, truth.sigma_t(s, t), self._inputs[3] / truth.one_percent_umol_l(s, t))
        self._precision, self.count = request.precision, len(c)

    def _errors(self, source: str, old_parser: bool) -> Array:
        s, sigma_t, percent, _ = Arithmetic(self._precision, old_parser).run(source, *self._inputs)
        if np.isnan(s[: self._inside]).mean() > 0.5:  # a table that refuses its own envelope
            return np.full((3, self.count), np.inf)
        true_s, true_sigma_t, true_percent = self._truth
        return np.abs([s - true_s, sigma_t - true_sigma_t, 100 * (percent / true_percent - 1)])

    def worst(self, source: str) -> list[Worst]:
        """In salinity, sigma-t and per cent of the saturation, rounded up to three digits."""
        errors = np.nan_to_num(np.fmax(self._errors(source, False), self._errors(source, True)))
        found = []
        for row in errors:
            at = int(row.argmax())
            unit = 10.0 ** (math.floor(math.log10(max(row[at], 1e-12))) - 2)
            c, t, p = (float(values[at]) for values in self._inputs[:3])
            found.append(Worst(float(f"{math.ceil(row[at] / unit) * unit:.3g}"), (c, t, p)))
        return found
