"""`ctdo bottles`, on simulated logs whose optode has a known error."""

import gsw
import pytest
from pytest import approx

from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.seabird import SBE37
from ctdo_tools.targets.simulation import devices
from helpers import waters
from helpers.support import csv_rows
from rigs import Rig

TIMES_S = (40, 120, 200)


def stops(time_ms):
    """A cast that waits at three depths, the last low in oxygen."""
    stop = min(time_ms // 80_000, 2)
    return waters.Truth(34 + stop / 2, 12 - stop, 10 + 400 * stop, (100, 70, 5)[stop])


def true_umol_l(time_s):
    return waters.sensed(stops)(1000 * time_s)[3]


def true_umol_kg(time_s):
    s, t, _, _ = stops(1000 * time_s)
    return true_umol_l(time_s) * 1000 / gsw.rho_t_exact(gsw.SR_from_SP(s), t, 0)


@pytest.fixture
def bottles(ctdo, tmp_path):
    def run(text, *options, reads=lambda o2: 0.9 * o2, stored=0, **settings):
        rig, water = Rig(), waters.sensed(stops)
        optode = devices.Aanderaa4831(lambda ms: (*water(ms)[:3], reads(water(ms)[3])))
        optode.salinity = stored
        sensors = [SBE37(rig.uart(devices.SBE37(water))), Aanderaa(rig.uart(optode))]
        rig.start(sensors, INTERVAL_MS=4000, **settings).run(240_000)
        (tmp_path / "a.log").write_bytes(b"".join(rig.lines))
        (tmp_path / "b.csv").write_text(text, encoding="utf-8")
        return ctdo("bottles", tmp_path / "a.log", tmp_path / "b.csv", *options)

    return run


PER_KG = "time (s),Winkler (umol/kg)" + "".join(f"\n{s},{true_umol_kg(s):.2f}" for s in TIMES_S)
PER_LITRE = "Station;Time [min];O2 [mL/L]" + "".join(
    f"\nA;{s / 60:.2f};{true_umol_l(s) / 44.6596:.4f}".replace(".", ",") for s in TIMES_S
)


@pytest.mark.parametrize(
    "text, options, conditions, within",
    [
        (PER_KG, (), {}, 0.05),
        (PER_KG, (), {"OXYGEN_GAIN": 1.05}, 0.05),
        (PER_LITRE, (), {"OXYGEN_GAIN": 1.05, "RESPONSE_TIME_S": 4}, 0.05),
        (PER_KG, ("--optode-salinity", 35), {"stored": 35}, 0.05),
        # An offset in the true oxygen is not quite one in the raw, as the water differs.
        (PER_KG, ("--offset",), {"reads": lambda o2: 0.9 * o2 + 6, "OXYGEN_OFFSET": 2}, 0.2),
    ],
)
def test_the_new_settings_give_the_true_oxygen(
    bottles, ctdo, tmp_path, text, options, conditions, within
):
    status, out, err = bottles(text + "\n", *options, **conditions)
    assert (status, err) == (0, "")
    (tmp_path / "new.py").write_text(out, encoding="utf-8")
    options = [each for each in options if each != "--offset"]
    _, out, _ = ctdo("replay", tmp_path / "a.log", "--calibration", tmp_path / "new.py", *options)
    got = [float(csv_rows(out)[s // 4]["o2_umol_kg"]) for s in TIMES_S]
    assert got == approx([true_umol_kg(s) for s in TIMES_S], abs=within)


@pytest.mark.parametrize(
    "text, options, conditions, status, words",
    [
        ("time (s),Winkler\n40,250\n", (), {}, 2, "'Winkler' needs a unit"),
        ("time,O2 (umol/kg)\n40,250\n", (), {}, 2, "'time' needs a unit"),
        ("time (s),O2 (mg/L),Winkler (mg/L)\n40,8,8\n", (), {}, 2, "--oxygen-column"),
        (
            "time (s),O2 (mg/L),Winkler (mg/L)\n40,1,8.6\n",
            ("--oxygen-column", "winkler"),
            {},
            0,
            "",
        ),
        ("time (h),O2 (umol/kg)\n40,250\n", (), {}, 2, "no record is near it"),
        ("time (s),O2 (umol/kg)\n40,6\n", (), {}, 2, "check their unit"),
        ("time (s),O2 (umol/kg)\n200,14\n", (), {}, 2, "too little oxygen"),
        ("time (s),O2 (umol/kg)\n40,250\n", ("--offset",), {}, 2, "span 100"),
        (PER_KG + "\n44,lost\n", (), {}, 0, "left out line 5"),
        (PER_KG + "\n44,230\n", (), {}, 0, "line 5 is far from the fit"),
        (PER_KG, (), {"stored": 35}, 2, "flagged salinity_setting"),
    ],
)
def test_what_it_refuses_or_warns_of(bottles, text, options, conditions, status, words):
    got, out, err = bottles(text, *options, **conditions)
    assert got == status
    assert words in err
    assert bool(out) == (status == 0)


@pytest.mark.parametrize(
    "labels, good, bad",
    [
        ("Winkler_FLAG_W", "2", "4"),
        ("Winkler flag", "6", "3"),
        ("WOCE code", "2", "4"),
        ("flag", "", "4"),
        ("BTLNBR,BTLNBR_FLAG_W", "7,2", "8,3"),
        ("SALNTY,SALNTY_FLAG_W,O2 QC", "35,4,2", "35,2,4"),
    ],
)
def test_a_bottle_with_a_bad_code_is_left_out(bottles, labels, good, bad):
    header, *rows = PER_KG.splitlines()
    lines = [f"{header},{labels}", *(f"{row},{good}" for row in rows), f"44,230,{bad}"]
    status, out, err = bottles("\n".join(lines) + "\n")
    assert (status, err.count("left out")) == (0, 1), err
    assert "left out line 5: its code" in err
    assert float(out.split()[-1]) == approx(1 / 0.9, abs=0.001)


@pytest.mark.parametrize("zero, titrated", [(-1, 0), (-8, 0), (-14, -0.2)])
def test_an_anoxic_bottle_where_the_optode_reads_below_zero(bottles, zero, titrated):
    text = "\n".join([*PER_KG.splitlines()[:3], f"200,{titrated}\n"])
    status, out, err = bottles(text, "--offset", reads=lambda o2: zero + (o2 if o2 > 50 else 0))
    assert (status, err) == (0, "")
    assert f"{titrated:.1f}" in next(line for line in out.splitlines() if " 200 " in line)


def test_an_optode_below_zero_in_water_with_oxygen_is_at_fault(bottles):
    _, _, err = bottles(PER_KG + "\n", reads=lambda o2: -8 if o2 > 250 else o2)
    assert "left out the bottle on line 2" in err
