"""The live view, on simulated records. Run as a script with a number of hours, it measures it."""

import json
import math
import os
import pty
import queue
import runpy
import signal
import sys
import tempfile
import termios
import threading
import time
import tty
from pathlib import Path
from types import SimpleNamespace

import pytest

from ctdo import flags, quality
from ctdo.instrument import record
from ctdo_tools.device.live import full_screen, labels
from ctdo_tools.device.live.state import State
from ctdo_tools.device.transport import listener, serial_port

ROOT = Path(__file__).parents[2]
Terminal = runpy.run_path(str(ROOT / "examples/make_live_picture.py"))["Terminal"]
NAN = math.nan
_FIRST_LINE = (ROOT / "examples/simulated_mooring.log").read_text().partition("\n")[0]
SETTINGS = json.loads(_FIRST_LINE[_FIRST_LINE.index("{") : _FIRST_LINE.rindex("*")])
ABSOLUTE = SETTINGS["applied"] | {"absolute_pressure": True}


def header(**changes):
    usual = {"interval_ms": 1000, "air_hpa": 1013.25, "pressure_dbar": None, "salinity": None}
    usual["measured"] = ["conductivity", "temperature", "pressure", "oxygen", "optode_temperature"]
    return record.header(SETTINGS | usual | changes, (2021, 1, 1, 0, 0, 0))


def sample(n, p=100.0, t=10.0, c=38.0, s=35.0, percent=80.0, bits=0, step_ms=1000):
    inputs = (c, t, p, 250.0, 9.5, NAN, 0)
    return record.sample(n, int(n * step_ms), inputs, (s, 27.0, percent, 220.0, bits))


class Fed(State):
    def __init__(self, *lines):
        self.now = 0.0
        super().__init__(lambda: self.now)
        self.feed(*lines)

    def feed(self, *lines):
        for line in lines:
            self.show(line.decode())

    @property
    def depth(self):
        return self.reading.pressure.number * self.reading.metres_per_dbar


def test_values_are_raw_until_the_header_and_then_as_the_board_used_them():
    state = Fed(*(sample(n, p=20.1325 + n) for n in range(3)))
    assert math.isnan(state.depth)
    assert "1.00 dbar/s   Raw until" in labels.banner(state).plain
    polynomial = {"inputs": [["temperature", 0]], "terms": [[0.5, 0], [1, 1]]}
    state.feed(header(applied=ABSOLUTE, calibration={"temperature": polynomial}))
    assert state.reading.temperature.number == 10.5
    plotted = sorted(point.place for point in state.history.legs[-1]["salinity"].points())
    assert plotted == pytest.approx([10, 11, 12], abs=1e-3)
    assert labels.banner(state).plain == "▼ Descending 0.99 m/s"


def test_depth_in_the_sea_and_in_a_lake():
    assert Fed(header(), sample(0)).depth == pytest.approx(99.17, abs=0.02)
    lake = Fed(header(), sample(0, s=0.1), sample(1, s=NAN, c=NAN, bits=flags.CTD_MISSING))
    assert lake.depth == pytest.approx(1e6 / 1000 / 9.806, abs=0.05)


def test_an_optode_alone_does_not_pass_fixed_values_for_measured_ones():
    alone = header(measured=["oxygen", "optode_temperature"], salinity=35, pressure_dbar=5)
    reading = Fed(alone, sample(0, p=NAN, t=NAN, c=NAN)).reading
    assert (reading.temperature.number, reading.pressure.number) == (9.5, 5)
    assert reading.pressure.detail == reading.salinity.detail == "fixed, not measured"


def test_a_restart_forgets_what_the_new_run_has_not_said():
    date = record.sentence(b"T", [b"0", b"1800000000", b"ok"])
    state = Fed(header(), date, sample(5), header())
    assert labels.clock(state).plain == "2027-01-15 08:00:05 UTC"
    state.connect(False)
    state.connect(True)
    state.feed(sample(1))
    assert state.reading.is_raw
    assert state.record.unix_ms is None
    state.feed(header(), date, sample(0))
    assert not state.reading.is_raw
    assert state.record.unix_ms
    assert state.counts.restarts == 2


