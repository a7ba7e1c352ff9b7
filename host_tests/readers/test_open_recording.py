"""What every reader promises: plain options in, plain data and warnings out, and no printing."""

import gzip
import importlib
import pickle
import pkgutil
from dataclasses import replace

import pytest

from ctdo_tools.common.messages import Messages
from ctdo_tools.data import readers
from ctdo_tools.data.options import ReadOptions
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
