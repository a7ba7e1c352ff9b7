"""The promise to the programs, configs and logs of every release.

Each release has a folder in data/released, written by helpers/release_samples.py. A test takes
its kind of sample from every folder that has one.
"""

import functools
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, datetime

import pytest

from ctdo import flags
from ctdo_tools.targets.emulators import build
from helpers import interface, release_samples
from helpers.support import ROOT, csv_rows

SEEDS = int(os.environ.get("CTDO_SCENARIOS", 150))
RETESTED = flags.CTD_SUSPECT | flags.CTD_FAIL | flags.OXYGEN_SUSPECT | flags.OXYGEN_FAIL
RETESTED |= flags.SPIKE | flags.FLAT_LINE | flags.TEMPERATURE_MISMATCH | flags.REPEATED
RANGES = flags.SALINITY_RANGE | flags.TEMPERATURE_RANGE | flags.PRESSURE_RANGE | flags.OXYGEN_RANGE
RANGES |= flags.OUTSIDE_ENVELOPE
# By commit: its folder, and the flags whose tests have been corrected since.
RELEASES = {"3088b52": ("v1", RETESTED | RANGES), "063795f": ("063795f", RANGES)}
FORMATS = ROOT / "host_tests/data/released"


def each_kept(pattern):
    """Runs a test on each `path` that matches in any release's folder."""
    paths = [p for name, _ in RELEASES.values() for p in sorted((FORMATS / name).glob(pattern))]
    assert paths, pattern
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(FORMATS)))


@each_kept("interface.txt")
def test_every_public_name_argument_option_setting_and_flag_remains(path):
    released = path.read_text(encoding="utf-8").splitlines()
    assert len(released) > 1000
    assert interface.missing(released) == []


@each_kept("boards/*")
def test_a_shipped_config_can_still_be_flashed(ctdo, path):
    status, _, err = ctdo("flash", path, "--check")
    assert status == 0, err


@each_kept("boards/*")
def test_a_shipped_config_gives_the_same_settings(path):
    released, today = (
        json.loads((path / "settings.json").read_text()),
        release_samples.settings_of(path),
    )
    assert {name: today.get(name, "absent") for name in released} == released


@each_kept("*/*.pak")
def test_a_packed_log_unpacks_to_the_same_lines(ctdo, tmp_path, path):
    assert ctdo("unpack", path, "-o", tmp_path / "out") == (0, "", "")
    assert (tmp_path / "out").read_bytes() == path.with_suffix(".txt").read_bytes()


@each_kept("*/replay.csv")
def test_a_log_replays_to_the_same_dates_extras_and_results(ctdo, path):
    status, out, err = ctdo("replay", release_samples.log_in(path.parent))
    assert status == 0, err
    assert "damaged" not in err
    for old, new in zip(csv_rows(path.read_text()), csv_rows(out), strict=True):
        assert {name: new.get(name) for name in old} == old


def of_kinds(lines, kinds):
    """The fields of those sentences. The words of a refusal are free to change."""
    found = [line.decode().partition("*")[0].split(",") for line in lines]
    found = [fields for fields in found if fields[0].removeprefix("$PCTD") in set(kinds)]
    return [[*f[:-1], f[-1] == "ok"] if f[0] == "$PCTDR" else f for f in found]


@each_kept("controller/replies.log")
def test_a_controller_gets_the_same_dates_extras_and_verdicts(on_a_disk, path):
    released = of_kinds(path.read_bytes().splitlines(), "TXR")
    assert {fields[0] for fields in released} == {"$PCTDT", "$PCTDX", "$PCTDR"}
    assert of_kinds(release_samples.replies(), "TXR") == released


