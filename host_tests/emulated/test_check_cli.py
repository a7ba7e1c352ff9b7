"""`ctdo check` against the Pico's firmware, with simulated sensors on a bench."""

import re
from datetime import UTC, datetime

import gsw
import pytest
from pytest import approx

from ctdo_tools.device.board import set_clock
from ctdo_tools.targets.simulation import devices
from devtools.simulation.serial_devices import RBR
from helpers import accuracy, pico_commands
from helpers.pico_commands import NOON, SWITCHED

board, command = pico_commands.board, pico_commands.command  # fixtures

CLOCK = """
from machine import I2C
from ctdo.sensors.ds3231 import DS3231
bus = I2C(0, sda=Pin(8), scl=Pin(9))
CLOCK = DS3231(bus)
"""
BATTERY = """
from machine import ADC
EXTRAS = {"battery_v": (lambda: 6 * 3.3 * ADC(26).read_u16() / 65535, 2)}
STOP_BELOW = ("battery_v", 9.0)
"""
SWAPPED_RBR = """
from ctdo.sensors.rbr import RBR
uart = UART(0, 115200, tx=Pin(0), rx=Pin(1), rxbuf=512)
SENSORS[0] = RBR(uart, fields=("temperature", "conductivity", "pressure"), polled=True)
"""
# An EZO-DO and an EZO-RTD, whose replies begin with status 1 as in Atlas's datasheets.
EZO = """
from ctdo.sensors.atlas import EzoDO, EzoEC, EzoRTD
class Bus:
    def writeto(self, address, data):
        if address not in (97, 102):
            raise OSError(5)
    def readfrom(self, address, count):
        return (b"\\1" + {97: b"8.90", 102: b"21.000"}[address] + bytes(count))[:count]
bus, PRESSURE_DBAR = Bus(), 0
thermometer = EzoRTD(bus, %d)
SENSORS = [EzoDO(bus, thermometer), thermometer, EzoEC(bus)]
"""


def air(_):
    """A dry cell at 21 °C, and an optode at 98 % by Garcia and Gordon's fit."""
    return 0.0, 21.0, 0.05, 0.98 * 44.6596 * accuracy.garcia_gordon(0.0, 21.0)


def on_bench(pico, ctd=None, water=air):
    pico.sensors[:] = [ctd or devices.SBE37(water), devices.Aanderaa4831(water)]
    return pico


def report(out):
    """Each part's mark, and its text with its questions."""
    found = re.findall(r"(?m)^(\S+) +(\w+): (.*(?:\n .*)*)", out)
    return {part: mark for mark, part, _ in found}, {part: text for _, part, text in found}


def number(text, name):
    return float(re.search(rf"{name} (-?[\d.]+)", text)[1])


def test_a_good_mooring_passes_and_samples_again(board, command):
    pico = on_bench(board(SWITCHED + CLOCK + BATTERY))
    pico.sensors_on_pin, pico.volts = 15, {26: 2.0}
    assert command(pico, "clock", "--set")[0] == 0
    board(SWITCHED + CLOCK + BATTERY, runs=True)
    status, out, err = command(pico, "check")
    marks, texts = report(out)
    assert status == 0, out + err
    assert marks == dict.fromkeys(["SBE37", "Aanderaa", "clock", "disk", "battery"], "ok") | {
        "computed": "-"
    }, out
    assert texts["SBE37"] == "conductivity 0.0000 mS/cm, temperature 21.000 °C, pressure 0.05 dbar"
    assert number(texts["computed"], "saturation") == approx(98, abs=0.2)
    assert number(texts["battery"], "battery_v") == approx(12, abs=0.02)
    assert "no old logs; space for about" in texts["disk"]
    pico.run_until(lambda: b"$PCTDO" in pico.console)
    pico.enter_repl()
    assert pico.execute("import os; print(os.listdir('log'))").strip() == "['00001.log']"


def test_absent_sensors_an_unset_clock_a_full_disk_and_a_flat_battery_fail(board, command):
    pico = board(CLOCK + BATTERY)
    pico.sensors, pico.volts = [], {26: 1.55}  # 9.3 V is above the limit, but too low for a start
    pico.execute(
        "import os\nos.mkdir('log')\nblock, _, _, _, free = os.statvfs('log')[:5]\n"
        "with open('log/00001.log', 'wb') as file:\n"
        " for _ in range(free - 7):\n  file.write(bytes(block))"
    )
    status, out, err = command(pico, "check", "--wait", 5)
    marks, texts = report(out)
    assert status == 1
    assert marks == dict.fromkeys(["SBE37", "Aanderaa", "clock", "disk", "battery"], "FAIL"), out
    assert "its TX goes to the board's RX (pin 1)" in texts["SBE37"]
    assert "nothing came on UART(1) in 5 s" in texts["Aanderaa"]
    assert "its RX to the board's TX (pin 4)" in texts["Aanderaa"]
    assert "ctdo clock --set" in texts["clock"]
    assert re.search("1 old log of .* no space for the log", texts["disk"])
    assert "must be 9.45" in texts["battery"]
    assert "not ready to seal: SBE37, Aanderaa, clock, disk, battery failed" in err


