"""Finding casts. All the seas are simulated, except where a file of ../shared is named."""

import random
import tracemalloc

import numpy as np
import pytest

from ctdo_tools.data.analysis import casts, profiler
from helpers import waters


def sampled(sea, step_s=1.0, seed=0):
    """Time, pressure with a little noise, and whether the cell is wet."""
    time = np.arange(0, sea.duration_ms / 1000, step_s)
    salinity, _, pressure, _ = np.array([sea(1000 * at) for at in time.tolist()]).T
    return time, pressure + np.random.default_rng(seed).normal(0, 0.01, len(time)), salinity > 0


def found(time, pressure, is_wet=None, run=None):
    """The casts, and whether they are a profiler's."""
    is_wet = np.ones(len(time), bool) if is_wet is None else is_wet
    each = casts.find(time, pressure, is_wet, np.zeros(len(time), int) if run is None else run)
    return each, profiler.is_profiler(each, time, pressure, is_wet)


def spelt(each):
    return " ".join(f"{cast.number}{'v' if cast.is_down else '^'}" for cast in each)


def wire(*corners, step_s=0.5, heave=1.5):
    """A path through (seconds, dbar) corners."""
    time = np.arange(0, corners[-1][0], step_s)
    level = np.interp(time, *zip(*corners, strict=True))
    return time, level + np.minimum(heave, 0.5 * level) * np.sin(time * 2 * np.pi / 8.3)


@pytest.mark.parametrize("seed", range(12))
def test_a_day_of_twenty_casts(seed):
    chance = random.Random(seed)
    depths = [5 * 100 ** chance.random() for _ in range(18)] + [5, 500]
    chance.shuffle(depths)
    sea = waters.day_of_casts(
        depths,
        heave=chance.uniform(0, 2),
        soak_dbar=chance.choice((0.7, 10)),
        speed=chance.uniform(0.4, 1),
        deck_s=150,
        film=chance.random() < 0.5,
        offset=chance.uniform(-1, 1),
        stops=chance.choice(((), (0.3, 0.6))),
        seed=seed,
    )
    time, pressure, is_wet = sampled(sea, chance.choice((1, 2)), seed)
    for bad in (np.nan, 2000, -50):
        pressure[chance.sample(range(len(time)), 20)] = bad
    each, is_profiler = found(time, pressure, is_wet)
    assert is_profiler
    assert spelt(each) == " ".join(f"{n}v {n}^" for n in range(1, 21))
    for cast, (began, ended) in zip(each[::2], sea.downs, strict=True):
        assert time[cast.start] == pytest.approx(began / 1000, abs=20)
        assert ended / 1000 - 12 < time[cast.stop - 1] < ended / 1000 + 60
    for cast, (_, ended) in zip(each[1::2], sea.ups, strict=True):
        assert ended / 1000 - 15 < time[cast.stop - 1] <= ended / 1000 + 2


YO_YO = [(0, 0), *((200 + 60 * n, 100 - 25 * (n % 2)) for n in range(5)), (700, 0)]


@pytest.mark.parametrize(
    "corners, expected",
    [
        (YO_YO, "1v 1^ 2v 2^ 3v 3^"),
        ([(0, 40), (80, 0), (400, 0), (500, 50)], "1^ 2v"),
        ([(0, 30), (60, 60), (1500, 60), (1620, 0)], "1v 1^"),
        ([(0, 10), (90, 10), (110, 1), (130, 1), (230, 50), (330, 0)], "1v 1^"),
        ([(0, 0), (20, 10), (80, 10), (100, 0), (400, 0), (500, 50)], "1v 1^ 2v"),
        ([(0, 0), (10, 1), (300, 1), (310, 0)], ""),
    ],
    ids=["yo-yo", "mid-cast", "long wait", "mid-soak", "shallow, then deep", "only a soak"],
)
def test_paths(corners, expected):
    each, is_profiler = found(*wire(*corners))
    assert (spelt(each), is_profiler) == (expected, bool(expected))


def test_a_gap_does_not_part_a_cast_but_a_restart_does():
    time, pressure = wire((0, 0), (400, 200), (800, 0))
    kept = (time < 100) | (time > 220)
    assert spelt(found(time[kept], pressure[kept])[0]) == "1v 1^"
    assert spelt(found(time % 200, pressure, run=time // 200)[0]) == "1v 2v 3^ 4^"


@pytest.mark.parametrize("order", [1, -1])
def test_stations_with_no_times_keep_every_bin(order):
    stations = [np.arange(1.0, 80), np.arange(2.0, 9), np.geomspace(2, 2000, 70)]
    pressure = np.concatenate([station[::order] for station in stations])
    each, is_profiler = found(np.full(len(pressure), np.nan), pressure)
    edges = (1, 0, 79), (2, 79, 86), (3, 86, 156)
    assert is_profiler
    assert each == [(n, order > 0, start, stop) for n, start, stop in edges]


@pytest.mark.parametrize("tide", [3, 10])
@pytest.mark.parametrize("depth", [8, 200])
@pytest.mark.parametrize("sampling", ["2 s", "10 s", "15 min", "bursts", "no times"])
@pytest.mark.parametrize("is_lowered", [False, True])
def test_a_mooring_is_not_a_profiler(tide, depth, sampling, is_lowered):
    time = np.arange(0, 100_000.0, {"2 s": 2, "10 s": 10, "bursts": 1}.get(sampling, 900))
    time = time[time % 1800 < 120] if sampling == "bursts" else time
    waves = np.sin(time * 2 * np.pi / 9.1) + 0.5 * np.sin(time * 2 * np.pi / 13.7)
    pressure = depth + tide / 2 * np.sin(2000 * np.pi * time / waters.TIDE_MS) + waves
    if is_lowered:
        pressure = np.minimum(pressure, np.minimum(time, time[-1] - time) / 2)
    assert not found(time * (np.nan if sampling == "no times" else 1), pressure)[1]


@pytest.mark.parametrize("pressure", [[], [5], [np.nan] * 9, [0, 50], [7] * 9])
def test_next_to_nothing(pressure):
    assert found(np.arange(len(pressure)), np.array(pressure)) == ([], False)


def test_a_million_samples():
    time = np.arange(1_000_000) / 16
    pressure = np.clip(200 - abs(time % 3125 - 1500) / 2, 0, None) * (1 + 0.005 * np.sin(time))
    pressure[::1000] = np.nan
    is_wet, run = pressure != 0, np.zeros(len(time), int)
    tracemalloc.start()
    each, _ = found(time, pressure, is_wet, run)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(each) == 40
    assert peak < 60e6


def test_the_mean_times_of_bins_may_go_back():
    time = 3.0 * np.arange(60)
    time[40] += 50
    assert found(time, np.arange(1.0, 61)) == ([(1, True, 0, 60)], True)
