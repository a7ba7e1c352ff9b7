"""The instrument on the Pico's own firmware. Only the board's time passes in these tests."""

import math

import pytest

from ctdo import flags
from ctdo_tools.data.logs import sentences
from ctdo_tools.device.board import payload
from ctdo_tools.device.config import board_folder, check
from ctdo_tools.targets.simulation import devices
from devtools.wired_pico import WiredPico
from helpers import cast, waters
from helpers.support import ROOT, parsed, records

MINUTE_MS = 60_000


def heard(pico):
    """The whole lines that the computer has read. A damaged one raises."""
    return bytes(pico.console).split(b"\n")[:-1]


def set_usb(pico, state):
    pico.plugged, pico.usb = state != "unplugged", state.replace("unplugged", "open")


def logged(pico):
    """The records in the last log."""
    source = "for x in open('log/' + max(os.listdir('log'))): print(x, end='')"
    return records(cast.on_disk(pico, source).encode().splitlines())


def test_a_power_cut_in_the_middle_of_a_flash_write(instrument):
    pico = instrument("LOG_SYNC_S = 10")
    for writes in (1, 3):
        pico.run(20_000)
        for _ in range(writes):
            pico.run_until(lambda: not pico.writing)
            while not pico.writing:
                pico.step(0.3)
        sent = records(heard(pico))
        pico.cut_power()
        kept = logged(pico)
        assert repr(kept) == repr(sent[: len(kept)])
        assert sent[-1]["time_ms"] - kept[-1]["time_ms"] <= 10_000 + 4000
        pico.console.clear()
    pico.run(10_000)
    cast.assert_true(records(heard(pico)))
    assert pico.resets == ["power"] * 2


HANG = """
import time
_parse = SENSORS[1].parse
def _hang(line):
    while time.ticks_ms() > 9000:
        machine.idle()
    return _parse(line)
import machine
SENSORS[1].parse = _hang
"""


def test_the_watchdog_ends_a_hang(instrument):
    pico = instrument(HANG)
    pico.run_until(lambda: pico.resets, 20_000)
    assert pico.resets == ["watchdog"]
    assert len(records(heard(pico))) <= 3
    pico.console.clear()
    pico.run(7000)
    cast.assert_true(records(heard(pico)))


def test_writes_fall_between_the_sensors_lines(instrument):
    pico = instrument("LOG_SYNC_S = 5")
    erases, overruns = pico.erases, pico.overruns
    pico.run(2 * MINUTE_MS)
    found = records(heard(pico))[1:]
    assert pico.erases - erases > 15
    assert pico.overruns == overruns
    assert len(found) >= 29
    assert found[-1]["time_ms"] == 4000 * len(found)
    assert not any(record["flags"] for record in found)


def test_a_line_that_loses_bytes_to_an_erase_is_dropped(instrument):
    """The optode never falls quiet, and an erase outlasts the UART's FIFO."""
    spy = "_parse = SENSORS[1].parse\nSENSORS[1].parse = lambda x: print(len(x)) or _parse(x)\n"
    pico = instrument(f"{spy}LOG_SYNC_S = 1\nINTERVAL_MS = 2000")
    pico.sensors[1].period_ms, overruns = 89, pico.overruns
    pico.run(30_000)
    lengths = {line for line in heard(pico) if line[:1].isdigit()}
    assert pico.overruns - overruns > 50
    assert len(lengths) == 1
    cast.assert_true(records(heard(pico)))


@pytest.mark.parametrize("usb", ["unread", "unplugged", "closed"])
def test_a_console_that_nobody_reads_never_stalls_sampling(instrument, usb):
    pico = instrument("INTERVAL_MS = 400\nLOG_SYNC_S = 2")
    set_usb(pico, usb)
    pico.run(12_000)
    set_usb(pico, "open")
    pico.run(4000)
    times = [record["time_ms"] for record in logged(pico)]
    assert not pico.resets
    assert times == list(range(0, 400 * len(times), 400))
    assert len(times) > 33
    assert records(heard(pico)[-3:])[-1]["time_ms"] >= times[-1]
    if usb != "unplugged":
        assert len(records(heard(pico))) < 20  # and all are whole


def test_micropythons_own_console_does_stall(instrument):
    """Or the test above would show nothing."""
    pico = instrument("import sys\nOUTPUT = sys.stdout.buffer\nINTERVAL_MS = 400")
    for usb, ms in (("unread", 4000), ("open", 2000)):
        set_usb(pico, usb)
        pico.run(ms)
    last = records(heard(pico)[-1:])[0]
    assert last["time_ms"] > 400 * last["sequence"]
    set_usb(pico, "unplugged")
    before = pico.cycles
    pico.run_until(lambda: pico.cycles > before + 50e6, 3000)  # which only a spin takes


