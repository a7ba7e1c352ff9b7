"""Tables as people save them, through `ctdo replay`. Salinities are gsw's SP_from_C."""

import pytest
from pytest import approx

from ctdo_tools.data.files.input_file import LINE_LIMIT
from ctdo_tools.data.table.quantities import recognise
from helpers.support import csv_rows

HEADER = "Time,Cond (mS/cm),Temp (°C),Pressure (dbar),Oxygen (µmol/L)"
ROWS = ["t0,38.000,10.000,100.0,250.00", "t1,42.914,15.000,0.0,200.00", "t2,38.000,10.000,100.0,"]
CLEAN = "\n".join([HEADER, *ROWS, ""])
RESULTS = ("salinity", "sigma_t", "o2_sat_pct", "o2_umol_kg", "flags")


@pytest.fixture
def replay(ctdo, tmp_path):
    def run(content, *words):
        path = tmp_path / "cast.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        status, out, err = ctdo("replay", path, *words)
        return status, csv_rows(out), err

    return run


def results(rows):
    return [[row[name] for name in RESULTS] for row in rows]


def test_the_clean_file(replay):
    status, rows, err = replay(CLEAN)
    assert [float(row["salinity"]) for row in rows] == approx(
        [34.8618, 34.99677, 34.8618], abs=5e-5
    )
    assert (status, rows[2]["o2_sat_pct"], rows[2]["flags"], rows[1]["Time"]) == (
        0,
        "",
        "64",
        "t1",
    )
    assert "conductivity: 'Cond (mS/cm)' in mS/cm" in err
    assert "1  oxygen_missing" in err


@pytest.mark.parametrize(
    "variant",
    [
        *(
            CLEAN.encode(e)
            for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
        ),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t").replace(".", ","),
        "\n".join(
            '"' + line.replace(",", '","').replace(".", ",") + '"' for line in CLEAN.splitlines()
        ),
        CLEAN.replace(",\n", ",NaN\n").replace(",", "  "),
        CLEAN.upper(),
        CLEAN.lower(),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,,,,\n"),
        "Conductivity, Temperature, Pressure\nStation 5, 12 May\n\n" + CLEAN,
        "# " + CLEAN + "# end\n",
        CLEAN.replace(ROWS[1], f"{HEADER}\n{ROWS[1]}"),
        CLEAN.replace(HEADER, "time,cond,temp,pres,DO\n,mS/cm,degC,dbar,uM"),
        CLEAN.replace(HEADER, "time,conductivity_mS_cm,temp_C,p_dbar,O2_umol_L"),
        CLEAN.replace(HEADER, "timeS,c0mS/cm,t090C,prDM,sbeox0Mm/L"),
        CLEAN.replace(
            HEADER,
            "Time,EC [mS cm-1],Water Temperature [ITS-90 deg C],Sea Pressure [db],O₂ [mmol m-3]",
        ),
        *(
            CLEAN.replace(",\n", f",{missing}\n")
            for missing in ("-999", "-999.00", "NaN", "n/a", "-9.990e-29")
        ),
        CLEAN.replace("t1", '"two\nlines"'),
        CLEAN.replace("t1", '5" probe'),
        CLEAN.rstrip(),
    ],
)
def test_each_way_of_saving_gives_the_clean_result(replay, variant):
    status, rows, err = replay(variant)
    assert status == 0, err
    assert results(rows) == results(replay(CLEAN)[1]), err


@pytest.mark.parametrize(
    "text, words, salinity",
    [
        ("C (S/m),T (C),P (dbar)\n2.86761,-0.8781,250", [], 35.3762),
        ("C (S/m),T (C)\n5.1,30", ["--pressure", 0], 30.0824),
        ('C (uS/cm),T (F),P (psig)\n"38,000.0",50,145.038', [], 34.8618),
        (
            "C,T,P\n38,283.15,11.01325",
            [
                "--conductivity-unit",
                "mS/cm",
                "--temperature-unit",
                "K",
                "--pressure-unit",
                "bar",
                "--pressure-is",
                "absolute",
            ],
            34.8618,
        ),
        ("Cond,CTDTMP,Sea pressure\nS/m,ITS-90,MPa\n3.8,10,1", [], 34.8618),
        ("C (mS/cm),T (IPTS-68 C),P (dbar)\n42.914,15,0", [], 35),
        ("SpCond (mS/cm),T (C),P (dbar)\n54.285714,10,100", ["--specific", 0.02], 34.8618),
        (
            "a_S_m,b,c\n3.8,10,100",
            [
                "--conductivity-column",
                "a_S_m",
                "--temperature-column",
                "b",
                "--temperature-unit",
                "C",
                "--pressure",
                "100",
            ],
            34.8618,
        ),
        ("C1 (S/m),C2 (S/m),T1 (C),T2 (C),P (dbar)\n1,3.8,1,10,100", ["--secondary"], 34.8618),
    ],
)
def test_units(replay, text, words, salinity):
    _, rows, err = replay(text + "\n", *words)
    assert float(rows[0]["salinity"]) == approx(salinity, abs=5e-5), err


