"""`ctdo export`, on simulated instruments in seas made with gsw, and on one real cast."""

import functools
import json
import math
import re
import sys
from datetime import UTC, datetime, timedelta

import gsw
import numpy as np
import pandas as pd
import pytest
import xarray
from pytest import approx

from ctdo.instrument import record
from ctdo.sensors import seabird
from ctdo.sensors.aanderaa import Aanderaa
from ctdo_tools.data.export import aggregate
from ctdo_tools.data.export import dataset as stored
from ctdo_tools.targets.simulation import devices
from devtools.simulation import serial_devices
from helpers import waters
from helpers.support import ROOT, csv_rows, shared
from helpers.waters import Truth
from rigs import Rig, still_water

MOORING = ROOT / "examples/simulated_mooring.log"
STARTED = ("--started", "2026-06-01T12:00:00Z")
PLACE = ("--latitude", 50.25, "--longitude", -4.22)
HEADER = "utc,Cond (mS/cm),Temp (C),Pressure (dbar),O2 (umol/L)"


@pytest.fixture
def export(ctdo, tmp_path):
    """Of a path, a rig or a text. It gives the CSV's rows or the netCDF's data set, and stderr."""

    def run(source, *words, suffix=".csv"):
        if isinstance(source, Rig | str):
            text = source if isinstance(source, str) else b"".join(source.lines).decode()
            (source := tmp_path / "in.txt").write_text(text, encoding="utf-8", newline="")
        status, out, err = ctdo("export", source, "--output", tmp_path / f"out{suffix}", *words)
        assert (status, out) == (0, ""), err
        if suffix == ".nc":
            return xarray.load_dataset(tmp_path / "out.nc"), err
        lines = (tmp_path / "out.csv").read_text(encoding="utf-8").splitlines(keepends=True)
        return csv_rows("".join(line for line in lines if line[0] != "#")), err

    return run


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def series(step_s, count, cells):
    start = datetime(2026, 6, 1, tzinfo=UTC)
    lines = (
        f"{(start + timedelta(seconds=step_s * n)).isoformat()},{cells(n)}" for n in range(count)
    )
    return "\n".join([HEADER, *lines, ""])


@pytest.fixture(scope="module")
def two_casts():
    return Rig().oceanographic(waters.sensed(_yo_yo)).run(330_000)


def _yo_yo(time_ms):
    p = 1 + 40 * abs(math.sin(math.pi * time_ms / 160_000))
    return Truth(33 + p / 50, 18 - p / 10, p, 100 - p / 2)


def test_the_values_and_their_units(export):
    rows, _ = export(series(60, 3, lambda n: "38,10,100,250"), *PLACE)
    row = {
        name: float(cell)
        for name, cell in rows[1].items()
        if name.isidentifier() and "utc" not in name
    }
    sigma_t = gsw.rho_t_exact(gsw.SR_from_SP(34.8618), 10, 0) - 1000  # TEOS-10, so only near
    assert rows[1]["utc"] == "2026-06-01T00:01:00Z"
    assert row["salinity"] == approx(gsw.SP_from_C(38, 10, 100), abs=1e-5)
    weight = gsw.rho_t_exact(gsw.SR_from_SP(34.8618), 10, 50) * gsw.grav(50.25, 50)
    assert row["depth_m"] == approx(100e4 / weight, abs=0.01)
    assert (row["sigma_t"], row["o2_umol_kg"]) == approx((sigma_t, 250 / 1.02684), abs=0.01)
    assert row["o2_mg_l"] == approx(250 * 0.0319988, abs=1e-4)
    assert (row["conductivity_ms_cm"], row["file_O2_umol_L"]) == (38, 250)
    assert {cell for name, cell in rows[1].items() if name.endswith("_qc")} == {"1"}
    lake, _ = export(series(60, 3, lambda n: "0.1,4,100,350"))
    weight = gsw.rho_t_exact(0.08, 4, 50) * gsw.grav(45, 50)
    assert column(lake, "depth_m") == approx(100e4 / weight, abs=0.01)


