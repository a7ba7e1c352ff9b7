"""An optode that loses sensitivity over a simulated year, from `ctdo bottles` to the export."""

import json
import re
from datetime import UTC, datetime

import gsw
import numpy as np
import pytest
from pytest import approx

from ctdo.instrument import record
from ctdo_tools.data.calibration import drift_fit
from helpers import exported, log_lines
from helpers.support import csv_rows

DAY_S = 86400
DAYS = range(0, 366, 5)
ENDS = (0, 5, 10, 355, 360, 365)
SALINITY = 35.0
KG_PER_L = gsw.rho_t_exact(gsw.SR_from_SP(SALINITY), 10, 0) / 1000
SHEET = {"equation": "svu", "SVUFoilCoef": (0.004, 0, 0, 1800, 0, 0, 30)}
DRIFT = 'OXYGEN_DRIFT = {"since": "2027-01-15T12:00:00Z", "per_year": 0.05}'


def true_umol_l(day):
    return 260 - 150 * (day % 15 == 5) + day / 50


def year(loss=0.05, zero=0.0, dated=True, **settings):
    """A log whose optode has no compensation left to apply, so it reads µmol/L as they are."""
    applied = {"oxygen": {"salinity_setting": None, "depth": None}}
    settings = {"interval_ms": 1000 * DAY_S, "applied": applied} | settings
    lines = [log_lines.header(**settings, limits={"oxygen": {"spike": None}})]
    for n, day in enumerate(DAYS):
        if dated:
            lines.append(log_lines.time(day * DAY_S, log_lines.NOON + day * DAY_S))
        t, oxygen = 10 + n % 7 / 1000, true_umol_l(day) * (1 - loss * day / 365) + zero
        inputs = [float(gsw.C_from_SP(SALINITY, t, 0)), t, 0, oxygen, t, 30 + n % 7 / 100, 0]
        lines.append(record.sample(n, 1000 * DAY_S * day, inputs, (35, 27, 90, 250, 0)))
    return lines


@pytest.fixture
def fitted(ctdo, tmp_path):
    def run(lines, *words, days=ENDS, dated=True):
        rows = ["utc,Winkler (umol/kg)" if dated else "time (h),Winkler (umol/kg)"]
        for day in days:
            when = datetime.fromtimestamp(log_lines.NOON + day * DAY_S, UTC).isoformat()
            rows.append(f"{when if dated else 24 * day},{true_umol_l(day) / KG_PER_L:.2f}")
        (tmp_path / "a.log").write_bytes(b"".join(lines))
        (tmp_path / "b.csv").write_text("\n".join(rows) + "\n")
        status, out, err = ctdo("bottles", tmp_path / "a.log", tmp_path / "b.csv", *words)
        assert status == 0, err
        (tmp_path / "new.py").write_text(out, encoding="utf-8")
        return out, err

    return run


@pytest.fixture
def replayed(ctdo, tmp_path):
    def run(lines, settings=None, *words):
        (tmp_path / "a.log").write_bytes(b"".join(lines))
        if settings is not None:
            (tmp_path / "new.py").write_text(settings, encoding="utf-8")
        words = ("--calibration", tmp_path / "new.py", *words)
        status, out, err = ctdo("replay", tmp_path / "a.log", *words)
        return status, np.array([float(row["o2_umol_kg"] or "nan") for row in csv_rows(out)]), err

    return run


TRUTH = [true_umol_l(day) / KG_PER_L for day in DAYS]
HALVED = {"oxygen": {"inputs": [["oxygen", 200]], "terms": [[100, 0], [0.5, 1]]}}


@pytest.mark.parametrize(
    "log, words, bottles",
    [
        ({}, (), {}),
        ({}, (), {"days": (0, 360)}),
        ({"dated": False}, (), {"dated": False}),
        ({"zero": 4}, ("--offset",), {}),
        ({"zero": 4, "oxygen_offset": -4.4, "oxygen_gain": 1.1}, (), {}),
        ({"calibration": HALVED}, (), {}),
    ],
)
def test_a_year_is_corrected_from_end_to_end(fitted, replayed, log, words, bottles):
    out, _ = fitted(year(**log), *words, **bottles)
    status, oxygen, err = replayed(year(**log))
    assert status == 0
    assert oxygen == approx(TRUTH, abs=0.3)
    assert re.search(r"drifts by \+5\.\d+ ± 0\.\d+ % a year", out)
    assert "OXYGEN_DRIFT multiplied oxygen by 1.0000 to 1.05" in err


