"""Measure a kernel's errors from its final text, in the board's arithmetic."""

import math
from dataclasses import dataclass

import numpy as np

from ctdo_tools.data.calibration.regression import Array
from ctdo_tools.kernels.codegen.kernel import Kernel
from ctdo_tools.kernels.kernel_fit import reference
from ctdo_tools.kernels.kernel_fit.arithmetic import Arithmetic
from ctdo_tools.kernels.kernel_fit.request import Request

_GRID = (121, 51, 21)
_RANDOM = 100_000
_ZOOMS, _PEAKS, _CLOUD = (0.02, 0.004), 500, 12
_MARGIN = 1.002  # for a rounding that no point happened to meet


@dataclass(frozen=True)
class Worst:
    """The largest error in one result, and where it was."""

    error: float
    at: tuple[float, float, float]  # mS/cm, °C, dbar


class Gauge:
    """Measures kernels on points that the fit never saw.

    They are a grid with the envelope's edges, random points inside it, random conductivities
    (most outside it) that it must refuse or get right, and ever closer clouds around the worst.
    """

    def __init__(self, request: Request, c_span: tuple[float, float]) -> None:
        rng = np.random.default_rng(1981)
        spans = request.spans()
        self._low, self._high = np.transpose(spans)
        grid = reference.nodes(list(spans), _GRID)
        inside = rng.uniform(self._low, self._high, (_RANDOM, 3))
        s, t, p = np.vstack([np.transpose(grid), inside]).T
        self._inside = len(s)
        low, high = np.transpose([c_span, *spans[1:]])
        anywhere = rng.uniform(low, high, (_RANDOM, 3))
        self._points = np.vstack([np.transpose([reference.conductivity(s, t, p), t, p]), anywhere])
        # The two readings of a literal in MicroPython, or the two ways to compile a * b + c in C.
        in_c = request.language == "c"
        self._ways = [
            Arithmetic(request.precision, False),
            Arithmetic(request.precision, old_parser=not in_c, fused=in_c),
        ]
        self.count = len(self._points) + 3 * len(_ZOOMS) * _PEAKS * _CLOUD

    def _errors(self, kernel: Kernel, points: Array) -> Array:
        """Return the errors: NaN where the kernel flags a sample, or leaves it to ctdo.compute."""
        c, t, p = points.T
        o2, s = np.random.default_rng(1992).uniform(1, 450, len(c)), reference.salinity(c, t, p)
        right = np.array([s, reference.sigma_t(s, t), o2 / reference.one_percent_umol_l(s, t)])
        results = (way.evaluate(kernel, c, t, p, o2) for way in self._ways)
        errors: Array = np.fmax(*(np.abs(each[:3] - right) for each in results))
        errors[2] *= 100 / right[2]
        return errors

    def _around(self, points: Array, zoom: float) -> Array:
        c, t, p = np.repeat(points, _CLOUD, axis=0).T
        steps = np.random.default_rng(1978).normal(0, zoom, (len(c), 3)) * (self._high - self._low)
        moved = np.transpose([reference.salinity(c, t, p), t, p]) + steps
        s, t, p = np.clip(moved, self._low, self._high).T
        return np.transpose([reference.conductivity(s, t, p), t, p])

    def worst(self, kernel: Kernel) -> list[Worst]:
        """Return the worst in salinity, sigma-t and % of saturation, rounded up to 3 digits."""
        points, errors = self._points, self._errors(kernel, self._points)
        if np.isnan(errors[0, : self._inside]).mean() > 0.5:  # it refuses its envelope
            return [Worst(math.inf, (0.0, 0.0, 0.0))] * 3
        for zoom in _ZOOMS:
            peaks = np.argsort(-np.nan_to_num(errors), kind="stable")[:, :_PEAKS]
            cloud = self._around(points[peaks.ravel()], zoom)
            points = np.vstack([points, cloud])
            errors = np.hstack([errors, self._errors(kernel, cloud)])
        found = []
        for row in np.nan_to_num(errors):
            size = max(float(row.max()) * _MARGIN, 1e-12)
            unit = 10.0 ** (math.floor(math.log10(size)) - 2)
            c, t, p = map(float, points[row.argmax()])
            found.append(Worst(float(f"{math.ceil(size / unit) * unit:.3g}"), (c, t, p)))
        return found
