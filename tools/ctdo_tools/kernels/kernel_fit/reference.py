"""The firmware's published equations in double precision, on arrays."""

import types
from collections.abc import Callable
from typing import Any

import numpy as np

from ctdo._folded import eos80, garcia_gordon, pss78
from ctdo.constants import UMOL_PER_ML
from ctdo_tools.data.calibration.regression import Array

DRY_MS_CM = 0.01  # below this, a reduced kernel leaves ctdo.compute to flag a dry cell


def _on_arrays(function: Callable[..., float]) -> Any:
    """Return a copy of a function whose sqrt, exp and log are NumPy's."""
    return types.FunctionType(function.__code__, {"sqrt": np.sqrt, "exp": np.exp, "log": np.log})


ratio, sigma_t = _on_arrays(pss78.ratio), _on_arrays(eos80.sigma_t)
_ml_l = _on_arrays(garcia_gordon.ml_l)
_plain, _hill = _on_arrays(pss78.salinity), _on_arrays(pss78.hill)


def one_percent_umol_l(s: Array, t: Array) -> Array:
    """Return the oxygen that is one per cent of saturation."""
    return np.asarray(UMOL_PER_ML / 100 * _ml_l(s, t))


def salinity(c: Array, t: Array, p: Array) -> Array:
    """Return practical salinity, with Hill's extension below 2."""
    rt = ratio(c, t, p)
    s = _plain(rt, t)
    return np.asarray(np.where(s < 2, _hill(s.copy(), rt, t), s))  # it works in place


def conductivity(s: Array, t: Array, p: Array) -> Array:
    """Find the conductivity of a salinity by bisection. It is never below DRY_MS_CM."""
    low, high = np.full(s.shape, DRY_MS_CM), np.full(s.shape, 100.0)
    for _ in range(34):
        middle = (low + high) / 2
        over = salinity(middle, t, p) > s
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return high


def nodes(spans: list[tuple[float, float]], counts: tuple[int, ...]) -> list[Array]:
    """Return a grid of Chebyshev nodes. They crowd the edges, where a polynomial's error grows."""
    axes = (
        (low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count))
        for (low, high), count in zip(spans, counts, strict=True)
    )
    return [axis.ravel() for axis in np.meshgrid(*axes)]
