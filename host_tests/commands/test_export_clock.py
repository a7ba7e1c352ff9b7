"""Dates are repaired. The firmware writes the logs on a simulated DS3231, whose time is the truth.

The bound of 2 s is the manual's for any date.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ctdo_tools.common import clock_checks
from ctdo_tools.common.clock_checks import ClockCheck
from helpers.exported import export
from moorings import CLOCK_ADDRESS, START_S, Mooring

HOUR_MS, DAY_MS = 3_600_000, 86_400_000
YEAR_2000_S = 946684800
pytestmark = pytest.mark.usefixtures("on_a_disk")


class Deployed(Mooring):
    """A mooring whose clock was set at START_S. `truth` has the true time of each record."""

    def __init__(self, fast=0.0, **settings):
        super().__init__(fast=fast)
        self.zero_ms, self.truth, self.logs = self.chip.unix_ms() - self.time.now, [], 0
        self.settings = {"ALIGN": False, "WATCHDOG_MS": None} | settings
        Path("ctdo.set").write_text(str(START_S))
        Path("logs").mkdir()

    def true_s(self):
        return (self.zero_ms + self.time.now) / 1000

    def go(self, ms, reset="power"):
        self.save()
        self.logs += 1
        self.boot(reset, **self.settings)
        self.began_s = self.true_s() - self.instrument.clock() / 1000
        return self.run(ms)

    def run(self, ms):
        """Skip the long waits between samples, which the loop would take a second at a time."""
        end = self.time.now + ms
        while self.settings.get("INTERVAL_MS") == DAY_MS and end - self.time.now >= DAY_MS:
            super().run(10_000).time.sleep_ms(DAY_MS - 10_000)
        return super().run(end - self.time.now)

    def save(self):
        if self.lines:
            Path(f"logs/{self.logs:05d}.log").write_bytes(b"".join(self.lines))
            times = [line.split(b",")[3] for line in self.lines if line.startswith(b"$PCTDO")]
            self.truth += [self.began_s + int(each) / 1000 for each in times]
            self.lines.clear()

    def brown_out(self, ms):
        """With no coin cell, a DS3231 starts from 2000 with its OSF bit set (its datasheet)."""
        self.time.sleep_ms(ms)
        self.chip.origin_ms += 1000 * YEAR_2000_S - self.chip.unix_ms()
        self.chip.registers[15] |= 0x80

    def fetch(self, problem=""):
        self.save()
        ahead_s = self.chip.unix_ms() / 1000 - self.true_s()
        check = ClockCheck(self.true_s(), ahead_s, problem, START_S, "", self.logs)
        clock_checks.append(Path("logs"), check)

    def exported(self, ctdo, *words):
        """Return each date's error, the rows, and what was said."""
        self.save()
        rows, err = export(ctdo, Path(), Path("logs"), *words)
        utc = pd.to_datetime(rows["utc"], format="ISO8601", utc=True)
        found_s = (utc - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
        return abs(found_s - self.truth), rows, err


@pytest.mark.parametrize("error_s", [45, -45])
def test_a_year_of_drift(ctdo, error_s):
    rig = Deployed(error_s / (365 * 86400), INTERVAL_MS=DAY_MS)
    rig.time.sleep_ms(60 * DAY_MS)  # on the shelf
    rig.go(150 * DAY_MS).go(155 * DAY_MS + HOUR_MS, "watchdog")
    assert rig.exported(ctdo)[0].max() > 40
    assert rig.exported(ctdo, f"--clock-error={error_s}")[0].max() < 2
    rig.fetch()
    errors, rows, err = rig.exported(ctdo)
    assert errors.max() < 2
    assert "spread linearly from 2026-12-21T03:04:05Z, when it was set" in err
    assert "# ctdo_clock_correction: the clock was 45.0 s" in Path("out.csv").read_text()
    assert "utc_reconstructed" not in rows
    assert rig.exported(ctdo, "--clock-error", "0")[0].max() > 40


@pytest.mark.parametrize(
    "change, warns",
    [
        ({"ahead_s": 3600}, True),
        ({"set_s": START_S + 3600}, False),
        ({"problem": "stopped"}, True),
    ],
)
def test_a_comparison_that_is_not_of_this_drift_is_not_used(ctdo, change, warns):
    rig = Deployed().go(6 * HOUR_MS)
    check = ClockCheck(rig.true_s(), 4.5, "", START_S, "", 1)._replace(**change)
    clock_checks.append(Path("logs"), check)
    errors, _, err = rig.exported(ctdo)
    assert (errors.max() < 2, "is not used" in err) == (True, warns)


def test_a_dead_coin_cell_and_a_brown_out(ctdo):
    rig = Deployed().go(2 * HOUR_MS)
    rig.brown_out(5 * HOUR_MS)
    rig.go(3 * HOUR_MS).go(HOUR_MS, "watchdog").time.sleep_ms(DAY_MS)
    assert np.isnan(rig.exported(ctdo)[0]).sum() == 16
    rig.fetch("the clock's oscillator has stopped since it was set")
    errors, rows, err = rig.exported(ctdo)
    assert errors.max() < 2
    assert list(rows["utc_reconstructed"]) == [0] * 8 + [1] * 16
    assert "16 dates from" in err


@pytest.mark.parametrize("first_ms", [60_000, 3 * HOUR_MS])
def test_only_the_rows_since_the_last_reset_are_dated(ctdo, first_ms):
    rig = Deployed()
    rig.brown_out(HOUR_MS)
    rig.go(first_ms).brown_out(5 * HOUR_MS)
    rig.time.sleep_ms(2000)
    rig.go(4 * HOUR_MS).fetch("stopped")
    errors, _, _ = rig.exported(ctdo)
    assert np.isnan(errors[:-16]).all()
    assert errors[-16:].max() < 2


def test_a_reset_at_recovery_dates_nothing(ctdo):
    rig = Deployed().go(HOUR_MS)
    rig.brown_out(HOUR_MS)
    rig.go(3 * HOUR_MS).brown_out(HOUR_MS)
    rig.fetch("stopped")
    errors, _, err = rig.exported(ctdo)
    assert (np.isnan(errors).sum(), "reset again" in err) == (12, True)


@pytest.mark.parametrize("jump_s", [20, -20, -86400 * 400])
def test_a_jump_is_never_trusted_and_its_rows_are_dated(ctdo, jump_s):
    rig = Deployed(2e-5).go(HOUR_MS)
    rig.chip.origin_ms += 1000 * jump_s
    rig.run(2 * DAY_MS).go(DAY_MS, "watchdog").fetch("the clock jumped")
    errors, rows, _ = rig.exported(ctdo)
    assert list(rows["utc_reconstructed"]) == [0] * 4 + [1] * 288
    assert errors.max() < 2


def test_a_partly_dated_run_is_dated_by_the_timer_or_by_started(ctdo):
    rig = Deployed().go(HOUR_MS)
    rig.i2c.faults[CLOCK_ADDRESS] = "erroring"
    errors, rows, err = rig.run(5 * HOUR_MS).exported(ctdo)
    assert (errors.max() < 2, rows["utc_reconstructed"].sum()) == (True, 16)
    assert "the board's timer" in err
    late = pd.Timestamp(round(rig.began_s) + 100, unit="s").isoformat()
    assert rig.exported(ctdo, "--started", late)[0][-16:] == pytest.approx(100, abs=1)


def test_a_reset_in_a_start_with_no_record_is_seen(ctdo):
    rig = Deployed()
    rig.brown_out(HOUR_MS)
    rig.go(60_000).brown_out(3 * DAY_MS)
    rig.go(0).time.sleep_ms(600_000)
    rig.fetch("stopped")
    errors, _, err = rig.exported(ctdo)
    assert (np.isnan(errors).all(), "reset again" in err) == (True, True)


def set_again(rig, error_s=0):
    rig.chip.origin_ms += round(1000 * (rig.true_s() + error_s)) - rig.chip.unix_ms()
    Path("ctdo.set").write_text(str(round(rig.true_s() + error_s)))


def test_an_error_by_hand_is_the_deployments_and_not_the_benchs(ctdo):
    rig = Deployed(45 / (100 * 86400), INTERVAL_MS=DAY_MS).go(100 * DAY_MS + HOUR_MS)
    set_again(rig)
    rig.go(60_000).fetch()
    Path("logs/clock-checks.csv").write_text("2027-01-01T00:00:00Z,1,,,another board,2")
    assert "no comparison in clock-checks.csv" in rig.exported(ctdo)[2]
    assert rig.exported(ctdo, "--clock-error", 45)[0].max() < 2


def test_a_clock_that_was_set_wrongly_is_shifted_by_hand(ctdo):
    rig = Deployed().go(3 * HOUR_MS)
    set_again(rig, 115 * 86400)
    rig.go(HOUR_MS).save()
    check = ClockCheck(rig.true_s(), 115 * 86400, "", int(Path("ctdo.set").read_text()), "", 2)
    clock_checks.append(Path("logs"), check)
    assert "--clock-error=9936000" in rig.exported(ctdo)[2]
    assert rig.exported(ctdo, "--clock-error=9936000")[0].max() < 2


def test_bottles_and_oxygen_drift_use_reconstructed_dates(ctdo):
    rig = Deployed().go(HOUR_MS)
    rig.brown_out(HOUR_MS)
    rig.go(3 * HOUR_MS).fetch("stopped")
    _, plain, _ = rig.exported(ctdo)
    Path("drift.py").write_text(
        'OXYGEN_DRIFT = {"since": "2025-12-21T00:00:00Z", "per_year": 0.05}'
    )
    _, rows, _ = rig.exported(ctdo, "--calibration", "drift.py")
    assert list(rows["o2_umol_kg"]) == pytest.approx(list(1.05 * plain["o2_umol_kg"]), abs=0.05)
    bottle = f"{plain['utc'][10]},{1.1 * plain['o2_umol_kg'][10]}"
    Path("b.csv").write_text(f"utc,oxygen (umol/kg)\n{bottle}\n")
    assert "OXYGEN_GAIN = 1.1000" in ctdo("bottles", "logs", "b.csv")[1]
