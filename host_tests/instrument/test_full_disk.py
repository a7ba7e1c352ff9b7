"""The line that ends a log which has filled its disk."""

import os
from pathlib import Path

import pytest

from ctdo.instrument import log
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import full_disk, sentences
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.targets.emulators.desktop import Desktop
from helpers.sleepers import HOUR_MS, Sleeper
from helpers.support import ROOT, program, records
from rigs import Rig

pytestmark = pytest.mark.usefixtures("on_a_disk")
formats = pytest.mark.parametrize("log_format", ["text", "packed"])
FULL = b"stopped: the disk is full"


def logged(path):
    with InputFile(str(path), Messages()) as file:
        return [line.strip().encode() for _, line in file]


def assert_ends_full(path):
    """It says so once, in its last line. Returns that status, and the lines before it."""
    *before, last = logged(path)
    status = sentences.parse(last.decode())
    assert (status.source, status.text) == ("log", FULL.decode())
    assert not any(FULL in line for line in before)
    assert full_disk.ends_log(path)
    return status, before


def disk_of(monkeypatch, room_bytes):
    """The board's own disk, which has this much for logs beyond its reserve."""

    def statvfs(_):
        used = sum(path.stat().st_size for path in Path("log").glob("0*"))
        free = room_bytes + log.RESERVE_BYTES - used
        return 1, 1, 10**6, free, free

    monkeypatch.setattr(os, "statvfs", statvfs)


@formats
def test_the_last_line_says_that_the_disk_is_full(monkeypatch, log_format):
    disk_of(monkeypatch, 3000)
    rig = Rig().oceanographic(LOG_FOLDER="log", LOG_SYNC_S=10, LOG_FORMAT=log_format).run(24_000)
    [path] = Path("log").iterdir()
    assert not full_disk.ends_log(path)
    rig.run(900_000)
    status, before = assert_ends_full(path)
    kept = records(before)
    assert all(sentences.parse(line.decode()) for line in before)
    assert repr(kept) == repr(records(rig.lines)[: len(kept)])
    assert 0 < status.time_ms - kept[-1]["time_ms"] <= 12_000


@formats
def test_wakes_from_deep_sleep_say_it_once(monkeypatch, log_format):
    disk_of(monkeypatch, 10**5)
    rig = Sleeper("board", LOG_FORMAT=log_format).live(HOUR_MS)
    disk_of(monkeypatch, 0)  # so that the next wake finds it full
    rig.live(2 * HOUR_MS)
    [path] = Path("log").glob("0*")
    status, before = assert_ends_full(path)
    assert len(records(before)) >= 4
    assert status.time_ms > records(before)[-1]["time_ms"]
    assert len(records(rig.lines)) >= len(records(before)) + 7


@formats
def test_a_card_with_no_byte_left_says_it_in_place_of_its_tail(need, tmp_path, log_format):
    need("float32")
    folder = tmp_path / "card"
    with Desktop(heap="8M") as micropython:
        call = f"full_card.run({str(folder)!r}, {log_format!r}, 6144)"
        sent = records(program(micropython, call))
    path, *later = sorted(folder.glob("0*"))
    assert not any(each.stat().st_size for each in later)
    assert path.stat().st_size % 512 == 0  # it has all of its last sector
    kept = records(line for line in assert_ends_full(path)[1] if line[-3:-2] == b"*")
    assert 15 < len(kept) < len(sent)
    assert repr(kept) == repr(sent[: len(kept)])


def test_its_module_takes_no_block_of_a_minimal_install():
    source = (ROOT / "firmware/ctdo/_full.py").read_bytes()
    assert len(mpy_compiler.compiled(source, "ctdo/_full.py", lean=True)) <= 512
