"""Dates, extras and several logs, in `ctdo replay`, `bottles` and `monitor`. All are simulated."""

import random
from datetime import datetime

import pytest
from pytest import approx

from ctdo.instrument._packed import Packer
from ctdo_tools.data.logs import sentences, utc
from ctdo_tools.device.live.plain import Readout
from helpers.log_lines import NOON, header, said, samples, time
from helpers.support import csv_rows


def seconds(out):
    """Each record's date, in seconds from NOON."""
    cells = [row["utc"] for row in csv_rows(out) if row["sequence"]]
    return [datetime.fromisoformat(cell).timestamp() - NOON if cell else None for cell in cells]


@pytest.fixture
def write(tmp_path):
    def log(name, *lines):
        packer = Packer(lines[0]) if name.endswith(".pak") else None
        pieces = [packer.begin(), packer.pack(list(lines[1:]))] if packer else lines
        (tmp_path / name).write_bytes(b"".join(pieces))
        return tmp_path / name

    return log


def test_the_new_sentences():
    assert sentences.parse(time(-1, NOON).decode()) == sentences.Utc(-1000, NOON, "ok")
    assert sentences.parse(time(0, "", "a, b").decode()) == sentences.Utc(0, None, "a, b")
    assert sentences.parse(said("X", 5, "", 1.5).decode()) == sentences.Extras(5, ["", "1.5"])
    assert sentences.parse(said("R", "stop", "ok").decode()) == sentences.Reply("stop", "ok")
    assert sentences.parse(said("Z", 1).decode()) is None
    for line in (time(0, 10**15), time(0, "soon"), said("T", 0), said("Z", 1).replace(b"Z", b"Y")):
        with pytest.raises(sentences.Damaged):
            sentences.parse(line.decode())


def test_the_readout_tells_each_change_once(capsys):
    readout, lost = Readout(), time(20, "", "the clock jumped")
    first = header(extras=["volts"], reset="watchdog")
    for line in (
        first,
        time(0, NOON),
        said("X", 0, 12.5),
        *samples(0),
        time(9, NOON + 9),
        lost,
        lost,
    ):
        readout.show(line.decode())
    out = capsys.readouterr().out
    for words in (
        "reset: watchdog",
        "2027-01-15T12:00:",
        "volts=12.5",
        "no date: the clock jumped",
    ):
        assert out.count(words) == 1


SET = time(15, NOON + 515, "set")
ONE, TWO = samples(1, 2)


@pytest.mark.parametrize(
    "rest, expected",
    [
        ([ONE, SET, TWO], [10, 520]),
        ([time(5, "", "it stopped"), ONE, SET, TWO], [None, 520]),
        ([ONE, said("Z", 1), b"a banner\n", TWO], [10, 20]),
        ([ONE, SET[:15] + b"\n", TWO], [10, None]),
        ([ONE, SET[:15], TWO], [10, None]),
        ([ONE, bytes(9) + b"\n", TWO], [10, None]),
        ([ONE.replace(b"38.", b"39."), TWO], [20]),
        ([TWO, time(30, NOON + 31), *samples(3)], [20, 31]),
        ([TWO, time(30, NOON + 32), *samples(3)], [None, 32]),
        ([time(20, NOON + 90), TWO], [90]),
        ([ONE, header(), *samples(0)], [10, None]),
        ([ONE, header(), time(0, NOON + 99), *samples(0)], [10, 99]),
        ([ONE, header(), time(10, NOON + 10), *samples(0)], [10, None]),
        ([header(), time(0, NOON), *samples(5), time(60, NOON + 900), *samples(6)], [None, 900]),
        (samples(1, 2, step_s=2000), [2000, None]),
    ],
)
def test_a_date_is_true_or_absent(ctdo, write, rest, expected):
    status, out, _ = ctdo("replay", write("a", header(), time(0, NOON), *samples(0), *rest))
    assert (status, seconds(out)) == (0, [0, *expected])


def test_no_loss_from_a_live_stream_gives_a_false_date(ctdo, write):
    """Each record's oxygen is its true time. Every loss takes a record, or leaves a scar."""
    chance, stream, now = random.Random(1), [], 0
    for _ in range(60):
        stream.append(header())
        now += chance.randrange(5, 50)
        for n in range(chance.randrange(1, 30)):
            is_set = chance.random() < 0.05
            now += 10 + 40 * is_set
            stream += [time(10 * n, NOON + now)] * (is_set or not n)
            stream += samples(n, oxygen=now / 100)
            stream += [header(), time(10 * n, NOON + now)] * (n % 6 == 5)
    for _ in range(60):
        at = chance.randrange(len(stream))
        lost = b"".join(stream[at : (end := at + chance.choice((1, 2, 5, 30)))])
        stream[at:end] = [b"" if b"$PCTDO" in lost else lost[:12]]
    rows = [row for row in csv_rows(ctdo("replay", write("a", *stream))[1]) if row["utc"]]
    found = [datetime.fromisoformat(row["utc"]).timestamp() - NOON for row in rows]
    assert len(rows) > 200
    assert found == approx([100 * float(row["oxygen"]) for row in rows])


