"""The shipped boards' manifests and configs, through MicroPython's compiler and interpreter."""

import os
import re
import subprocess
import sys

import pytest

from ctdo_tools.device.config import board_folder
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.targets.emulators import build, micropython_source
from devtools.bench import application

BOARDS = ("rpi_pico", "rpi_pico2", "pyboard", "esp32")
# From each port's makefile or CMakeLists.txt.
FREEZES_FOR = {"rp2": "armv6m", "stm32": "armv7m", "esp32": "xtensawin"}


@pytest.mark.parametrize("name", BOARDS)
def test_each_manifest_compiles_as_its_port_would(need, tmp_path, name):
    """With MicroPython's tool and compiler, as far as the C that goes into the firmware."""
    need("pico")
    tree, board = micropython_source.with_rp2_libraries(), board_folder.find(name)
    need("m4f")
    (tmp_path / "genhdr").symlink_to(build.interpreter("m4f").parent / "genhdr")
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
    environment = os.environ | {"MICROPY_MPYCROSS": str(micropython_source.mpy_cross())}
    ran = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    frozen = set(re.findall(r'"(ctdo/\S+)\\0"', (tmp_path / "frozen.c").read_text()))
    absent = set() if board.arch == mpy_compiler.FPU_ARCH else {"ctdo/kernels/fpu.py"}
    assert frozen == set(mpy_compiler.firmware_sources()) - absent


@pytest.mark.parametrize("name", BOARDS[1:])
def test_each_other_config_gives_good_records_on_micropython(need, monkeypatch, name):
    """`on_qemu` raises unless it does. The Pico's config has tests on the Pico's firmware."""
    need("m4f")
    monkeypatch.setattr(application, "_WEIGH_MS", 5000)
    assert application.on_qemu(name, 110_000) > 0
