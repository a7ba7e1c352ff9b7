"""`ctdo replay` on casts, captures and logs, against the values that their makers computed."""

import os
import pty
import random
import re
import subprocess
import sys

import gsw
import pytest
from pytest import approx

from ctdo.solubility import Fit
from helpers.support import EVERYWHERE, ROOT, csv_rows, shared
from rigs import Rig

CAST = ROOT / "examples/simulated_cast.csv"
V1 = ROOT / "host_tests/data/released/v1"
COMMAND = [sys.executable, "-m", "ctdo_tools", "replay"]
CNV = """* Sea-Bird SBE 9 Data File:
# nvalues = 4
# name 0 = prDE: Pressure, Digiquartz [psi]
# name 1 = t068C: Temperature [ITS-68, deg C]
# name 2 = c0uS/cm: Conductivity [uS/cm]
# name 3 = oxsolML/L: Oxygen Saturation, Garcia & Gordon [ml/l]
# name 4 = other: Oxygen, Optode [% saturation]
# name 6 = sigma-é00: Density [sigma-theta, kg/m^3]
# name 7 = flag:  0.000e+00
# bad_flag = -9.990e-29
*END*
      0.000    15.000042914.00000    5.68000     90.000    25.9728  0.000e+00
      0.000    15.0000  42914.000    5.68000 -9.990e-29    25.9728  0.000e+00
      0.000    15.0000  42914.000    5.68000     90.000    25.9728 -9.990e-29
      0.000    15.0000  42914.000    5.68000     90.000    25.9728  0.000e+00
"""


def differences(err):
    """(median, worst) by quantity, from the summary."""
    found = re.findall(r"(?m)^(\w+) .* \d+ +(\S+) +(\S+) +\d+$", err)
    return {name: (float(median), float(worst)) for name, median, worst in found}


def data(name):
    return shared(f"reference/data/{name}")


@pytest.mark.parametrize("name", EVERYWHERE[:5])
def test_bering_shelf_agrees_with_sea_bird(ctdo, need, name):
    need(name)
    check = ("--check", "salinity=0.0002,o2_sat_pct=0.005")
    status, out, err = ctdo("replay", data("cnv/bering_shelf.cnv"), "--on", name, *check)
    rows = csv_rows(out)
    assert (status, len(rows)) == (0, 67)
    assert "bin averaging" in err
    for row in rows:
        assert float(row["salinity"]) == approx(float(row["sal00"]), abs=2e-4)
        assert float(row["o2_sat_pct"]) == approx(float(row["sbeox0PS"]), abs=0.005)


def test_a_missing_value_is_missing_on_the_pico(ctdo, need, tmp_path):
    """Its ROM turns a double's NaN into an infinity, which would be flagged as invalid."""
    need("pico")
    names = "Conductivity (mS/cm),Temperature (degC),Pressure (dbar),Oxygen (umol/L)"
    (tmp_path / "a.csv").write_text(f"{names}\n38,10,100,250\n38,10,100,\n38,,100,250\n")
    rows = csv_rows(ctdo("replay", tmp_path / "a.csv", "--on", "pico")[1])
    assert [row["flags"] for row in rows] == ["0", "64", "32"]
    assert [row["salinity"][:7] for row in rows] == ["34.8618", "34.8618", ""]


OWN = "temperature,conductivity,pressure,salinity,sound_speed,time,sigma_t,skip,skip"


