"""`ctdo demo`, with its plain view."""

import subprocess
import sys

import pytest

from ctdo_tools.data.logs import sentences
from helpers.support import ROOT, csv_rows


def test_the_demo_shows_the_values_in_the_casts_file(ctdo, need, tmp_path):
    need("float32")
    status, out, _ = ctdo("demo", "--speed", 1e6, "--save", tmp_path / "demo.log")
    assert status == 0
    assert "Simulated cast" in out
    assert "float32 MicroPython" in out
    cast = csv_rows((ROOT / "examples/simulated_cast.csv").read_text().partition("\n")[2])
    last = sentences.parse((tmp_path / "demo.log").read_text().splitlines()[-1]).values
    assert last["salinity"] == pytest.approx(float(cast[-1]["Salinity"]), abs=2e-4)
    assert last["o2_sat_pct"] == pytest.approx(float(cast[-1]["Oxygen saturation (%)"]), abs=0.1)


def test_the_demo_falls_back_on_cpython_and_says_so(tmp_path):
    command = [sys.executable, "-m", "ctdo_tools", "demo", "--speed", "1e6"]
    ran = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert "on CPython" in ran.stdout, ran.stderr
    assert "records: 125" in ran.stdout, ran.stderr
