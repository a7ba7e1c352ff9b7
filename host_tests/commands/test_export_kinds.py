"""What export takes for casts and for a time series, and their depth. The water is simulated."""

import functools
import math

import gsw
import numpy as np
import pytest
from pytest import approx

from helpers import exported, waters
from helpers.exported import sampled
from helpers.support import shared
from helpers.waters import TIDE_MS, Truth


@pytest.fixture
def export(ctdo, tmp_path):
    return functools.partial(exported.export, ctdo, tmp_path)


@pytest.mark.parametrize("step_s, count", [(10, 4320), (60, 4320), (600, 1000), (3600, 300)])
@pytest.mark.parametrize("sharpness", [2, 20, 400])
@pytest.mark.parametrize("depth, per_tide", [(40, 1), (3, 2)])
def test_a_mooring_that_is_knocked_down_is_a_series(
    export, step_s, count, sharpness, depth, per_tide
):
    def sea(time_ms):
        current = abs(math.sin(per_tide * math.pi * time_ms / TIDE_MS))
        return waters.layered(depth + 25 * current**sharpness)

    rows, err = export(sampled(sea, step_s, step_s * count))
    assert len(rows) == count
    assert "a time series" in err
    assert (rows.pressure_dbar_qc == 1).mean() > 0.95


@pytest.mark.parametrize("dbar", [60, 200])
def test_so_is_one_that_is_knocked_far_down(export, dbar):
    def sea(time_ms):
        return waters.layered(50 + dbar * max(math.sin(2 * math.pi * time_ms / TIDE_MS), 0) ** 2)

    assert len(export(sampled(sea, 600, 600 * 900))[0]) == 900


def test_so_is_one_under_a_rough_sea(export):
    chance = np.random.default_rng(0)
    record = sampled(lambda time_ms: waters.layered(8), 2, 7200)
    record["p"] += np.convolve(chance.normal(size=3600), [0.4] * 6, "same")
    assert len(export(record)[0]) == 3600


@pytest.mark.parametrize(
    "wait_s, kind", [(200, "1 downcast and 1 upcast"), (1500, "a time series")]
)
def test_a_wait_at_the_bottom_is_not_dropped_if_it_is_most_of_the_record(export, wait_s, kind):
    def sea(time_ms):
        p = min(15, (time_ms - 60_000) / 2000, (120_000 + 1000 * wait_s - time_ms) / 2000)
        return waters.layered(p) if p > 0 else Truth(waters.AIR, 20, 0, 100)

    record = sampled(sea, 1, wait_s + 180)
    rows, err = export(record)
    assert kind in err
    assert (rows["count"].sum() if "count" in rows else len(rows)) > 0.9 * (record.s > 0).sum()


def test_a_profiler_that_rests_for_hours_is_kept_whole_unless_asked(export):
    def sea(time_ms):
        return waters.layered(5 + max(50 - abs(time_ms % 7_200_000 - 3_600_000) / 4000, 0))

    record = sampled(sea, 5, 8 * 3600)
    rows, err = export(record)
    assert len(rows) == len(record)
    assert "--as profiles" in err
    assert "4 downcasts and 4 upcasts" in export(record, "--as", "profiles")[1]


@pytest.mark.parametrize("step_s", [0.25, 1, 4])
@pytest.mark.parametrize("film", [False, True])
@pytest.mark.parametrize(
    "depths, heave", [((2.5, 4, 3, 3.5, 2.5), 0), ((2.5, 4, 3), 0.3), ((3, 25, 2.5, 4, 12), 0.2)]
)
def test_each_time_in_shallow_water_is_one_cast(export, step_s, film, depths, heave):
    sea = waters.day_of_casts(depths, heave, 0.8, deck_s=45, film=film)
    record = sampled(sea, step_s, sea.duration_ms / 1000)
    rows, err = export(record)
    assert f"{len(depths)} downcasts and {len(depths)} upcasts" in err
    assert [*rows.groupby("cast").pressure_dbar.max()] == approx(depths, abs=0.8)
    assert rows.salinity.min() > 33
    if max(depths) <= 4:
        assert rows["count"].sum() > 0.9 * (record.s > 33).sum()


def test_a_shallow_station_may_have_no_sample_on_the_way_down(export):
    def sea(time_ms):
        return waters.layered(3) if time_ms % 900_000 >= 700_000 else Truth(waters.AIR, 20, 0, 100)

    rows, _ = export(sampled(sea, 30, 3700))
    assert (rows.cast.nunique(), rows["count"].sum()) == (4, 24)


def test_the_baltics_depth_is_that_of_its_own_water(export):
    """The file's `depFM` is its makers' true depth, from the same cast's density."""
    rows, _ = export(shared("reference/data/cnv/baltic_gotland_anoxic.cnv"), "--bin", 0)
    assert rows.depth_m.max() == approx(237.2, abs=0.15)
    assert [*rows.depth_m] == approx([*rows.filter(like="depFM").iloc[:, 0]], abs=0.15)


def true_depth(water, p_dbar):
    """The hydrostatic equation in small steps, with gsw's exact density and its gravity."""
    p = (np.arange(2000) + 0.5) * p_dbar / 2000
    s, t = np.array([water(each)[:2] for each in p]).T
    density = gsw.rho_t_exact(gsw.SR_from_SP(s), t, p)
    return (1e4 * p_dbar / 2000 / (density * gsw.grav(45, p))).sum()


def fjord(pressure, station=0):
    return Truth(34 * waters.front(pressure, 20 + 60 * station, 10) + 0.5, 8, pressure, 90)


@pytest.mark.parametrize("words", [(), ("--bin", 5), ("--bin", 0)])
def test_depth_follows_the_water_above_at_each_station(export, words):
    sea = waters.day_of_casts((150.0,) * 2, 0.3, deck_s=60, speed=1, water=fjord)
    rows, _ = export(sampled(sea, 1, sea.duration_ms / 1000), *words)
    for row in rows[::25].itertuples():
        water = functools.partial(fjord, station=row.cast - 1)
        assert row.depth_m == approx(true_depth(water, row.pressure_dbar), abs=0.02)


@pytest.mark.parametrize("salinity", [0.1, 8, 35, 41])
def test_a_moorings_depth_is_for_the_water_that_it_is_in(export, salinity):
    def water(pressure):
        return Truth(salinity, 10, pressure, 90)

    record = sampled(lambda time_ms: water(100.0), 600, 6000)
    record.loc[4, "c"] = np.nan
    assert [*export(record)[0].depth_m] == approx([true_depth(water, 100)] * 10, abs=0.05)


@pytest.mark.parametrize("place", [(11, 142), (57.3, 20.1)])
def test_a_position_adds_the_variables_of_teos_10(export, place):
    record = sampled(
        lambda ms: Truth(34.5 if place[0] < 50 else 8, 4, 200 + ms / 1e6, 90), 60, 600
    )
    record.loc[5, "c"] *= 0.5
    assert "sigma0" not in export(record)[0]
    rows, _ = export(record, "--latitude", place[0], "--longitude", place[1])
    absolute = gsw.SA_from_SP(rows.salinity, rows.pressure_dbar, *place[::-1])
    conservative = gsw.CT_from_t(absolute, rows.temperature_c, rows.pressure_dbar)
    assert [*rows.absolute_salinity_g_kg] == approx([*absolute], abs=2e-5)
    assert [*rows.conservative_temperature_c] == approx([*conservative], abs=2e-4)
    assert [*rows.sigma0] == approx([*gsw.sigma0(absolute, conservative)], abs=2e-4)
    assert exported.flagged(rows, "sigma0") == {5: 4}
