"""`ctdo verify` and `ctdo solubility`."""

import pytest

from ctdo._folded import green
from helpers.support import EVERYWHERE


@pytest.mark.parametrize("name", [name for name in EVERYWHERE if name != "m4f"])
def test_every_check_holds(ctdo, need, name):
    """test_pyboard_cli runs it on the Cortex-M4F, as a board on a serial port."""
    need(name)
    status, out, _ = ctdo("verify", "--on", name)
    assert (status, out.splitlines()[-1]) == (0, "37 within their limits, 0 missed"), out


@pytest.mark.parametrize("slip", [1.0002, float("nan")])
def test_a_slip_is_a_miss(ctdo, monkeypatch, slip):
    right = green.bunsen_ml_l
    monkeypatch.setattr(green, "bunsen_ml_l", lambda s, t: slip * right(s, t))
    status, out, _ = ctdo("verify")
    assert status == 1
    assert sum("Carritt 1967" in line and "MISS" in line for line in out.splitlines()) == 3


def test_unknown_target(ctdo):
    status, _, err = ctdo("verify", "--on", "m7")
    assert status == 2
    assert "m7: not a serial port, nor one of cpython" in err


def test_look_up(ctdo):
    """Garcia and Gordon's check value."""
    words = ("solubility", "--temperature", 10, "--salinity", 35, "--unit", "µmol/kg")
    assert ctdo(*words) == (0, "274.61 umol/kg\n", "")
    assert float(ctdo(*words, "--altitude", 2000)[1].split()[0]) == pytest.approx(214.7, abs=0.1)


def test_table_is_green_and_carritts(ctdo):
    ranges = ("--temperature", "-1:1", "--chlorinity", "0:30:10")
    _, out, err = ctdo("solubility", *ranges, "--fit", "green-carritt", "--unit", "mL/L")
    rows = [line.split() for line in out.splitlines()[2:]]
    assert rows[1:] == [
        ["0", "10.30", "9.06", "7.97", "7.02"],
        ["1", "10.02", "8.83", "7.78", "6.86"],
    ]
    assert all(cell.endswith("*") for cell in rows[0][1:])
    assert "extrapolated" in err


@pytest.mark.parametrize(
    "words, cause",
    [
        (["--temperature", "10"], "--salinity"),
        (["--temperature", "283", "--salinity", "35"], "283 °C"),
        (["--temperature", "9:1", "--salinity", "35"], "rising"),
        (["--fit", "x"], "weiss"),
        (["--air-pressure", "101"], "hPa"),
        (["--chart", "chart.doc"], ".png"),
    ],
)
def test_look_up_errors(ctdo, words, cause):
    status, out, err = ctdo("solubility", *words)
    assert (status, out) == (2, "")
    assert cause in err


def test_charts(ctdo, tmp_path):
    chart, compare = tmp_path / "a.svg", tmp_path / "b.svg"
    assert ctdo("solubility", "--chart", chart, "--compare", compare, "--unit", "mg/L")[0] == 0
    assert "Oxygen solubility (mg/L)" in chart.read_text()
    assert "weiss" in compare.read_text()
