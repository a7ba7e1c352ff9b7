"""Export's flags, on bad data that must not pass and good data that must not fail.

The water is simulated with gsw, except where a file of ../shared is named.
"""

import functools
import math

import gsw
import numpy as np
import pytest
from pytest import approx

from helpers import exported, waters
from helpers.exported import flagged, sampled
from helpers.support import shared
from helpers.waters import TIDE_MS, Truth
from rigs import Rig

SERIES = ("--as", "series")
HOUR_S = 3600


@pytest.fixture
def export(ctdo, tmp_path):
    return functools.partial(exported.export, ctdo, tmp_path)


def wedge(pressure, station=0):
    """From 5 to 30 in a metre."""
    return Truth(5 + 25 * min(max(pressure - 6.3, 0), 1), 15 - pressure / 10, pressure, 90)


def uniform(pressure, station=0):
    return Truth(35, 15 - pressure / 100, pressure, 100)


def cast(water, depth=60, step_s=1.0, heave=0.0, **options):
    sea = waters.day_of_casts((depth,), heave, 1.0, deck_s=30, water=water)
    return sampled(sea, step_s, sea.duration_ms / 1000, **options)


def mooring(step_s=900, days=3, **options):
    def sea(time_ms):
        tide = math.sin(2 * math.pi * time_ms / TIDE_MS)
        return Truth(35 + 0.1 * tide, 12 + 0.3 * tide, 20 + 1.5 * tide, 95 + 2 * tide)

    return sampled(sea, step_s, days * 24 * HOUR_S, **options)


def with_salinity(record, rows, salinity):
    record.loc[rows, "c"] = gsw.C_from_SP(salinity, record.t[rows], record.p[rows])
    return record


def scans_from(record, dbar, count, is_down=True):
    deeper = record.index[record.p > dbar]
    first = deeper[0] if is_down else deeper[-1]
    return list(range(first, first + count))


@pytest.mark.parametrize("heave", [0, 0.8])
def test_a_salt_wedge_in_a_log_is_as_in_a_csv(export, heave):
    sea = waters.day_of_casts((15.0,) * 2, heave, 1.0, deck_s=30, water=wedge)
    rig = Rig().oceanographic(waters.sensed(sea)).run(sea.duration_ms)
    samples, _ = export(rig.lines, *SERIES)
    wet = samples[samples.salinity > 1]
    assert (wet["flags"] & 16384 > 0).sum() >= 4  # the board could not know better
    assert flagged(wet, "salinity") == flagged(wet, "temperature_c") == {}
    record = samples.rename(
        columns={"raw_conductivity": "c", "raw_temperature": "t", "raw_pressure": "p"}
    ).assign(seconds=samples.time_ms / 1000, o2=250.0)
    from_log, from_csv = export(rig.lines)[0], export(record)[0]
    assert [*from_log.salinity] == approx([*from_csv.salinity], abs=1e-4)
    assert {*from_log.salinity_qc} == {*from_csv.salinity_qc} == {1}


def test_replays_own_csv_of_a_salt_wedge_loses_nothing(export, ctdo, tmp_path):
    sea = waters.day_of_casts((15.0,), 0, 1.0, deck_s=30, water=wedge)
    rig = Rig().oceanographic(waters.sensed(sea)).run(sea.duration_ms)
    from_log, _ = export(rig.lines)
    ctdo("replay", tmp_path / "in.txt", "--output", tmp_path / "replayed.csv")
    rows, _ = export(tmp_path / "replayed.csv", "--pressure-unit", "dbar")
    assert [*rows.salinity] == approx([*from_log.salinity], abs=1e-3)


def test_the_boards_flags_about_its_sensors_still_count(export):
    rig = Rig().oceanographic(RESPONSE_TIME_S=25)
    rig.run(20_000).set_fault(1, "silent")
    rig.run(12_000).set_fault(1, None)
    rows, _ = export(rig.run(20_000).lines)
    after_the_gap = rows[(rows.time_ms > 32_000) & rows.o2_sat_pct.notna()]
    assert [*after_the_gap.o2_sat_pct_qc[:4]] == [3, 3, 1, 1]


def test_the_limits_decide_about_a_small_offset(export):
    rows, _ = export(mooring(days=1, noise=0).assign(p=-0.05, o2=-1.4))
    assert {*rows.filter(like="_qc").to_numpy().ravel()} == {1}


