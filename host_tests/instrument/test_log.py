"""The log: full and failing disks, the moment of writing, and power cuts."""

import os

import pytest

from ctdo.instrument import log
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files import packed_log
from ctdo_tools.data.logs import sentences
from ctdo_tools.targets.emulators.desktop import Desktop
from helpers.support import parsed, program, records
from rigs import Rig


def logging(folder, **settings):
    return Rig().oceanographic(LOG_FOLDER=str(folder), LOG_SYNC_S=10, **settings)


def lines(path):
    return lines_in(path.read_bytes())


def lines_in(data):
    """Of a log in either format."""
    if data.startswith(packed_log.MARKER):
        data = b"".join(packed_log.PackedLog("the log", iter([data]), Messages()))
    return data.splitlines(keepends=True)


def test_each_start_and_each_full_file_begins_a_new_one(tmp_path, monkeypatch):
    (tmp_path / "00041.log").write_text("old")
    (tmp_path / "notes.txt").write_text("mine")
    monkeypatch.setattr(log, "_FILE_BYTES", 3000)
    rig = logging(tmp_path).run(100000)
    rig.instrument.log.write()
    old, *new = sorted(tmp_path.glob("*.log"))
    assert old.read_text() == "old"
    assert len(new) >= 3
    assert new[0].name == "00042.log"
    assert all(lines(path)[0] == rig.lines[0] for path in new)
    assert repr([r for path in new for r in records(lines(path))]) == repr(records(rig.lines))


def test_packed_files_hold_the_lines_of_a_text_log(tmp_path, monkeypatch):
    logging(tmp_path).run(200000).instrument.log.write()
    monkeypatch.setattr(log, "_FILE_BYTES", 2000)
    rig = logging(tmp_path, LOG_FORMAT="packed").run(200000)
    rig.instrument.log.write()
    files = [lines(path) for path in sorted(tmp_path.glob("*.pak"))]
    assert len(files) > 1
    assert all(each[0] == rig.lines[0] for each in files)
    assert [line for each in files for line in each[1:]] == lines(tmp_path / "00001.log")[1:]


def test_a_full_disk_stops_only_the_log(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "statvfs", lambda _: (1024, 1024, 99, 35, 35))
    rig = logging(tmp_path).run(200000)
    kept, sent = records(lines(tmp_path / "00001.log")), records(rig.lines)
    assert 15 < len(kept) < 30
    assert repr(kept) == repr(sent[: len(kept)])
    assert len(sent) == 100
    said = [each.text for each in parsed(rig.lines, sentences.Status) if each.source == "log"]
    assert len(said) > 1
    assert set(said) == {"stopped: the disk is full"}


def test_the_log_keeps_up_when_a_sensor_is_slower_than_the_interval(tmp_path):
    rig = logging(tmp_path, INTERVAL_MS=100).run(30000)
    assert records(lines(tmp_path / "00001.log"))[-1]["time_ms"] >= 20000
    assert len(records(rig.lines)) >= 299


def broken(*_):
    raise OSError(5)


@pytest.mark.parametrize("failing", ["write", "flush"])
def test_after_a_failed_write_the_log_goes_on_in_a_new_file(tmp_path, failing):
    rig = logging(tmp_path).run(30000)
    before, real = (tmp_path / "00001.log").read_bytes(), rig.instrument.log._file
    methods = {"write": real.write, "flush": real.flush, "close": broken, failing: broken}
    rig.instrument.log._file = type("Card", (), {k: staticmethod(f) for k, f in methods.items()})()
    assert len(records(rig.run(30000).lines)) == 30
    assert b"log,0,0,1,0,stopped: 5" in b"".join(rig.lines)
    assert len(before) > 1500
    assert (tmp_path / "00001.log").read_bytes().startswith(before)
    assert records(lines(tmp_path / "00002.log"))[-1]["time_ms"] >= 48000


def test_no_card(tmp_path):
    for rig in (logging(tmp_path, LOG_MOUNT=broken), logging(tmp_path / "sd" / "log")):
        assert len(records(rig.run(6000).lines)) == 3
        assert b"stopped" in b"".join(rig.lines)


def test_ctrl_c_syncs_the_log(tmp_path):
    def interrupt(ms):
        if rig.time.now > 5500:
            raise KeyboardInterrupt

    rig = logging(tmp_path)
    rig.time.on_sleep = interrupt
    with pytest.raises(KeyboardInterrupt):
        rig.instrument.run()
    assert len(records(lines(tmp_path / "00002.log"))) == 3


def like_an_rp2(rig, ms):
    """Each write stops the UARTs' interrupts for `ms`, so that only 32 bytes survive it."""
    write, lost = rig.instrument.log.write, []

    def slow_write(now):
        waiting = [port.any() for port in rig.ports]
        write(now)
        rig.time.now += ms
        for port, count in zip(rig.ports, waiting, strict=True):
            arrived = port.any()
            lost.append(max(arrived - count - 32, 0))
            port._wire = port._wire[: arrived - lost[-1]] + port._wire[arrived:]
            port._from_ms += lost[-1]

    rig.instrument.log.write = slow_write
    return lost


@pytest.mark.parametrize("period_ms", [1000, 1130, 2000])
def test_flash_writes_fall_between_replies(tmp_path, period_ms):
    rig = logging(tmp_path, INTERVAL_MS=3000)
    rig.ports[1].device.period_ms = period_ms
    lost = like_an_rp2(rig, 100)
    found = records(rig.run(900000).lines)[1:]
    assert len(lost) > 150
    assert not any(lost)
    assert not any(record["flags"] for record in found)


def test_a_line_holed_by_a_write_is_dropped(tmp_path):
    rig = logging(tmp_path)
    rig.ports[1].device.period_ms = 97  # never quiet
    lost, sensor, fed = like_an_rp2(rig, 45), rig.config["SENSORS"][1], []
    parse, sensor.parse = sensor.parse, lambda line: (fed.append(len(line)), parse(line))[1]
    assert not any(record["flags"] for record in records(rig.run(600000).lines)[1:])
    assert sum(map(bool, lost)) > 5
    assert len(set(fed)) == 1


@pytest.mark.parametrize("log_format", ["text", "packed"])
def test_power_cut_at_every_block_write(need, capsys, log_format):
    def records_in(data):
        return [line for line in lines_in(data) if line.startswith(b"$PCTDO")]

    need("float32")
    with Desktop(heap="8M") as micropython:
        cuts = program(micropython, f"power_cut.run({log_format!r})")
    lost_ms = []
    for left, live, synced, cut_ms, next_file, resumed in cuts:
        saved, sent = records_in(left), records_in(live)
        assert saved == sent[: len(saved)]
        assert len(saved) >= synced
        if len(saved) < len(sent):
            lost_ms.append(cut_ms - int(sent[len(saved)].split(b",")[3]))
        assert len(resumed) == 3
        assert records_in(next_file) == resumed
    assert len(cuts) > 100
    assert 0 < max(lost_ms) <= 10000
    assert not capsys.readouterr().err