@pytest.fixture
def quick_checker(monkeypatch):
    """The checker searches the unchanging file for its coordinates thousands of times."""
    from compliance_checker.cf import util

    for kind in ("auxiliary_coordinate", "axis", "z", "latitude", "longitude"):
        name = f"get_{kind}_variables"
        find = functools.cache(getattr(util, name))
        monkeypatch.setattr(util, name, lambda file, find=find: list(find(file)))


@pytest.mark.usefixtures("quick_checker")
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["series", "profiles", "bursts", "nowhere"])
def test_the_netcdf_is_cf_and_reads_back(export, ctdo, tmp_path, two_casts, kind):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    bursts = Rig().oceanographic(INTERVAL_MS=60_000, BURST=3, EXTRAS={"battery v": lambda: 12.5})
    source, words, feature = {
        "series": (MOORING, (*STARTED, *PLACE), "timeSeries"),
        "profiles": (two_casts, (*STARTED, *PLACE), "profile"),
        "bursts": (bursts.run(200_000), (*STARTED, *PLACE, "--bursts"), "timeSeries"),
        "nowhere": (series(0, 3, lambda n: "38,10,1,ERR"), (), "timeSeries"),
    }[kind]
    data, _ = export(source, *words, suffix=".nc")
    assert (data.Conventions, data.featureType) == ("CF-1.8", feature)
    assert str(data.time.values[0]).startswith("2026-06-01T")
    assert data.time.dtype.kind == "M"
    CheckSuite.load_all_available_checkers()
    report = tmp_path / "report.txt"
    passed, errors = ComplianceChecker.run_checker(
        str(tmp_path / "out.nc"), ["cf:1.8"], 0, "strict", output_filename=str(report)
    )
    assert passed, report.read_text()
    assert not errors, report.read_text()
    rows, _ = export(source, *words)
    assert column(rows, "salinity") == approx(data.salinity.values, abs=1e-5)
    for name in ("out.nc", "out.csv"):
        status, out, err = ctdo("replay", tmp_path / name)
        assert status == 0, err
        assert column(csv_rows(out), "salinity") == approx(data.salinity, abs=0.002), err


@pytest.mark.usefixtures("quick_checker")
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["series", "profiles", "bursts", "table"])
def test_with_the_users_metadata_it_is_acdd_and_still_cf(export, ctdo, tmp_path, two_casts, kind):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    bursts = Rig().oceanographic(INTERVAL_MS=60_000, BURST=3, EXTRAS={"battery v": lambda: 12.5})
    source, *words = {
        "series": (MOORING, *STARTED),
        "profiles": (two_casts, *STARTED),
        "bursts": (bursts.run(200_000), *STARTED, "--bursts"),
        "table": (series(60, 3, lambda n: "38,10,1,250,A").replace(HEADER, f"{HEADER},site"),),
    }[kind]
    metadata = ("--metadata", ROOT / "examples/metadata.toml")
    data, _ = export(source, *words, *PLACE, *metadata, suffix=".nc")
    assert (data.title, "license" in data.attrs) == ("A simulated mooring", False)
    CheckSuite.load_all_available_checkers()
    report = tmp_path / "report.json"
    ComplianceChecker.run_checker(
        str(tmp_path / "out.nc"),
        ["cf:1.8", "acdd:1.3"],
        0,
        "strict",
        None,
        None,
        str(report),
        "json",
    )
    found = json.loads(report.read_text())

    def misses(checker, priority):
        results = found[checker][f"{priority}_priorities"]
        return [text for each in results if len({*each["value"]}) > 1 for text in each["msgs"]]

    assert misses("cf:1.8", "all") == misses("acdd:1.3", "high") == []
    assert not re.search("geospatial|time_coverage_[sed]", str(misses("acdd:1.3", "medium")))
    status, out, err = ctdo("replay", tmp_path / "out.nc")
    assert column(csv_rows(out), "salinity") == approx(data.salinity.values, abs=0.002), err


