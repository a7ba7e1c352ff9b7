"""The simulated sensors err as real ones do. Expected values are the equations' own solutions."""

import math
import re

import gsw
import pytest
from pytest import approx

from ctdo.corrections.aanderaa import SternVolmer
from ctdo_tools.targets.simulation import physics, sea
from devtools.simulation import serial_devices
from helpers import waters
from helpers.support import ROOT
from rigs import Rig


@pytest.mark.parametrize("s, t, p", [(35, 10, 0), (5, 28, 30), (34.7, 1.5, 6000), (41, 22, 500)])
def test_the_simulated_waters_equations_agree_with_gsw(s, t, p):
    """gsw's solubility is Garcia and Gordon's fit for a kilogram, 0.02 % from that for a litre."""
    c = gsw.C_from_SP(s, t, p)
    assert sea.salinity(c, t, p) == approx(s, abs=1e-6)
    assert sea.warmed(c, t, p, t + 1) == approx(gsw.C_from_SP(s, t + 1, p), abs=1e-5)
    kg_l = gsw.rho_t_exact(gsw.SR_from_SP(s), t, 0) / 1000
    assert sea.solubility_umol_l(s, t) == approx(gsw.O2sol_SP_pt(s, t) * kg_l, rel=3e-4)


def test_no_simulated_part_imports_the_firmware():
    paths = [*ROOT.glob("tools/**/simulation/*.py")]
    paths += [*ROOT.glob("tools/ctdo_tools/targets/emulators/pico/*.py")]
    for path in [*paths, ROOT / "host_tests/helpers/micropython/ds3231_chip.py"]:
        assert not re.search(r"(?m)^ *(from|import) ctdo\b", path.read_text()), path


def test_a_lag_follows_a_step_and_a_ramp():
    step, ramp = physics.Lag(lambda ms: float(ms > 0), 20), physics.Lag(lambda ms: ms / 1000, 2)
    assert [step.at(20_000), step.at(60_000)] == approx([1 - math.exp(-1), 1 - math.exp(-3)])
    assert ramp.at(600_000) == approx(598, abs=0.01)


def test_a_cell_is_as_warm_as_lueck_and_picklo_say():
    """Under a steady cooling, by alpha x tau x the rate."""
    water = waters.sensed(lambda ms: (35, 30 - ms / 4000, 10, 100))
    c, t, p, _ = serial_devices.with_thermal_mass(water, 0.03, 7)(80_000)
    assert c == approx(gsw.C_from_SP(35, t + 0.03 * 7 * 0.25, p), abs=1e-4)


def test_a_foil_lags_in_partial_pressure_and_its_thermistor_by_itself():
    water = waters.sensed(lambda ms: (0.01, 20 - 10 * (ms > 0), 0, 100))
    prompt, slow = (
        physics.Foil(water, physics.aanderaa_factor, 25, tau).read(2000) for tau in (0, 2)
    )
    assert prompt[0] == approx(water(2000)[3], rel=0.011)  # the vapour's share of the change
    assert slow[1:] == approx((10 + 10 / math.e, prompt[2]))
    assert slow[0] < 0.9 * prompt[0]
    assert SternVolmer(physics.SVU).umol_l(slow[2], slow[1]) == approx(slow[0])


def test_a_full_buffer_keeps_the_oldest_bytes():
    rig, ctd = Rig(), serial_devices.SBE49(waters.sensed(waters.thermocline()))
    uart = rig.uart(ctd, rxbuf=256)
    rig.time.now = 20_000
    assert uart.read(999) == b"".join(ctd.line(130 + 63 * at) for at in range(6))[:256]