def test_no_rate_is_taken_across_a_gap():
    state = Fed(header(), *(sample(n, p=n) for n in (0, 1, 2, 3, 9)))
    assert "unknown" in labels.banner(state).plain
    assert state.counts.lost == 5


@pytest.mark.parametrize(("interval_ms", "fresh_s", "stale_s"), [(62, 1, 3), (900000, 910, 940)])
def test_numbers_go_stale_when_a_record_is_overdue(interval_ms, fresh_s, stale_s):
    state = Fed(header(interval_ms=interval_ms), sample(0))
    state.now = fresh_s
    assert not state.is_stale()
    state.now = stale_s
    assert f"STALE: {labels.duration(stale_s)} old" in labels.banner(state).plain


def test_every_flag_has_words_and_affects_only_its_values():
    assert set(labels.REASONS) == {bit for name, bit in vars(flags).items() if name.isupper()}
    state = Fed(header(), sample(0, bits=flags.OXYGEN_FAIL | flags.SPIKE))
    assert state.reading.saturation.qartod == quality.FAIL
    assert state.reading.salinity.qartod == state.reading.temperature.qartod == quality.PASS
    state.feed(sample(1))
    assert "0 s ago: A value jumped suddenly" in map(str, labels.reasons(state))


def test_an_unusable_header_leaves_the_values_raw():
    state = Fed(header(applied=7), sample(0))
    assert state.reading.is_raw
    assert "unusable" in labels.banner(state).plain


def test_history_is_bounded_keeps_a_spike_and_takes_no_tide_for_a_cast():
    state = Fed(header())
    for n in range(2000):
        tide = 20 + 1.5 * math.sin(n / 700)
        state.feed(sample(n, p=tide, percent=150 if n == 77 else 80 + n % 3, step_ms=10000))
    points = state.history.series["saturation"].points()
    assert len(points) <= 600
    assert max(point.value for point in points) == 150
    assert not state.history.is_moving
    state.feed(*(sample(2000 + n, p=60 - abs(n - 40), step_ms=10000) for n in range(80)))
    assert state.history.is_moving
    assert len(state.history.legs) == 2


def test_a_missing_library_names_the_extra(ctdo, monkeypatch):
    monkeypatch.setattr(full_screen, "can_show", lambda: True)
    monkeypatch.setitem(sys.modules, "textual", None)
    status, _, err = ctdo("monitor", "port", "--live")
    assert status == 2
    assert "`tools` extra" in err


def test_piped_output_is_the_table(ctdo, monkeypatch):
    monkeypatch.setattr(serial_port, "open_port", lambda *_, **__: None)
    monkeypatch.setattr(listener.Listener, "lines", lambda *_: [header(), sample(0)])
    assert ctdo("monitor", "port", "--live") == ctdo("monitor", "port")


class Board:
    """A serial port that can be pulled out."""

    def __init__(self, path):
        self.path = path
        self.plug_in()

    def plug_in(self):
        self.master, self.slave = pty.openpty()
        tty.setraw(self.slave)
        self.path.symlink_to(os.ttyname(self.slave))

    def pull_out(self):
        self.path.unlink()
        os.close(self.master)
        os.close(self.slave)

    def send(self, *lines):
        with open(self.master, "wb", closefd=False) as port:
            port.writelines(lines)


@pytest.fixture
def start(tmp_path):
    board, screens = Board(tmp_path / "port"), []

    def started(*words):
        screens.append(Terminal("monitor", board.path, "--live", *words, columns=100, rows=30))
        screens[-1].wait_for("Waiting for the first record")
        return board, screens[-1]

    yield started
    for screen in screens:
        screen.process.kill()
        screen.process.wait()
    board.pull_out()


