"""`ctdo flash --check`: what each port refuses, and what a minimal install holds."""

import ast
import re
import shutil
import subprocess
import sys

import pytest

from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import payload
from ctdo_tools.device.config import board_folder, run_config
from ctdo_tools.device.config import check as config_check
from ctdo_tools.device.transport import mpy_compiler
from helpers.support import ROOT, edit

FITTED = {"oxygen": {"inputs": [("oxygen", 0)], "terms": [(1.05, 1)]}}
LONE = {"salinity_setting": 35, "depth": None}
RTC = "import machine\nCLOCK = machine.RTC()\n"
ON_THE_BUS = "from ctdo.sensors.ds3231 import DS3231\nCLOCK = DS3231(bus)\n"


@pytest.fixture
def check(ctdo, tmp_path):
    def run(name, more):
        folder = shutil.copytree(ROOT / "boards" / name, tmp_path / name)
        with (folder / "config.py").open("a") as config:
            config.write(f"from machine import I2C, SPI, UART, Pin\n{more}\n")
        return ctdo("flash", folder, "--check")

    return run


@pytest.mark.parametrize(
    "name, more, cause",
    [
        ("pyboard", "OUTPUT = UART(1, 115200, txbuf=2048)", "on stm32, UART has no `txbuf`"),
        ("pyboard", "UART(1).init(9600, tx=Pin('X9'))", "UART has no `tx`"),
        ("pyboard", "I2C(1, scl=Pin('X9'), sda=Pin('X10'))", "I2C has no `scl`"),
        ("pyboard", "UART(0, 9600)", "has no UART(0). It has 1, 2, 3, 4, 6"),
        ("pyboard", "Pin(5)", 'as in Pin("X1")'),
        ("pyboard", "import rp2", "stm32 port has no module rp2"),
        ("rpi_pico", "import pyb", "rp2 port has no module pyb"),
        ("rpi_pico", "from machine import SDCard", "cannot import name 'SDCard'"),
        ("rpi_pico", "UART(1, tx=Pin(0))", "tx of UART(1). On the rp2040 use 4, 8, 20, 24"),
        ("rpi_pico2", "UART(0, tx=Pin(5))", "On the rp2350 use 0, 2, 12"),
        ("esp32", "UART(1, tx=35)", "pin 35 cannot be tx"),
        ("esp32", "Pin(24)", "the esp32 has no pin 24"),
        ("esp32", "SPI(0)", "has no SPI(0)"),
    ],
)
def test_what_a_port_would_refuse(check, name, more, cause):
    """From each port's machine_uart.c, machine_i2c.c, machine_spi.c and pin tables at 1.25."""
    status, _, err = check(name, more)
    assert status == 2
    assert cause in err
    assert "config.py, line" in err


@pytest.mark.parametrize(
    "name, more, warning",
    [
        ("pyboard", "OUTPUT = UART('XB', 115200)", ""),
        ("pyboard", "OUTPUT = UART(1, 9600)", "the header will stop sampling for"),
        ("pyboard", "I2C(-1, scl=Pin('X9'), sda=Pin('X10'))", ""),
        ("esp32", "OUTPUT = UART(1, tx=4, rx=34, rts=-1, txbuf=2048)", ""),
        ("esp32", "OUTPUT = UART(1, tx=4)", "give UART(1) txbuf=2048"),
        ("mooring", "", ""),
        ("profiler", "", ""),
        ("rpi_pico", "import machine\nCLOCK = machine.RTC()", "use a DS3231"),
        ("esp32", "COMMANDS = UART(1, tx=4)", "give UART(1) txbuf=2048"),
        ("esp32", f"{RTC}SLEEP = machine.lightsleep", "RTC drifts by minutes in sleep"),
        ("esp32", RTC, ""),
        ("rpi_pico2", "SENSORS[0] = RBR(SENSORS[0].port, generation=4)", "give `schedule`"),
        ("esp32", f"{ON_THE_BUS}POWER = Pin(4)", "may clamp the bus"),
        ("esp32", ON_THE_BUS, ""),
        ("rpi_pico", "SENSORS[0].pumped = None", "give pumped=True for an SMP"),
        ("rpi_pico", f"OXYGEN_GAIN = 1.05\nCALIBRATION = {FITTED}", "corrected twice"),
        ("rpi_pico2", f"SENSORS[1] = RBR(UART(1, rxbuf=512), ('oxygen',), True, {LONE})", "depth"),
        ("rpi_pico", "try:\n    import pyb\nexcept ImportError:\n    Pin('LED')", ""),
    ],
)
def test_what_a_port_would_take(check, name, more, warning):
    status, _, err = check(name, more)
    assert status == 0
    assert warning in err
    assert err.count("warning") == bool(warning)


