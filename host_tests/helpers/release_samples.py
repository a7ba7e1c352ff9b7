r"""Writes a release's folder of samples, with that release's code. The sensors are simulated.

With the release unpacked in OLD, run this from the root of the repository:

    PYTHONPATH=OLD/firmware:OLD/tools:OLD/host_tests/helpers/micropython:host_tests \
        python -m helpers.release_samples host_tests/data/released/COMMIT

Then add it to RELEASES in test_compatibility.py, which puts today's code through the same steps.
The stored samples depend on those steps, so add new ones and leave the present ones as they are.
"""

import contextlib
import json
import runpy
import shutil
import sys
import tempfile
from pathlib import Path
from unittest import mock

from ctdo.instrument import record, settings
from ctdo.instrument.loop import Instrument
from ctdo_tools import cli
from helpers import interface
from moorings import START_S, Mooring
from rigs import CommandPort

WAKES = 5  # over an hour, so that the log has a second date and status
INTERVAL_S = 900
CHECKED = b"PCTDC,1,status"
REQUESTS = (
    *(b"header", b"last", b"time", b"time 2027-01-07T04:51:39Z", b"sample"),
    b"$%s*%02X" % (CHECKED, record.checksum(CHECKED)),
    *(b"time 1800000000", b"unknown", b"sample", b"start", b"stop"),
)


def settings_of(board):
    """What a board's config.py comes to, as plain data."""
    ports = {name: mock.MagicMock() for name in ("machine", "pyb", "vfs")}
    ports["machine"].UART.side_effect = lambda *_, **__: mock.MagicMock()  # each its own
    absent = ports.keys() - sys.modules.keys()
    sys.modules.update({name: ports[name] for name in absent})
    try:
        plain, hardware = settings.read(runpy.run_path(str(board / "config.py")))
    finally:
        for name in absent:
            del sys.modules[name]
    found = dict(plain)
    for sensor in hardware["sensors"]:
        found[f"{sensor.name} is polled"] = sensor.polled
    found |= {f"has {name}": bool(part) for name, part in hardware.items()}
    return json.loads(json.dumps(found))


def wake_s(number):
    return (START_S // INTERVAL_S + 1 + number) * INTERVAL_S


def battery_v(number):
    return 12.6 - 0.01 * number


class Asleep(BaseException):
    """The end of a boot."""


class Sleeper(Mooring):
    """The "packed" one has its power cut by the clock. The "text" one sleeps by itself."""

    def __init__(self, log_format):
        super().__init__()
        self.log_format, write = log_format, self.chip.write

        def write_or_cut_power(data):
            write(data)
            if data[0] == 0x0F:  # the clock's status, whose alarm flag holds the power on
                raise Asleep

        self.chip.write = write_or_cut_power

    def start(self, sensors, reset, **config):
        self.config = config | {"SENSORS": sensors, "OUTPUT": self}
        self.instrument = Instrument(self.config, self.time, reset)

    def wake(self, number):
        """Boot in time for this sample, and run until the next deep sleep."""

        def deep_sleep(ms):
            raise Asleep

        def check_not_stuck(ms):
            assert self.chip.unix_ms() < 1000 * wake_s(number + 1), "it has stayed awake"

        self.time.now += 1000 * (wake_s(number) - 7) - self.chip.unix_ms()
        self.time.on_sleep = check_not_stuck
        by_alarm = self.log_format == "packed"
        self.boot(
            "power" if by_alarm or not number else "deep sleep",
            INTERVAL_MS=1000 * INTERVAL_S,
            DEEP_SLEEP="alarm" if by_alarm else deep_sleep,
            LOG_FOLDER="log",
            LOG_FORMAT=self.log_format,
            EXTRAS={"battery_v": (lambda: battery_v(number), 2)},
        )
        with contextlib.suppress(Asleep):
            self.instrument.deployment.after_boot(None)
            self.instrument.run()


def replies():
    """The lines that answer REQUESTS, sent 10 s apart. At first the clock is not set."""
    port, extras = CommandPort(), {"battery_v": (lambda: 12.6, 2), "absent": lambda: float("nan")}
    rig = Mooring(unix_s=946684800).boot(
        COMMANDS=port, AUTOSTART=False, ALIGN=False, EXTRAS=extras
    )
    for request in REQUESTS:
        port.typed = request + b"\r\n"
        rig.run(10_000)
    return port.lines


def log_in(folder):
    (path,) = (each for each in folder.iterdir() if each.suffix in (".log", ".pak"))
    return path


def ctdo(*words):
    if cli.main([str(word) for word in words]):
        sys.exit(f"ctdo {words[0]} failed")


def keep_interface(folder):
    """Less the lines that an earlier release's file holds already."""
    lines = interface.lines()
    for earlier in folder.parent.glob("*/interface.txt"):
        lines -= set(earlier.read_text(encoding="utf-8").splitlines())
    text = "".join(f"{line}\n" for line in sorted(lines))
    (folder / "interface.txt").write_text(text, encoding="utf-8")


def keep_boards(folder):
    not_copied = shutil.ignore_patterns("README.md", "manifest.py", "__pycache__")
    shutil.copytree(interface.PACKAGE.parents[1] / "boards", folder / "boards", ignore=not_copied)
    for board in (folder / "boards").iterdir():
        rows = (f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in settings_of(board).items())
        (board / "settings.json").write_text("{\n" + ",\n".join(sorted(rows)) + "\n}\n")


def keep_logs(folder):
    for log_format in ("text", "packed"):
        with tempfile.TemporaryDirectory() as disk, contextlib.chdir(disk):
            rig = Sleeper(log_format)
            for number in range(WAKES):
                rig.wake(number)
            shutil.copytree("log", folder / log_format)
    packed = log_in(folder / "packed")
    ctdo("unpack", packed, "-o", packed.with_suffix(".txt"))
    with tempfile.TemporaryDirectory() as disk, contextlib.chdir(disk):
        (folder / "controller").mkdir()
        (folder / "controller/replies.log").write_bytes(b"".join(replies()))
    for name in ("text", "packed", "controller"):
        ctdo("replay", log_in(folder / name), "--output", folder / name / "replay.csv")


if __name__ == "__main__":
    print("Keeping the samples of", interface.PACKAGE.parents[1])
    new_folder = Path(sys.argv[1]).resolve()
    new_folder.mkdir()  # which refuses to replace a release's samples
    keep_interface(new_folder)
    keep_boards(new_folder)
    keep_logs(new_folder)