@pytest.mark.parametrize(
    "file, words, count, quantity, worst, message",
    [
        ("cnv/bering_shelf.cnv", "--secondary", 67, "salinity", 2e-4, "'sbeox1ML/L'"),
        ("cnv/baltic_gotland_anoxic.cnv", "", 467, "o2_sat_pct", 0.006, "S/m"),
        ("cnv/pacific_ipts68.cnv", "", 199, "salinity", 0.0065, "- IPTS-68"),
        ("cnv/estuary_brackish.cnv", "", 982, "salinity", 0.004, "plain PSS-78 below 2"),
        ("cnv/mooring_sbe37_sbe63.cnv", "", 1967, "salinity", 1e-4, "11  dry_cell"),
        ("cnv/lake_superior_fresh.cnv", "", 463, None, None, "'specc' is specific conductance"),
        ("other/rbr_ruskin_export.txt", "", 304, "salinity", 0.013, "'Sea pressure'"),
        (
            "other/pyroscience_fdo2_logger.txt",
            "--salinity 0 --pressure 0",
            482,
            None,
            None,
            "in hPa",
        ),
        ("argo/argo_4901784_208_sbe63.csv", "--on float32", 521, "o2_umol_kg", 0.02, "SBE63Foil"),
        (
            "argo/argo_4902481_001_aanderaa4330.csv",
            "--on float32",
            102,
            "o2_umol_kg",
            0.02,
            "SternVolmer",
        ),
        (
            "serial/aanderaa4831_mooring.log",
            "--salinity 0 --pressure 0",
            1467,
            "o2_sat_pct",
            0.09,
            "garcia-gordon-combined; that way",
        ),
        (
            "serial/aanderaa4831_profiler.txt",
            "--salinity 33 --set omitted=saturation",
            271,
            None,
            None,
            " 0 flagged",
        ),
        ("serial/sbe16plus_salinity_a.log", f"--fields {OWN}", 291, "salinity", 2e-4, "SBE16plus"),
        ("serial/sbe16plus_in_air.log", "", 229, None, None, "229  dry_cell"),
        (
            "serial/sbe16plus_optode.log",
            "--fields temperature,conductivity,pressure,oxygen,time",
            24,
            None,
            None,
            "compensated",
        ),
    ],
)
def test_real_files(ctdo, need, file, words, count, quantity, worst, message):
    need("float32" if "float32" in words else "cpython")
    status, out, err = ctdo("replay", data(file), *words.split())
    assert (status, len(csv_rows(out))) == (0, count), err
    assert message in err, err
    assert quantity is None or differences(err)[quantity][1] <= worst


def test_a_cast_with_a_failed_cell_has_nothing_usable(ctdo):
    status, out, err = ctdo("replay", data("cnv/failed_cell_uScm.cnv"))
    assert (status, len(csv_rows(out))) == (1, 2072)
    assert "2072 flagged" in err
    assert err.startswith("nothing usable came out: no row has a result")


@pytest.mark.parametrize("encoding, end", [("latin-1", "\r\n"), ("utf-8", "\r"), ("utf-16", "\n")])
def test_cnv_as_it_comes(ctdo, tmp_path, encoding, end):
    """42.914 mS/cm at 15 °C IPTS-68 is salinity 35 by definition."""
    (tmp_path / "a.cnv").write_bytes(CNV.replace("\n", end).encode(encoding))
    _, out, err = ctdo("replay", tmp_path / "a.cnv")
    got = [(row["salinity"], row["o2_sat_pct"], row["flag_reasons"]) for row in csv_rows(out)]
    good = ("35.000000", "90.0000", "")
    assert got == [good, ("35.000000", "", "oxygen_missing"), ("", "", "ctd_fail"), good]
    assert differences(err)["sigma_theta"][1] < 1e-4
    assert "is a solubility" in err


@pytest.mark.parametrize(
    "text, status, words",
    [
        (CNV[:200], 2, "no *END*"),
        (CNV[:-4], 0, "ends in the middle"),
        (CNV[:-78], 0, "promises 4 rows"),
    ],
)
def test_a_truncated_cnv(ctdo, tmp_path, text, status, words):
    (tmp_path / "a.cnv").write_text(text)
    got, _, err = ctdo("replay", tmp_path / "a.cnv")
    assert got == status
    assert words in err


@pytest.mark.parametrize(
    "sample", [CNV.encode(), CAST.read_bytes()[:700], (V1 / "00001.log").read_bytes()[:2500]]
)
def test_no_damage_gives_a_traceback(ctdo, tmp_path, sample):
    rng = random.Random(5)
    for _ in range(120):
        damaged = bytearray(sample)
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(damaged))
            pieces = (b"", b'"', b"\n", b",", b"\0", b"\xff", b"inf", b"1e999", b"(", b"\t")
            damaged[at : at + rng.choice((0, 1, 9, 200))] = rng.choice(pieces)
        (tmp_path / "a").write_bytes(damaged)
        assert ctdo("replay", tmp_path / "a")[0] in (0, 1, 2)


def test_a_capture_through_a_named_driver(ctdo, tmp_path):
    (tmp_path / "a").write_text(
        "Ready: 2024-01-01 00:00:00.000, 38.0, 10.0, 110.1325\n1, 2, 3x, 4\n"
    )
    _, out, _ = ctdo("replay", tmp_path / "a", "--sensor", "rbr")
    assert [row["salinity"][:7] for row in csv_rows(out)] == ["34.8618", ""]