def test_a_bad_config_is_reported_whether_or_not_usb_stays_in(instrument):
    pico = instrument("SENSORS = []", until=b"start-up")
    for usb in ("unplugged", "open"):
        set_usb(pico, usb)
        pico.console.clear()
        pico.run(30_000)
    assert "SENSORS must be" in parsed(heard(pico), sentences.Status)[-1].text


def test_with_ctdo_frozen_in_the_disk_needs_only_two_files(instrument):
    pico = instrument()
    pico.run(MINUTE_MS + 5000)
    cast.assert_true(records(heard(pico)))
    assert len(logged(pico)) >= 14
    assert cast.on_disk(pico, "print(*os.listdir())") == "config.py log main.py"


def test_every_setting_at_once_fits_the_c_stack(need):
    """An RP2040 has 8 KB of it, and each import inside another takes some."""
    need("pico")
    board, path = board_folder.find("rpi_pico"), ROOT / "host_tests/data/released/v1/config.py"
    source = path.read_bytes().replace(b'"full"', b'"freshwater"')  # which imports as it runs
    (chosen,) = payload.choices(board, check.check(source, path, board), minimal=True)
    with WiredPico(cast.sensors()) as pico:
        for sensor in pico.sensors:
            sensor.baud = 115200  # that config leaves MicroPython's default
        pico.enter_repl()
        pico.write_files(chosen.files | {"config.py": source})
        pico.cut_power()
        pico.run(12_000)
        assert records(heard(pico))[-1]["flags"] == flags.OUTSIDE_ENVELOPE


def test_light_sleep_keeps_time_and_feeds_the_watchdog(instrument):
    """On an RP2040 a watchdog that ran out in light sleep would lock the chip up."""
    polled = "SENSORS.pop()\nimport machine\nSLEEP = machine.lightsleep\n"
    pico = instrument(f"{polled}INTERVAL_MS = 20000\nWATCHDOG_MS = 4000")
    pico.run(MINUTE_MS + 1000)
    found = records(heard(pico))
    assert not pico.resets
    assert len(found) == 4
    assert math.isclose(found[-1]["pressure"] - found[0]["pressure"], 2.0, abs_tol=0.01)


STALL = """
import time
_reading, _stalls = SENSORS[0].reading, [5700]
def _stalling(time_ms):
    if time_ms >= 12000 and _stalls:
        time.sleep_ms(_stalls.pop())
    return _reading(time_ms)
SENSORS[0].reading = _stalling
"""


@pytest.mark.parametrize("period_ms", [250, 2000])
def test_lines_that_waited_through_a_stall_are_not_taken_for_new(instrument, period_ms):
    """The faster stream fills the UART's buffer, and its FIFO behind that."""
    pico = instrument(f"{STALL}INTERVAL_MS = 2000\nLOG_FOLDER = None")
    pico.sensors[1].period_ms, overruns = period_ms, pico.overruns
    pico.run(26_000)
    found = records(heard(pico))
    assert len(found) < 13
    assert not found[-1]["flags"]
    assert not pico.resets
    assert (pico.overruns > overruns) == (period_ms == 250)
    cast.assert_true(found)
    with_oxygen = [record for record in found if record["oxygen"] > 0]
    # Its temperature falls steadily, and so dates each reading: 0.001 °C is half a second.
    clocks = [
        (19 - r["optode_temperature"]) * 500_000 - (r["time_ms"] - r["oxygen_age_ms"])
        for r in with_oxygen[1:]
    ]
    assert max(clocks) - min(clocks) < 700


def test_a_lagging_optode_through_a_thermocline(instrument):
    pico = instrument("RESPONSE_TIME_S = 25\nINTERVAL_MS = 2000")
    sea, start_ms = waters.thermocline(), pico.now_ms
    water = waters.sensed(lambda ms: sea(max(0, ms - start_ms) + 10_000))
    pico.sensors = [devices.SBE37(water), devices.Aanderaa4831(water, tau_s=25)]
    pico.run(46_000)
    found = records(heard(pico))[5:]
    assert found[0]["temperature"] - found[-1]["temperature"] > 9.5
    assert [r["o2_sat_pct"] for r in found] == pytest.approx([100] * len(found), abs=0.4)