def test_a_wrong_baud_rate_is_found(board, command):
    pico = on_bench(board(""))
    pico.sensors[0].baud, pico.sensors[1].baud = 19200, 38400
    status, out, _ = command(pico, "check")
    marks, texts = report(out)
    assert status == 1
    for name, baud in (("SBE37", 19200), ("Aanderaa", 38400)):
        assert re.match(r"garbage at 9600 baud: ([89a-f][\da-f] ){8}", texts[name]), out
        assert f"At {baud} baud it gives a reading" in texts[name], out
    assert [marks[part] for part in ("clock", "disk", "battery")] == ["-", "ok", "-"]


def test_a_wrong_i2c_address_lists_those_that_answer(board, command):
    more = "from ctdo.sensors.te import TSYS01\nSENSORS, SALINITY = [TSYS01(bus)], 35\n"
    card = "def LOG_MOUNT():\n raise OSError('no SD card')\n"
    pico = board(CLOCK + more + card)
    assert command(pico, "clock", "--set")[0] == 0
    pico.clock_s = set_clock.time() + 60
    status, out, _ = command(pico, "check")
    marks, texts = report(out)
    assert status == 1
    assert "nothing answers at 0x77 (119). On I2C(0) these answer: 0x68 (104)." in texts["TSYS01"]
    assert (marks["clock"], marks["disk"]) == ("FAIL", "FAIL")
    assert "ahead of this computer" in texts["clock"]
    assert "the card does not mount (no SD card)" in texts["disk"]


@pytest.mark.parametrize("address, mark, words", [(102, "ok", "278.1"), (103, "FAIL", "EzoRTD")])
def test_a_sensor_that_needs_a_thermometer(board, command, address, mark, words):
    status, out, _ = command(board(EZO % address), "check")
    marks, texts = report(out)
    assert status == 1
    assert (marks["EzoDO"], marks["EzoRTD"]) == (mark, mark), out
    assert words in texts["EzoDO"]  # 8.90 mg/L, at 31.9988 g/mol
    assert "these answer: 0x61 (97), 0x66 (102)." in texts["EzoEC"]


def test_swapped_rbr_fields_are_questioned(board, command):
    pico = on_bench(board(SWAPPED_RBR), RBR(air))
    status, out, _ = command(pico, "check")
    marks, texts = report(out)
    assert (status, marks["RBR"], marks["Aanderaa"]) == (0, "?", "?"), out
    assert "conductivity 21.0000 mS/cm, temperature 0.000 °C" in texts["RBR"]
    assert "Is `fields` in the order" in texts["RBR"]
    assert "thermometers are 21.0 °C apart" in texts["Aanderaa"]
    assert number(texts["computed"], "salinity") == approx(gsw.SP_from_C(21, 0, 0.05), abs=1e-3)


def test_a_slow_optode_is_read_and_a_dry_pump_is_not_run(board, command):
    def line(_):
        now = datetime.fromtimestamp(set_clock.time(), UTC)
        return f"21.0000, 0.00000, 0.050, {now:%d %b %Y, %H:%M:%S}\r\n".encode()

    pumped = "SENSORS[0] = SBE37(SENSORS[0].port, pumped=True)\nCLOCK = SENSORS[0]\n"
    pico = on_bench(board(pumped), devices.SBE37(air, pumped=True))
    pico.sensors[0].line, pico.sensors[1].period_ms = line, 14_000
    pico.write_files({"ctdo.clock": b"%d" % (NOON + 3600)})
    status, out, _ = command(pico, "check")
    marks, texts = report(out)
    assert (status, marks["SBE37"], marks["Aanderaa"], marks["clock"]) == (1, "ok", "?", "FAIL"), (
        out
    )
    assert "stream too slowly" in texts["Aanderaa"]
    assert "has gone back" in texts["clock"]
    sent = b"".join(data for _, data in pico.sent[0])
    assert b"TS\r" in sent
    assert b"TPS" not in sent


def test_text_that_is_no_reading_is_shown_and_a_wrong_salinity_setting_fails(board, command):
    pico = on_bench(board(""))
    pico.sensors[0].line = lambda _: b"21.0000, 0.00000, 01 Jan 2021, 00:00:00\r\n"
    pico.sensors[1].salinity = 35.0
    status, out, _ = command(pico, "check")
    marks, texts = report(out)
    assert (status, marks["SBE37"], marks["Aanderaa"]) == (1, "FAIL", "FAIL"), out
    assert "4 fields, and `fields` names 5" in texts["SBE37"]
    assert "21.0000, 0.00000, 01 Jan 2021" in texts["SBE37"]
    assert "set salinity_setting=35" in texts["Aanderaa"]


@pytest.mark.parametrize("wait", ["0", "nan", "1e9"])
def test_a_senseless_wait_is_refused(ctdo, tmp_path, wait):
    status, _, err = ctdo("check", tmp_path / "no port", "--wait", wait)
    assert status == 2
    assert "--wait must be" in err
