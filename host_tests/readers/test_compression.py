"""Compressed files, and containers that ctdo does not read."""

import bz2
import csv
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import numpy as np
import pytest

from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from helpers.small_cast import TEXT, S, salinities
from helpers.support import ROOT


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression_is_known_by_content(replay_bytes, module):
    assert (
        salinities(replay_bytes(module.compress(TEXT[:70]) + module.compress(TEXT[70:]))[1]) == S
    )
    damaged = bytearray(module.compress(TEXT))
    damaged[len(damaged) // 2] ^= 0x10
    for content in (damaged, module.compress(TEXT) + damaged):
        status, _, err = replay_bytes(content)
        assert status == 2
        assert "damaged" in err


def test_standard_input_needs_no_other_package():
    program = "import sys; sys.modules.update(numpy=None, openpyxl=None, netCDF4=None)\n"
    program += "from ctdo_tools.cli import main; main(['replay', '-'])"
    done = subprocess.run(
        [sys.executable, "-c", program], input=bz2.compress(TEXT), capture_output=True
    )
    assert salinities(csv.DictReader(io.StringIO(done.stdout.decode()))) == S


def test_a_number_cut_with_its_archive_is_not_read(replay_bytes, tmp_path):
    cut = gzip.compress(TEXT, 0)[: -8 - len("34.5\n")]
    _, rows, err = replay_bytes(cut)
    assert salinities(rows) == [*S[:2], np.nan]
    assert "cut short" in err
    with InputFile(str(tmp_path / "cast"), Messages()) as lines:
        assert len(lines.head) == lines.unterminated == 4


def test_a_folder_of_compressed_logs(ctdo, tmp_path):
    lines = next((ROOT / "examples").glob("*.log")).read_bytes().splitlines(keepends=True)
    for folder, suffix, pack in (("a", "", bytes), ("b", ".gz", gzip.compress)):
        (tmp_path / folder).mkdir()
        for number, length in ((9, 12), (10, 20)):
            (tmp_path / folder / f"{number}.log{suffix}").write_bytes(
                pack(b"".join(lines[:length]))
            )
    (tmp_path / "b/9.log.bz2").write_bytes(bz2.compress(b"".join(lines[:12])))
    status, out, err = ctdo("replay", tmp_path / "b")
    assert (status, out) == ctdo("replay", tmp_path / "a")[:2]
    assert out
    assert "a copy of" in err


def test_other_containers_are_named(replay_bytes):
    tar, archive = io.BytesIO(), io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w:gz") as file:
        file.addfile(tarfile.TarInfo("cast.csv"))
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("cast.csv", TEXT)
    assert "tar archive" in replay_bytes(tar.getvalue())[2]
    assert "unzip it" in replay_bytes(archive.getvalue())[2]
    assert "save it as a plain .xlsx" in replay_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))[2]
    assert "--sheet is for" in replay_bytes(TEXT, "--sheet", "Data")[2]