def test_the_time_and_depth_covered_leave_out_what_failed(export):
    text = series(60, 9, lambda n: f"38,10,{520 if n == 4 else 20 + n / 8},250")
    data, _ = export(text, *PLACE, suffix=".nc")
    assert (data.time_coverage_start, data.time_coverage_end) == (
        "2026-06-01T00:00:00Z",
        "2026-06-01T00:08:00Z",
    )
    assert (data.time_coverage_duration, data.time_coverage_resolution) == ("PT480S", "PT60S")
    depths = [data.geospatial_vertical_min, data.geospatial_vertical_max]
    assert depths == approx(-gsw.z_from_p([20, 21], 50.25), abs=0.05)
    assert (data.geospatial_lat_min, data.geospatial_lon_max) == (50.25, -4.22)


def test_metadata_stays_as_it_was_typed(export, tmp_path):
    text = (
        'product_version = 1.10\nkeywords = ["fjord", "Sør"]\ndate_issued = 2026-06-01\nid = "a"'
    )
    (tmp_path / "m.toml").write_text(text, encoding="utf-16")
    words = ("--metadata", tmp_path / "m.toml", "--attribute", "id=b")
    data, _ = export(MOORING, *STARTED, *words, suffix=".nc")
    found = [data.attrs[name] for name in ("product_version", "keywords", "date_issued", "id")]
    assert found == ["1.10", "fjord, Sør", "2026-06-01", "b"]


@pytest.mark.parametrize(
    "text, cause",
    [
        (b"summary: A mooring", "line 1"),
        (b"[creator]\nname = 'A'", "not a table"),
        (b"Conventions = 'mine'", "called 'Conventions'"),
        (b"title = 'S\xf8r'", "UTF-8"),
    ],
)
def test_bad_metadata_is_refused_with_its_cause(ctdo, tmp_path, text, cause):
    (tmp_path / "m.toml").write_bytes(text)
    status, _, err = ctdo(
        "export", MOORING, "-o", tmp_path / "a.csv", "--metadata", tmp_path / "m.toml"
    )
    assert (status, cause in err) == (2, True), err


def test_the_config_and_a_new_calibration_go_in(export, tmp_path):
    (tmp_path / "new.py").write_text("OXYGEN_GAIN = 1.1\n")
    before, _ = export(MOORING, *STARTED, suffix=".nc")
    words = ("--calibration", tmp_path / "new.py", "--attribute", "institution=Example")
    after, _ = export(MOORING, *STARTED, *words, suffix=".nc")
    assert after.o2_sat_pct.values == approx(before.o2_sat_pct.values * 1.1 / 1.05)
    assert json.loads(after.ctdo_calibration)["oxygen_gain"] == 1.1
    assert json.loads(after.ctdo_config)["interval_ms"] == 1800000
    assert after.institution == "Example"
    assert str(tmp_path) not in str(after.attrs)
    assert (after.raw_oxygen == before.raw_oxygen).all()


def test_started_dates_each_run_and_none_borrows_a_date(export):
    rig = Rig().oceanographic().run(6000)
    rig.lines += Rig().oceanographic().run(4000).lines
    rows, err = export(rig, *STARTED)
    assert [row["utc"][11:] for row in rows] == ["12:00:00Z", "12:00:02Z", "12:00:04Z", "", ""]
    assert "2 of 5 rows have no date" in err
    rows, _ = export(rig, *STARTED, "--started", "2026-06-01T15:00+02:00")
    assert rows[-1]["utc"] == "2026-06-01T13:00:02Z"


