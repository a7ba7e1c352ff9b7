"""The real commands, through a serial port, against the Pico's own firmware."""

import re
import shutil
import subprocess
import sys
import time

import pytest
from pytest import approx

from ctdo_tools.commands import replay
from ctdo_tools.device.board import fetch_logs, set_clock
from ctdo_tools.device.transport import session
from ctdo_tools.kernels.verify import laboratory, printed
from ctdo_tools.targets.emulators.pico.port import serial_port
from devtools.wired_pico import WiredPico
from helpers import cast
from helpers.support import ROOT, csv_rows, edit, records

NAMES = "Conductivity (mS/cm),Temperature (degC),Pressure (dbar),Oxygen (umol/L)"
DS3231 = """
from machine import I2C
from ctdo.sensors.ds3231 import DS3231
CLOCK = DS3231(I2C(0, sda=Pin(8), scl=Pin(9)))
"""
USED_KB = "s = os.statvfs('')\nprint(s[0] * (s[2] - s[3]) // 1024)"


@pytest.fixture
def tty(tmp_path):
    return tmp_path / "tty"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(ROOT / "boards/rpi_pico", tmp_path / "mine")


def assert_samples_again(pico, reset="reset", within_ms=1000):
    """It restarts once, in that way, and then gives true records under its watchdog."""
    pico.run_until(lambda: pico.resets, within_ms)
    pico.usb = "open"
    pico.console.clear()
    pico.run(10_000)
    cast.assert_true(records(bytes(pico.console).split(b"\n")[1:-1]))
    assert pico.resets == [reset]


def figure(pattern, text):
    return float(re.search(pattern, text)[1].replace(",", ""))


def test_flash_monitor_flash_again_fetch_and_replay(
    ctdo, need, tty, folder, tmp_path, monkeypatch
):
    need("pico")
    logs, saved = tmp_path / "logs", tmp_path / "live.txt"
    with WiredPico(cast.sensors(), clock=0) as pico:
        monkeypatch.setattr(set_clock, "time", lambda: 1.8e9 + pico.now_ms / 1000)  # January 2027
        pico.enter_repl()
        pico.write_files({"ctdo.set": b"1790000000"})
        with serial_port(pico, tty) as port:
            status, _, err = ctdo("flash", "rpi_pico", "--port", port)
            assert status == 0, err
            assert "43 check values hold" in err, err
            _, out, summary = ctdo(
                "monitor", port, "--count", 2, "--seconds", 300, "--save", saved
            )
        live = records(saved.read_bytes().splitlines())
        cast.assert_true(live)
        assert f"{live[-1]['salinity']:.4f}" in out
        assert f"{live[-1]['o2_sat_pct']:.3f}" in out
        assert "records: 2, bad checksums or cut lines: 0" in summary

        planned = ctdo("flash", "rpi_pico", "--check")[2]
        count = r"about ([\d,]+) records"
        assert figure(count, planned) == approx(figure(count, err), rel=0.02)
        besides_kb = 8 + 16 + 4  # the root folder, and the log's folder and file
        used_kb = int(cast.on_disk(pico, USED_KB)) - besides_kb
        assert figure(r"take (\d+) KB", planned) == approx(used_kb, abs=8)
        assert cast.on_disk(pico, "print(open('ctdo.set').read())").strip() == "1790000000"

        pico.run(100_000)
        edit(folder / "config.py", '"pico"', f'"second"{DS3231}')
        logs.mkdir()
        (logs / "00001.log").write_text("another deployment")
        with serial_port(pico, tty) as port:
            status, _, err = ctdo("flash", folder, "--port", port)
            assert status == 0, err
            assert "copied 2 of" in err, err
            assert "the clock is set" in err, err
            assert re.search(r"before setting, .* It reads .*\n.*--clock-error=-", err), err
            status, _, err = ctdo("fetch", port, "--to", logs)
            assert status == 0, err
        pico.run_until(lambda: len(pico.resets) == 3, 1000)
        pico.usb = "open"
        pico.run_until(lambda: b'"name":"second"' in pico.console)
        assert pico.resets == ["reset"] * 3
        assert pico.clock_s == approx(set_clock.time(), abs=0.3)

    assert (logs / "00001.log").read_text() == "another deployment"
    fetched = (logs / "00001-2.log").read_bytes()
    assert saved.read_bytes().splitlines()[-1] in fetched
    cast.assert_true(records(fetched.splitlines()))
    status, out, _ = ctdo("replay", logs / "00001-2.log", "--check", 0.001)
    assert status == 0
    assert len(csv_rows(out)) >= 26


