"""A simulated controller on the COMMANDS port."""

import random

import pynmea2
import pytest
from pytest import approx

from ctdo_tools.data.logs import sentences
from helpers.support import dated, parsed, records
from mangling import mangled
from moorings import START_S, Mooring
from rigs import CommandPort, Rig

pytestmark = pytest.mark.usefixtures("on_a_disk")


class Controller(CommandPort):
    def ask(self, rig, command, limit_ms=10_000):
        """The reply's lines, and its verdict."""
        self.typed, self.lines, end_ms = command + b"\r\n", [], rig.time.now + limit_ms
        while not (replies := parsed(self.lines, sentences.Reply)) and rig.time.now < end_ms:
            rig.run(5)
        assert all(pynmea2.parse(line.decode(), check=True) for line in self.lines)
        return self.lines, replies[-1].text


def sinking(time_ms):
    return 38.0, 10.0, time_ms / 1000, 250.0


def test_a_sample_is_of_the_moment_that_it_was_asked_for():
    port = Controller()
    rig = Rig().oceanographic(sinking, COMMANDS=port, AUTOSTART=False).run(10_000)
    assert port.ask(rig, b"last")[1] == "there is no record yet"
    for sequence in range(3):
        asked_ms = rig.run(7300).time.now
        lines, verdict = port.ask(rig, b"Sample")
        (record,) = records(lines)
        assert (verdict, record["sequence"], record["flags"]) == ("ok", sequence, 0)
        assert record["time_ms"] - asked_ms <= 20
        assert record["pressure"] == approx(asked_ms / 1000 + 0.5, abs=0.03)
        assert port.ask(rig, b"last", 20)[0][0] == lines[0]
    assert len(records(rig.lines)) == 3


