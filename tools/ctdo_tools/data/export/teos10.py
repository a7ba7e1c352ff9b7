"""What comes from TEOS-10, by gsw: its own variables, density for the tests, and depth."""

import functools
import itertools
import math
from collections.abc import Callable

import gsw
import numpy as np

from ctdo.quality import FAIL, MISSING
from ctdo_tools.data.analysis.casts import Cast
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import Array, ColumnStore, DataSet

_MIDDLE_LATITUDE = 45.0
_SURFACE_DBAR = 0.5  # above this the cell may be on deck, and only wet
_PA_PER_DBAR = 1e4


def _add(store: ColumnStore, name: str, function: Callable[..., Array], *inputs: str) -> None:
    with np.errstate(invalid="ignore", divide="ignore"):
        chunks = itertools.starmap(function, zip(*map(store.chunks, inputs), strict=True))
        store.replace(name, (np.where(np.isinf(each), np.nan, each) for each in chunks))


def add_density(store: ColumnStore) -> None:
    """Store sigma0 as "density", and the specific volume anomaly. Neither needs a position."""

    def of_water(function: Callable[..., Array]) -> Callable[..., Array]:
        def found(s: Array, t: Array, p: Array) -> Array:
            absolute = gsw.SR_from_SP(s)
            return function(absolute, gsw.CT_from_t(absolute, t, p), p).astype(np.float32)

        return found

    water = v.SALINITY.name, v.TEMPERATURE.name, v.PRESSURE.name
    _add(store, "density", of_water(lambda sa, ct, p: gsw.sigma0(sa, ct)), *water)
    _add(store, "anomaly", of_water(gsw.specvol_anom_standard), *water)


def add_variables(data: DataSet) -> None:
    """Add Absolute Salinity, Conservative Temperature and sigma0, with the flags of salinity."""
    store, (absolute, conservative, sigma0) = data.store, (each.name for each in v.TEOS10)
    here = functools.partial(gsw.SA_from_SP, lon=data.longitude, lat=data.latitude)
    _add(store, absolute, here, v.SALINITY.name, v.PRESSURE.name)
    _add(store, conservative, gsw.CT_from_t, absolute, v.TEMPERATURE.name, v.PRESSURE.name)
    _add(store, sigma0, gsw.sigma0, absolute, conservative)
    # A fixed salinity has the flag 2, whatever that of temperature is.
    flags = np.maximum(store[v.SALINITY.flag], store[v.TEMPERATURE.flag])
    for each in v.TEOS10:
        store[each.flag] = np.where(np.isnan(store[each.name]), MISSING, flags).astype(np.int8)
    data.variables[len(v.RESULTS) : len(v.RESULTS)] = v.TEOS10


def _integrated(pressure: Array, anomaly: Array) -> Array:
    """Integrate a station's anomaly from the surface to each pressure. It is NaN where bad."""
    is_good = np.isfinite(anomaly)
    if not is_good.any():
        return np.zeros(len(pressure))
    _, level, counts = np.unique(
        pressure[is_good].round(), return_inverse=True, return_counts=True
    )
    levels, means = (np.bincount(level, each[is_good]) / counts for each in (pressure, anomaly))
    layers = np.diff(levels) * (means[1:] + means[:-1]) / 2
    sums = levels[0] * means[0] + np.r_[0.0, np.cumsum(layers)]
    inside = pressure.clip(levels[0], levels[-1])
    beyond = (pressure - inside) * np.where(pressure < inside, means[0], means[-1])
    return np.asarray(np.interp(inside, levels, sums) + beyond)


def add_depth(data: DataSet, casts: list[Cast]) -> str:
    """Store depth from the water's own density, and return a comment on how it was found.

    A mooring has no `casts`, so the water above it is taken to be like the water that it is in.
    """
    store = data.store
    pressure, anomaly = store[v.PRESSURE.name], store["anomaly"]
    is_good = (store[v.SALINITY.flag] < FAIL) & (store[v.PRESSURE.flag] < FAIL)
    is_good &= np.isfinite(anomaly)
    if casts:
        anomaly[~is_good | (pressure < _SURFACE_DBAR)] = np.nan
        starts = [
            min(c.start for c in each) for _, each in itertools.groupby(casts, lambda c: c.number)
        ]
        parts = map(slice, [0, *starts[1:]], [*starts[1:], None])
        sums = np.concatenate([_integrated(pressure[part], anomaly[part]) for part in parts])
    elif is_good.any():
        sums = pressure * np.interp(
            np.arange(len(pressure)), np.flatnonzero(is_good), anomaly[is_good]
        )
    else:
        sums = np.zeros(len(pressure))
    store["height"] = -_PA_PER_DBAR * sums  # the dynamic height, relative to the surface
    latitude = data.latitude if math.isfinite(data.latitude) else _MIDDLE_LATITUDE

    def depth(p: Array, height: Array) -> Array:
        return np.asarray(-gsw.z_from_p(p, latitude, height))

    _add(store, v.DEPTH.name, depth, v.PRESSURE.name, "height")
    store[v.DEPTH.flag] = store[v.PRESSURE.flag]
    water = "each cast's own density" if casts else "the density at the instrument"
    water = water if is_good.any() else "a standard ocean"
    return f"From pressure, with {water}, at latitude {latitude:g} (TEOS-10)."
