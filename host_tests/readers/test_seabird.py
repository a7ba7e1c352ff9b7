"""Sea-Bird's files. Expected values are from the cases' README, which took them from gsw."""

from datetime import datetime, timedelta

import pytest
from pytest import approx

from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers import seabird
from ctdo_tools.data.readers.seabird.variables import column_of
from ctdo_tools.data.table.quantities import recognise
from helpers.support import ROOT, csv_rows

CASES = ROOT / "host_tests/data/inputs"
OLD, FLAGGED, FATHOM, OPTODE = (
    (CASES / f"cnv_{name}.cnv").read_text()
    for name in ("t068", "flag_222", "fathom", "aanderaa_optode")
)
BOTTLES = (CASES / "bottle_summary.btl").read_text()
UPLOAD = (CASES / "sbe37_upload.asc").read_text()
SALINITY = 34.9012  # of 13.4960 °C, 4.13420 S/m and 1.024 dbar
DATE = "01 Jun 2020, 10:00:00"
START = datetime(2020, 6, 1, 10)


@pytest.fixture
def replay(ctdo, tmp_path):
    def run(text, options=""):
        (tmp_path / "a").write_text(text, encoding="utf-8")
        status, out, err = ctdo("replay", tmp_path / "a", *options.split())
        return status, csv_rows(out), err

    return run


@pytest.fixture
def times(tmp_path):
    def read(text):
        (tmp_path / "a").write_text(text, encoding="utf-8")
        with InputFile(str(tmp_path / "a"), Messages()) as lines:
            rows = seabird.read(lines, ReadOptions()).rows
            return [datetime(1970, 1, 1) + timedelta(seconds=row.time.unix_s) for row in rows]

    return read


def is_right(result, salinity=SALINITY):
    status, rows, _ = result
    return status == 0 and float(rows[0]["salinity"]) == approx(salinity, abs=1e-4)


def upload(settings, *rows, model="37"):
    header = [f"Sea-Bird SBE{model} Data File:", *settings.split("|")]
    return "".join(f"* {line}\n" for line in header) + "*END*\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    "text, salinity, count",
    [
        (OLD, 34.9513, 5),
        (FLAGGED, 31.0125, 5),
        (FATHOM, 28.5491, 5),
        (OPTODE, SALINITY, 5),
        (BOTTLES, SALINITY, 3),
        (UPLOAD, SALINITY, 5),
    ],
    ids=["old", "flagged", "fathom", "optode", "bottles", "upload"],
)
def test_each_case_needs_no_options(replay, text, salinity, count):
    result = replay(text)
    assert is_right(result, salinity)
    assert [bool(r["salinity"]) for r in result[1]] == [1] * count
    assert is_right(result := replay(text + text), salinity)
    assert len(result[1]) == 2 * count


def test_an_aanderaa_is_taken_as_compensated(replay):
    _, rows, err = replay(OPTODE)
    assert float(rows[0]["o2_sat_pct"]) == approx(95.35, abs=0.015)
    assert "already compensated" in err
    assert "--optode-salinity" in err
    assert "already compensated" not in replay(OPTODE, "--optode-salinity 0")[2]


@pytest.mark.parametrize(
    "line, quantity, unit, ipts68",
    [
        ("t168: temperature, sec, IPTS-68 [deg C]", "temperature", "C", True),
        ("t068: temperature, IPTS-68 [deg F]", "temperature", "F", True),
        ("t090F: Temperature [ITS-90, deg F]", "temperature", "F", False),
        ("t090: temperature", "temperature", "C", False),
        ("t38: Temperature, SBE 38 [deg C], ITS-68", "temperature", "C", True),
        ("pr: pressure [psi]", "pressure", "psi", False),
        ("oxML/L: oxygen [ml/l]", "oxygen", "mL/L", False),
        ("oxPS: oxygen, percent saturation", "saturation", "%", False),
        ("sigma-Ã©00: Density [sigma-theta, Kg/m^3]", "sigma_theta", None, False),
        ("specc: Specific Conductance [uS/cm]", "specific", "uS/cm", False),
        ("oxsatML/L: Oxygen Saturation, Weiss [ml/l]", "solubility", None, False),
        ("oxT: oxygen, temperature [deg C]", None, None, False),
        ("x: Temperature, SBE 63 [ITS-90, deg C]", None, None, False),
        ("x: Temperature, potential [deg C]", None, None, False),
        ("x: Conductivity, Difference, 2 - 1 [S/m]", None, None, False),
        ("x: Density [sigma-2, kg/m^3]", None, None, False),
    ],
)
def test_names_and_descriptions(line, quantity, unit, ipts68):
    column = column_of(0, *line.split(": "), pytest.fail)
    assert (column.quantity, column.unit, column.ipts68) == (quantity, unit, ipts68)


