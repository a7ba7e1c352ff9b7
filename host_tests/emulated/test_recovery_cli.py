"""`ctdo fetch` at a recovery, on the Pico's firmware: the clock's error, and --erase."""

import ast
import csv
import os
from datetime import UTC, datetime

import pytest
from pytest import approx

from ctdo_tools.device.board import fetch_logs, set_clock
from ctdo_tools.device.transport.session import Session
from helpers import pico_commands
from helpers.pico_commands import NOON, SWITCHED

board, command = pico_commands.board, pico_commands.command  # fixtures

DS3231 = """
from machine import I2C
from ctdo.sensors.ds3231 import DS3231
CLOCK = DS3231(I2C(0, sda=Pin(8), scl=Pin(9)))
"""
YEAR_2000 = datetime(2000, 1, 1, tzinfo=UTC).timestamp()
LOGS = {"00006.log": b"six\r\n" * 300, "00007.log": b"seven\r\n" * 300}


@pytest.fixture
def to(tmp_path):
    return tmp_path / "logs"


def with_logs(pico, files=LOGS):
    pico.execute("import os; os.mkdir('log')")
    pico.write_files({f"log/{name}": data for name, data in files.items()})
    return pico


def value(pico, expression):
    pico.enter_repl()
    return ast.literal_eval(pico.execute(f"import os, machine; print(repr({expression}))").strip())


def left(pico):
    return sorted(value(pico, "os.listdir('log')"))


def checks(folder):
    return list(csv.DictReader((folder / "clock-checks.csv").read_text().splitlines()))


def unix_s(text):
    return datetime.fromisoformat(text).timestamp()


def test_fetch_saves_the_drift_since_the_clock_was_set(board, command, to):
    pico = with_logs(board(DS3231))
    assert command(pico, "clock", "--set")[0] == 0
    was_set_s = set_clock.time()
    pico.run(60_000)
    pico.clock_s = set_clock.time() + 45
    status, _, err = command(pico, "fetch", "--to", to)
    assert status == 0, err
    [check] = checks(to)
    assert float(check["ahead_s"]) == approx(45, abs=0.3)
    assert unix_s(check["set_utc"]) == approx(was_set_s, abs=10)
    assert unix_s(check["computer_utc"]) == approx(set_clock.time(), abs=10)
    assert (check["problem"], check["last_log"]) == ("", "7")
    assert check["board"] == value(pico, "machine.unique_id()").hex() != ""
    assert left(pico) == sorted(LOGS)

    pico.write_files({"ctdo.clock": b"the clock jumped by 45 s", "ctdo.set": b"18x"})
    command(pico, "fetch", "--to", to)
    assert (checks(to)[1]["problem"], checks(to)[1]["set_utc"]) == ("the clock jumped by 45 s", "")

    err = command(pico, "clock", "--set")[2]
    assert float(err.partition("--clock-error=")[2].split()[0]) == approx(45, abs=0.3)


def test_a_clock_that_ran_on_from_the_year_2000_is_compared_too(board, command, to):
    pico = with_logs(board(DS3231))
    pico.clock_s = YEAR_2000 + 86400
    ahead_s = pico.clock_s - set_clock.time()
    assert command(pico, "fetch", "--to", to)[0] == 0
    [check] = checks(to)
    assert float(check["ahead_s"]) == approx(ahead_s, abs=0.3)
    assert check["problem"]
    assert not check["set_utc"]
    _, out, err = command(pico, "clock", "--set")
    assert "It reads 2000-01-02 00:00" in out
    assert float(err.partition("--clock-error=")[2].split()[0]) == approx(ahead_s, abs=0.3)


def test_a_ctds_clock_is_compared_and_its_power_is_turned_off_again(
    board, command, to, monkeypatch
):
    def line(_):
        now = datetime.fromtimestamp(set_clock.time() + error_s, UTC)
        return f"19.0000, 4.50000, 5.000, {now:%d %b %Y, %H:%M:%S}\r\n".encode()

    def fetch(session, *arguments):
        power.append(session.value("config.POWER()"))
        return real_fetch(session, *arguments)

    power, real_fetch = [], fetch_logs.fetch
    monkeypatch.setattr(fetch_logs, "fetch", fetch)
    pico = with_logs(board(f"{SWITCHED}CLOCK = SENSORS[0]"))
    pico.sensors_on_pin, pico.sensors[0].line, error_s = 15, line, 0
    assert command(pico, "clock", "--set")[0] == 0
    error_s = -90
    assert command(pico, "fetch", "--to", to)[0] == 0
    [check] = checks(to)
    assert float(check["ahead_s"]) == approx(-90, abs=2)
    assert NOON <= unix_s(check["set_utc"]) < unix_s(check["computer_utc"])
    assert power == [0]