@pytest.mark.parametrize("is_log", [True, False])
def test_a_lagoon_has_its_values_once_the_limits_are_widened(export, tmp_path, is_log):
    def lagoon(pressure, station):
        return Truth(62 + pressure / 100, 34, pressure, 90)

    limits = {"salinity": {"suspect": (0, 70), "fail": (0, 80)}}
    (tmp_path / "limits.py").write_text(f"LIMITS = {limits}")
    sea = waters.day_of_casts((8.0,), 0, 1.0, deck_s=10, water=lagoon)
    if is_log:
        rig = Rig().oceanographic(waters.sensed(sea), LIMITS=limits).run(sea.duration_ms)
        rows, _ = export(rig.lines)
    else:
        rows, _ = export(cast(lagoon, 8), "--calibration", tmp_path / "limits.py")
    assert rows.conductivity_ms_cm.min() > 100
    assert [*rows.salinity] == approx([*62 + rows.pressure_dbar / 100], abs=0.01)
    assert {*rows.salinity_qc} == {*rows.conductivity_ms_cm_qc} == {1}


@pytest.mark.parametrize(
    "water, is_air", [(uniform, True), (lambda p, _: (0.003, 8, p, 99), False)]
)
def test_a_damp_cell_is_out_of_the_water_even_before_the_first_cast(export, water, is_air):
    record = cast(lambda p, station: Truth(*water(p, station)), 20, noise=0)
    on_deck = record.s == 0
    record.loc[on_deck, "c"] = np.linspace(0.002, 0.009, on_deck.sum())
    rows, _ = export(record, *SERIES)
    assert flagged(rows[~on_deck], "salinity") == {}
    assert (rows.salinity_qc[on_deck] == 4).all() == is_air


@pytest.mark.parametrize("garbled", [500, 30, -20, 7])
@pytest.mark.parametrize("count", [1, 2, 6])
@pytest.mark.parametrize("dbar", [25, 59.7])
def test_a_garbled_pressure_makes_no_bin(export, garbled, count, dbar):
    record = cast(waters.layered)
    clean, _ = export(record)
    record.loc[scans_from(record, dbar, count), "p"] += garbled
    rows, err = export(record)
    assert "1 downcast and 1 upcast" in err
    assert rows.pressure_dbar.max() <= clean.pressure_dbar.max()
    assert len(rows) >= len(clean) - 3
    truth = [waters.layered(p).temperature for p in rows.pressure_dbar]
    assert [*rows.temperature_c] == approx(truth, abs=0.15)


def test_a_garbled_last_pressure_makes_no_bin(export):
    record = cast(waters.layered)
    record = record[: scans_from(record, 50, 1)[0]].copy()
    record.loc[record.index[-1], "p"] += 500
    assert export(record)[0].pressure_dbar.max() <= 50


def test_bottles_at_ever_wider_depths_are_not_garbled(export, tmp_path):
    depths = [2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000] * 3
    lines = (f"{p},{20 - 2 * math.log(p):.3f},35\n" for p in depths)
    (tmp_path / "a.csv").write_text("Pressure (dbar),Temp (C),Salinity\n" + "".join(lines))
    rows, _ = export(tmp_path / "a.csv", *SERIES)
    assert flagged(rows, "pressure_dbar") == flagged(rows, "temperature_c") == {}


@pytest.mark.parametrize("is_down", [True, False])
@pytest.mark.parametrize("water", [uniform, waters.layered])
@pytest.mark.parametrize(
    "drops",
    [[8] * 6, [2, 8, 8, 7, 8, 3], [-4] * 6, [0.5] * 6, [8 * 0.7**n for n in range(9)]],
    ids=["six scans", "ragged", "high", "slight", "washing out"],
)
def test_something_in_the_cell_is_flagged(export, is_down, water, drops):
    record = cast(water, heave=0.3)
    scans = scans_from(record, 40, len(drops), is_down)
    with_salinity(record, scans, record.s[scans] - drops)
    samples, _ = export(record, *SERIES)
    wet = samples[record.s > 0]
    assert [*flagged(wet, "salinity")] == scans
    assert flagged(wet, "temperature_c") == flagged(wet, "pressure_dbar") == {}
    bins, _ = export(record)
    good = bins[bins.salinity_qc == 1]
    assert [*good.salinity] == approx([water(p).salinity for p in good.pressure_dbar], abs=0.05)


@pytest.mark.parametrize("start", ["on the way down", "on the bottom", "near the end"])
def test_a_cell_that_stays_blocked_is_flagged_until_it_leaves_the_water(export, start):
    record = cast(waters.layered)
    first = {
        "on the way down": scans_from(record, 20, 1)[0],
        "on the bottom": scans_from(record, 59.9, 4)[-1],
        "near the end": scans_from(record, 6, 1, is_down=False)[0],
    }[start]
    scans = record.index[(record.index >= first) & (record.s > 0)]
    rows, _ = export(with_salinity(record, scans, 27), *SERIES)
    assert [*flagged(rows[record.s > 0], "salinity")] == [*scans]