def test_asking_does_not_disturb_the_schedule():
    port = Controller()
    rig = Rig().oceanographic(sinking, COMMANDS=port, INTERVAL_MS=4000).run(4100)
    for pause_ms in range(0, 4000, 230):
        asked_ms = rig.run(pause_ms).time.now
        (record,) = records(port.ask(rig, b"sample")[0])
        assert record["pressure"] > asked_ms / 1000
        assert record["flags"] == 0
    found = records(rig.lines)[1:]
    assert not any(record["flags"] for record in found)
    assert rig.instrument.skipped == 0
    slots = {record["time_ms"] // 4000 for record in found if record["time_ms"] % 4000 < 1300}
    assert slots == set(range(1, max(map(int, slots)) + 1))


def test_a_stopped_instrument_says_so_in_its_log(tmp_path):
    port = Controller()
    rig = Rig().oceanographic(COMMANDS=port, LOG_FOLDER="log").run(5000)
    assert (
        port.ask(rig, b"$PCTDC,1,stop*" + b"%02X" % pynmea2.NMEASentence.checksum("PCTDC,1,stop"))[
            1
        ]
        == "ok"
    )
    assert len(records(rig.run(70_000).lines)) == 3
    assert ",commands,0,0,0,0,stopped*" in (tmp_path / "log/00001.log").read_text()
    said = {
        each.source: each.text for each in parsed(port.ask(rig, b"status")[0], sentences.Status)
    }
    assert said == dict.fromkeys(("SBE37", "Aanderaa", "loop", "log"), "ok") | {
        "commands": "stopped"
    }
    assert port.ask(rig, b"start")[1] == "ok"
    assert len(records(rig.run(6000).lines)) == 6
    assert parsed(port.ask(rig, b"header")[0], sentences.Header)[0].settings["autostart"]


@pytest.mark.parametrize("text", [b"%d" % START_S, b"2026-12-21T03:04:05Z"])
def test_the_controller_sets_the_time_and_wakes_the_sensors(text):
    port = Controller()
    rig = Mooring(unix_s=946684800).boot(COMMANDS=port, AUTOSTART=False).run(3000)
    assert "not set" in parsed(port.ask(rig, b"time")[0], sentences.Utc)[0].text
    for wrong in (text[1:], text[:-1], b"1000000000"):
        assert port.ask(rig, b"time " + wrong)[1] != "ok"
    assert port.ask(rig, b"time " + text)[1] == "ok"
    (record,) = dated(port.ask(rig, b"sample")[0])
    assert record["unix_ms"] == approx(1000 * START_S + 5000, abs=100)
    assert record["flags"] == 0
    assert dated(rig.lines)[-1] == record
    assert [on for _, on in rig.switches] == [0, 1, 0]


@pytest.mark.parametrize(
    "command, words",
    [
        (b"import os", "the commands are header last sample start status stop sync time"),
        (b"stop now", "it takes no value"),
        (b"$PCTDC,1,stop*00", "bad checksum"),
        (b"x" * 5000, "too long"),
        (b"\xff\xfe stop", "the commands are"),
        (b"time 1", "no CLOCK"),
    ],
)
def test_what_is_refused(command, words):
    port = Controller()
    rig = Rig().oceanographic(COMMANDS=port)
    assert words in port.ask(rig, command)[1]
    assert len(records(rig.run(6000).lines)) >= 3


def test_noise_and_its_own_echo_change_no_record():
    random.seed(2)
    port = Controller()
    noisy, quiet = Rig().oceanographic(COMMANDS=port), Rig().oceanographic(COMMANDS=Controller())
    for _ in range(600):
        echo, port.lines = b"".join(port.lines), []
        port.typed += echo + random.choice((random.randbytes(40), mangled(b"status\r\n"), b" \r"))
        port.typed = port.typed[:512]
        noisy.run(100), quiet.run(100)
    assert noisy.instrument.errors == 0
    assert len(records(noisy.lines)) == 30
    assert repr(records(noisy.lines)) == repr(records(quiet.lines))


def test_noise_with_no_line_end_does_not_swallow_a_later_command():
    port = Controller()
    rig = Rig().oceanographic(COMMANDS=port)
    for noise in (b"x" * 500, b"x"):
        port.typed = noise
        assert port.ask(rig.run(5000), b"last")[1] == "ok"


def test_no_command_overrides_a_low_battery(tmp_path):
    port, volts = Controller(), [12.0]
    battery = {"EXTRAS": {"v": lambda: volts[0]}, "STOP_BELOW": ("v", 10)}
    rig = Rig().oceanographic(COMMANDS=port, AUTOSTART=False, LOG_FOLDER="log", **battery)
    port.ask(rig, b"start")
    for now_volts in (9.9, 10.2):
        volts[0] = now_volts
        rig.run(5000)
    assert all("stopped: v is" in port.ask(rig, each)[1] for each in (b"start", b"sample"))
    volts[0], before = 12.0, rig.instrument.sequence
    assert rig.run(70_000).instrument.sequence > before
    assert (tmp_path / "log/00002.log").exists()


def on_the_disk(tmp_path):
    """The records that a power cut would leave."""
    return records((tmp_path / "log/00001.log").read_bytes().splitlines())


@pytest.mark.parametrize("command", [b"stop", b"sync"])
@pytest.mark.parametrize("after_ms", [100, 700, 1500])
def test_stop_and_sync_reply_only_when_the_log_is_safe(tmp_path, command, after_ms):
    port = Controller()
    rig = Rig().oceanographic(COMMANDS=port, LOG_FOLDER="log").run(6000 + after_ms)
    assert port.ask(rig, command)[1] == "ok"
    assert len(on_the_disk(tmp_path)) == len(records(rig.lines)) == 4
    assert len(records(rig.run(9000).lines)) > 4 or command == b"stop"


@pytest.mark.parametrize("command", [b"stop", b"sync"])
def test_a_log_that_is_not_safe_is_no_ok(command):
    port = Controller()
    rig = Rig().oceanographic(COMMANDS=port, LOG_FOLDER="log").run(5000)
    rig.instrument.log._file.close()
    assert "the log is not safe" in port.ask(rig, command)[1]


@pytest.mark.parametrize("settings", [{"AUTOSTART": False}, {"INTERVAL_MS": 30_000}])
def test_an_idle_instrument_syncs_by_itself(tmp_path, settings):
    port = Controller()
    rig = Rig().oceanographic(COMMANDS=port, LOG_FOLDER="log", **settings).run(3000)
    for _ in range(3):
        port.ask(rig, b"sample")
    assert len(on_the_disk(tmp_path)) < len(records(rig.lines))  # not while it is busy
    assert len(records(rig.run(3000).lines)) == len(on_the_disk(tmp_path))


def test_a_restart_is_announced_and_the_status_says_that_the_clock_is_unset():
    port = Controller()
    rig = Mooring(unix_s=946684800).boot("watchdog", COMMANDS=port, AUTOSTART=False).run(100)
    (said,) = parsed(port.lines, sentences.Sentence)
    assert (said.source, said.text) == ("start-up", "restarted: watchdog")

    def clock():
        statuses = parsed(port.ask(rig, b"status")[0], sentences.Status)
        return next(each.text for each in statuses if each.source == "clock")

    assert "not set" in clock()
    port.ask(rig, b"time %d" % START_S)
    assert clock() == "ok"


@pytest.mark.parametrize("noise", [b"\xff\x00", b"x", b"$PCT", b"$PCTDC,1,st", b"\xfe" * 900])
def test_noise_before_a_checksummed_command_does_not_spoil_it(noise):
    port = Controller()
    command = b"$PCTDC,1,header*%02X" % pynmea2.NMEASentence.checksum("PCTDC,1,header")
    lines, verdict = port.ask(Rig().oceanographic(COMMANDS=port).run(100), noise + command)
    assert (verdict, len(lines)) == ("ok", 2)


@pytest.mark.parametrize("jump_s, words", [(10_000_000, "115 d"), (-3600, "back by 1 h"), (1, "")])
def test_a_jump_by_the_time_command_is_logged_and_replay_warns(ctdo, tmp_path, jump_s, words):
    port = Controller()
    rig = Mooring().boot(COMMANDS=port, AUTOSTART=False, LOG_FOLDER="log")
    port.ask(rig, b"sample")
    port.ask(rig, b"time %d" % (START_S + rig.time.now // 1000 + jump_s))
    for command in (b"sample", b"sync"):
        port.ask(rig, command)
    assert (",clock," in (tmp_path / "log/00001.log").read_text()) == bool(words)
    err = ctdo("replay", tmp_path / "log")[2]
    assert ("warning: the clock was set" in err) == bool(words)
    assert words in err