@pytest.mark.parametrize(
    "chip, source, cause",
    [
        ("esp32s3", "I2C(0, scl=Pin(22), sda=Pin(21))", "the esp32s3 has no pin 22"),
        ("esp32s3", "UART(2, tx=Pin(47), rx=Pin(40))", ""),
        ("esp32s2", "UART(1, tx=Pin(46))", "pin 46 cannot be tx"),
        ("esp32c3", "Pin(22)", "the esp32c3 has no pin 22"),
        ("esp32c3", "SPI(2)", "has no SPI(2)"),
        ("esp32c6", "SDCard(slot=2)", "needs slot=2, sck, mosi, miso and cs"),
        ("esp32c6", "SDCard(slot=2, sck=6, mosi=7, miso=2, cs=22)", ""),
    ],
)
def test_the_other_esp32_chips(ctdo, tmp_path, chip, source, cause):
    """From machine_pin.h, machine_hw_spi.c and machine.SDCard.rst at 1.25."""
    folder = shutil.copytree(ROOT / "boards/esp32", tmp_path / "mine")
    edit(folder / "board.toml", 'chip = "esp32"', f'chip = "{chip}"')
    edit(folder / "config.py", "scl=Pin(22), sda=Pin(21)", "scl=Pin(9), sda=Pin(8)")
    edit(folder / "config.py", "import I2C, Pin", f"import I2C, SPI, UART, Pin, SDCard\n{source}")
    status, _, err = ctdo("flash", folder, "--check")
    assert status == (2 if cause else 0)
    assert cause in err


def test_a_picos_estimate_says_that_a_pico_w_has_less(ctdo):
    assert "a Pico W has 848" in ctdo("flash", "mooring", "--check")[2]
    assert "a Pico W has 848" in ctdo("plan", "mooring")[1]


def test_the_check_and_the_picos_firmware_refuse_the_same(on, tmp_path):
    roles = {"UART": "tx rx cts rts", "I2C": "scl sda", "SPI": "sck mosi miso"}
    calls = [
        f"{kind}({number}, {role}={pin})"
        for kind, names in roles.items()
        for role in names.split()
        for number, pin in [(n % 2, n // 2) for n in range(62)] + [(2, 0)]
    ]
    calls += ["UART(0, rxbuf=32767)", "UART(0, rxbuf=32766)", "UART(0, buffer=1)", "Pin(30)"]
    calls += ["UART(0, tx=Pin('GP12'))", "UART(0, tx=Pin('GP13'))", "I2C(0, rate=1)", "Pin(29)"]
    head = "from machine import I2C, SPI, UART, Pin\n"
    attempt = "def ok(x):\n try:\n  eval(x)\n except Exception:\n  return 0\n return 1\n"
    on_board = on("pico").run(f"{head}{attempt}print(*map(ok, {calls}))").split()

    def ok(call):
        try:
            run_config.run(
                (head + call).encode(), tmp_path, run_config.MockHardware("rp2", "rp2040")
            )
        except UserError:
            return "0"
        return "1"

    assert [call for call, got in zip(calls, on_board, strict=True) if ok(call) != got] == []
    assert 50 < on_board.count("1") < 200


def test_the_log_space_is_given_in_records_and_days(check):
    """test_pico_cli fills a disk to check the count."""
    estimate = re.search(
        r"([\d,]+) records: (\d+) days", check("rpi_pico", "INTERVAL_MS *= 225")[2]
    )
    assert int(estimate[1].replace(",", "")) / 96 == pytest.approx(int(estimate[2]), rel=0.02)
    assert "MB a day: 350,000 records" in check("pyboard", "")[2]  # four a second


def test_a_board_toml_of_the_first_release_still_serves(ctdo, tmp_path):
    folder = shutil.copytree(ROOT / "boards/rpi_pico", tmp_path / "old")
    (folder / "board.toml").write_text('port = "rp2"\narch = "armv6m"\n')
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 0
    assert "give disk_kb" in err


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("1408", '"1408"', "`disk_kb` must be a whole number"),
        ("1408", "100", "KB too small"),
        ('"rp2040"', '"RP2"', "`chip` must be one of rp2040"),
        ("arch =", "ark =", "must give `arch`"),
    ],
)
def test_a_bad_board_toml(ctdo, tmp_path, old, new, cause):
    folder = shutil.copytree(ROOT / "boards/rpi_pico", tmp_path / "mine")
    edit(folder / "board.toml", old, new)
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 2
    assert cause in err


