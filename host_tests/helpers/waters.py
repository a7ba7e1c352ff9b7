"""Simulated seas, made with gsw. Each is a function from milliseconds to `Truth`."""

import bisect
import math
import random
from typing import NamedTuple

import gsw

from helpers import accuracy

AIR = 0.0  # as a salinity
TIDE_MS = 12.42 * 3_600_000


class Truth(NamedTuple):
    salinity: float
    temperature: float
    pressure: float
    o2_sat_pct: float


def sensed(sea):
    """A sea as the simulated sensors take it: mS/cm, °C, dbar and µmol/L."""

    def water(time_ms):
        s, t, p, percent = sea(time_ms)
        c = float(gsw.C_from_SP(s, t, p)) if s else 0.0003  # as an SBE 16plus reads in air
        return c, t, p, float(percent * 0.446596 * accuracy.garcia_gordon(s, t))

    return water


def front(time_ms, at_ms, width_ms):
    """From 0 to 1."""
    return 0.5 + 0.5 * math.tanh((time_ms - at_ms) / width_ms)


def thermocline(salinity=35.0, deep_pct=100.0, width_ms=6000):
    """A descent at 0.5 dbar a second, through 10 °C after 40 s."""

    def sea(time_ms):
        below = front(time_ms, 40_000, width_ms)
        return Truth(salinity, 20 - 10 * below, 2 + time_ms / 2000, 100 + (deep_pct - 100) * below)

    return sea


def from_the_deck(sea, until_ms):
    """In the sun, and then in that sea."""

    def whole(time_ms):
        if time_ms >= until_ms:
            return sea(time_ms - until_ms)
        return Truth(AIR, 24 + math.sin(time_ms / 5000), 0.05, 100.0)

    return whole


def tides(swing=12.0, sharpness=3.0):
    """An estuary, past which a salt front moves twice a day."""

    def sea(time_ms):
        tide = math.sin(2 * math.pi * time_ms / TIDE_MS)
        salt = math.tanh(sharpness * tide)
        return Truth(20 + swing * salt, 14 - 3 * salt, 5 + 2 * tide, 85 + 10 * salt)

    return sea


def layered(pressure, station=0):
    """Warm, fresh and well aired over the opposite, and a little different at each station."""
    below = front(pressure, 25 + 1.5 * station, 12)
    deep = 1 - math.exp(-pressure / 300)
    salinity = 33.5 + 0.02 * station * (1 - below) + 1.2 * below + 0.3 * deep
    return Truth(salinity, 18 - 7 * below - 5 * deep, pressure, 102 - 25 * below - 20 * deep)


def day_of_casts(
    depths=(60.0,) * 20,
    heave=1.0,
    soak_dbar=10.0,
    speed=0.5,
    deck_s=300,
    film=False,
    offset=0.0,
    stops=(),
    seed=0,
    water=layered,
):
    """A cast to each depth, with deck time, a soak and heave, in `water(pressure, station)`.

    A soak deeper than 3 dbar comes back to the surface, and is skipped by a cast too shallow for
    it. `stops` are bottle stops, as shares of the depth. With `film` the cell stays wet on deck.
    The sea has `duration_ms`, and `downs` and `ups`: when the winch began and ended each, in ms.
    """
    chance, times, levels, stations = random.Random(seed), [0.0], [0.0], [0]
    period_s, phase = chance.uniform(5, 12), chance.uniform(0, 2 * math.pi)

    def go(to, wait_s):
        began = times[-1]
        arrived = began + 1000 * abs(to - levels[-1]) / speed
        times.extend([arrived, arrived + 1000 * wait_s])
        levels.extend([to, to])
        return began, arrived

    def sea(time_ms):
        at = min(bisect.bisect(times, time_ms), len(times) - 1)
        share = min((time_ms - times[at - 1]) / (times[at] - times[at - 1]), 1)
        wire = levels[at - 1] + share * (levels[at] - levels[at - 1])
        if wire <= 0:
            return Truth(8.0 if film else AIR, 24.0, offset, 100.0)
        angle = 2 * math.pi * time_ms / 1000 / period_s + phase
        swell = 0.8 * math.sin(angle) + 0.2 * math.sin(1.31 * angle)
        pressure = wire + min(heave, 0.7 * wire) * swell  # the winchman keeps it under
        return water(pressure, bisect.bisect(stations, time_ms) - 1)._replace(
            pressure=pressure + offset
        )

    sea.downs, sea.ups = [], []
    go(0.0, deck_s)
    for depth in depths:
        if 3 < soak_dbar < depth - 3:
            go(soak_dbar, chance.uniform(60, 120))
            go(1.5, chance.uniform(10, 40))
        else:
            go(min(soak_dbar, 1.5), chance.uniform(60, 120))
        sea.downs.append(go(depth, chance.uniform(5, 60)))
        began = times[-1]
        for share in sorted(stops, reverse=True):
            go(share * depth, 45)
        sea.ups.append((began, go(0.0, deck_s)[1]))
        stations.append(times[-1])
    sea.duration_ms = int(times[-1])
    return sea
