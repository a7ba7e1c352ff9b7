"""The Pico 2's shipped config on its own firmware, with simulated sensors."""

import shutil

from ctdo_tools.targets.emulators.pico.port import serial_port
from devtools.simulation import serial_devices
from devtools.wired_pico import WiredPico
from helpers import cast
from helpers.support import ROOT, csv_rows, records

SLEEP = "import machine\nSLEEP = machine.lightsleep\nINTERVAL_MS = 5000\nLOG_SYNC_S = 5\n"


def heard(pico, ms):
    pico.usb = "open"
    pico.console.clear()
    pico.run(ms)
    return records(bytes(pico.console).split(b"\n")[1:-1])


def assert_true(found):
    """An RBR's pressure includes the air's."""
    cast.assert_true([record | {"pressure": record["pressure"] - 10.1325} for record in found])


def test_flash_sample_sleep_lose_power_and_fetch(ctdo, need, tmp_path):
    need("pico2")
    folder, tty = shutil.copytree(ROOT / "boards/rpi_pico2", tmp_path / "mine"), tmp_path / "tty"
    with WiredPico(
        [serial_devices.RBR(cast.water), serial_devices.SBE63(cast.water)], firmware="pico2"
    ) as pico:
        with serial_port(pico, tty) as port:
            status, _, err = ctdo("flash", "rpi_pico2", "--minimal", "--port", port)
        assert status == 0, err
        awake = heard(pico, 12_000)
        assert len(awake) >= 5
        assert {record["flags"] for record in awake} == {0}
        assert b'"kernel":"fpu"' in pico.console
        assert_true(awake)

        with (folder / "config.py").open("a") as config:
            config.write(SLEEP)
        with serial_port(pico, tty) as port:
            status, _, err = ctdo("flash", folder, "--minimal", "--port", port)
        assert status == 0, err
        pico.plugged = False
        pico.run(60_000)
        pico.run_until(lambda: pico.writing)
        assert pico.asleep_ms > 15_000
        pico.plugged = True
        pico.cut_power()
        pico.run(3000)
        with serial_port(pico, tty) as port:
            status, _, err = ctdo("fetch", port, "--to", tmp_path / "logs")
        assert status == 0, err
        assert pico.resets[:3] == ["reset", "reset", "power"]

    slept = records((tmp_path / "logs/00002.log").read_bytes().splitlines())
    assert [(r["time_ms"], r["flags"]) for r in slept[:11]] == [(5000 * n, 0) for n in range(11)]
    assert_true(slept)
    status, out, err = ctdo("replay", tmp_path / "logs", "--check", 0.002)
    assert status == 0, err
    assert len(csv_rows(out)) >= len(awake) + len(slept)