def test_only_so_many_records_wait_for_their_date(ctdo, write, monkeypatch):
    monkeypatch.setattr(utc, "_MOST_HELD", 2)
    lines = header(), time(0, NOON), *samples(0, 2, 3, 4), time(50, NOON + 50)
    assert seconds(ctdo("replay", write("a", *lines))[1]) == [0, None, 30, 40]


def test_a_folder(ctdo, write, tmp_path):
    write("00009.log", header(extras=["volts"]), time(0, NOON), said("X", 0, 12.5), *samples(0, 1))
    write("00010.log", b"")
    write("00011.log", header(reset="watchdog"))
    write("00012.log", bytes(500))
    later = header(extras=["=a", "salinity"], reset="watchdog"), time(0, NOON + 25210)
    write("00013.pak", *later, said("X", 0, "=1+1", -2), *samples(0))
    write("00014.log", header(), time(0, "", "the clock is not set"), *samples(0))
    write("wake.json", b"{}")
    status, out, err = ctdo("replay", tmp_path, "--plot", tmp_path / "a.svg")
    assert (status, seconds(out), err.count("warning: left out")) == (0, [0, 10, 25210, None], 2)
    assert "starts that recorded nothing: 1" in err
    ends = [line.split(",")[-4:] for line in out.splitlines()]
    assert ends[0] == ["volts", "'=a", "extra_salinity", "utc"]
    assert ends[1] == ["12.5", "", "", "2027-01-15T12:00:00Z"]
    assert ends[3][1:3] == ["'=1+1", "-2"]
    for words in ("outage of 7 h,", "00013.pak; reset: watchdog", "1  the board said: the clock"):
        assert words in err
    assert "Time (UTC)" in (tmp_path / "a.svg").read_text()
    assert ctdo("replay", tmp_path, "-o", tmp_path / "00009.log")[0] == 2


@pytest.mark.parametrize(
    "name, more, number, expected",
    [
        ("00002.log", {}, 2, 20),
        ("00003.log", {}, 2, None),
        ("00002.log", {}, 3, None),
        ("00002.log", {"reset": "watchdog"}, 2, None),
        ("00002.log", {}, 0, None),
    ],
)
def test_only_a_runs_next_file_keeps_its_date(ctdo, write, name, more, number, expected):
    first = write("00001.log", header(), time(0, NOON), *samples(0, 1), time(10, NOON + 10))
    second = write(name, header(**more), *samples(number))
    assert seconds(ctdo("replay", second, first)[1]) == [0, 10, expected]


def test_named_logs_go_by_date_and_other_files_are_refused(ctdo, write):
    june = write("june", header(), time(0, NOON), *samples(0))
    july = write("july", header(deep_sleep="alarm"), time(0, NOON + 60), *samples(0, oxygen=9e3))
    _, out, err = ctdo("replay", july, june, june)
    assert seconds(out) == [0, 60]
    assert "forgets its spike" in err
    table = write("a.csv", b"a,b\n1,2\n")
    for other, cause in ((table, "only logs"), ("-", "alone"), ("nowhere.log", "missing")):
        status, out, err = ctdo("replay", june, other)
        assert (status, out) == (2, "")
        assert cause in err


@pytest.mark.parametrize(
    "label, cell, cause",
    [
        ("utc", "2027-01-15 13:00:00", ""),
        ("Time", "2027-01-15T15:00+02:00", ""),
        ("time", "2027-01-15 13:00:00", "no zone"),
        ("time (UTC+2)", "2027-01-15 13:00:00", "no zone"),
        ("time (UTC)", "01/02/2027 13:00", "ISO 8601"),
        ("time (s)", "0", "holds a restart"),
    ],
)
def test_bottles_by_utc(ctdo, write, tmp_path, label, cell, cause):
    write("1.log", header(), time(0, NOON), *samples(0, 1, oxygen=100))
    write("2.pak", header(), time(0, NOON + 3600), *samples(0, 1))
    wanted = 1.1 * float(csv_rows(ctdo("replay", tmp_path)[1])[-1]["o2_umol_kg"])
    text = f"{label};Winkler (umol/kg)\n{cell};{wanted}\n".replace(".", ",")
    table = write("b.csv", text.encode())
    status, out, err = ctdo("bottles", tmp_path, table)
    assert (status == 2 and cause in err) if cause else ("OXYGEN_GAIN = 1.1000" in out)