@pytest.mark.parametrize(
    "salinity, saturation, reason",
    [
        (lambda c, t: gsw.SP_from_C(c, t / 1.00024, 0), "garcia-gordon", "- IPTS-68"),
        (
            lambda c, t: gsw.SP_from_C(c, t, 0),
            "weiss",
            "another solubility fit: the file's saturation follows weiss",
        ),
        (lambda c, t: gsw.SP_from_C(c, t, 0), "garcia-gordon", None),
    ],
)
def test_a_reason_is_named_only_where_it_applies(ctdo, tmp_path, salinity, saturation, reason):
    lines = ["C (mS/cm),T (C),P (dbar),O2 (umol/L),Salinity,O2 sat (%)"]
    for t in range(3, 30):
        s = salinity(38, t)
        lines.append(f"38,{t},0,250,{s:.4f},{Fit(saturation).saturation_pct(250, s, t):.3f}")
    (tmp_path / "a.csv").write_text("\n".join(lines))
    err = ctdo("replay", tmp_path / "a.csv")[2]
    assert (reason in err) if reason else "\n- " not in err


def test_kernel_and_check(ctdo):
    assert ctdo("replay", CAST, "--check", "salinity=0.0001")[0] == 0
    status, _, err = ctdo("replay", CAST, "--kernel", "ocean", "--check", "salinity=0.0001")
    assert status == 1
    assert "reduced table" in err
    assert "check failed: salinity differs" in err
    own = ROOT / "firmware/ctdo/kernels/coastal.py"
    assert "outside_envelope" in ctdo("replay", CAST, "--kernel", own)[2]


@pytest.mark.parametrize(
    "words, cause",
    [
        (["--kernel", "fpu"], "--on m4f"),
        (["--check", "density=1"], "can be compared in"),
        (["--calibration", ROOT / "boards/rpi_pico/config.py"], "does not apply"),
        (["--output", CAST], "the file being read"),
        (["--plot", "a.doc"], ".png"),
    ],
)
def test_options_that_cannot_work(ctdo, words, cause):
    status, out, err = ctdo("replay", CAST, *words)
    assert (status, out) == (2, "")
    assert cause in err


