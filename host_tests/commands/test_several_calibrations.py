"""--calibration, given more than once."""

import json
import re

import pytest
from pytest import approx

from helpers import exported
from helpers.support import ROOT, csv_rows

LOG = ROOT / "examples/simulated_mooring.log"
CONFIG = """
from machine import UART
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.seabird import SBE37
SENSORS = [SBE37(UART(0, 9600)), Aanderaa(UART(1, 9600))]
"""


def shifted(channel, by):
    return f"CALIBRATION = { ({channel: {'inputs': [(channel, 0)], 'terms': [(by, 0), (1, 1)]}}) }"


@pytest.fixture
def files(tmp_path):
    def write(*texts):
        for name, text in zip("abc", texts, strict=False):
            (tmp_path / f"{name}.py").write_text(text + "\n")
        return [f"--calibration={tmp_path}/{name}.py" for name in "abc"[: len(texts)]]

    return write


@pytest.fixture
def export(ctdo, tmp_path, files):
    def run(*texts):
        rows, err = exported.export(ctdo, tmp_path, LOG, "--started=2026-06-01", *files(*texts))
        text = (tmp_path / "out.csv").read_text(encoding="utf-8")
        return rows, json.loads(re.search(r"ctdo_config\W+?({.*})", text)[1]), err, text

    return run


def test_each_channel_keeps_its_calibration(export):
    rows, _, err, text = export(shifted("temperature", 0.5), shifted("pressure", 2))
    assert (rows.temperature_c[0], rows.pressure_dbar[0]) == approx((11.5, 22))
    assert "differ" not in err.replace("difference", "")
    assert "a.py, b.py" in text


def test_limits_merge_by_channel_and_by_test(export):
    _, config, err, _ = export(
        'LIMITS = {"salinity": {"suspect": (30, 36)}, "oxygen": {"spike": (5, 9)}}',
        'LIMITS = {"salinity": {"fail": (20, 40)}, "oxygen": {"spike": [5, 9]}}',
    )
    salinity = {"suspect": [30, 36], "fail": [20, 40]}
    assert config["limits"] == {"salinity": salinity, "oxygen": {"spike": [5, 9]}}
    assert "differ in" not in err


def test_the_later_wins_a_conflict_with_a_warning(export):
    rows, _, err, _ = export(shifted("pressure", 1), shifted("pressure", 2))
    assert rows.pressure_dbar[0] == approx(22)
    assert re.search(r"a.py and \S+b.py differ in CALIBRATION\['pressure'\]", err)


@pytest.mark.parametrize("order", [1, -1])
def test_a_configs_defaults_give_way(export, order):
    mine = f"OXYGEN_GAIN = 1.2\nAIR_HPA = 990\n{shifted('pressure', 2)}"
    rows, config, err, _ = export(*[mine, CONFIG][::order])
    assert (config["oxygen_gain"], config["air_hpa"], rows.pressure_dbar[0]) == (1.2, 990, 22)
    assert "differ in" not in err


def test_a_configs_altitude_is_no_default(export):
    _, config, err, _ = export("AIR_HPA = 990", CONFIG + "ALTITUDE_M = 1000")
    assert config["air_hpa"] == approx(899, abs=3)
    assert "differ in AIR_HPA" in err


def test_replay_and_bottles_take_them_all(ctdo, files):
    words = files("OXYGEN_GAIN = 2.1", 'LIMITS = {"oxygen": {"spike": None}}')
    row = csv_rows(ctdo("replay", LOG, *words)[1])[0]
    assert float(row["o2_umol_kg"]) == approx(2 * float(row["board_o2_umol_kg"]), abs=0.01)
    _, out, _ = ctdo("bottles", LOG, ROOT / "examples/simulated_bottles.csv", *words)
    assert "the log's 0 and 2.1" in out
