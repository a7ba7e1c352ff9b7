"""The firmware's published equations in double precision, on arrays."""

import types
from collections.abc import Callable
from typing import Any

import numpy as np

from ctdo._folded import eos80, pss78, saturation
from ctdo_tools.fitting.regression import Array

DRY_MS_CM = 0.01  # a table leaves what is below this to ctdo.compute, which knows a dry cell


def _on_arrays(function: Callable[..., float]) -> Any:
    return types.FunctionType(function.__code__, {"sqrt": np.sqrt, "exp": np.exp, "log": np.log})


ratio, sigma_t = _on_arrays(pss78.ratio), _on_arrays(eos80.sigma_t)
one_percent_umol_l = _on_arrays(saturation.one_percent_umol_l)
_plain, _hill = _on_arrays(pss78.salinity), _on_arrays(pss78.hill)


def salinity(c: Array, t: Array, p: Array) -> Array:
    rt = ratio(c, t, p)
    s = _plain(rt, t)
    return np.where(s < 2, _hill(s, rt, t), s)


def conductivity(s: Array, t: Array, p: Array) -> Array:
    """By bisection, and never below DRY_MS_CM."""
    low, high = np.full(s.shape, DRY_MS_CM), np.full(s.shape, 100.0)
    for _ in range(34):
        middle = (low + high) / 2
        over = salinity(middle, t, p) > s
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return high
