"""`ctdo fit`, on simulated bath data."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from ctdo import compute, fofonoff_bryden, scales
from ctdo.corrections.calibration import Polynomial
from ctdo_tools.data.calibration import stepwise
from helpers.support import records
from rigs import Rig


def table_2(t68, s):
    return fofonoff_bryden.specific_gravity_anomaly(s, scales.t90_from_t68(t68))


def pasted(text):
    names = {}
    exec(text, names)
    return names["CALIBRATION"]


@pytest.mark.parametrize("seed", range(4))
def test_recovers_fofonoff_and_brydens_table_2(ctdo, on, tmp_path, seed):
    """As they had it: 248 points with a scatter of 7.1 ppm, and some blunders."""
    rng = np.random.default_rng(seed)
    t, s = rng.uniform(-2, 30, 248), rng.uniform(8, 40, 248)
    sigma = np.vectorize(table_2)(t, s) + rng.normal(0, 0.0071, 248)
    sigma[[10, 50, 200]] += (0.06, -0.3, 2.0)
    np.savetxt(tmp_path / "a.csv", np.transpose([t, s, sigma]), "%.6f", ",", header="T,S,sigma")
    status, out, _ = ctdo("fit", tmp_path / "a.csv", "--reference", "sigma", "--inputs", "S", "T")
    rejected = {int(line) for line in re.findall(r"rejected line (\d+)", out)}
    assert status == 0
    assert {12, 52, 202} <= rejected
    assert len(rejected) < 20
    assert float(re.search(r"standard deviation (\S+),", out)[1]) == approx(0.0071, rel=0.2)
    grid = [(s, t) for s in range(9, 40, 3) for t in range(-1, 30, 3)]
    setup = (
        f"from ctdo.corrections.calibration import *\nx = Polynomial(**{pasted(out)['salinity']})"
    )
    got = on("float32").map("lambda *values: x.at(values)", grid, setup)
    misses = np.array([value - table_2(t, s) for (value,), (s, t) in zip(got, grid, strict=True)])
    largest = float(re.search(r"largest (\S+)", out)[1])
    assert np.sqrt(np.mean(misses**2)) < 0.0035
    assert np.abs(misses).max() < 3 * largest


def test_statistics_against_scipys_linregress():
    x = np.arange(12.0)
    y = 3 + 2 * x + np.array([1, -1, -1, 1, 1, -1, 1, -1, -1, 1, 1, -1]) * 0.1
    fit, line = stepwise.fit([x], y), stats.linregress(x, y)
    assert fit.coefficients == approx([line.intercept, line.slope])
    assert fit.t_ratios == approx(
        [line.intercept / line.intercept_stderr, line.slope / line.stderr]
    )
    assert fit.uncertainty[0] == approx(line.intercept_stderr)


def test_exact_and_even_data():
    x = np.linspace(-3, 3, 13)
    fit = stepwise.fit([x], 1 + x * x)
    assert fit.terms == [(0,), (2,)]
    assert fit.kept.all()
    shifted = [(value, *term) for term, value in fit.about([1.5]).items()]
    assert Polynomial([("x", 1.5)], shifted).at([2.0]) == approx(5)


def test_the_output_goes_into_a_config_in_the_boards_units(ctdo, tmp_path):
    rows = [
        f"{c * 1.02 + 0.03 + 1e-5 * (-1) ** i:.5f};{c * 1e4:.1f}"
        for i, c in enumerate(np.arange(1, 6, 0.5))
    ]
    text = "Bath 7\nref (S/m);Cond (µS/cm)\n" + "\n".join([*rows, ";12"]).replace(".", ",")
    (tmp_path / "bath.csv").write_text(text, encoding="utf-16")
    _, out, err = ctdo("fit", tmp_path / "bath.csv", "--reference", "ref", "--inputs", "cond")
    assert "in S/m, made mS/cm" in err
    assert "lines 13" in err
    last = records(Rig().oceanographic(CALIBRATION=pasted(out)).run(2000).lines)[-1]
    assert last["salinity"] == approx(compute(38 * 1.02 + 0.3, 10, 100, 0)[0], abs=2e-4)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("y,x\n1,2\n", "at least 5"),
        ("y,z\n1,2\n", "no column 'x'"),
        ("y,x\n" + "1,2\n2,2\n" * 4, "no input"),
        ("", "empty"),
    ],
)
def test_errors(ctdo, tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    status, out, err = ctdo("fit", tmp_path / "a.csv", "--reference", "y", "--inputs", "x")
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    "header, status, words",
    [
        ("Ref (mS/cm),Temp (C)", 2, "is not temperature"),
        ("Ref,Cond (S/m)", 2, "different units"),
        ("Ref (dbar gauge),Pressure (psia)", 2, "atmosphere"),
        ("Ref (umol/L),Oxygen (umol/L)", 0, "ctdo bottles"),
    ],
)
def test_a_reference_in_other_terms(ctdo, tmp_path, header, status, words):
    (tmp_path / "a.csv").write_text(header + "".join(f"\n{x},{x + 1}" for x in range(9)))
    name = header.split(",")[1].split()[0]
    got, _, err = ctdo("fit", tmp_path / "a.csv", "--reference", "Ref", "--inputs", name)
    assert got == status
    assert words in err


def test_a_polynomial_for_oxygen_takes_the_place_of_the_gain(ctdo, tmp_path):
    rows = "".join(f"\n{1.05 * x + 0.01 * (x % 3):.2f},{x}" for x in range(50, 400, 25))
    (tmp_path / "a.csv").write_text("Ref (umol/L),Oxygen (umol/L)" + rows)
    names = {"OXYGEN_GAIN": 1.05}
    exec(ctdo("fit", tmp_path / "a.csv", "--reference", "Ref", "--inputs", "Oxygen")[1], {}, names)
    fitted, gained = (Rig().oceanographic(**x).run(5000) for x in (names, {"OXYGEN_GAIN": 1.05}))
    assert records(fitted.lines)[-1] == approx(records(gained.lines)[-1], abs=0.02)


def small_bath(ctdo, tmp_path, count, wrong_at=None):
    reading = np.linspace(2, 30, count)
    true = 0.01 + 1.001 * reading + np.random.default_rng(1).normal(0, 0.001, count)
    if wrong_at is not None:
        true[wrong_at] += 0.1
    rows = np.transpose([reading, true])
    np.savetxt(tmp_path / "a.csv", rows, "%.5f", ",", header="Temperature,True", comments="")
    return ctdo("fit", tmp_path / "a.csv", "--reference", "True", "--inputs", "Temperature")


@pytest.mark.parametrize("wrong_at", range(7))
def test_seven_points_are_too_few_to_reject_one_so_it_is_named(ctdo, tmp_path, wrong_at):
    status, out, err = small_bath(ctdo, tmp_path, 7, wrong_at)
    assert (status, "too few to reject any" in err) == (0, True)
    line, miss = re.search(r"worst is line (\d+), which is (\S+) from", err).groups()
    assert (int(line), float(miss)) == (wrong_at + 2, approx(0.1, abs=0.01))
    assert f"worst is line {line}" in out


def test_a_blunder_at_the_end_of_a_few_more_points_is_named(ctdo, tmp_path):
    _, out, err = small_bath(ctdo, tmp_path, 11, 10)
    assert "rejected line 12" not in out
    assert "worst is line 12" in err


@pytest.mark.parametrize("count, wrong_at", [(12, None), (12, 5), (40, None)])
def test_enough_points_need_no_warning(ctdo, tmp_path, count, wrong_at):
    assert "worst" not in small_bath(ctdo, tmp_path, count, wrong_at)[2]
