"""A disk that fails and recovers: MicroPython's own FAT, on a simulated card."""

import contextlib
from types import SimpleNamespace

import pytest

from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import sentences
from ctdo_tools.targets.emulators.desktop import Desktop
from helpers.support import csv_rows, dated, parsed, program, records
from rigs import Rig

pytestmark = pytest.mark.parametrize("log_format", ["text", "packed"])


@pytest.fixture
def micropython(need):
    need("float32")
    with Desktop(heap="8M") as target:
        yield target


def whole_lines(folder):
    """Of all the logs. A failed write may leave a file with no whole line, or a cut one."""
    found = []
    for path in sorted(folder.glob("0*")):
        with contextlib.suppress(UserError), InputFile(str(path), Messages()) as lines:
            found += [text.encode() for n, text in list(lines) if n != lines.unterminated]
    return found


def reports(lines):
    return [status for status in parsed(lines, sentences.Status) if status.source == "log"]


@pytest.mark.parametrize("together", [1, 2, 5])
def test_whichever_writes_fail_each_record_is_logged_once(
    micropython, tmp_path, log_format, together
):
    call = f"failing_card.fail_each_write({str(tmp_path)!r}, {log_format!r}, {together})"
    runs = program(micropython, call)
    assert runs > 20
    expected = dated(whole_lines(tmp_path / "0"))
    assert len(expected) == 8
    for first in range(1, runs):
        assert dated(whole_lines(tmp_path / str(first))) == expected, first
    assert "EIO" in reports(whole_lines(tmp_path / str(runs // 2)))[0].text


def a_day(micropython, ctdo, folder, log_format, faults):
    """The live lines, the logged lines, the replayed rows, and how often the card was started."""
    call = f"failing_card.show({str(folder)!r}, {log_format!r}, 24, {faults})"
    live, _, starts = program(micropython, call)
    status, out, err = ctdo("replay", folder, "--check", 0.002)
    assert status == 0, err
    rows = [row for row in csv_rows(out) if row["sequence"]]
    assert all(row["utc"] for row in rows)
    assert len(records(live)) == 96
    assert "restarts" not in err
    return live, whole_lines(folder), rows, starts


@pytest.mark.parametrize("hours", [(0, 3), (5, 8)])
def test_a_card_that_is_out_for_three_hours_costs_nothing(
    micropython, ctdo, tmp_path, log_format, hours
):
    live, logged, rows, _ = a_day(micropython, ctdo, tmp_path / "logs", log_format, hours)
    assert [int(row["sequence"]) for row in rows] == list(range(96))
    assert dated(logged) == dated(live)
    (report,) = reports(logged)
    assert report.text.startswith("resumed" if hours[0] else "began")
    assert report.text.endswith("EIO" if hours[0] else "no SD card")
    assert [each.text[:7] for each in (reports(live)[0], reports(live)[-1])] == ["stopped", "ok"]


def test_a_long_outage_is_counted_and_is_tried_ever_less_often(
    micropython, ctdo, tmp_path, log_format
):
    _, logged, rows, starts = a_day(micropython, ctdo, tmp_path / "logs", log_format, (2, 20))
    (report,) = reports(logged)
    assert 0 < report.counts["missed"] == 96 - len(rows) < 18 * 4
    assert report.time_ms < (20 * 60 + 6) * 60_000
    assert 18 * 12 <= starts < 18 * 12 + 20  # every five minutes, after the first few


def test_a_bad_sector_is_passed_over(micropython, ctdo, tmp_path, log_format):
    """It lies a few kilobytes into the first file."""
    faults = "(0, 0), lambda card, sector: sector == 44"
    _, logged, rows, _ = a_day(micropython, ctdo, tmp_path / "logs", log_format, faults)
    assert len(rows) == 96
    assert reports(logged)


def test_the_last_report_counts_every_outage(micropython, ctdo, tmp_path, log_format):
    faults = "(0, 0), lambda card, _: card.time.now // 3600000 % 12 in range(1, 10)"
    _, logged, rows, _ = a_day(micropython, ctdo, tmp_path / "logs", log_format, faults)
    first, last = (report.counts["missed"] for report in reports(logged))
    assert 0 < first < last == 96 - len(rows)


def test_a_line_that_lacks_only_its_end_is_not_written_again(tmp_path, log_format):
    """A reader takes it for whole."""
    rig = Rig().oceanographic(LOG_FOLDER=str(tmp_path), LOG_SYNC_S=10, LOG_FORMAT=log_format)
    real = rig.instrument.log._file

    def write(data):
        real.write(data[:-2])
        raise OSError(5)

    rig.instrument.log._file = SimpleNamespace(write=write, close=real.close)
    rig.run(30_000).instrument.log.write()
    found = []
    for path in sorted(tmp_path.iterdir()):
        with InputFile(str(path), Messages()) as lines:
            found += records(text.encode() for _, text in lines if text.startswith("$"))
    assert [record["sequence"] for record in found] == list(range(15))
