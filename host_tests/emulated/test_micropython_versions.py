"""The oldest and newest MicroPython that the README claims, in double precision."""

import pytest
from pytest import approx

from ctdo_tools.targets.registry import open_target
from helpers import accuracy
from helpers.support import ROOT, csv_rows, records

pytestmark = pytest.mark.parametrize("version", ["1.23", "1.29"])
COLUMNS = ("Conductivity (mS/cm)", "Temperature (degC)", "Pressure (dbar)", "Oxygen (umol/L)")


def test_the_published_check_values_hold(ctdo, need, version):
    need(version)
    status, out, _ = ctdo("verify", "--on", version)
    assert f"MicroPython {version}." in out
    assert (status, out.splitlines()[-1]) == (0, "37 within their limits, 0 missed"), out


def test_compute_agrees_with_gsw_and_seawater(on, version):
    """To the README's bounds."""
    errors, _ = accuracy.errors(on(version), accuracy.samples(2000, (2, 42)))
    assert all(errors.max(axis=0) < (2e-5, 3e-5, 2e-6, 2e-6))


def test_the_demo_logs_the_casts_own_values(need, version):
    need(version)
    cast = csv_rows((ROOT / "examples/simulated_cast.csv").read_text().partition("\n")[2])
    rows = [tuple(float(row[name]) for name in COLUMNS) for row in cast]
    files = {
        "main.py": (ROOT / "firmware/main.py").read_text(),
        "config.py": (ROOT / "boards/rpi_pico/config.py").read_text() + 'KERNEL = "full"\n',
    }
    with open_target(version) as board:
        for name, text in files.items():
            board.run(f"with open({name!r}, 'w') as file:\n file.write({text!r})")
        live = board.run(
            f"from ctdo_tools.targets.simulation import demo\ndemo.play({rows}, 4000, 1e9)"
        )
        logged = board.run("print(open('log/00001.log').read())")
    found = records(logged.encode().splitlines())
    assert repr(found) == repr(records(live.encode().splitlines()))
    assert len(found) == 125
    assert found[-1]["salinity"] == approx(float(cast[-1]["Salinity"]), abs=2e-4)
    assert found[-1]["o2_sat_pct"] == approx(float(cast[-1]["Oxygen saturation (%)"]), abs=0.1)