def test_it_says_what_the_board_can_take(fitted):
    out, _ = fitted(year())
    assert "config.py does not take OXYGEN_DRIFT" in out
    assert float(re.search(r"#\s+OXYGEN_GAIN = (\S+)", out)[1]) == approx(1 / 0.95, abs=0.001)


@pytest.mark.parametrize(
    "loss, words, days", [(0, (), ENDS), (0.05, ("--no-drift",), ENDS), (0.9, (), (0, 5, 10))]
)
def test_one_gain_is_kept(fitted, loss, words, days):
    assert "OXYGEN_DRIFT" not in fitted(year(loss), *words, days=days)[0]


def test_bottles_that_cover_little_of_the_log_are_warned_of(fitted):
    assert "far beyond the bottles" in fitted(year(0.2), days=(0, 0, 60, 60))[1]
    assert "far beyond the bottles" not in fitted(year())[1]


def test_the_uncertainty_is_the_scatter_of_many_fits():
    chance, years = np.random.default_rng(0), [0.0] * 6 + [1.0] * 6
    fits = [
        drift_fit.fit([[250.0] * 12], list(250 + chance.normal(0, 2, 12)), years)
        for _ in range(1000)
    ]
    scatter = np.std([each.per_year for each in fits])
    assert np.mean([each.per_year_sd for each in fits]) == approx(scatter, rel=0.15)
    assert 0.01 < np.mean([each.is_significant for each in fits]) < 0.07


def test_oxygen_from_phase_drifts_too(replayed):
    _, plain, _ = replayed(year(optode=SHEET), "OXYGEN_GAIN = 1")
    _, drifting, _ = replayed(year(optode=SHEET), DRIFT)
    assert drifting / plain == approx([1 + 0.05 * day / 365.25 for day in DAYS], abs=1e-5)


def test_export_applies_and_records_it(fitted, ctdo, tmp_path):
    fitted(year())
    rows, _ = exported.export(ctdo, tmp_path, year(), "--calibration", tmp_path / "new.py")
    assert list(rows.o2_umol_kg) == approx(TRUTH, abs=0.3)
    text = (tmp_path / "out.csv").read_text(encoding="utf-8")
    drift = json.loads(re.search(r'ctdo_config.*"oxygen_drift": ({.*?})', text)[1])
    assert drift == {"since": "2027-01-15T12:00:00Z", "per_year": approx(0.0526, abs=0.001)}


def test_an_undated_record_gets_no_oxygen(replayed):
    _, oxygen, err = replayed(year() + year(dated=False, name="later")[:4], DRIFT)
    assert list(np.flatnonzero(np.isnan(oxygen))) == [74, 75, 76]
    assert "3 records have no oxygen" in err


@pytest.mark.parametrize(
    "lines, settings, cause",
    [
        (lambda: year(dated=False), DRIFT, "no record has a date"),
        (lambda: year() * 2, 'OXYGEN_DRIFT = {"since": "start-up", "per_year": 0.05}', "restart"),
        (year, DRIFT.replace("0.05", "5"), "per_year"),
        (year, DRIFT.replace("2027-01-15T", "Monday "), "since"),
        (year, DRIFT.replace("2027", "1987"), "check its date"),
        (year, "OXYGEN_DRIFT = 0.05", "write OXYGEN_DRIFT as"),
    ],
)
def test_what_replay_refuses(replayed, lines, settings, cause):
    status, _, err = replayed(lines(), settings)
    assert (status, cause in err) == (2, True), err


@pytest.mark.parametrize("target", ["float32", "m0", "c"])
def test_other_targets_apply_it_too(replayed, need, target):
    need(target)
    _, wanted, _ = replayed(year(), DRIFT)
    assert replayed(year(), DRIFT, "--on", target)[1] == approx(wanted, abs=0.01)
