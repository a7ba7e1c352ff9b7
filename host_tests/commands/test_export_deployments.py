"""One data set is one deployment, and a log counts once. The logs are simulated."""

import gzip

import pytest

from helpers.exported import export
from helpers.log_lines import NOON, header, said, samples, time
from helpers.support import csv_rows

NOTHING = said("O", 0, 0, *[""] * 11, 3)


def log(path, name, board, hour=0, count=3):
    path.parent.mkdir(exist_ok=True)
    more = {"board": board} if board else {}
    lines = header(name=name, **more), time(0, NOON + 3600 * hour)
    path.write_bytes(b"".join([*lines, *samples(*range(count), oxygen=250.0 + hour)]))


@pytest.fixture
def mixed(tmp_path):
    for hour, facts in enumerate((("offshore", "aa01"), ("harbour", "aa01"), ("harbour", "bb02"))):
        log(tmp_path / f"logs/0000{hour + 1}.log", *facts, hour)
    return tmp_path / "logs"


@pytest.mark.parametrize("words", [(), ("--name", "harbour"), ("--name", "aa01")])
def test_export_refuses_a_mixture_and_lists_it(ctdo, mixed, words):
    status, _, err = ctdo("export", mixed, "-o", mixed / "a.csv", *words)
    assert (status, (mixed / "a.csv").exists()) == (2, False)
    assert "'harbour' on board aa01" in err
    assert "--name" in err


@pytest.mark.parametrize(
    "names, oxygen",
    [
        (["offshore"], [250]),
        (["BB02"], [252]),
        (["harbour@aa01"], [251]),
        (["offshore", "bb02"], [250, 252]),
    ],
)
def test_name_chooses_and_merges(ctdo, mixed, tmp_path, names, oxygen):
    words = [word for name in names for word in ("--name", name)]
    joined = [path.read_bytes() for path in sorted(mixed.iterdir())]
    for source in (mixed, joined):
        rows, _ = export(ctdo, tmp_path, source, *words)
        assert list(rows["raw_oxygen"]) == sorted(3 * oxygen)


def test_an_unknown_name_is_refused_with_the_known_ones(ctdo, mixed):
    status, _, err = ctdo("export", mixed, "-o", mixed / "a.csv", "--name", "harbor")
    assert (status, "'offshore' on board aa01" in err) == (2, True)


def test_replay_warns(ctdo, mixed):
    status, out, err = ctdo("replay", mixed)
    assert (status, len(csv_rows(out))) == (0, 9)
    assert "warning: the logs are of several deployments" in err


def test_an_upgrade_and_a_start_with_no_sensors_are_no_mixture(ctdo, tmp_path):
    log(tmp_path / "logs/00002.log", "harbour", "")
    log(tmp_path / "logs/00003.log", "harbour", "aa01", 1)
    (tmp_path / "logs/00001.log").write_bytes(header(name="bench") + NOTHING)
    _, err = export(ctdo, tmp_path, tmp_path / "logs")
    assert "starts that recorded nothing: 1" in err
    assert "00001.log" not in err
    assert "# title: harbour\n" in (tmp_path / "out.csv").read_text()


def test_a_start_that_recorded_nothing_takes_no_date(ctdo, tmp_path):
    lines = [header(clock=None), NOTHING, header(clock=None), *samples(0, 1)]
    rows, _ = export(ctdo, tmp_path, lines, "--started", "2026-06-01T12:00:00Z")
    assert list(rows["utc"].dropna()) == ["2026-06-01T12:00:00Z", "2026-06-01T12:00:10Z"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_log_fetched_twice_counts_once(ctdo, tmp_path, order):
    for folder, counts in (("may", [3, 2]), ("june", [3, 5, 4])):
        for at, count in enumerate(counts):
            log(tmp_path / f"{folder}/0000{at + 1}.log", "harbour", "aa01", at, count)
    cut = tmp_path / "may/00002.log"
    cut.with_suffix(".log.gz").write_bytes(gzip.compress(cut.read_bytes()[:-9]))
    cut.unlink()
    status, out, err = ctdo("replay", *[tmp_path / "may", tmp_path / "june"][::order])
    assert status == 0
    assert [int(row["sequence"]) for row in csv_rows(out)] == [*range(3), *range(5), *range(4)]
    assert "counted once" in err


def test_logs_that_only_begin_alike_both_count(ctdo, tmp_path):
    for folder, oxygen in (("a", 200.0), ("b", 210.0)):
        (tmp_path / folder).mkdir()
        lines = header(), *samples(0), *samples(1, oxygen=oxygen)
        (tmp_path / folder / "00001.log").write_bytes(b"".join(lines))
    assert len(csv_rows(ctdo("replay", tmp_path / "a", tmp_path / "b")[1])) == 4


def test_replay_repeats_that_the_disk_was_full(ctdo, tmp_path):
    full = said("S", 9000, "log", 0, 0, 1, 0, "stopped: the disk is full")
    (tmp_path / "a.log").write_bytes(b"".join([header(), *samples(0), full]))
    assert "warning: the disk was full" in ctdo("replay", tmp_path / "a.log")[2]


def test_bottles_refuses_a_mixture_too(ctdo, mixed, tmp_path):
    (tmp_path / "b.csv").write_text("utc,oxygen (umol/kg)\n2027-01-15T12:00:10Z,200\n")
    status, out, err = ctdo("bottles", mixed, tmp_path / "b.csv")
    assert (status, out, "several deployments" in err) == (2, "", True)
    assert ctdo("bottles", mixed, tmp_path / "b.csv", "--name", "offshore@AA01")[0] == 0