@pytest.mark.parametrize("count", [40, 10_000])
@pytest.mark.parametrize(
    "reading, name", [("c", "conductivity_ms_cm"), ("t", "temperature_c"), ("o2", "o2_sat_pct")]
)
def test_a_sensor_that_sticks_in_a_cast_fails_and_the_rest_is_kept(export, count, reading, name):
    record = cast(waters.layered)
    first = scans_from(record, 15, 1)[0]
    stuck = record.index[first + 1 : first + count][record.s[first + 1 : first + count] > 0]
    record.loc[stuck, reading] = record[reading][first]
    wet = export(record, *SERIES)[0][record.s > 0]
    assert flagged(wet, name) == flagged(wet, "o2_sat_pct") == dict.fromkeys(stuck, 4)


def test_a_wrong_temperature_is_blamed_for_the_inversion_that_it_makes(export):
    record = cast(uniform)
    record.loc[scans := scans_from(record, 30, 6), "t"] += 0.5
    rows, _ = export(record, *SERIES)
    assert [*flagged(rows[record.s > 0], "temperature_c")] == scans


@pytest.mark.parametrize("step_s", [10, 900, 3600])
def test_something_in_a_moorings_cell_is_flagged(export, step_s):
    record, scans = mooring(step_s, days=step_s / 300), list(range(100, 106))
    rows, _ = export(with_salinity(record, scans, 27))
    assert [*flagged(rows, "salinity")] == scans


@pytest.mark.parametrize("stop", [120, 200, 288])
def test_a_step_out_of_a_steady_series_is_suspect_until_it_returns(export, stop):
    record = mooring()
    rows, _ = export(with_salinity(record, record.index[100:stop], record.s[100:stop] - 4))
    assert flagged(rows, "salinity") == dict.fromkeys(range(100, stop), 3)


def test_a_small_step_or_one_with_no_history_flags_only_itself(export):
    for first, size in ((100, 2), (10, 4)):
        record = mooring()
        rows, _ = export(with_salinity(record, record.index[first:], record.s[first:] - size))
        assert flagged(rows, "salinity") == {first: 3}


def test_a_dip_with_no_pressure_sensor_is_not_an_excursion(export):
    """The cell is wet on deck, and the water is most of the record."""
    record = sampled(lambda ms: Truth(20 if 30_000 < ms < 200_000 else 1, 15, 2, 90), 1, 240)
    assert len(flagged(export(record, "--pressure", 2)[0], "salinity")) <= 2


def test_a_front_that_the_thermometer_sees_too_is_water(export):
    def sea(time_ms):
        return Truth(*((35, 12) if time_ms < 9e7 else (27, 16)), 10, 100)

    assert flagged(export(sampled(sea, 900, 72 * HOUR_S))[0], "o2_sat_pct") == {}


def test_internal_waves_in_a_thermocline_are_not_spikes(export):
    chance = np.random.default_rng(0)

    def sea(time_ms):
        lift = math.tanh(chance.normal())
        return Truth(34.8, 15 + 5 * lift, 25, 85 + 25 * lift)

    rows, _ = export(sampled(sea, 1800, 10 * 24 * HOUR_S))
    assert len(flagged(rows, "o2_sat_pct")) < 0.01 * len(rows)


@pytest.mark.parametrize("scans", [[0], [287], [100, 101, 102], [100, 102]])
def test_a_garbled_pressure_on_a_mooring_fails(export, scans):
    record = mooring()
    record.loc[scans, "p"] += 500
    assert {*scans} <= {*flagged(export(record)[0], "pressure_dbar")} <= {*scans, 101}


def test_limits_can_turn_off_the_tests_of_pressure(export, tmp_path):
    (tmp_path / "off.py").write_text("LIMITS = {'pressure': {'spike': None, 'flat_s': None}}")
    record = mooring()
    record.loc[50, "p"], record.loc[200:, "p"] = 500.0, record.p[200]
    assert flagged(export(record, "--calibration", tmp_path / "off.py")[0], "pressure_dbar") == {}