@pytest.mark.parametrize(
    "names, cells, words, utc",
    [
        ("Date (MM/DD/YYYY),Time", "06/01/2026,1:02:03 PM", "", "2026-06-01T13:02:03Z"),
        (
            "Date,Time",
            "01/06/2026,13:02",
            "--date-order dmy --utc-offset 2",
            "2026-06-01T11:02:00Z",
        ),
        ("Date,Time", "01/06/2026,13:02", "", ""),
        ("Date,Time", "21.06.26,13:02", "", "2026-06-21T13:02:00Z"),
        ('"Date Time, GMT-04:00"', "01-Jun-2026 13:02:03.5", "", "2026-06-01T17:02:03.500Z"),
        ("Time (sec)", "1600000000", "", "2020-09-13T12:26:40Z"),
        ("Time (min)", "2", "--started 2026-06-01", "2026-06-01T00:02:00Z"),
    ],
)
def test_a_tables_times(export, names, cells, words, utc):
    rows, _ = export(f"{names},C (mS/cm),T (C),P (dbar)\n{cells},38,10,1\n", *words.split())
    assert rows[0]["utc"] == utc


def test_each_variable_has_its_own_flag(export):
    def cells(n):
        c, t, o2 = 38 + n % 2 / 100, 10 + n % 2 / 100, 250 + n % 2
        return (
            f"{c + 5 * (n == 10)},{t + 4 * (n == 20)},20,{'' if n == 40 else o2 + 150 * (n == 30)}"
        )

    rows, _ = export(series(60, 50, cells))

    def flagged(name):
        return {at: int(flag) for at, flag in enumerate(column(rows, f"{name}_qc")) if flag != 1}

    assert flagged("pressure_dbar") == {}
    assert flagged("temperature_c") == {20: 3}
    assert flagged("conductivity_ms_cm") == {10: 4}
    assert flagged("salinity") == flagged("sigma_t") == {10: 4, 20: 4}
    assert flagged("o2_mg_l") == {10: 4, 20: 4, 30: 4, 40: 9}


