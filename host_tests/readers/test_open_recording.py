"""What every reader promises: plain options in, plain data and warnings out, and no printing."""

import gzip
import importlib
import pickle
import pkgutil
import struct
from dataclasses import replace
from types import SimpleNamespace

import pytest

from ctdo_tools.common.messages import Messages
from ctdo_tools.data import readers
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.mapping.to_recording import to_recording
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.table.column_names import aliases
from ctdo_tools.data.table.model import Table, TextRow
from ctdo_tools.data.table.quantities import columns_of
from helpers.support import ROOT


def test_every_reader_is_listed_and_has_the_three_names():
    assert sorted(readers.READERS) == [
        each.name for each in pkgutil.iter_modules(readers.__path__)
    ]
    for name in readers.READERS:
        reader = importlib.import_module(f"{readers.__name__}.{name}")
        assert {"matches", "read", "OPTIONS"} <= vars(reader).keys()
        assert set(vars(ReadOptions())) >= reader.OPTIONS


@pytest.mark.parametrize(
    "name, options",
    [
        ("examples/simulated_cast.csv", {}),
        ("examples/simulated_mooring.log", {}),
        ("host_tests/data/inputs/cnv_t068.cnv", {}),
        ("host_tests/data/inputs/bottle_summary.btl", {}),
        ("host_tests/data/inputs/aanderaa_4531_text.log", {"salinity": 35.0, "pressure": 1.0}),
    ],
)
def test_a_reader_returns_data_and_warnings_and_prints_nothing(tmp_path, capsys, name, options):
    path = tmp_path / "file.gz"
    path.write_bytes(gzip.compress((ROOT / name).read_bytes()) + b"junk")
    with readers.open_recording([str(path)], ReadOptions(**options), Messages()) as recording:
        rows = list(recording.rows)
    assert rows
    assert pickle.dumps(replace(recording, rows=rows))  # which refuses a lambda or an open file
    assert "has other bytes after its end" in recording.messages.pending[0]
    assert capsys.readouterr() == ("", "")


def table_of(rows):
    labels = ["Temperature (degC)", "Conductivity (mS/cm)", "Pressure (dbar)"]
    return Table("test", columns_of(labels), [TextRow(n, row) for n, row in enumerate(rows)])


def test_a_new_binary_reader_needs_only_its_file_and_its_line(tmp_path, monkeypatch):
    def read(file, options):
        rows = [
            [*map(str, row)] for row in struct.iter_unpack("<3h", file.path().read_bytes()[4:])
        ]
        return replace(to_recording(table_of(rows), options), position=(60.0, 5.0))

    kelp = SimpleNamespace(matches=lambda f, _: f.start[:4] == b"KELP", read=read, OPTIONS=set())
    monkeypatch.setattr(readers, "_reader", lambda _: kelp)
    (tmp_path / "a.bin").write_bytes(b"KELP" + struct.pack("<3h", 10, 38, 1) * 60)
    with readers.open_recording([str(tmp_path / "a.bin")], ReadOptions(), Messages()) as recording:
        assert [row.line for row in recording.rows] == list(range(60))  # a list is read once
    assert recording.position == (60.0, 5.0)


def test_a_reader_that_gives_numbers_for_cells_is_told_so():
    with pytest.raises(TypeError, match="cells must be text"):
        to_recording(table_of([[10.0, 38.0, 1.0]]), ReadOptions())


def test_a_second_pass_over_a_file_is_refused_since_it_would_lose_lines(tmp_path):
    (tmp_path / "a.txt").write_text("1\n" * 1000)
    with InputFile(str(tmp_path / "a.txt"), Messages()) as file:
        assert next(iter(file)) == (1, "1")  # as a reader looks at a header
        assert len(list(file)) == 1000
        with pytest.raises(RuntimeError, match="only once"):
            list(file)


def test_a_name_for_any_table_has_no_unit_and_means_a_known_quantity():
    for name, words in aliases("any").items():
        assert "(" not in name + words, f"{name}: the unit must come from each file"
        assert not words or columns_of([words])[0].quantity, f"{words!r} is not known"
