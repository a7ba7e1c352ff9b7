"""SLEEP on the Pico's own firmware, with simulated sensors that keep their baud rates."""

import gsw
import pytest
from pytest import approx

from ctdo_tools.device.board import payload, set_clock
from ctdo_tools.device.config import board_folder, check
from ctdo_tools.targets.emulators.pico.port import serial_port
from ctdo_tools.targets.simulation import devices
from devtools.wired_pico import WiredPico
from helpers import accuracy, cast
from helpers.support import csv_rows, records
from moorings import tidal_water

NEAR_A_QUARTER_HOUR_S = 1797822900 - 60
POLLED = "SENSORS.pop()\nimport machine\nSLEEP = machine.lightsleep\n"


def fast_tide(time_ms):
    """Its pressure is the emulator's time in minutes, which says which water a record is of."""
    c, t, _, o2 = tidal_water(5 * time_ms)
    return c, t, time_ms / 60_000, o2


def test_the_shipped_mooring_logs_true_values_on_its_battery_and_is_recovered(
    ctdo, need, tmp_path, monkeypatch
):
    """Salinity is by gsw, and saturation by Garcia and Gordon's fit."""
    need("pico")
    board = board_folder.find("mooring")
    config = check.check(board.config.read_bytes(), board.config, board)
    (chosen,) = payload.choices(board, config, minimal=True)
    sensors = [devices.SBE37(fast_tide), devices.Aanderaa4831(fast_tide)]
    with WiredPico(sensors, clock=NEAR_A_QUARTER_HOUR_S) as pico:
        pico.sensors_on_pin = 15
        pico.enter_repl()
        pico.write_files(chosen.files | {"config.py": board.config.read_bytes()})
        pico.plugged, pico.clock_s = False, NEAR_A_QUARTER_HOUR_S
        pico.cut_power()
        pico.run(17 * 60_000 + 5000)
        assert pico.resets == ["power"]

        pico.plugged = True
        pico.run(20_000)
        assert not pico.connected  # its USB clock stops in each sleep
        pico.plugged = False
        pico.cut_power()
        pico.run(10_000)  # a computer that is slow to take up a new device
        pico.plugged = True
        origin_s = pico.clock_s - pico.now_ms / 1000
        monkeypatch.setattr(set_clock, "time", lambda: origin_s + pico.now_ms / 1000)
        with serial_port(pico, tmp_path / "tty") as port:
            status, _, err = ctdo("fetch", port, "--to", tmp_path / "logs")
    assert status == 0, err
    status, out, err = ctdo("replay", tmp_path / "logs", "--check", 0.002)
    assert status == 0, err
    rows = csv_rows(out)
    assert [(row["utc"][11:19], row["flags"]) for row in rows] == [
        ("03:15:00", "0"),
        ("03:30:00", "0"),
    ]
    for row in rows:
        c, t, p, o2 = fast_tide(60_000 * float(row["pressure"]))
        s = gsw.SP_from_C(c, t, p)
        assert float(row["salinity"]) == approx(s, abs=0.002)
        percent = o2 / accuracy.garcia_gordon(s, t) / 0.446596
        assert float(row["o2_sat_pct"]) == approx(percent, abs=0.05)


@pytest.mark.parametrize("freq", ["", "64_000_000", "64_000_000, 64_000_000"])
def test_a_sleep_leaves_the_clocks_as_the_config_set_them(instrument, freq):
    """SPI runs from the UARTs' clock, so the sensor's replies speak for both."""
    first = f"import machine\nmachine.freq({freq})\nSENSORS[0].port.init(9600)\n"
    shown = "ON_RECORD = lambda _: print('Hz', machine.freq())\n"
    pico = instrument(f"{first}{POLLED}{shown}INTERVAL_MS = 20000")
    pico.run(62_000)
    lines = bytes(pico.console).splitlines()
    assert [record["temperature"] for record in records(lines)] == approx(
        [cast.water(pico.now_ms - ms)[1] for ms in (62_000, 42_000, 22_000, 2000)], abs=0.005
    )
    assert len({line for line in lines if line.startswith(b"Hz")}) == 1


def test_output_has_left_before_each_sleep(instrument):
    output = "OUTPUT = UART(1, 9600, tx=Pin(4), rx=Pin(5), txbuf=2048)\n"
    pico = instrument(f"{POLLED}{output}INTERVAL_MS = 10000\nprint('loaded')", until=b"loaded")
    pico.run(76_000)  # past the header's repeat, which takes 0.8 s to send
    sent = b"".join(data for _, data in pico.sent[1])
    assert sent.isascii()
    assert [record["sequence"] for record in records(sent.splitlines())] == list(range(8))