@pytest.mark.parametrize("step_s", [10, 900])
def test_a_stuck_sensor_is_suspect_after_three_hours_and_fails_after_six(export, step_s):
    def cells(n):
        return f"{38 + n % 2 / 100},{10 + min(n * step_s, 3600) / 9000},20,"

    flags = column(export(series(step_s, 9 * 3600 // step_s, cells))[0], "temperature_c_qc")
    hours = [np.argmax(flags == flag) * step_s / 3600 - 1 for flag in (3, 4)]
    assert hours == approx([3, 6], abs=0.1)


def test_the_boards_flags_and_the_configs_limits_count(export):
    limits = {"temperature": {"suspect": (11, 30)}}
    rig = Rig().oceanographic(LIMITS=limits).run(8000)
    rig.set_fault(1, "silent")
    rows, _ = export(rig.run(20000))
    assert [rows[2][f"{name}_qc"] for name in ("temperature_c", "pressure_dbar", "salinity")] == [
        "3",
        "1",
        "3",
    ]
    assert (rows[-1]["o2_sat_pct_qc"], rows[-1]["salinity_qc"]) == ("9", "3")
    rows, _ = export("Temp (C),O2 (umol/L)\n10,250\n", "--salinity", 0, "--pressure", 2)
    assert [rows[0][f"{name}_qc"] for name in ("salinity", "depth_m", "o2_sat_pct")] == [
        "2",
        "2",
        "1",
    ]


def test_the_fallback_for_a_lost_ctd_does_not_pass_for_measured(export):
    fallback = {"SALINITY": 34, "PRESSURE_DBAR": 20, "BURST": 10, "INTERVAL_MS": 60_000}
    rig = Rig().oceanographic(**fallback).run(4000)
    rig.set_fault(0, "silent")
    rows, _ = export(rig.run(16_000))
    names = ("pressure_dbar", "pressure_dbar_qc", "depth_m_qc", "temperature_c_qc")
    assert [rows[1][name] for name in names] == ["100.000", "1", "1", "1"]
    assert [rows[-1][name] for name in names] == ["20.000", "2", "2", "3"]
    (burst,), _ = export(rig, "--bursts")
    assert (burst["pressure_dbar"], burst["pressure_dbar_spread"]) == ("100.000", "0.000")


def test_a_fixed_value_is_flagged_only_in_the_run_that_had_it(export):
    rig = Rig()
    optode = Aanderaa(rig.uart(devices.Aanderaa4831(still_water)))
    rig.start([optode], SALINITY=30, INTERVAL_MS=2000).run(4000)
    rig.lines += Rig().oceanographic().run(2000).lines
    assert [row["salinity_qc"] for row in export(rig)[0][1:]] == ["2", "1"]


def test_a_fixed_pressure_is_not_binned(export):
    rig = Rig().oceanographic(waters.sensed(_yo_yo), SALINITY=34, PRESSURE_DBAR=20).run(60_000)
    rig.set_fault(0, "silent")
    rig.run(14_000).set_fault(0, None)
    rows, err = export(rig.run(40_000), "--bin", 0)
    assert {row["cast"] for row in rows} == {"1"}
    assert "have no good pressure" in err
    assert all(row["raw_pressure"] for row in rows)


def test_a_file_with_stuck_oxygen_fails_and_a_lakes_steady_salinity_passes(export):
    text = series(3600, 9, lambda n: f"0.12,{10 + n / 50},2,250")
    rows, _ = export(text.replace("Cond (mS/cm)", "Salinity"))
    assert (rows[-1]["salinity_qc"], rows[-1]["o2_sat_pct_qc"]) == ("1", "4")


@pytest.mark.parametrize("interval_ms", [5000, 6000])
def test_bursts_with_no_pause_between_them(export, interval_ms):
    rig = Rig().oceanographic(INTERVAL_MS=interval_ms, BURST=3).run(3 * interval_ms + 1000)
    del rig.lines[[line[:6] for line in rig.lines].index(b"$PCTDO")]
    assert [row["count"] for row in export(rig, "--bursts")[0][:3]] == ["2", "3", "3"]


def test_a_row_with_no_time_does_not_join_two_bursts(export):
    lines = (f"2026-06-01T0{n // 3}:00:0{n % 3}Z,38,1{n // 3},5,250\n" for n in range(9))
    text = f"{HEADER}\n{''.join(lines)}".replace("2026-06-01T01:00:02Z", "")
    rows, err = export(text, "--bursts")
    assert [*column(rows, "temperature_c")] == [10, 11, 12]
    assert "1 rows have no time" in err


def test_the_users_columns_in_bins(export):
    def cells(n):
        return f"38,10,{n / 2},250,{-999 if n == 4 else 2},{'ERR' if n == 4 else n},{1 + n % 2},A"

    rows, _ = export(series(1, 30, cells).replace(HEADER, f"{HEADER},chl,ntu,Temp_QC,site"))
    names = ("pressure_dbar", "file_chl", "file_ntu", "file_Temp_QC", "file_site")
    assert [rows[2][name] for name in names] == ["2.000", "2", "3", "", "A"]


def test_text_keeps_its_place_across_chunks(tmp_path):
    store, count = stored.ColumnStore(tmp_path), 3 * stored.CHUNK
    store["utc"] = np.zeros(count)
    store["site"] = np.array([f"s{n // 3}" for n in range(count)], object)
    rows = np.flatnonzero(np.arange(count) % 7)
    picked = [*store.picked("site", rows)]
    assert [*map(len, picked[:-1])] == [stored.CHUNK] * 2
    assert [*np.concatenate(picked)] == [f"s{n // 3}" for n in rows]
    data = stored.DataSet(store, [stored.Variable("site", "")])
    reduced = stored.DataSet(stored.ColumnStore(tmp_path), [])
    aggregate.reduce_passed_through(data, reduced, rows, rows // 3, "mean")
    assert [*np.concatenate([*reduced.store.chunks("site")])] == [
        f"s{n}" for n in range(count // 3)
    ]


def test_a_wet_cell_on_deck_does_not_make_the_sea_fresh(export):
    text = series(1, 100, lambda n: f"{1 if n < 70 else 38},10,{5 * max(n - 70, 0)},250")
    rows, err = export(text)
    p = column(rows, "pressure_dbar")
    depths = 1e4 * p / (gsw.rho_t_exact(gsw.SR_from_SP(34.88), 10, p / 2) * gsw.grav(45, p / 2))
    assert column(rows, "depth_m") == approx(depths, abs=0.02)
    assert re.search(r"\d\d of 100 samples are in no cast", err)


def test_a_cast_has_oxygen_from_phase_alone(export):
    coefficients = (2.74913e-3, 1.21343e-4, 2.22187e-6, 217.390, -0.314270, -47.5586, 4.37026)
    rig = Rig().oceanographic(OPTODE={"equation": "svu", "SVUFoilCoef": coefficients})
    inputs = ([38.0, 10.0, 2.0 + n, math.nan, 10.0, 30.0, 0] for n in range(20))
    rig.lines += [record.sample(n, 2000 * n, each, (0,) * 5) for n, each in enumerate(inputs)]
    sample, row = (
        next(row for row in export(rig, "--as", kind)[0] if row["pressure_dbar"] == "10.000")
        for kind in ("series", "profiles")
    )
    assert float(row["o2_sat_pct"]) == approx(float(sample["o2_sat_pct"]), abs=0.01)


def test_odd_dates_are_reported_and_the_count_is_of_what_is_written(export):
    days = ("2026-06-02", "9999-06-01", "2026-06-01")
    text = HEADER + "".join(f"\n{day}T00:00:00Z,38,10,1,250" for day in days) + "\n"
    data, err = export(text, suffix=".nc")
    assert [str(time)[:10] for time in data.time.values] == [days[0], days[2]]
    assert "impossible year" in err
    assert "time goes back" in err
    assert "out.nc: 2 rows" in err


def capture(stamp):
    line = "4831\t209\t314.944\t9.830\t32.9\t32.9\t42.1\t9.2\t970.4\t1012.8\t614.8\n"
    return stamp + line, "--salinity 33 --pressure 5 --set omitted=saturation"


def cnv(clock):
    names = "timeS: Time, Elapsed [seconds]", "c0S/m: C [S/m]", "t090C: T [ITS-90, deg C]"
    header = "".join(f"# name {at} = {name}\n" for at, name in enumerate(names))
    start = f"# start_time = Apr 17 2014 22:27:24 [{clock}, header]\n"
    return f"* Sea-Bird SBE 9 Data File:\n{header}{start}*END*\n0.235 3.8 10.0\n", "--pressure 5"


@pytest.mark.parametrize(
    "text, words, has_zone",
    [
        (*capture("1397773644.235\t19.387\tn\t"), True),
        (*capture("2014-04-17T22:27:24.235Z "), True),
        (*capture("2014/04/17 22:27:24.235 "), False),
        (*cnv("NMEA time"), True),
        (*cnv("System UTC"), True),
        (*cnv("Instrument's time stamp"), False),
    ],
)
def test_only_a_time_with_no_zone_is_moved(export, ctdo, tmp_path, text, words, has_zone):
    rows, err = export(text, *words.split())
    assert rows[0]["utc"] == "2014-04-17T22:27:24.235Z"
    assert ("no time zone" not in err) == has_zone
    offset = (*words.split(), "--utc-offset", 2)
    if has_zone:
        status, _, err = ctdo("export", tmp_path / "in.txt", "-o", tmp_path / "b.csv", *offset)
        assert status
        assert "its zone is known" in err
    else:
        assert export(text, *offset)[0][0]["utc"] == "2014-04-17T20:27:24.235Z"


def test_bursts_give_a_median_a_spread_and_a_count(export):
    def water(time_ms):
        return 38.0, 10.0 + (0.0, 0.1, 0.5)[time_ms % 60_000 // 2000 % 3], 20.0, 250.0

    rig = Rig().oceanographic(water, INTERVAL_MS=60_000, BURST=3, EXTRAS={"volts": lambda: 12.5})
    rows, _ = export(rig.run(170_000), "--bursts")
    assert len(rows) == 3
    assert (rows[1]["temperature_c_count"], rows[1]["volts"]) == ("3", "12.5")
    found = [column(rows, name)[1] for name in ("temperature_c", "temperature_c_spread")]
    assert found == approx([10.1, np.std([0, 0.1, 0.5], ddof=1)], abs=1e-4)


def test_a_simulated_day_gives_its_twenty_casts(export):
    sea = waters.day_of_casts(depths=(25.0,) * 20, deck_s=60, heave=1.0)
    rig = Rig().oceanographic(waters.sensed(sea)).run(sea.duration_ms)
    rows, err = export(rig, *STARTED)
    assert "20 downcasts and 20 upcasts" in err
    for cast, (began_ms, ended_ms) in enumerate(sea.downs, 1):
        down = [row for row in rows if (row["cast"], row["direction"]) == (str(cast), "down")]
        pressures, started = column(down, "pressure_dbar"), datetime.fromisoformat(STARTED[1])
        assert min(pressures) <= 3
        assert max(pressures) >= 23
        assert (np.diff(pressures) > 0).all()
        for row in down:  # so none is from the soak
            ms = 1000 * (datetime.fromisoformat(row["utc"]) - started).total_seconds()
            assert began_ms - 15_000 < ms < ended_ms + 30_000


def test_a_real_casts_bins_are_sea_birds(export, ctdo):
    from seabirdscientific import processing

    path = shared("reference/data/cnv/estuary_brackish.cnv")
    scans = csv_rows(ctdo("replay", path)[1])
    names = {"prdM": "pressure_dbar", "tv290C": "temperature_c", "sal00": "salinity"}
    cast = xarray.Dataset(
        {name: ("scan", column(scans, name)) for name in names}, {"scan": range(len(scans))}
    )
    rows, _ = export(path)
    assert rows[0]["utc"].startswith("2019-07-02T15:48:")  # after a soak of two minutes
    for direction, kind in (("down", "DOWNCAST"), ("up", "UPCAST")):
        seabirds = processing.bin_average(cast, "prdM", 1.0, cast_type=processing.CastType[kind])
        exported = {
            float(row["pressure_dbar"]): row for row in rows if row["direction"] == direction
        }
        # They keep the soak in the first bin, and part the deepest ones a scan later.
        inner = [at for at, p in enumerate(seabirds.prdM.values) if 1.5 < p < 21.5]
        assert len(inner) == 20
        for name in ("tv290C", "sal00"):
            found = [float(exported[round(seabirds.prdM.values[at])][names[name]]) for at in inner]
            assert found == approx(seabirds[name].values[inner], abs=2e-4)


@pytest.mark.parametrize(
    "ctd, interval_ms, phase_ms",
    [("SBE37", 2000, 0), ("SBE37", 2000, 700), ("SBE49", 2000, 400), ("SBE49", 500, 1300)],
)
def test_oxygen_goes_at_the_pressure_where_it_was_measured(export, ctd, interval_ms, phase_ms):
    """Down and up at 0.5 dbar/s through a fall from 100 to 34 %, with a foil that lags 25 s."""

    def percent(p):
        return 67 - 33 * math.tanh((p - 15) / 2)

    def sea(time_ms):
        p = max(1.0, 41 - abs(time_ms + phase_ms - 110_000) / 2000)
        return Truth(35, 15 - 2 * math.tanh((p - 15) / 4), p, percent(p))

    rig, water = Rig(), waters.sensed(sea)
    device = {"SBE37": devices.SBE37, "SBE49": serial_devices.SBE49}[ctd]
    ports = [rig.uart(device(water)), rig.uart(devices.Aanderaa4831(water, 25))]
    sensors = [getattr(seabird, ctd)(ports[0]), Aanderaa(ports[1])]
    rig.start(sensors, INTERVAL_MS=interval_ms, RESPONSE_TIME_S=25, PAIRING_S=6).run(220_000)
    for words in ((), ("--bin", 0)):
        rows = [row for row in export(rig, *words)[0] if 5 <= float(row["pressure_dbar"]) <= 35]
        truth = [percent(p) for p in column(rows, "pressure_dbar")]
        assert {row["direction"] for row in rows} == {"down", "up"}
        assert len(rows) >= 60
        assert column(rows, "o2_sat_pct") == approx(truth, abs=3)


def test_text_stays_text(export, tmp_path):
    text = f"{HEADER},=note,id,time\n" + '2026-06-01T00:00:00Z,38,10,1,250,"@SUM(1),x",007,é\n' * 2
    words = ("--attribute", "comment=a,=cmd\nb")
    rows, _ = export(text, *words)
    assert (rows[0]["file_note"], rows[0]["file_id"]) == ("'@SUM(1),x", "007")
    assert not re.search(r"(?m)(^|,)[=@]|^b", (tmp_path / "out.csv").read_text(encoding="utf-8"))
    data, _ = export(text, *words, suffix=".nc")
    assert (data.file_note.values[0], data.file_time.values[0]) == ("@SUM(1),x", "é")
    assert data.comment == "a,=cmd\nb"


def test_odd_cells_read_back_as_they_were(export, tmp_path):
    text = series(1, 2, lambda n: f"38,10,1,250,bottle #3,1780000000123,12E3,{n or 'n/a'},a\0b")
    text = text.replace(HEADER, f"{HEADER},note,stamp,id,chl,nul")
    export(text)
    row = pd.read_csv(tmp_path / "out.csv", comment="#", dtype=str).iloc[0]
    assert [*row[["file_note", "file_stamp", "file_id"]]] == ["bottle #3", "1780000000123", "12E3"]
    data, _ = export(text, "--attribute", "title=caf\udce9", suffix=".nc")
    assert (data.title, data.file_nul.values[0], data.file_chl.values[1]) == ("caf?", "a?b", 1)


def test_casts_with_no_good_pressure_are_refused(ctdo, tmp_path):
    (tmp_path / "limits.py").write_text("LIMITS = {'pressure': {'fail': (0, 0.5)}}")
    rig = Rig().oceanographic(waters.sensed(_yo_yo)).run(60_000)
    (tmp_path / "a.log").write_bytes(b"".join(rig.lines))
    words = ("--output", tmp_path / "a.csv", "--calibration", tmp_path / "limits.py")
    status, _, err = ctdo("export", tmp_path / "a.log", *words)
    assert status == 2
    assert "every pressure in the casts is flagged bad" in err


@pytest.mark.parametrize(
    "source, name, words, cause",
    [
        (MOORING, "a.nc", (), "--started"),
        (MOORING, "a.txt", (), ".csv or .nc"),
        (MOORING, "a.csv", ("--latitude", 1), "--longitude"),
        (MOORING, "a.csv", ("--bursts",), "no BURST"),
        (MOORING, "a.csv", ("--started", "9999-12-31T23:00"), "impossible year"),
        (MOORING, "a.nc", (*STARTED, "--attribute", "NAME=a"), "reserves the name"),
        (MOORING, "a.csv", (*STARTED, *STARTED), "there are 1"),
        (
            ROOT / "host_tests/data/inputs/valeport_tabs.000",
            "a.csv",
            ("--conductivity-unit", "S/m"),
            "nothing usable",
        ),
    ],
)
def test_a_failed_run_leaves_the_file_alone(ctdo, tmp_path, source, name, words, cause):
    (tmp_path / name).write_text("old")
    status, _, err = ctdo("export", source, "--output", tmp_path / name, *words)
    assert status == 2
    assert cause in err.splitlines()[-1]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_missing_library_names_the_extra(ctdo, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ioos_qc", None)
    status, _, err = ctdo("export", MOORING, "--output", tmp_path / "a.csv")
    assert status == 2
    assert 'pip install ".[export]"' in err