@pytest.mark.parametrize(
    "label, value",
    [
        ("O2 (umol/kg)", 243.44),
        ("DO (mL/L)", 5.5979),
        ("DO mg/L", 7.9997),
        ("DO (%)", 88.65),
        ("ODO % sat", 88.65),
    ],
)
def test_oxygen_units(replay, label, value):
    """Garcia and Gordon: 250 µmol/L at S 35 and 10 °C."""
    (row,) = replay(f"Sal,T (C),oxsol,{label}\n35,10,6.3,{value}\n", "--pressure", 0)[1]
    assert (float(row["o2_sat_pct"]), float(row["o2_umol_kg"])) == approx(
        (88.65, 243.44), abs=0.01
    )


@pytest.mark.parametrize(
    "label, quantity",
    [
        ("pH", None),
        ("PAR", None),
        ("Depth (m)", None),
        ("Oxygen Saturation (ml/l)", "solubility"),
        ("oxsatML/L", "solubility"),
        ("Conductivity (uS/cm at 25 C)", "specific"),
        ("EC25 (uS/cm)", "specific"),
        ("Potential Temperature (C)", None),
        ("Absolute Salinity (g/kg)", None),
        ("Air pressure (hPa)", None),
        ("Oxygen Temperature (C)", None),
    ],
)
def test_columns_that_only_look_like_inputs(label, quantity):
    assert recognise(0, label).quantity == quantity


@pytest.mark.parametrize(
    "content, causes",
    [
        (CLEAN.replace(" (mS/cm)", ""), ["'Cond'", "--conductivity-unit"]),
        (CLEAN.replace("mS/cm", "?S/cm"), ["--conductivity-unit"]),
        (CLEAN.replace(" (µmol/L)", ""), ["'Oxygen'", "--oxygen-unit"]),
        (CLEAN.replace("Pressure (dbar)", "Depth (m)"), ["no pressure column", "--pressure DBAR"]),
        (CLEAN.replace("dbar", "mbar"), ["'Pressure (mbar)'", "--pressure-is"]),
        (CLEAN.replace("Time", "T (F)"), ["both temperature", "--temperature-column"]),
        (CLEAN.replace("Cond", "Specific Conductance"), ["specific conductance", "--specific"]),
        ("C (uS/cm)\tT (C)\tP (dbar)\n38,000\t10\t100\n", ["38,000", "--decimal"]),
        (HEADER + "\n", ["no rows"]),
        ("", ["empty"]),
        ("1,2,3\n4,5,6\n", ["no header"]),
        (bytes(range(256)) * 20, ["binary"]),
        (b"PK\3\4 sheet", ["spreadsheet"]),
    ],
)
def test_errors_are_one_line_and_leave_the_output_alone(replay, tmp_path, content, causes):
    (tmp_path / "out.csv").write_text("old")
    status, _, err = replay(content, "--output", tmp_path / "out.csv")
    assert status == 2, err
    assert all(cause in err.splitlines()[-1] for cause in causes), err
    assert err.count("error:") == 1
    assert (tmp_path / "out.csv").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cast.csv", "out.csv"]


def test_bad_rows_are_flagged_and_counted(replay):
    bad = [
        "t,abc,10,100,250.00",
        "t,10,100,250.00",
        "t,38,10,100,250.00,9",
        "x" * (LINE_LIMIT + 9),
        "t,3_8,10,100,250.00",
    ]
    status, rows, err = replay("\n".join([HEADER, *[ROWS[0]] * 3, *bad, ROWS[0], ROWS[0][:-4]]))
    assert status == 0
    assert [row["flags"] == "0" for row in rows] == [
        *[True] * 3,
        *[False] * 5,
        True,
        False,
    ]
    assert not any(row["salinity"] for row in rows[3:8])
    assert rows[3]["Cond (mS/cm)"] == "abc"
    for words in (
        "2  not a number in 'Cond",
        "2  wrong number of cells",
        "1  cut short",
        "limit of 65536",
    ):
        assert words in err


def test_formulas_stay_text_and_names_stay_apart(replay):
    text = "=A1,Salinity,C (S/m),T (C),P (dbar),note\n"
    text += "=cmd|x,34.86,3.8,-1.5,0,@SUM(1)\n-2+3,1,1,1,1,+1e3\n"
    first, second = replay(text)[1]
    assert (first["'=A1"], first["note"], second["'=A1"]) == ("'=cmd|x", "'@SUM(1)", "'-2+3")
    assert (first["T (C)"], second["note"], first["file_Salinity"]) == ("-1.5", "+1e3", "34.86")


def test_serial_numbers_and_remarks_in_a_name():
    assert recognise(0, "Actual Conductivity (µS/cm) (625431)").quantity == "conductivity"
    assert not recognise(0, "Temp (C) (681234)").ipts68
    assert recognise(0, "t068C").ipts68
    assert recognise(0, "Conductivity (specific) [mS/cm]").quantity == "specific"
    assert recognise(0, "Temperature (potential) [degC]").quantity is None


def test_what_would_be_silently_wrong_is_refused(replay):
    status, _, err = replay(CLEAN + CLEAN.replace("mS/cm", "S/m"))
    assert status == 2
    assert "another header" in err
    status, _, err = replay(CLEAN.replace("µmol/L", "%"), "--optode-salinity", 0)
    assert status == 2
    assert "concentration" in err
    text = "C (mS/cm),T (C),P (dbar),Salinity\n38,10,100,34.8618\n" + "38000,10,100,34.86\n" * 2
    status, _, err = replay(text, "--check", 0.001)
    assert status == 1
    assert "1 of 3 rows" in err
