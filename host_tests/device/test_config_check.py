"""What `ctdo flash` refuses in a config, or warns of, before it reaches a board."""

import re
import shutil

import pytest

from ctdo_tools.common.encodings import read_source
from helpers.support import ROOT, edit

BUS = "from machine import I2C\nbus = I2C"
BOARDS = ("rpi_pico", "rpi_pico2", "pyboard", "esp32")


@pytest.mark.parametrize("name", BOARDS)
def test_each_shipped_config_is_valid_and_compiles(ctdo, name):
    status, _, err = ctdo("flash", name, "--check")
    assert status == 0
    assert "is valid" in err
    assert "warning" not in err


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
    "old, new, warning",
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
def test_a_suspicious_config_draws_a_warning(ctdo, folder, old, new, warning):
    edit(folder / "config.py", old, new)
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 0
    assert warning in err
    assert err.count("warning") == 1


@pytest.mark.parametrize("name", ["rpi_pico", "esp32"])
def test_the_manuals_sd_cards_pass_the_check(ctdo, tmp_path, name):
    example = re.search(
        rf"(?s)```python\n# {name}\n(.*?)```", (ROOT / "docs/boards.md").read_text()
    )
    folder = shutil.copytree(ROOT / "boards" / name, tmp_path / name)
    edit(folder / "config.py", 'LOG_FOLDER = "log"', f'{example[1]}LOG_FOLDER = "/sd/log"')
    status, _, err = ctdo("flash", folder, "--check")
    assert status == 0, err
    assert "warning" not in err, err
    assert "MB a day" in err, err