def test_on_a_terminal_through_a_lost_port_and_a_tiny_window(start):
    board, screen = start()
    fault = record.status(0, "Optode", record.counts(errors=3), "[red]lost[/]\x1b[2J")
    board.send(header(extras=["volts"]), fault, *(sample(n, p=n) for n in range(30)))
    board.send(record.sentence(b"X", [b"30000", b"12.6"]))
    board.send(sample(30, p=30, percent=NAN, bits=flags.OXYGEN_MISSING))
    screen.wait_for("Optode: [red]lost[/]?[2J", "MISSING", "gave no reading", "volts 12.6")
    screen.wait_for("Descending 0.99 m/s", "Salinity vs dbar")
    board.pull_out()
    screen.resize(30, 8)
    screen.wait_for("STALE", "35.000")
    board.plug_in()
    screen.wait_for("No new")
    board.send(sample(31, s=34.5))
    screen.wait_for("34.500")
    screen.resize(1, 1)
    assert screen.finish(b"\x03") == 0
    assert b"records: 32" in screen.output.rpartition(b"\x1b[?1049l")[2]
    assert termios.tcgetattr(screen.master)[3] & termios.ECHO


def test_a_signal_that_comes_while_its_event_is_being_set_does_not_deadlock():
    """A hang-up can send SIGHUP twice, and setting an Event takes a lock."""
    lock, outcomes = threading.Lock(), queue.Queue()
    event = SimpleNamespace(set=lambda: outcomes.put(lock.acquire(timeout=10)))
    with full_screen._on_signal("SIGHUP", event), lock:
        signal.raise_signal(signal.SIGHUP)
    assert outcomes.get(timeout=60)


def test_saving_outlives_a_hang_up(start, tmp_path):
    board, screen = start("--save", tmp_path / "saved", "--count", 200)
    lines = [header(), *map(sample, range(200))]
    os.close(screen.master)
    screen.process.send_signal(signal.SIGHUP)
    output = Path(f"/proc/{screen.process.pid}/fd/1")
    while output.exists() and output.readlink() != Path(os.devnull):  # until the view has ended
        time.sleep(0.02)
    board.send(*lines)
    assert screen.process.wait(60) == 0
    assert (tmp_path / "saved").read_bytes() == b"".join(lines)


def test_the_demo_is_labelled_and_keeps_its_log_when_cut_short(tmp_path):
    screen = Terminal("demo", "--speed", 2, "--save", tmp_path / "log", columns=80, rows=24)
    screen.wait_for("SIMULATED", "dbar")
    assert screen.finish(b"q") == 0
    assert b"$PCTDO" in (tmp_path / "log").read_bytes()


def measure(hours):
    """Casts to 200 dbar at 16 Hz, fed as fast as they are taken, and then 20 s in real time."""

    def cast(n):
        p = 200 - abs(n / 16 % 400 - 200) + 0.5 * math.sin(n / 20)
        t, s = 8 + 10 * math.exp(-p / 60), 34 + p / 300 + 0.003 * math.sin(n)
        return sample(n, p=p, t=t, s=s, percent=100 - p / 3 + math.sin(n), step_ms=62.5)

    def used():
        cells = Path(f"/proc/{screen.process.pid}/stat").read_text().split()
        return (int(cells[13]) + int(cells[14])) / 100, int(cells[23]) * 4096 / 1e6

    def feed(numbers, pause_s=0.0):
        def send():
            for n in numbers:
                board.send(cast(n))
                time.sleep(pause_s)

        began, (cpu_s, _) = time.monotonic(), used()
        threading.Thread(target=send).start()
        screen.wait_for(f"records {numbers[-1] + 1} ")
        elapsed_s, (then_s, megabytes) = time.monotonic() - began, used()
        rate, share = len(numbers) / elapsed_s, (then_s - cpu_s) / elapsed_s
        print(f"{numbers[-1] / 57600:.1f} h: {megabytes:.1f} MB, {rate:.0f}/s, CPU {share:.0%}")

    with tempfile.TemporaryDirectory() as work:
        board = Board(Path(work, "port"))
        screen = Terminal("monitor", board.path, "--live", "--save", Path(work, "saved"))
        screen.wait_for("Waiting")
        board.send(header(interval_ms=62))
        for hour in range(hours):
            feed(range(hour * 57600, (hour + 1) * 57600))
        feed(range(hours * 57600, hours * 57600 + 320), 1 / 16)
        screen.finish(b"q")
        print(Path(work, "saved").read_bytes().count(b"$PCTDO"), "records saved")


if __name__ == "__main__":
    measure(int(sys.argv[1]))