@pytest.mark.parametrize("name", ["Potemp090C", "SbeoxTC", "OxT", "T2-T190C", "C2-C1S/m"])
def test_a_name_that_is_no_input(name):
    assert recognise(0, name).quantity is None


def test_a_name_and_description_that_disagree(replay):
    scale = OLD.replace("IPTS-68", "ITS-90")
    assert is_right(result := replay(scale), 34.9467)
    assert "--ipts68" in result[2]
    assert is_right(replay(scale, "--ipts68"), 34.9513)
    unit = OLD.replace("[S/m]", "[mS/cm]")
    status, _, err = replay(unit)
    assert status == 2
    assert "by its description" in err
    assert "--conductivity-unit" in err
    assert is_right(replay(unit, "--conductivity-unit S/m"), 34.9513)


@pytest.mark.parametrize("flag, cell", [("-9.990e-29", "-9.99E-029"), ("-99", "-99.000")])
def test_the_bad_flag_is_a_number(replay, flag, cell):
    text = FLAGGED.replace("-9.990e-29", flag).replace("262", cell).replace("1.8923", cell)
    rows = replay(text)[1]
    assert [bool(row["salinity"]) for row in rows] == [True, False, True, False, True]
    assert rows[1]["t090C"] == ""
    assert "ctd_fail" in rows[3]["flag_reasons"]


def test_fathom_lists_columns_again(replay):
    start, end = FATHOM.index("#       <Columns>"), FATHOM.index("#     </DataConversion>")
    some = "# <Filter><Columns><Column Number='0' ID='prdM'/></Columns></Filter>\n"
    assert is_right(replay(FATHOM.replace("#   </Modules>", some + "# </Modules>")), 28.5491)
    export = f"# <Export>\n{FATHOM[start:end]}# </Export>\n# </Modules>"
    text = FATHOM.replace("'prdM'", "'v0'").replace("Pressure", "Voltage")
    assert is_right(replay(text.replace("#   </Modules>", export)), 28.5491)


@pytest.mark.parametrize(
    "text",
    [OLD + OPTODE, OLD + FATHOM, BOTTLES + BOTTLES.replace("T090C", "T068C"), UPLOAD + OLD],
    ids=["cnv", "fathom", "bottles", "upload"],
)
def test_another_header_is_refused(replay, text):
    status, _, err = replay(text)
    assert status == 2
    assert "another header" in err


@pytest.mark.parametrize("padding", [0, 500])
def test_ascii_out(replay, padding):
    header = OPTODE.partition("*END*")[0] + "# note\n" * padding + "*END*\n"
    assert is_right(replay(header + "C0S/m;PrdM;Tv290C\n" + "4.13420;1.024;13.4960\n" * 3))
    assert is_right(replay(header + "PrdM,Tv290C,C0S/m,OpoxMm/L\n1.024,13.4960,4.13420,250\n"))


def test_bottles(replay, times):
    _, rows, err = replay(BOTTLES)
    assert rows[1]["Date"] == "2020-06-01T10:01:00"
    assert "average" in err
    assert rows[0]["Sbeox0Mm/Kg"] == "250.000"
    assert times(BOTTLES)[0] == START
    extremes = "(sdev)\n" + " " * 28 + "0.900    13.4900   4.134000    249.000            (min)"
    assert replay(BOTTLES.replace("(sdev)", extremes))[1] == rows
    averages = "".join(line for line in BOTTLES.splitlines(True) if "sdev" not in line)
    assert [row["Date"] for row in replay(averages)[1]] == ["2020-06-01"] * 3
    serial = BOTTLES.replace("Bottle", "Bottle     Bottle").replace("1    Jun", "1   4882 Jun")
    assert is_right(result := replay(serial))
    assert [row["Bottle S/N"] for row in result[1]] == ["4882", "", ""]
    assert is_right(replay(BOTTLES.replace("Sbeox0Mm/Kg", "SbeopoxMm/Kg")))


@pytest.mark.parametrize(
    "settings, row",
    [
        ("", "13.4960, 4.13420, 1.024, 06-01-2020, 10:00:00"),
        ("", f"13.4960, 4.13420, 1.024, 34.9012, 1501.550, {DATE}, 7"),
        ("", "4.13420, 13.4960, 1.024, 10:00:00, 01-06-2020"),
        ("reference pressure = 1.0 db", f"13.4960, 4.13420, 1501.550, {DATE}"),
        ("<ReferencePressure>1.024e+00</ReferencePressure>", f"13.4960, 4.13420, {DATE}"),
        (
            "output temperature, Fahrenheit|output conductivity, µS/cm|output pressure, PSI"
            "|output oxygen, mg/L|output specific conductivity, µS/cm",
            f"56.2928, 41342.0, 1.485, 8.000, 53697.0, {DATE}",
        ),
    ],
)
def test_an_uploads_fields(replay, times, settings, row):
    assert is_right(replay(upload(settings, row)))
    assert times(upload(settings, row)) == [START]


