"""Simulated water for the emulated Pico, and ways to judge what the Pico made of it."""

import gsw
from pytest import approx

from ctdo_tools.targets.simulation import devices
from devtools.wired_pico import WiredPico
from helpers import accuracy


def water(time_ms):
    """A slow descent, in which every reading differs from the last."""
    minutes = time_ms / 60000
    return 45.0 - 0.1 * minutes, 19.0 - 0.12 * minutes, 5.0 + 2.0 * minutes, 235.0 - 0.5 * minutes


def sensors():
    return [devices.SBE37(water), devices.Aanderaa4831(water)]


def assert_true(records):
    """Each unflagged record is the water at its pressure, by gsw and by Garcia and Gordon's fit.

    The optode's reading may be 3 s older than the CTD's, which is worth 0.02 in per cent.
    """
    good = [record for record in records if not record["flags"]]
    assert good
    for record in good:
        c, t, p, o2 = water((record["pressure"] - 5.0) * 30000)
        s = gsw.SP_from_C(c, t, p)
        assert record["salinity"] == approx(s, abs=3e-4), record
        percent = o2 / accuracy.garcia_gordon(s, t) / 0.446596
        assert record["o2_sat_pct"] == approx(percent, abs=0.03), record
        assert record["optode_temperature"] == approx(t, abs=0.01), record


def on_disk(pico, source):
    """What a program prints on a copy of the disk, as a power cut would leave it."""
    with WiredPico(disk=pico.disk()) as copy:
        copy.enter_repl()
        return copy.execute(f"import os\n{source}").strip()