@each_kept("*/wake.json")
def test_a_log_is_continued_after_a_deep_sleep(ctdo, on_a_disk, tmp_path, path):
    """The board is updated while it sleeps, and then wakes twice."""
    old, count = release_samples.log_in(path.parent), release_samples.WAKES + 2
    shutil.copytree(path.parent, "log", ignore=shutil.ignore_patterns("*.txt", "*.csv"))
    rig = release_samples.Sleeper(path.parent.name)
    for number in range(release_samples.WAKES, count):
        rig.wake(number)
    (new,) = tmp_path.glob("log/0*")
    assert new.read_bytes().startswith(old.read_bytes())
    text = ctdo("unpack", new)[1] if new.suffix == ".pak" else new.read_text()
    assert (text.count("$PCTDH"), text.count("$PCTDX")) == (1, count)
    assert rig.config["SENSORS"][0].good >= count  # the CTD's counts were kept too

    rows = csv_rows(ctdo("replay", new)[1])
    assert [int(row["sequence"]) for row in rows] == list(range(count))
    for number, row in enumerate(rows):
        unix_s = release_samples.wake_s(number)
        assert row["utc"] == datetime.fromtimestamp(unix_s, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        assert (row["battery_v"], row["board_flags"]) == (
            f"{release_samples.battery_v(number):.2f}",
            "0",
        )


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    """Its firmware, and the flags to leave out of a comparison with it."""
    command = ["git", "archive", request.param, "firmware"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the project's git history")
    folder = tmp_path_factory.mktemp("released")
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
    return folder / "firmware", RELEASES[request.param][1]


# The releases did not go through partial pressure. With that undone, all else must be the same.
ARGOS_CHAIN = """
from ctdo.instrument.pipeline import Pipeline
def as_released(self, s, t, t_optode):
    return self._compensation.factor(s, t, 0.0, t_optode) / self._compensation.factor(s, t, 0.0)
Pipeline._to_reading = as_released
"""


def printed(name, firmware, source):
    """What a program prints under one release's firmware."""
    command = [sys.executable, "-S"] if name == "cpython" else [build.interpreter(name)]
    path = os.pathsep.join(
        map(str, (firmware, ROOT / "tools", ROOT / "host_tests/helpers/micropython"))
    )
    environment = {"PYTHONPATH": path, "MICROPYPATH": path}
    ran = subprocess.run([*command, "-c", source], env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout[-500:] + ran.stderr
    return ran.stdout


@functools.cache
def output(name, firmware):
    with tempfile.TemporaryDirectory() as logs:
        source = f"import scenarios\nfor seed in range({SEEDS}): scenarios.run(seed, {logs!r})"
        return printed(name, firmware, ARGOS_CHAIN + source).splitlines()


def alike(old, new, rounding):
    """To one in the last digit, or to the arithmetic's own rounding."""
    if old == new or "." not in old or "." not in new:
        return old == new
    digit = 10.0 ** -len(old.partition(".")[2])
    return math.isclose(float(old), float(new), rel_tol=rounding, abs_tol=1.001 * digit)


def uncorrected(line, retested):
    """The cells of a record, less what a later correction has changed."""
    *cells, bits = line.split(",")
    return [*cells, str(int(bits) & ~retested)]


@pytest.mark.parametrize("name, rounding", [("cpython", 0), ("float32", 2e-6)])
def test_the_same_bytes_give_the_same_records(need, release, name, rounding):
    """Apart from corrected faults, whose right values are in instrument/test_flags_*.py."""
    need(name)
    firmware, retested = release
    old, new = output(name, firmware), output(name, ROOT / "firmware")
    assert len({line.rpartition(",")[2] for line in old if "$" in line}) > 40  # kinds of flags
    for before, after in zip(old, new, strict=True):
        if before != after:
            assert "$" in before, (before, after)
            cells = zip(uncorrected(before, retested), uncorrected(after, retested), strict=True)
            assert all(alike(*pair, rounding) for pair in cells), (before, after)


WITH_A_FAULT = """
import rigs
from ctdo_tools.targets.simulation import devices
rig = rigs.Rig().oceanographic(lambda ms: %s)
rig.ports[1].device = devices.Aanderaa4831(lambda ms: (38, %s, 5, 250))
print(b"".join(rig.run(20000).lines).decode().replace("\\r", ""), end="")
"""


@pytest.mark.parametrize(
    "water, t_optode, words",
    [
        ("(38, 10, 5, 250)", 10, ""),
        ("(38, 10, 5, 250)", 10.95, "did not carry the optode's partial pressure"),
        ("(38, 10, -0.05, 250)", 10, "flagged a value that LIMITS allowed"),
        ("(38 if ms < 9000 else 0.005, 10, 0.1, 250)", 10, "took a damp cell in air"),
    ],
)
def test_replay_names_a_corrected_fault(ctdo, tmp_path, release, water, t_optode, words):
    (tmp_path / "a.log").write_text(
        printed("cpython", release[0], WITH_A_FAULT % (water, t_optode))
    )
    status, out, err = ctdo("replay", tmp_path / "a.log")
    assert (status, len(csv_rows(out))) == (0, 10), err
    assert ("a corrected fault changes these results" in err) == bool(words)
    assert words in err
