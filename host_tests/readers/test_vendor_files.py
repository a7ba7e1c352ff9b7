"""Files in the layouts that users have, each of which replay once misread or refused.

Salinity is gsw's SP_from_C, density is seawater's, and saturation is by Garcia and Gordon's
Benson-Krause fit, all worked out apart from ctdo. Sea-Bird's cases are in test_seabird.py.
"""

import os
import random
import re
import shlex

import gsw
import pytest
import seawater
from pytest import approx

from helpers import layouts
from helpers.support import ROOT, csv_rows

CASES = ROOT / "host_tests/data/inputs"
UNITS = "--temperature-unit C --conductivity-unit mS/cm --pressure-unit dbar"
RBR = f"--temperature-column temp03 --conductivity-column cond06 --pressure-column pres08 {UNITS}"
YSI = "--temperature-column °C-00A000001 --conductivity-column SPC-uS/cm-00A000001 --pressure 0"
OPEN_CTD = "--conductivity-unit uS/cm --pressure-unit mbar --pressure-is absolute"
POSITIONS = "--pressure-column 1 --temperature-column 2 --conductivity-column 3"
RUSKIN = "--temperature-column Temperature --oxygen-unit umol/L"
HEADER = "Cond (mS/cm),Temp (C),Pressure (dbar)"
SEEDS = int(os.environ.get("CTDO_LAYOUTS", 300))


@pytest.fixture
def replay(ctdo, tmp_path):
    """Of a case by its name, or of a text."""

    def run(file, options=""):
        path = tmp_path / "cast.txt" if "\n" in file else CASES / file
        if "\n" in file:
            path.write_text(file, encoding="utf-8")
        status, out, err = ctdo("replay", path, *shlex.split(options))
        return status, csv_rows(out), err

    return run


def numbers(rows, name="salinity"):
    return [float(row[name]) if row[name] else None for row in rows]


@pytest.mark.parametrize(
    "file, options, salinity, percent, said",
    [
        ("valeport_tabs.000", "", 34.9012, None, "Calc. SALINITY; PSU"),
        ("rbr_engineering.txt", RBR, 32.9615, None, "sal_00"),
        ("hydrolab_units.txt", "--specific 0.0191 --pressure 1", 11.9507, 64.92, "DO (% Sat)"),
        (
            "minidot_in_seawater.txt",
            "--salinity 30 --pressure 2 --optode-salinity 0",
            30,
            87.25,
            "",
        ),
        (
            "minidot_in_seawater.txt",
            "--salinity 30 --pressure 2 --optode-salinity none",
            30,
            106.15,
            "",
        ),
        ("ysi_spc_with_serial.csv", YSI, 19.4342, None, "--specific 0.0191 is taken"),
        ("ysi_spc_with_serial.csv", "--pressure 0 --specific 0.0191", 19.4342, None, "SAL-PSU"),
        (
            "openctd_three_thermometers.csv",
            f"{OPEN_CTD} --temperature-column 'Temp B' --temperature-unit C",
            33.1476,
            None,
            "'Temp A' is another",
        ),
        ("aml_original.csv", "", 34.9012, None, "names on line 2"),
        ("no_header.txt", f"{POSITIONS} {UNITS}", 34.9012, None, "no header is used"),
        ("no_header.txt", f"--header-line none {POSITIONS} {UNITS}", 34.9012, None, ""),
        ("odv_salinity_name.txt", "", 35.101, 97.32, ""),
        ("odv_salinity_name.txt", "--salinity-column 3", 35.101, 97.32, ""),
        ("density_g_cm3.csv", "--check density=0.51", 34.9012, None, "agrees to its last digit"),
        ("hobo_u26_barometer.csv", "--salinity 0", 0, 94.37, "--air-pressure 944.47"),
        (
            "hobo_u26_barometer.csv",
            "--salinity 0 --pressure 0 --air-pressure-column 5",
            0,
            101.38,
            "",
        ),
        ("castaway_units.csv", "--check 0.0001", 34.9012, None, ""),
        ("ruskin_two_temperatures.txt", RUSKIN, 34.9012, 95.35, "Dissolved O2 saturation"),
    ],
)
def test_the_right_value(replay, file, options, salinity, percent, said):
    status, rows, err = replay(file, options)
    assert (status, len(rows)) == (0, 5), err
    assert said in err, err
    assert numbers(rows)[0] == approx(salinity, abs=1e-4)
    assert numbers(rows, "o2_sat_pct")[0] == (percent and approx(percent, abs=0.015))


