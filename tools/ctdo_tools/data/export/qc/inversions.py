"""QARTOD's density inversion test, which finds the samples of a cast that are out of order."""

import numpy as np
import pandas as pd
from ioos_qc import qartod

from ctdo.quality import FAIL, PASS, SUSPECT
from ctdo_tools.data.export.dataset import Array
from ctdo_tools.data.export.qc.series import Limits

_WAKE_DBAR = 2.0  # how far heave and the instrument's wake may displace the water
_MOST_TOO_DENSE = 10  # levels


def _sizes(limits: Limits) -> list[float]:
    return [(limits.get(name) or (0, np.inf))[1] for name in ("suspect", "fail")]


def _is_in_order(levels: Array, density: Array, noise: float) -> Array:
    """Find the levels that are stable.

    The library finds where density falls, but not which side is wrong. Most faults lower the
    conductivity, so the lighter side is blamed unless the denser is only a thin layer.
    """
    is_good = np.ones(len(levels), bool)
    is_flagged = np.asarray(qartod.density_inversion_test(density, levels, -noise)) == SUSPECT
    for at in np.flatnonzero(is_flagged[:-1] & (np.diff(density) < -noise)).tolist():
        if is_good[at]:
            light = int(np.argmax(np.r_[density[at + 1 :] >= density[at] - noise, True]))
            dense = int(np.argmax(np.r_[density[at::-1] <= density[at + 1] + noise, True]))
            if 3 * dense <= light and dense <= _MOST_TOO_DENSE:
                is_good[at + 1 - dense : at + 1] = False
            else:
                is_good[at + 1 : at + 1 + light] = False
    return is_good


def _beyond(pressure: Array, values: Array, levels: Array, profile: Array) -> Array:
    """Return how far each value is above or below all that the profile has near its pressure."""
    near = [np.interp(pressure + n * _WAKE_DBAR, levels, profile) for n in (-1, 0, 1)]
    return np.asarray(values - np.clip(values, np.minimum.reduce(near), np.maximum.reduce(near)))


def flags_of(
    pressure: Array, density: Array, temperature: Array, limits: Limits
) -> tuple[Array, Array]:
    """Return the flags of salinity and of temperature, for one downcast or upcast.

    Single scans overturn in any wake, so the test is on the median at each dbar.
    """
    passed = np.full(len(pressure), PASS, np.int8)
    suspect, fail = _sizes(limits)
    scans = pd.DataFrame({"p": pressure, "density": density, "t": temperature})
    profile = scans.groupby(pressure.round()).median()
    if len(profile) < 3:
        return passed, passed
    # The median second difference is 1.65 standard deviations of the sensors' noise.
    noise = max(min(suspect, fail), 3 * float(np.median(np.abs(np.diff(density, 2)))))
    profile = profile[_is_in_order(profile.p.to_numpy(), profile.density.to_numpy(), noise)]
    levels = profile.p.to_numpy()
    excess = _beyond(pressure, density, levels, profile.density.to_numpy())
    # Above the first level the water may be lighter by any amount, and below the last denser.
    excess[(excess < 0) & (pressure < levels[0] + _WAKE_DBAR)] = 0
    excess[(excess > 0) & (pressure > levels[-1] - _WAKE_DBAR)] = 0
    size = np.abs(excess)
    flags = np.select([size > max(fail, noise), size > noise], [FAIL, SUSPECT], PASS)
    # At the same conductivity, a degree changes the sea's density by about 1 kg/m³.
    is_temperatures = (
        np.abs(_beyond(pressure, temperature, levels, profile.t.to_numpy())) > size / 3
    )
    return flags, np.where(is_temperatures, flags, passed)


def against(
    known_dbar: Array, known_density: Array, pressure: Array, density: Array, limits: Limits
) -> Array:
    """Flag the scans from the bottom up that are far lighter than the cast's other direction.

    A cell that stays blocked gives a stable profile. It shows by being light from the bottom
    on, or from one sudden step all the way to the surface.
    """
    flags = np.full(len(pressure), PASS, np.int8)
    profile = (
        pd.DataFrame({"p": known_dbar, "density": known_density})
        .groupby(known_dbar.round())
        .median()
    )
    if len(profile) < 3 or not len(pressure):
        return flags
    levels, fail = profile.p.to_numpy(), _sizes(limits)[1]
    is_light = _beyond(pressure, density, levels, profile.density.to_numpy()) < -fail
    for start, stop in np.flatnonzero(np.diff(is_light, prepend=False, append=False)).reshape(
        -1, 2
    ):
        if pressure[start] > pressure.max() - _WAKE_DBAR:
            flags[start:stop] = FAIL
        elif stop == len(pressure) and pressure[start] > levels[0] + _WAKE_DBAR:
            flags[start:] = SUSPECT if density[start - 1] - density[start] > fail else PASS
    return flags