def test_a_bad_burst_is_found_in_a_running_tide(export):
    record = sampled(
        waters.tides(25, 0.5), [900 * (n // 5) + 2 * (n % 5) for n in range(900)], None
    )
    scans = list(range(500, 505))
    assert [
        *flagged(export(with_salinity(record, scans, record.s[scans] - 10))[0], "salinity")
    ] == scans


@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_spike_is_found_anywhere_in_a_burst(export, place):
    seconds = [900 * wake + 2 * n for wake in range(60) for n in range(5)]
    record, scans = sampled(waters.tides(), seconds, None), list(range(place, 300, 35))
    rows, _ = export(with_salinity(record, scans, record.s[scans] + 2))
    assert [*flagged(rows, "salinity")] == scans


@pytest.mark.parametrize("first, count", [(50, 5), (53, 2), (53, 9)])
def test_something_in_the_cell_may_come_or_go_between_bursts(export, first, count):
    record = mooring([900 * wake + 2 * n for wake in range(60) for n in range(5)])
    scans = list(range(first, first + count))
    assert [*flagged(export(with_salinity(record, scans, 27))[0], "salinity")] == scans


@pytest.mark.parametrize("step_s", [60, 900, 3600])
@pytest.mark.parametrize("sharpness", [0.5, 3, 300])
def test_an_estuarys_tide_passes_however_sharp_its_front(export, step_s, sharpness):
    rows, _ = export(sampled(waters.tides(12, sharpness), step_s, 72 * HOUR_S))
    assert flagged(rows, "salinity") == flagged(rows, "o2_sat_pct") == {}


@pytest.mark.parametrize("scans", [8, 40, 10_000])
def test_a_pressure_that_sticks_in_a_cast_is_not_binned(export, scans):
    record = cast(waters.layered, heave=0.2)
    first = scans_from(record, 15, 1)[0]
    record.loc[first : first + scans, "p"] = record.p[first]
    samples, _ = export(record, *SERIES)
    stuck = record.index[first + 1 : first + scans + 1]
    assert flagged(samples[record.s > 0], "pressure_dbar") == {
        row: 4 for row in stuck if record.s[row]
    }
    rows, _ = export(record, "--as", "profiles")
    truth = [waters.layered(p).temperature for p in rows.pressure_dbar]
    assert [*rows.temperature_c] == approx(truth, abs=0.15)


@pytest.mark.parametrize("step_s, noise", [(900, 1), (900, 0), (10, 0.5)])
def test_a_pressure_that_sticks_on_a_mooring_fails(export, step_s, noise):
    record = mooring(step_s, step_s / 300, noise=noise)
    record.loc[200:, "p"] = record.p[200]
    assert flagged(export(record)[0], "pressure_dbar") == dict.fromkeys(range(201, 288), 4)


def test_a_thermometer_that_never_steps_is_only_suspect(export):
    assert {*export(mooring().assign(t=12.0))[0].temperature_c_qc} == {1, 3}


@pytest.mark.parametrize("resolution", [0.001, 0.1, 1])
def test_a_steady_pressure_is_not_stuck(export, resolution):
    sea = waters.day_of_casts((30.0,) * 4, 0, stops=(0.5,), deck_s=40)
    for record in (sampled(sea, 1, sea.duration_ms / 1000, noise=0), mooring(60, 2)):
        record["p"] = (record.p / resolution).round() * resolution
        assert flagged(export(record, *SERIES)[0], "pressure_dbar") == {}


def test_a_real_lake_under_ice_is_not_a_stuck_sensor(export):
    rows, _ = export(shared("cases/under_ice.csv"), "--salinity", 0, "--pressure", 2)
    assert flagged(rows, "temperature_c") == flagged(rows, "o2_mg_l") == {}


@pytest.mark.parametrize("step_s", [600, 3600])
@pytest.mark.parametrize("resolution", [0.02, 0.0625])
def test_a_coarse_thermometer_is_stuck_only_where_the_water_was_changing(
    export, step_s, resolution
):
    def lake(time_ms):
        """Ten days of autumn, with a daily cycle, and then the ice."""
        days = time_ms / 86_400_000
        autumn = max(10 - days, 0) * (0.5 + 0.1 * math.sin(2 * math.pi * days))
        return Truth(0.2, 3 + autumn + days / 200, 2, 90 - days)

    record = sampled(lake, step_s, 30 * 24 * HOUR_S)
    record["t"] = (record.t / resolution).round() * resolution
    assert flagged(export(record)[0], "temperature_c") == {}
    stuck = record.index[record.seconds.between(2 * 24 * HOUR_S, 4 * 24 * HOUR_S)]
    record.loc[stuck, "t"] = record.t[stuck[0]]
    rows, _ = export(record)
    assert (rows.temperature_c_qc[stuck[7 * HOUR_S // step_s :]] == 4).all()


def test_a_stuck_optode_in_a_log_fails_although_its_results_vary(export):
    rig = Rig().oceanographic(LIMITS={"oxygen": {"flat_s": (20, 40)}}).run(20_000)
    optode = rig.ports[1].device
    line = optode.line(20_000)
    optode.line = lambda time_ms: line
    rows, _ = export(rig.run(80_000).lines)
    assert rows.o2_umol_kg[-7:].nunique() > 1
    assert [*rows.o2_sat_pct_qc[[5, 49]]] == [1, 4]


@pytest.mark.parametrize(
    "name",
    ["baltic_gotland_anoxic", "bering_shelf", "pacific_ipts68", "lake_superior_fresh"],
)
def test_real_casts_pass(export, name):
    rows, _ = export(shared(f"reference/data/cnv/{name}.cnv"), *SERIES)
    assert (rows[["pressure_dbar_qc", "temperature_c_qc", "salinity_qc"]] == 1).mean().min() > 0.98