RUN_ALONE = """
import sys, types
from unittest.mock import MagicMock
for name in ("machine", "pyb", "vfs"):
    sys.modules[name] = MagicMock()
import config
from ctdo.instrument import _console, log, startup
from ctdo.instrument.loop import Instrument
from ctdo.kernels import load, off_table
time = types.SimpleNamespace(ticks_ms=int, ticks_diff=max, gmtime=lambda: (0,) * 6)
off_table(38.0, 10.0, 0.0, 250.0, (0,) * 6)
instrument = Instrument(vars(config), time)
for inputs in ([38.0, 10.0, 100.0, 250.0, 10.0, 30.0, 900], [float("nan")] * 7):
    instrument._pipeline.process(1000, inputs)
getattr(config, "later", int)()
"""
LATER = """
def later():
    import ctdo
    from ctdo.solubility import Fit
    return Fit("weiss").flags(35, 10), Fit("green-carritt"), ctdo.scor
KERNEL = "coastal"
OPTODE = dict({"C%dCoef" % n: (1, 0, 0, 0) for n in range(5)}, equation="3830")
"""


@pytest.mark.parametrize(
    "config, more, absent",
    [
        ("boards/rpi_pico", "", "atlas ocean calibration dynamic solubility"),
        ("boards/esp32", "", "seabird aanderaa"),
        ("host_tests/data/released/v1", "", "atlas rbr ocean"),
        ("boards/rpi_pico", LATER, "atlas ocean dynamic"),
    ],
)
def test_a_minimal_install_is_enough_and_little_more(tmp_path, config, more, absent):
    board, text = board_folder.find("rpi_pico" if "esp" not in config else "esp32"), ROOT / config
    source = (text / "config.py").read_bytes() + more.encode()
    (files,) = payload.choices(board, config_check.check(source, text / "config.py", board), True)
    (tmp_path / "config.py").write_bytes(source)
    (tmp_path / "uctypes.py").write_text("UINT32 = 0")
    for name, path in mpy_compiler.firmware_sources().items():
        if name.removesuffix("py") + "mpy" in files.files:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, tmp_path / name)
            assert path.stem not in absent.split()
            if path.stem == "rp2040":  # which imports nothing of ctdo's, and only on its chip
                (tmp_path / name).write_text("from ctdo import compute")
    command = [sys.executable, "-S", "-c", RUN_ALONE]  # with no other ctdo to be found
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def test_no_new_import_by_a_name_that_is_worked_out():
    """A minimal install follows these by `imports.watching` or `imports._IMPORTS_BY_NAME`.

    A new one that neither sees would fail under water.
    """
    found = set()
    for name, path in mpy_compiler.firmware_sources().items():
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.Call(ast.Name("__import__"), [ast.Name() | ast.BinOp(), *_]):
                    found.add(mpy_compiler.module_name(name))
    assert found == {"ctdo", "ctdo.instrument._calibration", "ctdo.kernels", "ctdo.solubility"}
