"""A target that cannot be used says why."""

from types import SimpleNamespace

import pytest

from ctdo_tools.common import posix
from ctdo_tools.common.errors import TargetError
from ctdo_tools.targets import serial_board


@pytest.mark.parametrize(
    "mpy, arch, cause",
    [(5, None, "format 5"), (0x1306, "armv7emsp", "armv6m"), (0x1E06, "armv7emsp", "6.2")],
)
def test_a_board_that_cannot_load_the_files_is_refused(mpy, arch, cause):
    with pytest.raises(TargetError, match=cause):
        serial_board.check_mpy(type("Repl", (), {"run": lambda *_: str(mpy)})(), arch)


@pytest.mark.parametrize("target", ["float32", "pico", "m0"])
def test_on_windows_an_emulator_says_what_it_needs(ctdo, monkeypatch, target):
    monkeypatch.setattr(posix, "sys", SimpleNamespace(platform="win32"))
    status, _, err = ctdo("verify", "--on", target)
    assert status == 2
    assert "needs Linux, macOS or WSL" in err
