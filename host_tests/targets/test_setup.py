"""Setting up the emulators, and leaving them idle."""

import os
import shutil
import subprocess

import pytest

from ctdo_tools.common import cache
from ctdo_tools.targets.emulators import npm
from devtools import setup


@pytest.mark.parametrize("turned_off", ["", "1"])
def test_installing_system_packages_is_announced_and_can_be_turned_off(
    monkeypatch, capsys, turned_off
):
    ran = []
    monkeypatch.setenv("CTDO_NO_APT", turned_off)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    monkeypatch.setattr(shutil, "which", lambda name: name if name == "apt-get" else None)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: ran.append(command[-1]))
    setup.install(["cmake"])
    assert ran == ([] if turned_off else ["update", "cmake"])
    assert ("cmake" in capsys.readouterr().err) != bool(turned_off)


def test_a_download_is_announced_before_it_begins_and_only_once(monkeypatch, capsys, tmp_path):
    said = []
    monkeypatch.setenv("CTDO_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "run", lambda *_: said.append(capsys.readouterr().err))
    for _ in range(2):
        npm.node_modules.cache_clear()
        npm.node_modules("left", "left@1.0.0")
    assert said == [f"downloading left@1.0.0 from npm, into {tmp_path / 'left'}\n"]
    assert not capsys.readouterr().err


def test_an_idle_emulated_board_is_not_a_stopped_process(on):
    """That would get the tests hung up, if run in the background of a shell that then exits."""
    board = on("m0")
    board.run("pass")
    assert os.waitpid(board._qemu._process.pid, os.WUNTRACED | os.WNOHANG) == (0, 0)
