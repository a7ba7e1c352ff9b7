"""`ctdo check` with a small heap, a card and a fast stream: the Cortex-M4F as a pyboard."""

import contextlib

from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.targets.emulators.qemu import Qemu
from helpers.support import ROOT


def test_a_flash_suggests_the_check_which_fits_beside_the_shipped_config(ctdo, need):
    need("m4f")
    with contextlib.closing(Qemu("m4f", then_boot="import pyboard\n")) as board:
        source = ROOT / "host_tests/helpers/micropython/pyboard.py"
        mpy_compiler.compile_file(source, "pyboard.py", board.folder / "lib")
        (board.folder / "flash").touch()
        (board.folder / "card").touch()
        status, _, err = ctdo("flash", "pyboard", "--port", board.port)
        assert status == 0, err
        assert err.endswith(f"ctdo check {board.port}\n")
        status, out, err = ctdo("check", board.port)
    assert status == 0, out + err
    assert "salinity 34.862" in out  # as the simulated CTD itself gives it
    assert "The pressure is 100.0 dbar above the air's" in out
    assert "the card can be written" in out