@pytest.mark.parametrize("words", [["monitor", "--count", 1, "--seconds", 300], ["fetch"]])
def test_a_port_that_is_not_back_yet_is_waited_for(ctdo, instrument, tty, monkeypatch, words):
    monkeypatch.chdir(tty.parent)
    pico = instrument("INTERVAL_MS = 2000")
    pico.cut_power()
    with serial_port(pico, tty) as port:
        status, _, err = ctdo(*words, port)
    assert status == 0, err


def test_replay_on_a_port_keeps_nan_and_restarts_the_instrument(ctdo, instrument, tty, tmp_path):
    (tmp_path / "a.csv").write_text(f"{NAMES}\n38,10,100,250\n38,10,100,\n")
    with serial_port(pico := instrument(), tty) as port:
        _, out, _ = ctdo("replay", tmp_path / "a.csv", "--on", port)
    assert [row["flags"] for row in csv_rows(out)] == ["0", "64"]
    assert_samples_again(pico)


def test_verify_on_a_port_restarts_the_instrument(ctdo, instrument, tty, monkeypatch):
    """Three checks are enough here. test_verify runs them all on this firmware."""
    monkeypatch.setattr(printed, "checks", lambda: printed.core_checks()[:3])
    monkeypatch.setattr(laboratory, "checks", list)
    with serial_port(pico := instrument(), tty) as port:
        assert "3 within their limits" in ctdo("verify", "--on", port)[1]
    assert_samples_again(pico)


def test_ctrl_c_while_the_board_is_busy_restarts_it(ctdo, instrument, tty, monkeypatch):
    def interrupted(target, _):
        target._repl.transport.exec_raw_no_follow("while True: pass")
        raise KeyboardInterrupt

    monkeypatch.setattr(replay, "load_kernel", interrupted)
    with serial_port(pico := instrument(), tty) as port:
        assert ctdo("replay", ROOT / "examples/simulated_cast.csv", "--on", port)[0] == 130
    assert_samples_again(pico)


def test_a_flash_that_is_killed_leaves_the_old_instrument_to_start(instrument, tty):
    pico = instrument("WATCHDOG_MS = None")
    before = pico.erases
    with serial_port(pico, tty) as port:
        command = [sys.executable, "-m", "ctdo_tools", "flash", "rpi_pico", "--port", port]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL) as flash:
            while pico.erases < before + 10 and flash.poll() is None:
                time.sleep(0.01)
            flash.kill()
    assert not pico.resets
    assert "ctdo.new" in cast.on_disk(pico, "print(os.listdir())")
    assert_samples_again(pico, within_ms=61_000)


def test_usb_pulled_out_while_the_board_is_sending(instrument, tty, monkeypatch):
    """MicroPython then spins in C, where only the watchdog can end it."""
    pico = instrument("WATCHDOG_MS = None")
    with pytest.raises(session.PortGone), serial_port(pico, tty) as port:  # noqa: SIM117
        with session.stopped_board(port) as board:
            monkeypatch.setattr(session, "_WATCHDOG_MS", 1500)  # spinning is slow to emulate
            board.clear()
            board.transport.exec_raw_no_follow("while True: print('x' * 99)")
            pico.plugged = False
            with board.talking():
                board.transport.follow(60)
    pico.run_until(lambda: pico.resets, 10_000)
    pico.plugged = True
    assert_samples_again(pico, "watchdog")