@pytest.mark.parametrize(
    "more, computer_s, words",
    [
        ("", None, ""),
        ("from machine import RTC\nCLOCK = RTC()", None, "loses its time"),
        (DS3231.replace("0, sda=Pin(8), scl=Pin(9)", "1"), None, "does not answer"),
        (DS3231, 86400.0, "says 1970-01-02"),
        ("1 / 0", None, "config does not load"),
    ],
    ids=["none", "volatile", "silent", "unset computer", "bad config"],
)
def test_logs_are_fetched_with_no_comparison(
    board, command, to, monkeypatch, more, computer_s, words
):
    pico = with_logs(board(more))
    if computer_s:
        monkeypatch.setattr(set_clock, "time", lambda: computer_s)
    status, _, err = command(pico, "fetch", "--to", to)
    assert status == 0
    assert words in err
    assert ("warning" in err) == bool(words)
    assert {path.name: path.read_bytes() for path in to.iterdir()} == LOGS


def test_erase_frees_the_board_and_the_numbers_go_on(board, command, to):
    others = {"00003.erased": b"", "wake.json": b"{}", "notes.txt": b"mine"}
    pico = with_logs(board(""), LOGS | others)
    status, _, err = command(pico, "fetch", "--erase", "--to", to)
    assert status == 0, err
    assert {path.name: path.read_bytes() for path in to.iterdir()} == LOGS
    assert left(pico) == ["00007.erased", "notes.txt"]

    status, _, err = command(pico, "fetch", "--erase", "--to", to)
    assert status == 2
    assert "up to number 7 were fetched and erased" in err

    board("", runs=True).cut_power()
    pico.console.clear()
    pico.run_until(lambda: b"$PCTDO" in pico.console)
    assert command(pico, "fetch", "--erase", "--to", to)[0] == 0
    assert sorted(path.name for path in to.iterdir()) == [*LOGS, "00008.log"]
    assert b"$PCTDO" in (to / "00008.log").read_bytes()


@pytest.mark.parametrize("fault", ["a changed byte", "a short copy", "a longer log", "no sync"])
def test_a_log_whose_copy_is_not_verified_stays(board, command, to, monkeypatch, fault):
    def fetch(session, *arguments):
        copies = real_fetch(session, *arguments)
        if fault == "a changed byte":
            (to / "00006.log").write_bytes(LOGS["00006.log"][:-1] + b"?")
        elif fault == "a short copy":
            (to / "00006.log").write_bytes(LOGS["00006.log"][:-1])
        elif fault == "a longer log":
            session.run("with open('log/00006.log', 'a') as f: f.write('more')")
        return copies

    def fsync(descriptor):
        if fault == "no sync" and os.fstat(descriptor).st_size == len(LOGS["00006.log"]):
            raise OSError(5, "Input/output error")

    real_fetch = fetch_logs.fetch
    monkeypatch.setattr(fetch_logs, "fetch", fetch)
    monkeypatch.setattr(os, "fsync", fsync)
    pico = with_logs(board(""))
    status, _, err = command(pico, "fetch", "--erase", "--to", to)
    assert status == 2
    assert "1 of 2 logs were not erased: 00006.log" in err
    assert left(pico) == ["00006.log", "00007.erased"]


def test_an_interrupted_erase_keeps_the_number_and_can_be_finished(
    board, command, to, monkeypatch
):
    def run(session, source, *arguments):
        result = real_run(session, source, *arguments)
        if source.startswith("os.remove("):
            raise KeyboardInterrupt
        return result

    pico, real_run = with_logs(board("")), Session.run
    with monkeypatch.context() as patch:
        patch.setattr(Session, "run", run)
        assert command(pico, "fetch", "--erase", "--to", to)[0] != 0
    assert left(pico) == ["00007.erased", "00007.log"]
    assert command(pico, "fetch", "--erase", "--to", to)[0] == 0
    assert left(pico) == ["00007.erased"]
    assert {path.name: path.read_bytes() for path in to.iterdir()} == LOGS


# The config replaces `open`, so that a new file is refused until the folder has few enough.
CROWDED = """
import builtins, os
real_open = builtins.open
def crowded_open(path, mode="r"):
    if "w" in mode and len(os.listdir("log")) > %d:
        raise OSError(28)
    return real_open(path, mode)
builtins.open = crowded_open
"""


@pytest.mark.parametrize("most, status, stays", [(1, 0, "00007.erased"), (0, 2, "00007.log")])
def test_the_number_is_kept_on_a_disk_with_no_room_for_the_marker(
    board, command, to, most, status, stays
):
    pico = with_logs(board(CROWDED % most))
    assert command(pico, "fetch", "--erase", "--to", to)[0] == status
    assert left(pico) == [stays]