@pytest.mark.parametrize(
    "text, options",
    [
        (upload("", f"13.4960, 4.13420, {DATE}"), "--pressure 1.024"),
        (upload("", f"13.4960, 4.13420, 1501.550, {DATE}"), "--pressure 1.024"),
        (upload("", f"13.4960, 41.3420, 1.024, {DATE}"), "--conductivity-unit mS/cm"),
        (upload("", f"13.4960, 1.024, {DATE}", model="39"), f"--salinity {SALINITY}"),
        (upload("SBE37SMP-ODO", "13.4960, 4.13420, 1.024, 5.600"), "--oxygen-unit mL/L"),
    ],
    ids=["no pressure", "or sound velocity", "unit", "thermometer", "oxygen"],
)
def test_a_refusal_names_an_option_that_works(replay, text, options):
    status, _, err = replay(text)
    assert status == 2
    assert options.split()[0] in err
    assert is_right(replay(text, options))


def test_an_upload_in_sessions(replay, times):
    row, begin = "13.4960, 4.13420, 1.024", "start time =  0{} Jun 2020  10:00:00"
    first = (begin.format(1), "sample interval = 60 seconds", "start sample number = 1")
    text = upload("", *first, row, row, begin.format(2), "18.7545, 0.00001, 0.296", "S>")
    assert times(text) == [START, START.replace(minute=1), START.replace(day=2)]
    assert "dry_cell" in replay(text)[1][2]["flag_reasons"]
    assert replay(UPLOAD.replace("4.13780", "4.3780"))[1][1]["salinity"] == ""


@pytest.mark.parametrize(
    "text, words",
    [
        (upload("", "0A53711BC7220C14C17D82"), ".hex"),
        (upload(""), ".hdr"),
        (OLD.replace("ascii", "binary"), "binary .cnv"),
        ('<?xml version="1.0"?>\n<SBE_InstrumentConfiguration>\n', ".xmlcon"),
        (OLD.replace("# name 0", "# nam"), "--header-line none"),
    ],
    ids=["hex", "hdr", "binary", "xmlcon", "unnamed"],
)
def test_a_true_message(replay, text, words):
    status, _, err = replay(text)
    assert status == 2
    assert words in err


@pytest.mark.parametrize(
    "name, value, start",
    [
        ("timeK", 644320800, ""),
        ("timeY", 1591005600, ""),
        ("timeS", 60, "Jun 01 2020 09:59:00 [NMEA time, header]"),
        ("timeH", 2, "Jun 01 2020 08:00:00"),
        ("scan", 3, "Jun 01 2020 09:59:00"),
        ("timeJ", 153 + 10 / 24, "Jun 01 2020 09:00:00"),
        ("timeJ", 153 + 10 / 24, "Feb 01 2021 09:00:00 [System UpLoad Time]"),
        ("timeJV2", 518 + 10 / 24, "Oct 01 2019 09:00:00 [Instrument's time stamp, header]"),
    ],
)
def test_a_cnvs_time(times, name, value, start):
    header = OPTODE.partition("# name 3")[0] + f"# name 3 = {name}: Time\n"
    facts = f"# interval = seconds: 30\n# start_time = {start}\n*END*\n"
    (time,) = times(f"{header}{facts}1.024 13.496 4.1342 {value}\n")
    assert abs((time - START).total_seconds()) < 0.01


def test_a_second_cast_does_not_cost_the_first_its_dates(ctdo, tmp_path):
    names = (
        "prdM: Pressure [db]",
        "t090C: Temperature [ITS-90, deg C]",
        "c0S/m: Conductivity [S/m]",
        "timeS: Time, Elapsed [seconds]",
    )
    header = "* Sea-Bird SBE 9 Data File:\n" + "".join(
        f"# name {n} = {text}\n" for n, text in enumerate(names)
    )
    casts = (
        f"{header}# start_time = Jun 0{day} 2020 12:00:00 [NMEA]\n*END*\n1.0 13.496 4.1342 5\n"
        for day in (1, 2)
    )
    (tmp_path / "a.cnv").write_text("".join(casts))
    status, _, err = ctdo("export", tmp_path / "a.cnv", "-o", tmp_path / "a.csv")
    rows = [line for line in (tmp_path / "a.csv").read_text().splitlines() if line[0] != "#"]
    assert status == 0
    assert [row.partition(",")[0] for row in rows] == [
        "utc",
        "2020-06-01T12:00:05Z",
        "2020-06-02T12:00:05Z",
    ]
    assert "another cast starts at line 9" in err
    assert "another cast starts at line 9" in ctdo("replay", tmp_path / "a.cnv")[2]