@pytest.mark.parametrize(
    "file, options, words, remedy",
    [
        (
            "minidot_in_seawater.txt",
            "--salinity 30 --pressure 2",
            "fresh water",
            "--optode-salinity 0",
        ),
        (
            "openctd_three_thermometers.csv",
            f"{OPEN_CTD} --temperature-unit C",
            "'Temp A' (4), 'Temp B' (5) and 'Temp C' (6)",
            "--temperature-column 5",
        ),
        ("kor_second_block.csv", "--pressure 0", "line 11 is another header", "--header-line 4"),
        (
            "ysi_spc_with_serial.csv",
            "",
            "no pressure column",
            "--pressure-column 7 --pressure-unit dbar",
        ),
        ("no_header.txt", "", "'13.496' (2)", f"{POSITIONS} {UNITS}"),
        (
            f"{HEADER},Volts\n38,10,100\n38,10,100\n",
            "",
            "4  Volts",
            f"--conductivity-column 1 --temperature-column 2 --pressure-column 3 {UNITS}",
        ),
        ("Scan Cond Temp Pres\nmS/cm C dbar\n1 38 10 100\n", "", "the units on line 2", UNITS),
        (
            "Cond,Temp (C),Sal,P (dbar)\n38,10,34.86,100\n",
            "",
            "no known unit",
            "--conductivity-column none",
        ),
        (
            "Oxygen sat (ml/l),T (C),Sal,P (dbar)\n6,10,35,1\n",
            "--oxygen-column 1",
            "solubility",
            "--oxygen-unit mL/L",
        ),
    ],
)
def test_a_refusal_names_an_option_that_then_works(replay, file, options, words, remedy):
    status, _, err = replay(file, options)
    named = re.findall(r"--[\w-]+", remedy)
    assert status == 2, err
    assert words in err, err
    assert any(option in err for option in named), err
    status, rows, err = replay(file, f"{options} {remedy}")
    assert status == 0, err
    assert all(numbers(rows)), err


def test_each_block_can_be_read_alone_and_statistics_are_not_samples(replay):
    _, rows, err = replay("kor_second_block.csv", "--pressure 0 --header-line 4")
    assert [row["Site Name"] for row in rows] == ["A", "A"]
    assert "not samples: 2" in err
    _, rows, _ = replay(
        "kor_second_block.csv", "--pressure 0 --header-line 11 --temperature-column 10"
    )
    assert [row["Site Name"] for row in rows] == ["B"] * 3
    _, rows, _ = replay(f"Site,{HEADER}\nMax,38,10,100\nMax,38,10,100\nMean,38,10,100\nEOF,,,")
    assert [row["Site"] for row in rows] == ["Max", "Max"]


@pytest.mark.parametrize(
    "text, options, count",
    [
        (
            f"Layer,{HEADER}\n" + "".join(f"{name},38,10,100\n" for name in ("a", "max", "SD")),
            "",
            3,
        ),
        (f"{HEADER},Note\n38,10,100,mean\n38,10,100,\n", "", 2),
        (
            f"Scan,{HEADER}\n1,38,10,100\n2,38,10,100\n3,38,10,100\n"
            "Mean (n=3),38,10,100\nStd Err,1,1,1\n",
            "",
            3,
        ),
        (f"Bottle,{HEADER}\n#1,38,10,100\n#2,38,10,100\n", "", 2),
        ("Temperature (C)\n10.0\n10.0\n", "--salinity 34.8618 --pressure 1", 2),
        ("A,B,Site,Temp (C)\nx,y,z,10\n", "--salinity 34.8618 --pressure 1", 1),
        (f"Date (UTC),Local,{HEADER}\n2020-06-01,10:00,38,10,100\n", "", 1),
        ("Cond,Temp,P\nSpecific,,\nmS/cm,C,dbar\n54.285714,10,100\n", "--specific 0.02", 1),
        ("Cond (mS/cm) (1 sec avg) [25 Hz],T (C),P (dbar)\n38,10,100\n", "", 1),
        ("SpCond (mS/cm),T (C),P (dbar)\n38,10,100\n", "--specific 0", 1),
        (f"{HEADER},Temperature (air) (C)\n38,10,100,20\n", "", 1),
        (
            "       PrDM      T090C      C0S/mSbeox0Mm/Kg\n"
            + "    100.000    10.0000   3.800000    250.000\n" * 2,
            "",
            2,
        ),
    ],
)
def test_every_sample_is_read_and_nothing_else(replay, text, options, count):
    status, rows, err = replay(text, options)
    assert (status, numbers(rows)) == (0, approx([34.8618] * count, abs=1e-4)), err


