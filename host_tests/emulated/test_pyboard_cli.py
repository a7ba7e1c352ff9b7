"""The commands against the Cortex-M4F in QEMU, made up as a pyboard. It is not the stm32 port."""

import contextlib
import shutil
import subprocess
import sys

import pytest

from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.device.transport.session import Session, stopped_board
from ctdo_tools.targets.emulators.qemu import Qemu
from helpers.support import ROOT, csv_rows, edit

FILES = "print(sorted(e[:1] + e[3:] for e in os.ilistdir()), os.statvfs('/flash'))"


@pytest.fixture
def board(need):
    need("m4f")
    qemu = Qemu("m4f", then_boot="import pyboard\n")
    mpy_compiler.compile_file(
        ROOT / "host_tests/helpers/micropython/pyboard.py", "pyboard.py", qemu.folder / "lib"
    )
    (qemu.folder / "flash").touch()
    yield qemu
    qemu.close()


def on_board(board, source):
    with stopped_board(board.port) as session:
        return session.run(f"import os, pyb\n{source}").strip()


def test_the_shipped_config_fits_and_runs(ctdo, board, tmp_path):
    """190 clusters of 512 B is what MicroPython's stm32f405.ld and its FAT driver give."""
    assert on_board(board, "print(os.statvfs('/flash')[1:4])") == "(512, 190, 180)"
    (board.folder / "card").touch()
    status, _, err = ctdo("flash", "pyboard", "--port", board.port)
    assert status == 0, err
    assert "the whole package does not fit" in err, err
    assert "warning" not in err, err
    assert "boot.py is now boot.py.bak" in err
    assert "main.py is now main.py.bak" in err

    _, out, err = ctdo("monitor", board.port, "--count", 12, "--seconds", 120)
    assert "34.8618" in out
    assert "88.569" in out
    assert "records: 12, bad checksums or cut" in err
    mode, free = on_board(board, "print(pyb.mode, os.statvfs('/flash')[3])").split()
    assert mode == "VCP"
    assert f"files take {(180 - int(free)) / 2:.0f} KB" in ctdo("flash", "pyboard", "--check")[2]

    status, _, err = ctdo("fetch", board.port, "--to", tmp_path)
    assert status == 0, err
    status, out, _ = ctdo("replay", tmp_path / "00001.log", "--check", 0.001)
    assert status == 0
    assert len(csv_rows(out)) >= 12


def test_with_no_space_nothing_is_changed(ctdo, board):
    on_board(board, "with open('ballast', 'w') as f:\n    for _ in range(40): f.write('x' * 1024)")
    before = on_board(board, FILES)
    status, _, err = ctdo("flash", "pyboard", "--port", board.port)
    assert status == 2
    assert "KB too small" in err
    assert on_board(board, FILES) == before


def test_later_flashes_keep_the_users_edits_and_make_space(ctdo, board, tmp_path):
    folder = shutil.copytree(ROOT / "boards/pyboard", tmp_path / "mine")
    flash = ("flash", folder, "--port", board.port)
    status, _, err = ctdo(*flash)
    assert status == 0, err
    assert "warning: LOG_MOUNT fails" in err, err
    assert "exFAT" in err, err

    # The edit needs more of the package, and the disk cannot hold two copies of that.
    edits = "with open('config.py', 'a') as f:\n    f.write('\\nKERNEL = \"ocean\"')"
    on_board(board, f"{edits}\nopen('ctdo/notes.txt', 'w').close()")
    status, _, err = ctdo(*flash)
    assert status == 0, err
    assert "keeping the config.py" in err, err
    assert "no space to keep the old" in err, err
    listing = "print(*sorted(os.listdir('ctdo/kernels')), 'notes.txt' in os.listdir('ctdo'))"
    assert on_board(board, listing) == "__init__.mpy ocean.mpy True"

    edit(folder / "config.py", '"fpu"', '"ocean"\nimport decimal')  # which only CPython has
    before = on_board(board, FILES)
    status, _, err = ctdo(*flash, "--replace-config")
    assert status == 2
    assert "no module named 'decimal'. The board keeps the program" in err
    assert on_board(board, FILES) == before

    edit(folder / "config.py", "import decimal", "")
    status, _, err = ctdo(*flash, "--replace-config")
    assert status == 0, err
    assert "is now config.py.bak" in err, err
    assert "copied 2 of" in err, err
    both = "print(*[open(n).read().count('KERNEL') for n in ('config.py', 'config.py.bak')])"
    assert on_board(board, both) == "1 2"
    assert "34.86" in ctdo("monitor", board.port, "--count", 4, "--seconds", 120)[1]


def test_mip_installs_just_the_equations(board):
    mip = [sys.executable, "-m", "mpremote", "connect", board.port, "mip", "install"]
    ran = subprocess.run([*mip, "equations.json"], cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    public = [path.stem for path in (ROOT / "firmware/ctdo").glob("[a-z]*.py")]
    source = f"from ctdo import compute, {', '.join(public)}\nprint(compute(38, 10, 100, 250)[0])"
    assert on_board(board, source).startswith("34.8618")  # gsw's SP_from_C


def test_verify_in_a_pyboards_heap(ctdo, board):
    status, out, err = ctdo("verify", "--on", board.port)
    assert status == 0, err
    assert f"on {board.port}" in out, err
    assert "37 within their limits" in out, err


def test_replay_runs_a_file_of_machine_code_on_a_port(ctdo, board):
    cast, kernel = ROOT / "examples/simulated_cast.csv", ROOT / "firmware/ctdo/kernels/fpu.py"
    words = ("--kernel", kernel, "--on", board.port, "--check", "salinity=0.0002")
    status, _, err = ctdo("replay", cast, *words)
    assert status == 0, err
    assert "reduced table" not in err, err


HOG = """
hog = _ = []  # a new name would need heap
try:
    while True:
        hog = [hog, bytes(40)]
except MemoryError:
    for _ in range(20):
        hog = hog[0]
"""


def test_a_command_takes_over_a_board_whose_heap_is_full(board):
    with contextlib.closing(Session(board.port)) as session:
        session.interrupt()
        session.run(HOG)
        session.take_over()
        assert session.run("print('hog' in dir())").strip() == "False"
