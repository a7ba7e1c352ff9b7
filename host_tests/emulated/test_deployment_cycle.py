"""Two deployments of one emulated Pico, from flash to export, with simulated sensors and clock."""

import io
import shutil

import gsw
import pandas as pd
from pytest import approx

from ctdo import flags
from ctdo_tools.device.board import set_clock
from ctdo_tools.targets.emulators.pico.port import serial_port
from ctdo_tools.targets.simulation import devices
from devtools.wired_pico import WiredPico
from helpers.pico_commands import NOON
from helpers.support import ROOT

MORE = """
from machine import I2C
from ctdo.sensors.ds3231 import DS3231
CLOCK = DS3231(I2C(0, sda=Pin(8), scl=Pin(9)))
LOG_FORMAT, LOG_SYNC_S = "packed", 5
"""
YEAR_2000_S = 946684800
SITES = {"offshore": (35.0, 8.0, 60.0), "harbour": (28.0, 15.0, 6.0)}  # salinity, °C, dbar


class Site:
    """Water that warms by a degree an hour, so that each row's temperature tells its true time."""

    def __init__(self):
        self.name = None

    def __call__(self, time_ms):
        if not self.name:
            return 0.0, 21.0, 0.05, 272.0  # air
        salinity, t, p = SITES[self.name]
        t += time_ms / 3.6e6
        return float(gsw.C_from_SP(salinity, t, p)), t, p, 250.0 + time_ms / 1e5


def test_two_deployments_of_one_board(ctdo, need, tmp_path, monkeypatch):
    need("pico")
    folder, logs = shutil.copytree(ROOT / "boards/rpi_pico", tmp_path / "mine"), tmp_path / "logs"
    config, water = (folder / "config.py").read_text(), Site()
    with WiredPico([devices.SBE37(water), devices.Aanderaa4831(water)], clock=0) as pico:
        monkeypatch.setattr(set_clock, "time", lambda: NOON + pico.now_ms / 1000)

        def command(*words):
            pico.resets.clear()
            with serial_port(pico, tmp_path / "tty") as port:
                status, out, err = ctdo(*words, port)
            assert status == 0, out + err
            pico.run_until(lambda: pico.resets, 1000)
            pico.usb = "open"
            return out + err

        for name in SITES:
            (folder / "config.py").write_text(f"{config}{MORE}NAME = {name!r}\n")
            assert "ctdo check" in command("flash", folder, "--minimal", "--port")
            assert "FAIL" not in command("check")
            pico.cut_power(5000)
            water.name = name
            pico.run(70_000)
            if name == "harbour":  # a brown-out with a dead coin cell
                pico.cut_power(10_000)
                pico.clock_s = YEAR_2000_S
                pico.run(30_000)
            water.name = None
            command("fetch", "--erase", "--to", logs)
            pico.run(10_000)  # on the bench, under the old name

    assert not list(logs.glob("*-2.*"))
    status, _, err = ctdo("export", logs, "-o", tmp_path / "both.csv")
    assert (status, err.count(" on board ")) == (2, 2), err
    for name, (salinity, began_c, dbar) in SITES.items():
        path = tmp_path / f"{name}.csv"
        status, _, err = ctdo("export", logs, "--name", name, "--as", "series", "-o", path)
        assert status == 0, err
        assert f"# title: {name}\n" in path.read_text("utf-8")
        assert "spread linearly" in err or name == "harbour"
        rows = pd.read_csv(io.StringIO(path.read_text("utf-8")), comment="#")
        is_fresh = rows["flags"] & flags.REPEATED == 0  # or its water is of an earlier time
        wet = rows[(rows["pressure_dbar"] > 1) & is_fresh]
        assert len(wet) >= 10
        assert list(wet["pressure_dbar"]) == approx([dbar] * len(wet), abs=0.01)
        assert list(wet["salinity"]) == approx([salinity] * len(wet), abs=0.002)
        utc = pd.to_datetime(wet["utc"], format="ISO8601")
        true_s = NOON + 3600 * (wet["temperature_c"] - began_c)
        assert [each.timestamp() for each in utc] == approx(list(true_s), abs=2)
    assert set(wet["utc_reconstructed"]) == {0, 1}