@pytest.mark.parametrize(
    "text, words",
    [
        ("C (mS/cm),P (dbar),Temp (internal; C),Temp ext (C)\n38,1,20,10\n", "both temperature"),
        ("C (mS/cm),P (dbar),TempA,TempB,TempC\n38,1,10,11,12\n", "all temperature"),
        ("Cond,Temp,P\nmS/cm,C,dbar\n@25C,,\n54.3,10,100\n", "--specific"),
        (f"{HEADER}\n38,10,100\n# Temp (C),Cond (mS/cm),P (dbar)\n10,38,100\n", "another header"),
        ("c0S/m,t090C,c1S/m,t190C,prDM\n3.8,,3.7,9,1\n", "no row has a result"),
    ],
)
def test_what_could_be_another_column_gives_no_number(replay, text, words):
    status, rows, err = replay(text)
    assert status
    assert words in err
    assert not any(numbers(rows))


def test_a_header_may_be_far_down(replay):
    text = "".join(f"Setting{at}=on\n" for at in range(900)) + f"{HEADER}\n38,10,100\n"
    for options in ("", "--header-line 901"):
        assert numbers(replay(text, options)[1]) == approx([34.8618], abs=1e-4)


def test_the_files_quality_codes(replay):
    _, rows, _ = replay("whp_flags_ct1.csv")
    assert [row["flag_reasons"] for row in rows] == ["", "", "ctd_fail", "oxygen_fail", ""]
    assert numbers(rows) == [34.08, 34.078, None, 34.079, 34.081]
    assert [bool(row["o2_sat_pct"]) for row in rows] == [True, True, False, False, True]
    assert all(numbers(replay("whp_flags_ct1.csv", "--ignore-marks")[1], "o2_sat_pct"))
    text = f"{HEADER},Temp_QC\n38,10,100,1\n38,10,100,3\n38,10,100,4\n"
    assert [row["flag_reasons"] for row in replay(text)[1]] == ["", "ctd_suspect", "ctd_fail"]
    text = "Temp [C]\tQV:ODV:T\tSal\tQV:SEADATANET\n10\t8\t35\t1\n10\t0\t35\t8\n10\t0\t35\t4\n"
    assert numbers(replay(text, "--pressure 0")[1]) == [None, 35, None]


def test_an_aanderaas_saturation_is_put_down_to_its_own_fit(replay):
    err = replay("aanderaa_4531_text.log", "--salinity 35 --pressure 1")[2]
    (reason,) = re.findall(r"(?m)^- .*", err)
    assert "at salinity 0" in reason
    assert "garcia-gordon-combined" in reason
    assert float(re.search(r"difference is (\S+),", reason)[1]) < 0.002


def cast(change=lambda c, t, p: (c, t, p), with_salinity=True):
    waters = zip(layouts.CONDUCTIVITIES, layouts.TEMPERATURES, layouts.PRESSURES, strict=True)
    rows = [
        (*change(*water), *[f"{gsw.SP_from_C(*water):.4f}"] * with_salinity) for water in waters
    ]
    lines = (",".join(map(str, row)) for row in rows)
    return "\n".join([HEADER + ",Salinity" * with_salinity, *lines, ""])


@pytest.mark.parametrize(
    "text, headline, cause",
    [
        (cast(lambda c, t, p: (c / 10, t, p)), "far from the file's", "--conductivity-unit S/m"),
        (cast(lambda c, t, p: (c / (1 + 0.02 * (t - 25)), t, p)), "far from", "--specific 0.02 "),
        (cast(lambda c, t, p: (c, t * 1.8 + 32, p)), "far from", "--temperature-unit F"),
        (cast(lambda c, t, p: (c, t * 1.8 + 32, p), False), "range", "--temperature-unit F"),
        (cast(lambda c, t, p: (c * 1000, t, p), False), "no row has", "--conductivity-unit uS/cm"),
        (cast(lambda c, t, p: (c, t + 273.15, p)), "no row has", "--temperature-unit K"),
        (f"{HEADER},Volts,Sal\n" + "12.1,38,10,100,34.8618\n" * 3, "far from", "shifted"),
        (f"{HEADER}\n" + "38,,100\n" * 3, "no row has a result", "missing"),
    ],
)
def test_results_that_make_no_sense_are_reported_first(replay, text, headline, cause):
    status, _, err = replay(text)
    first, second = err.splitlines()[:2]
    assert status == 1, err
    assert "nothing usable" in first, err
    assert headline in first, err
    assert cause in second, err