def test_a_file_on_standard_input_is_not_replaced_by_the_output(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(CAST.read_bytes())
    with path.open() as given:
        command = [sys.executable, "-m", "ctdo_tools", "replay", "-", "--output", path]
        ran = subprocess.run(command, stdin=given, capture_output=True, text=True)
    assert "the file being read" in ran.stderr
    assert path.read_bytes() == CAST.read_bytes()


@pytest.mark.parametrize("name", ["cpython", "m4f"])
def test_format_1_log_opens_whole(ctdo, need, name):
    """Written by 0.1.0 on float32 MicroPython, from simulated sensors. Never rewrite it."""
    need(name)
    status, out, err = ctdo("replay", V1 / "00001.log", "--on", name, "--check", "salinity=0.002")
    rows = csv_rows(out)
    assert (status, len(rows)) == (0, (V1 / "00001.log").read_text().count("$PCTDO"))
    assert "Aanderaa: " in err
    assert "0.1.0 applied RESPONSE_TIME_S to the concentration" in err


def test_format_1_results_change_by_just_the_corrected_fault(ctdo):
    """It warms by 1/300 °C a second, tau is 8 s, and solubility falls 2.36 % a degree.

    That is by Garcia and Gordon's fit. The optode prints each step as 0.006 or 0.007 °C.
    """
    _, out, _ = ctdo("replay", V1 / "00001.log")
    for row in csv_rows(out)[2:11]:
        share = float(row["o2_sat_pct"]) / float(row["board_o2_sat_pct"]) - 1
        assert share == approx(0.0236 * 8 / 300, rel=0.25)
        assert row["flags"] == row["board_flags"]


def test_format_1_config_loads_and_gives_its_log(ctdo):
    with_config = ctdo("replay", V1 / "00001.log", "--calibration", V1 / "config.py")
    for got, row in zip(
        *map(csv_rows, (with_config[1], ctdo("replay", V1 / "00001.log")[1])), strict=True
    ):
        assert float(got["o2_sat_pct"] or 0) == approx(float(row["o2_sat_pct"] or 0), abs=0.002)
        assert (got["salinity"], got["flags"]) == (row["salinity"], row["flags"])


def test_a_new_oxygen_polynomial_is_not_corrected_twice(ctdo, tmp_path):
    cell = {"conductivity": {"inputs": [("conductivity", 0)], "terms": [(1, 1)]}}
    rig = Rig().oceanographic(OXYGEN_GAIN=1.05, CALIBRATION=cell)
    (tmp_path / "a.log").write_bytes(b"".join(rig.run(9000).lines))
    fitted = {"oxygen": {"inputs": [("oxygen", 0)], "terms": [(1.05, 1)]}}
    (tmp_path / "new.py").write_text(f"CALIBRATION = {fitted}")
    options = ("--calibration", tmp_path / "new.py", "--check", 0.002)
    status, _, err = ctdo("replay", tmp_path / "a.log", *options)
    assert status == 0
    assert "replaces the log's OXYGEN_GAIN" in err
    assert "corrected fault" not in err
    assert "CALIBRATION of conductivity is no longer applied" in err


def test_a_log_under_a_new_calibration(ctdo, tmp_path):
    (tmp_path / "a.log").write_bytes(b"".join(Rig().oceanographic().run(20000).lines))
    (tmp_path / "new.py").write_text("OXYGEN_GAIN = 1.1\n")
    _, out, err = ctdo("replay", tmp_path / "a.log", "--calibration", tmp_path / "new.py")
    row = csv_rows(out)[-1]
    assert float(row["o2_sat_pct"]) == approx(1.1 * float(row["board_o2_sat_pct"]), abs=1e-3)
    assert "not those that the board had" in err


def test_live_output_joined_late_damaged_and_restarted(ctdo, tmp_path):
    first = Rig().oceanographic(OXYGEN_GAIN=1.2).run(70000).lines[5:]
    first[3] = first[3].replace(b"38.", b"39.")
    second = Rig().low_cost().run(10000).lines
    (tmp_path / "a").write_bytes(b"".join(first)[:-20] + b"".join(second)[:-9])
    status, out, err = ctdo("replay", tmp_path / "a", "--check", 0.002)
    assert status == 0, err
    assert "1  bad checksum" in err, err
    assert "restarts: 1" in err, err
    assert "ends in the middle" in err
    assert csv_rows(out)[-2]["salinity"].startswith("34.338")


@pytest.mark.parametrize(
    "file, axis", [(CAST, "Sea pressure (dbar)"), (V1 / "00001.log", "Time since start-up")]
)
def test_plot(ctdo, tmp_path, file, axis):
    assert ctdo("replay", file, "--plot", tmp_path / "a.svg")[0] == 0
    plot = (tmp_path / "a.svg").read_text()
    assert all(words in plot for words in (axis, "Practical salinity", "saturation", "Difference"))
    assert ("Flagged" in plot) == (file != CAST)


def long_file(path, rows):
    path.write_text("C (mS/cm),T (C),P (dbar),Salinity\n" + "38.0,10.0,100.0,34.8618\n" * rows)
    return path


def test_a_closed_pipe_ends_it_quietly(tmp_path):
    command = [*COMMAND, long_file(tmp_path / "a", 50000)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read().endswith(b"double precision\n")
        assert process.wait() == 0


def test_progress_shows_on_a_terminal(tmp_path):
    reader, terminal = pty.openpty()
    subprocess.run([*COMMAND, long_file(tmp_path / "a", 40000), "-o", os.devnull], stderr=terminal)
    assert re.search(rb"\d+ rows, \d+%", os.read(reader, 4096))


@pytest.mark.parametrize(
    "line, options, column, expected",
    [
        ("4319\t1\t38.000\t10.000", "--pressure 100", "salinity", 34.8618),  # gsw
        (
            "MEA 1 47 0 21907 250678 208968 100557 18331 20510 1 4 1 3 1 2 0 0 0 0 0",
            "--pressure 0 --salinity 27.25",
            "o2_sat_pct",
            100.557,  # its own, as is the next
        ),
        (
            "2000, 16.4204, 207.4710, 84.4289, 257.3308, 19.6732",
            "--sensor rbrcoda-odo --pressure 0 --salinity 35.5",
            "o2_umol_kg",
            207.471 / 1.026,  # over gsw's density
        ),
        (
            "1, 38.0, 10.0, 110.1325, 100.0",
            "--sensor rbr --fields conductivity_00|temperature_00|pressure_00|seapressure_00",
            "salinity",
            34.8618,
        ),
    ],
)
def test_captures_of_other_sensors(ctdo, tmp_path, line, options, column, expected):
    (tmp_path / "a").write_text(f"{line}\n" * 3)
    status, out, _ = ctdo("replay", tmp_path / "a", *options.split())
    assert (status, float(csv_rows(out)[-1][column])) == (0, approx(expected, rel=1.5e-3))


def test_a_capture_under_a_wrong_salinity_setting_names_the_right_one(ctdo, tmp_path):
    (tmp_path / "a").write_text("4831\t379\t282.3\t94.962\t7.658\n")
    status, _, err = ctdo("replay", tmp_path / "a", "--salinity", 35, "--pressure", 0)
    assert status == 2
    assert "set salinity_setting=35" in err