def test_a_command_may_idle_for_longer_than_its_lease(instrument, tty, monkeypatch):
    monkeypatch.setattr(session, "_LEASE_S", 4)
    monkeypatch.setattr(session, "_RENEW_S", 0.1)
    with serial_port(pico := instrument(), tty) as port, session.stopped_board(port) as board:
        end_ms = pico.now_ms + 4500
        while pico.now_ms < end_ms:
            time.sleep(0.01)
        assert not pico.resets
        assert board.value("6 * 7") == 42


def test_a_minimal_install_and_the_log_space_that_it_promises(ctdo, need, tty):
    need("pico")
    with WiredPico(cast.sensors()) as pico:
        pico.enter_repl()
        pico.execute(
            "import os\nwith open('ballast', 'wb') as f:\n"
            " for _ in range(os.statvfs('')[3] - 66): f.write(bytes(4088))"
        )
        before_kb = int(cast.on_disk(pico, USED_KB))
        with serial_port(pico, tty) as port:
            status, _, err = ctdo("flash", "rpi_pico", "--port", port)
        assert status == 0, err
        assert "the whole package does not fit" in err, err
        pico.run_until(lambda: pico.resets)
        root_kb = 8
        assert int(cast.on_disk(pico, USED_KB)) - before_kb + root_kb <= 220
        pico.usb = "open"
        pico.run_until(lambda: b"the disk is full" in pico.console, 2_000_000)
        count = cast.on_disk(pico, "print(sum(x[5] == 'O' for x in open('log/00001.log')))")
        with serial_port(pico, tty) as port:
            status, _, said = ctdo("fetch", port, "--erase", "--to", tty.parent / "logs")
        assert status == 0, said
        assert "00001.log ends because the disk was full" in said
    assert int(count) == approx(figure(r"about ([\d,]+) records", err), rel=0.1)


# A card with a long log between two short ones, and a bad sector in the first.
CARD = b"""
import io, vfs
SIZES = {"00001.log": 5000, "00002.log": 100000, "00003.log": 700}
class File(io.IOBase):
    def __init__(self, name):
        self.name, self.at = name, 0
    def __enter__(self):
        return self
    def __exit__(self, *_):
        pass
    def seek(self, at):
        self.at = at
    def readinto(self, buffer):
        if self.name == "/00001.log" and self.at > 2000:
            raise OSError(5)
        buffer[:] = bytes([self.at // 1024]) * len(buffer)
        self.at += len(buffer)
        return len(buffer)
class Card:
    def mount(self, *_):
        pass
    def ilistdir(self, path):
        return iter([(name, 0x8000, 0) for name in SIZES])
    def stat(self, path):
        return (0x8000, 0, 0, 0, 0, 0, SIZES[path[1:]], 0, 0, 0)
    def open(self, path, mode):
        return File(path)
vfs.mount(Card(), "/sd")
"""


def test_fetch_goes_in_pieces_and_on_past_a_bad_file(ctdo, instrument, tty, tmp_path, monkeypatch):
    def progress(purpose, total, **options):
        bar = real_progress(purpose, total, **options)
        bar.update = steps.setdefault(purpose, []).append
        return bar

    steps, real_progress = {}, fetch_logs.progress
    monkeypatch.setattr(fetch_logs, "progress", progress)
    right = bytes(at // 1024 for at in range(100000))
    (tmp_path / "00002.log").write_bytes(right[:40960])  # from before it grew
    (tmp_path / "00003.log").write_bytes(right[:700])
    with serial_port(pico := instrument(files={"boot.py": CARD}), tty) as port:
        status, _, err = ctdo("fetch", port, "--folder", "/sd", "--to", tmp_path)
    assert status == 2
    assert "00001.log failed: at byte 0: OSError: [Errno 5] EIO" in err
    assert "00003.log: already here" in err
    assert "1 of 3 logs were not fetched" in err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["00002.log", "00003.log"]
    assert (tmp_path / "00002.log").read_bytes() == right
    assert steps["comparing /sd/00002.log"] + steps["/sd/00002.log"] == [32768, 8192, 32768, 26272]
    assert_samples_again(pico)
