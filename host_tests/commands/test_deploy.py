"""What the commands for a board do before they reach one, and the demo."""

import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from mpremote import transport_serial
from serial.tools import list_ports

from ctdo_tools.common import posix
from ctdo_tools.common.encodings import read_source
from ctdo_tools.common.errors import TargetError
from ctdo_tools.data.logs import sentences
from ctdo_tools.device.config import board_folder
from ctdo_tools.device.live.plain import Readout
from ctdo_tools.device.transport import find_port, mpy_compiler, serial_port
from ctdo_tools.targets import serial_board
from ctdo_tools.targets.emulators import source
from devtools.bench import application
from helpers.support import ROOT, csv_rows, edit
from rigs import Rig

BUS = "from machine import I2C\nbus = I2C"
BOARDS = ("rpi_pico", "rpi_pico2", "pyboard", "esp32")


@pytest.mark.parametrize("name", BOARDS)
def test_each_shipped_config_is_sound_and_compiles(ctdo, name):
    status, _, err = ctdo("flash", name, "--check")
    assert status == 0
    assert "is sound" in err
    assert "warning" not in err


# From each port's makefile or CMakeLists.txt.
FREEZES_FOR = {"rp2": "armv6m", "stm32": "armv7m", "esp32": "xtensawin"}


@pytest.mark.parametrize("name", BOARDS)
def test_each_manifest_compiles_as_its_port_would(need, tmp_path, name):
    """With MicroPython's own tool and compiler, as far as the C that goes into the firmware."""
    need("pico")
    tree, board = source.with_rp2_libraries(), board_folder.find(name)
    (tmp_path / "genhdr").symlink_to(need("m4f").parent / "genhdr")
    variables = {"MPY_DIR": tree, "PORT_DIR": tree / "ports" / board.port}
    variables["MPY_LIB_DIR"] = tree / "lib/micropython-lib"
    command = [sys.executable, tree / "tools/makemanifest.py", "-o", tmp_path / "frozen.c"]
    command += [word for pair in variables.items() for word in ("-v", "{}={}".format(*pair))]
    command += [
        "-b",
        tmp_path,
        f"-f-march={FREEZES_FOR[board.port]}",
        board.folder / "manifest.py",
    ]
    environment = os.environ | {"MICROPY_MPYCROSS": str(source.mpy_cross())}
    ran = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    frozen = set(re.findall(r'"(ctdo/\S+)\\0"', (tmp_path / "frozen.c").read_text()))
    absent = set() if board.arch == mpy_compiler.FPU_ARCH else {"ctdo/kernels/fpu.py"}
    assert frozen == set(mpy_compiler.firmware_sources()) - absent


@pytest.mark.parametrize("name", BOARDS[1:])
def test_each_other_config_gives_good_records_on_micropython(need, monkeypatch, name):
    """`on_qemu` raises unless it does. The Pico's config has tests on its own firmware."""
    need("m4f")
    monkeypatch.setattr(application, "_WEIGH_MS", 5000)
    assert application.on_qemu(name, 110_000) > 0


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "boards/rpi_pico", tmp_path / "mine")


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("INTERVAL_MS", "INTERVAL_S", "INTERVAL_S is not a setting"),
        ('"S/m"', '"mho"', "conductivity_unit must be one of"),
        (
            "salinity_setting=0",
            "salinity=0",
            "Aanderaa has no setting 'salinity'. It has check_sal",
        ),
        ('KERNEL = "rp2040"', 'KERNEL = "fpu"', "needs an Arm FPU"),
        ("NAME =", "NAME = =", "config.py, line"),
        ('NAME = "pico"', "match 1:\n    case 1: pass", "cannot compile config.py, line 8"),
        ('NAME = "pico"', "BUS = UART(0)", "BUS is not a setting"),
    ],
)
def test_a_bad_config_never_reaches_the_board(ctdo, folder, old, new, cause):
    edit(folder / "config.py", old, new)
    status, _, err = ctdo("flash", folder, "--port", "/no/such/port")
    assert status == 2
    assert cause in err
    assert err.count("\n") == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_on_windows(ctdo, folder, encoding):
    text = (folder / "config.py").read_text().replace("pico", "µ").replace("\n", "\r\n")
    (folder / "config.py").write_bytes(text.encode(encoding))
    assert ctdo("flash", folder, "--check")[0] == 0
    assert read_source(folder / "config.py") == text.encode()