def test_what_is_still_of_use_succeeds_and_what_is_not_replaces_no_file(replay, tmp_path):
    status, _, err = replay(cast(lambda c, t, p: (c, t, p + 10.1325)))
    assert status == 0
    assert "--pressure-is absolute" in err
    assert replay(cast(lambda c, t, p: (c, t, -0.2), False))[0] == 0
    wrong = cast(lambda c, t, p: (c / 10, t, p))
    assert replay(wrong, "--salinity-column none")[0] == 0
    (tmp_path / "out.csv").write_text("old")
    assert replay(wrong, f"--output {tmp_path / 'out.csv'}")[0] == 2
    assert (tmp_path / "out.csv").read_text() == "old"


@pytest.mark.parametrize(
    "name",
    ["SpCond", "SPCNDCT", "Sp. Cond.", "SC", "EC25", "nLF Cond", "Conductivity @25C", "k25"]
    + [
        "Specific Conductivity (914228)",
        "spcond_avg",
        "Cond (temp. compensated)",
        "SPC S/N 1234",
        "Cond (temp. corrected)",
        "Cond (normalized)",
    ],
)
def test_specific_conductance_is_never_taken_as_in_situ(replay, name):
    text = f"{name} [mS/cm],T (C),P (dbar)\n54.285714,10,100\n"
    for options in ("", "--conductivity-column 1"):
        assert "--specific" in replay(text, options)[2]
    assert numbers(replay(text, "--specific 0.02")[1]) == approx([34.8618], abs=1e-4)


@pytest.mark.parametrize(
    "unit, gain, less", [("kg/m3", 1, 1000), ("kg/L", 0.001, 0), ("kg/m3 - 1000", 1, 1000)]
)
def test_density_in_any_form_is_compared(replay, unit, gain, less):
    value = gain * seawater.dens(34.8618, 10, 100) - less
    assert replay(f"{HEADER},Density ({unit})\n38,10,100,{value}\n", "--check 0.002")[0] == 0


@pytest.mark.parametrize(
    "mg_l, said", [(11.29, "--optode-salinity 0 is taken"), (9.02, "0 flagged")]
)
def test_a_loggers_own_saturation_shows_its_salinity(replay, mg_l, said):
    """At 10 °C, saturated water holds 11.29 mg/L if fresh, and 9.02 at salinity 35."""
    text = f"Temp (C),DO (mg/L),DO (%)\n10,{mg_l},100.0\n"
    _, rows, err = replay(text, "--salinity 35 --pressure 0")
    assert numbers(rows, "o2_sat_pct") == approx([100], abs=0.1)
    assert said in err


@pytest.mark.parametrize(
    "file, options",
    [
        ("../../../examples/simulated_cast.csv", ""),
        ("../../../examples/simulated_mooring.log", ""),
        ("hobo_u26_barometer.csv", "--salinity 0 --pressure 0 --air-pressure 944.47"),
        ("whp_flags_ct1.csv", ""),
        ("cnv_t068.cnv", ""),
        ("rbr_engineering.txt", RBR),
        ("no_header.txt", f"{POSITIONS} {UNITS}"),
        ("hydrolab_units.txt", "--specific 0.0191 --pressure 1"),
        ("minidot_in_seawater.txt", "--salinity 30 --pressure 2 --optode-salinity 0"),
        ("aanderaa_4531_text.log", "--salinity 35 --pressure 1"),
    ],
)
def test_replay_reads_its_own_output(ctdo, tmp_path, file, options):
    first = ctdo("replay", CASES / file, *shlex.split(options))[1]
    out = first
    for _ in range(2):
        (tmp_path / "out.csv").write_text(out, encoding="utf-8")
        status, out, err = ctdo("replay", tmp_path / "out.csv")
        assert status == 0, err
        for name in ("salinity", "sigma_t", "o2_sat_pct", "o2_umol_kg"):
            assert numbers(csv_rows(out), name) == approx(numbers(csv_rows(first), name), abs=1e-3)


def test_any_layout_gives_the_right_salinity_or_a_refusal(replay):
    valid = refused = 0
    for seed in range(SEEDS):
        rng = random.Random(seed)
        fault = rng.choice((None, None, *layouts.FAULTS))
        text, options = layouts.written(rng, fault)
        status, rows, err = replay(text, " ".join(options))
        if status != 2:
            assert (status, numbers(rows)) == (0, approx(layouts.SALINITIES, abs=1e-3)), text + err
        valid += not fault
        refused += not fault and status == 2 and "--specific" not in err
    assert refused < 0.05 * valid
