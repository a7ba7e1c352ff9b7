"""Over simulated seas, deployments and planted faults, export's flags are right both ways.

The bounds were chosen from what a data centre needs, before the test was run. A value is bad if
it is out by more than GROSS, and lost if it is right and yet is not passed or not exported.
"""

import functools
import math
import os
import random

import gsw
import numpy as np
import pytest

from helpers import exported, waters
from helpers.waters import TIDE_MS, Truth

SEEDS = int(os.environ.get("CTDO_EXPORTS", 48))
BATCHES = 2
GROSS = {"pressure_dbar": 5, "temperature_c": 3, "salinity": 1, "o2_umol_kg": 50}
MOST_PASSED, MOST_LOST = 0.05, 0.01  # of the bad values and of the good, over all records
MOST_LOST_IN_ONE = 0.05
FLAT_S = 3 * 3600  # QARTOD's flat line test begins only then


def some_column(rng):
    """Water by pressure: mixed, layered, a salt wedge, a brackish sea that is anoxic, a lake."""
    top, bottom = rng.choice(
        (
            ((35, 12, 100), (35, 11.9, 98)),
            ((33, 22, 103), (35, 10, 60)),
            ((5, 16, 95), (30, 11, 50)),
            ((7, 15, 100), (13, 6, 0)),
            ((0.15, 22, 105), (0.16, 5, 70)),
        )
    )
    depth, width = rng.uniform(4, 20), rng.choice((0.3, 2, 8))

    def water(pressure, station=0):
        below = waters.front(pressure, depth + station, width)
        s, t, percent = (a + (b - a) * below for a, b in zip(top, bottom, strict=True))
        return Truth(s, t, pressure, percent)

    return water


def some_casts(rng, seed):
    depths = [rng.uniform(25, 90) for _ in range(rng.randint(1, 3))]
    heave, soak, speed = rng.choice((0, 0.3, 1)), rng.choice((1, 10)), rng.uniform(0.3, 1)
    sea = waters.day_of_casts(depths, heave, soak, speed, 60, seed=seed, water=some_column(rng))
    record = exported.sampled(sea, rng.choice((0.25, 1, 2)), sea.duration_ms / 1000, seed=seed)
    is_cast = [any(a <= 1000 * s <= b for a, b in sea.downs + sea.ups) for s in record.seconds]
    return record, record.index[np.array(is_cast) & (record.p > 5)]


def some_mooring(rng, seed):
    column, estuary = some_column(rng), waters.tides(rng.uniform(2, 12), rng.choice((0.5, 3, 30)))
    depth, knocked, phase_ms = rng.uniform(8, 40), rng.choice((0, 0, 25)), rng.uniform(0, TIDE_MS)

    def moored(time_ms):
        angle = 2 * math.pi * time_ms / TIDE_MS
        waves = 0.2 * math.sin(time_ms / 1400)
        return column(depth + math.sin(angle) + knocked * math.sin(angle / 2) ** 20 + waves)

    sea, step_s, burst = rng.choice((moored, moored, estuary)), rng.choice((60, 900)), 1
    burst = rng.choice((1, 5)) if step_s == 900 else 1
    seconds = [step_s * wake + 2 * n for wake in range(2000 // burst) for n in range(burst)]
    record = exported.sampled(lambda ms: sea(ms + phase_ms), seconds, None, seed=seed)
    return record, record.index[20:-20]


def plant(rng, record, first, is_cast):
    """Plant a fault. Return any rows where it is too early to find it."""
    kind = rng.choice(("spike", "spike", "garbled", "blocked", "dropout", "stuck"))
    rows, sign = record.index[first : first + rng.randint(2, 8)], rng.choice((1, -1))
    if kind == "spike":
        name, size = rng.choice((("t", 7), ("o2", 120), ("c", 4 + record.c[first] / 5)))
        record.loc[first, name] += sign * size * rng.uniform(1, 2)
    elif kind == "garbled":
        record.loc[first, "p"] += rng.choice((10, 30, 500))
    elif kind == "blocked":
        record.loc[rows, "c"] *= rng.uniform(0.5, 0.8)
    elif kind == "dropout":
        record.loc[rows, "o2"] = 0.0
    else:
        name, seconds = ("p", 30) if is_cast else (rng.choice(("p", "t", "c", "o2")), 12 * 3600)
        since_s = record.seconds - record.seconds[first]
        record.loc[since_s.between(0, seconds), name] = record[name][first]
        return record.index[since_s.between(0, FLAT_S * (name != "p") + 900 * (not is_cast))]
    return []


def results(record):
    s = np.nan_to_num(gsw.SP_from_C(record.c, record.t, record.p))
    per_kg = record.o2 / gsw.rho_t_exact(gsw.SR_from_SP(s), record.t, 0) * 1000
    return dict(zip(GROSS, (record.p, record.t, s, per_kg), strict=True))


def counts(export, seed):
    """Return how many values were bad and passed, bad, good and lost, and good."""
    rng = random.Random(seed)
    is_cast = rng.random() < 0.5
    true, places = (some_casts if is_cast else some_mooring)(rng, seed)
    record, is_judged = true.copy(), (true.s > 0).to_numpy(copy=True)
    for part in np.array_split(places, 2):
        is_judged[plant(rng, record, rng.choice(part[: len(part) // 2]), is_cast)] = False
    rows, said = export(record, *(("--as", "series") if is_cast else ()))
    assert len(rows) == len(record), (seed, said)
    is_untouched, found = (record == true).all(axis=1), np.zeros(4, int)
    for (name, right), given in zip(results(true).items(), results(record).values(), strict=True):
        is_passed = rows[f"{name}_qc"] == 1
        is_bad, is_good = is_judged & (abs(given - right) > GROSS[name]), is_judged & is_untouched
        found += [
            each.sum() for each in (is_bad & is_passed, is_bad, is_good & ~is_passed, is_good)
        ]
    return found


@pytest.mark.parametrize("batch", range(BATCHES))
def test_few_bad_values_pass_and_few_good_ones_are_lost(ctdo, tmp_path, batch):
    export = functools.partial(exported.export, ctdo, tmp_path)
    found = {seed: counts(export, seed) for seed in range(batch, SEEDS, BATCHES)}
    passed, bad, lost, good = sum(found.values())
    print(f"{passed} of {bad} bad values passed, and {lost} of {good} good ones were lost")
    assert bad > 100
    assert passed <= MOST_PASSED * bad, {seed: each[0] for seed, each in found.items() if each[0]}
    assert lost <= MOST_LOST * good
    assert [seed for seed, each in found.items() if each[2] > MOST_LOST_IN_ONE * each[3]] == []