@pytest.mark.parametrize(
    "old, new, doubt",
    [
        (
            "NAME =",
            f"{BUS}(0, scl=Pin(1))\nNAME =",
            "pin 1 is both rx of UART(0) and scl of I2C(0)",
        ),
        ("NAME =", f"{BUS}(0, scl=5)\nNAME =", "pin 5 is both rx of UART(1) and scl of I2C(0)"),
        (
            "UART(1, 9600, tx=Pin(4), rx=Pin(5)",
            "UART(0, 9600",
            "SBE37 and Aanderaa both read UART(0)",
        ),
        ("Pin(5), rxbuf=512", "Pin(5)", "Aanderaa may lose bytes: give UART(1) rxbuf=512"),
        ("NAME =", "CALIBRATION = {}\nCALIBRATION = {}\nNAME =", "lines 8 and 9"),
    ],
)
def test_a_doubtful_config_draws_a_warning(ctdo, folder, old, new, doubt):
    edit(folder / "config.py", old, new)
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 0
    assert doubt in err
    assert err.count("warning") == 1


@pytest.mark.parametrize(
    "mpy, arch, cause",
    [(5, None, "format 5"), (0x1306, "armv7emsp", "armv6m"), (0x1E06, "armv7emsp", "6.2")],
)
def test_a_board_that_cannot_load_the_files_is_refused(mpy, arch, cause):
    with pytest.raises(TargetError, match=cause):
        serial_board.check_mpy(type("Repl", (), {"run": lambda *_: str(mpy)})(), arch)


def test_the_only_usb_port_is_waited_for(monkeypatch):
    looks = iter([[], [], [SimpleNamespace(device="/dev/ttyACM0", vid=0x2E8A)]])
    monkeypatch.setattr(list_ports, "comports", lambda: next(looks))
    monkeypatch.setattr(serial_port, "WAIT_S", 600)
    assert find_port.port(None) == "/dev/ttyACM0"


def test_a_port_that_never_comes(ctdo, monkeypatch):
    monkeypatch.setattr(serial_port, "WAIT_S", 0)
    for words in (["monitor"], ["fetch"], ["verify", "--on"]):
        status, _, err = ctdo(*words, "/no/such/port")
        assert status == 2
        assert "cannot open /no/such/port" in err
        assert "disconnect its battery" in err
    monkeypatch.setattr(list_ports, "comports", list)
    assert "disconnect its battery" in ctdo("fetch")[2]


@pytest.mark.parametrize("target", ["float32", "pico", "m0"])
def test_on_windows_an_emulator_says_what_it_needs(ctdo, monkeypatch, target):
    monkeypatch.setattr(posix, "sys", SimpleNamespace(platform="win32"))
    status, _, err = ctdo("verify", "--on", target)
    assert status == 2
    assert "needs Linux, macOS or WSL" in err


def test_the_monitor_opens_an_esp32_on_windows_and_does_not_reset_it(ctdo, monkeypatch):
    """Espressif's circuit resets the chip when RTS is set and DTR is not. On Windows a CP210x
    sets RTS first as it opens, and clears DTR first as it closes."""

    class Cp210x:
        lines, wanted, resets, is_open = {"dtr": False, "rts": False}, {}, [], False
        in_waiting = 0

        def __setattr__(self, name, value):
            self.wanted[name] = value
            if self.is_open:
                self.lines[name] = value
                self.resets.append(self.lines["rts"] and not self.lines["dtr"])

        def open(self):
            Cp210x.is_open = True
            self.rts, self.dtr = self.wanted.get("rts", True), self.wanted.get("dtr", True)

        def close(self):
            self.dtr = self.rts = False
            Cp210x.is_open = False

        def isOpen(self):
            return self.is_open

        def read_until(self, *_):
            return Rig().oceanographic().run(4000).lines[-1]

    def serial_for_url(*_, exclusive, **__):
        if exclusive is not None and not exclusive:  # as in pyserial's serialwin32.py
            raise ValueError("win32 only supports exclusive access")
        return Cp210x()

    monkeypatch.setattr(transport_serial, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(transport_serial.serial, "serial_for_url", serial_for_url)
    monkeypatch.setattr(list_ports, "grep", lambda _: [SimpleNamespace(vid=0x10C4)])
    assert "records: 1" in ctdo("monitor", "COM7", "--count", 1, "--seconds", 60)[2]
    assert len(Cp210x.resets) >= 6
    assert not any(Cp210x.resets)


def test_the_readout_counts_what_went_astray(capsys):
    lines = [line.decode() for line in Rig().oceanographic().run(20000).lines]
    lines[3] = lines[3].replace("38.", "39.")
    readout = Readout()
    for line in [*lines[:6], *lines[8:], lines[1][:30], "\x1b[2Jboot", lines[1]]:
        readout.show(line)
    assert (
        readout.summary()
        == "records: 8, bad checksums or cut lines: 2, gaps: 2 (3 records), restarts: 1"
    )
    assert "\x1b" not in capsys.readouterr().out


def test_the_demo_shows_the_casts_own_values(ctdo, need, tmp_path):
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
