"""Compressed files, workbooks and netCDF. Conductivities come from gsw, for known salinities."""

import bz2
import csv
import gzip
import io
import lzma
import re
import subprocess
import sys
import tarfile
import zipfile
from datetime import datetime, time

import gsw
import netCDF4
import numpy as np
import openpyxl
import pytest

from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers import argo_csv
from helpers.support import ROOT

S, T, P = [34.9, 35.1, 33.2], [12.5, 8.25, 4.0], [-0.25, 500.0, 1234.5]
C = gsw.C_from_SP(S, T, P).tolist()
HEADER = ["Conductivity (mS/cm)", "Temperature (C)", "Pressure (dbar)"]
ROWS = [list(row) for row in zip(C, T, P, strict=True)]
TEXT = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *ROWS]).encode()


@pytest.fixture
def replay(ctdo, tmp_path):
    def run(content, *options):
        (tmp_path / "cast").write_bytes(content)
        status, out, err = ctdo("replay", tmp_path / "cast", *options)
        return status, list(csv.DictReader(io.StringIO(out))), err

    return run


def salinities(rows):
    return pytest.approx([float(row["salinity"] or "nan") for row in rows], abs=2e-4, nan_ok=True)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression_is_known_by_content(replay, module):
    assert salinities(replay(module.compress(TEXT[:70]) + module.compress(TEXT[70:]))[1]) == S
    damaged = bytearray(module.compress(TEXT))
    damaged[len(damaged) // 2] ^= 0x10
    for content in (damaged, module.compress(TEXT) + damaged):
        status, _, err = replay(content)
        assert status == 2
        assert "damaged" in err


def test_standard_input_needs_no_other_package():
    program = "import sys; sys.modules.update(numpy=None, openpyxl=None, netCDF4=None)\n"
    program += "from ctdo_tools.cli import main; main(['replay', '-'])"
    done = subprocess.run(
        [sys.executable, "-c", program], input=bz2.compress(TEXT), capture_output=True
    )
    assert salinities(csv.DictReader(io.StringIO(done.stdout.decode()))) == S


def test_a_number_cut_with_its_archive_is_not_read(replay, tmp_path):
    cut = gzip.compress(TEXT, 0)[: -8 - len("34.5\n")]
    _, rows, err = replay(cut)
    assert salinities(rows) == [*S[:2], np.nan]
    assert "cut short" in err
    with InputFile(str(tmp_path / "cast"), Messages()) as lines:
        assert len(lines.head) == lines.unterminated == 4


def test_a_folder_of_compressed_logs(ctdo, tmp_path):
    lines = next((ROOT / "examples").glob("*.log")).read_bytes().splitlines(keepends=True)
    for folder, suffix, pack in (("a", "", bytes), ("b", ".gz", gzip.compress)):
        (tmp_path / folder).mkdir()
        for number, length in ((9, 12), (10, 20)):
            (tmp_path / folder / f"{number}.log{suffix}").write_bytes(
                pack(b"".join(lines[:length]))
            )
    (tmp_path / "b/9.log.bz2").write_bytes(bz2.compress(b"".join(lines[:12])))
    status, out, err = ctdo("replay", tmp_path / "b")
    assert (status, out) == ctdo("replay", tmp_path / "a")[:2]
    assert out
    assert "a copy of" in err


def test_other_containers_are_named(replay):
    tar, archive = io.BytesIO(), io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w:gz") as file:
        file.addfile(tarfile.TarInfo("cast.csv"))
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("cast.csv", TEXT)
    assert "tar archive" in replay(tar.getvalue())[2]
    assert "unzip it" in replay(archive.getvalue())[2]
    assert "save it as a plain .xlsx" in replay(b"\xd0\xcf\x11\xe0" + bytes(600))[2]
    assert "--sheet is for" in replay(TEXT, "--sheet", "Data")[2]


def workbook(formats=(), edit=lambda xml: xml, **sheets):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for place, number_format in formats:
        sheet[place].number_format = number_format
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited, "w") as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if "worksheets/" in name else old.read(name))
    return edited.getvalue()


def test_cells_become_text_row_for_row(tmp_path):
    rows = [
        ["Cast 7, north"],
        [],
        ["When", "DO\n(%)", "Note", "More"],
        [datetime(2024, 5, 6, 7, 8, 9, 250000), 0.953, 'a, "b"', 1 / 3],
        [time(7, 8), 95.3],
        ["#DIV/0!", 1],
    ]
    formats = [("B4", "0.0%"), ("B5", '0.0"%"')]
    content = workbook(formats, lambda xml: xml.replace(b"A1:D6", b"A1"), Data=rows)
    (tmp_path / "cast").write_bytes(content)
    with InputFile(str(tmp_path / "cast"), Messages()) as lines:
        assert lines.head == [
            "Cast 7, north",
            "",
            "When,DO (%),Note,More",
            '2024-05-06T07:08:09.250,95.3,"a, ""b""",0.3333333333333333',
            "07:08:00,95.3,,",
            '"#DIV/0!",1,,',
        ]


def test_the_sheet_with_the_data_is_chosen(replay):
    others = {"Metadata": [["Serial", 60012]], "Events": [["Time", "Code"], [1, 2], [3, 4]]}
    _, rows, err = replay(gzip.compress(workbook(**others, Data=[HEADER, *ROWS])))
    assert salinities(rows) == S
    assert "sheet 'Data'" in err
    two = workbook(Down=[HEADER, *ROWS], Up=[HEADER, *ROWS[::-1]])
    assert "--sheet NAME" in replay(two)[2]
    assert "'Down', 'Up'" in replay(two, "--sheet", "x")[2]
    assert salinities(replay(two, "--sheet", "up")[1]) == S[::-1]
    assert "damaged" in replay(two[:-100])[2]
    pasted = [[line] for line in TEXT.decode().splitlines()]
    assert salinities(replay(workbook(**others, Text=pasted))[1]) == S


@pytest.mark.parametrize("stored", [b"<v/>", b"<v>0</v>"])
def test_a_formula_with_no_result_is_not_zero(replay, stored):
    rows = [HEADER, ROWS[0], [C[1], "=8+0.25", P[1]], ROWS[2]]
    content = workbook(edit=lambda xml: re.sub(rb"<v ?/>|<v></v>", stored, xml), Data=rows)
    _, rows, err = replay(content)
    assert salinities(rows) == [S[0], np.nan, S[2]]
    assert "from B3 on" in err


@pytest.fixture
def netcdf(tmp_path):
    def make(variables, kind="NETCDF4"):
        """Each variable is its dimensions, its values as stored, and its attributes."""
        with netCDF4.Dataset(tmp_path / "made.nc", "w", format=kind) as dataset:
            for name, (dimensions, values, attributes) in variables.items():
                values, attributes = np.asarray(values), dict(attributes)
                for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                    if dimension not in dataset.dimensions:
                        dataset.createDimension(dimension, None if dimension == "time" else size)
                fill = attributes.pop("_FillValue", None)
                stored = dataset.createVariable(
                    name, values.dtype, dimensions.split(), fill_value=fill
                )
                stored.set_auto_maskandscale(False)
                stored.setncatts(attributes)
                stored[...] = values
        return (tmp_path / "made.nc").read_bytes()

    return make


def cf(name, units, **more):
    return {"standard_name": f"sea_water_{name}", "units": units, **more}


def series(dimensions="time", shaped=np.array):
    return {
        "a": (dimensions, shaped(C) / 10, cf("electrical_conductivity", "S m-1")),
        "b": (dimensions, shaped(T), cf("temperature", "degree_Celsius")),
        "c": (dimensions, shaped(P), cf("pressure", "decibar", valid_min=0.0)),
    }


def characters(*texts):
    return np.array([list(text) for text in texts], "S1")


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
def test_a_cf_series(replay, netcdf, kind):
    packing = {"scale_factor": np.float32(0.001), "add_offset": np.float32(10)}
    oxygen = {"long_name": "Dissolved oxygen", "units": "mol m-3", "valid_max": 1.0}
    variables = series() | {
        "time": ("time", [0, 0.5, 24], {"units": "hours since 2024-05-06 02:00:00 +02:00"}),
        "b": ("time", np.int16([2500, -1750, -6000]), cf("temperature", "degC", **packing)),
        "temp": ("time", [1.0, 2, 3], {"long_name": "Potential temperature", "units": "degC"}),
        "t": ("time", [1.0, 2, 3], {"standard_name": "air_temperature", "units": "degC"}),
        "x": ("time", [0.25, 7, -1], oxygen | {"_FillValue": -1.0}),
    }
    content = netcdf(variables, kind)
    _, rows, err = replay(gzip.compress(content))
    assert salinities(rows) == S
    assert rows[1]["time"] == "2024-05-06T00:30:00Z"
    assert [row["x (umol/L)"] for row in rows] == ["250", "", ""]
    assert "valid range" in err
    status, _, err = replay(content[:-8])
    assert status == 2
    assert "cut short" in err


def test_padded_and_ragged_profiles(replay, netcdf):
    station = {"station": ("profile letters", characters("north", "south"), {})}
    padded = series("profile z", lambda values: np.reshape([*values, np.nan], (2, 2)))
    counted = series("obs") | {"n": ("profile", [2, 1], {"sample_dimension": "obs"})}
    indexed = series("obs") | {"n": ("obs", [0, 0, 1], {"instance_dimension": "profile"})}
    for variables in (padded, counted, indexed):
        rows = replay(netcdf(station | variables))[1]
        assert salinities(rows) == S
        assert [row["station"] for row in rows] == ["north", "north", "south"]


def test_separate_series_need_a_choice(replay, netcdf):
    other = {f"{name}x": each for name, each in series("fast", lambda v: np.array(v[:2])).items()}
    content = netcdf(series() | other)
    assert "--temperature-column" in replay(content)[2]
    assert salinities(replay(content, "--temperature-column", "bx")[1]) == S[:2]


def test_quality_codes_go_by_their_meanings(replay, netcdf):
    variables = series()
    variables["a"][2]["ancillary_variables"] = "judged"
    meanings = {"flag_values": np.int8([0, 4, 8]), "flag_meanings": "bad good suspect"}
    variables["judged"] = ("time", np.int8([4, 0, 4]), meanings)
    assert salinities(replay(netcdf(variables))[1]) == [S[0], np.nan, S[2]]


def profiles():
    variables = {"JULD": ("N_PROF", [0.5, 27000], {"units": "days since 1950-01-01 00:00:00 UTC"})}
    for name, units, raw, adjusted in (
        ("PRES", "decibar", [-0.25, 10, 5], [99999, 99999, 4]),
        ("TEMP", "degree_Celsius", T, [99999, 99999, 4]),
        ("PSAL", "psu", S, [99999, 99999, 33.25]),
        ("CNDC", "mhos/m", [3, 3, 3], [99999] * 3),
    ):
        attributes = {"units": units, "_FillValue": 99999, "valid_min": np.float32(0)}
        for ending, values, codes in (("", raw, "11"), ("_ADJUSTED", adjusted, "  ")):
            levels = np.float32([*values, 99999]).reshape(2, 2)
            variables[name + ending] = ("N_PROF N_LEVELS", levels, attributes)
            variables[f"{name}{ending}_QC"] = ("N_PROF N_LEVELS", characters(codes, "1 "), {})
    return variables


def test_argo_goes_by_each_profile_s_data_mode(replay, netcdf):
    core = profiles() | {"DATA_MODE": ("N_PROF", characters("RD")[0], {})}
    _, rows, err = replay(netcdf(core, "NETCDF3_CLASSIC"))
    assert salinities(rows) == [*S[:2], 33.25]
    assert "PSAL_ADJUSTED in 1 of 2" in err
    assert rows[0]["JULD"] == "1950-01-01T12:00:00Z"
    assert rows[0]["PRES (decibar)"] == "-0.25"
    names = [characters("PRES", "TEMP", "PSAL"), characters("PSAL", "PRES", "TEMP")]
    synthetic = profiles() | {
        "STATION_PARAMETERS": ("N_PROF N_PARAM STRING4", names, {}),
        "PARAMETER_DATA_MODE": ("N_PROF N_PARAM", characters("RRR", "RAA"), {}),
    }
    rows = replay(netcdf(synthetic))[1]
    assert salinities(rows) == S
    assert rows[2]["PRES (decibar)"] == "4.0"
    assert "synthetic" in replay(netcdf({"PRES": core["PRES"]}))[2]


@pytest.mark.parametrize(
    "comment, phase, is_argo",
    [
        ("c0 = 0.003", ",TPHASE_DOXY", True),
        ("c0 = 0.003", "", False),
        ("float = 1", ",TPHASE_DOXY", False),
    ],
)
def test_an_argo_csv_without_phase_or_coefficients_is_a_table(tmp_path, comment, phase, is_argo):
    (tmp_path / "a").write_text(f"# {comment}\nPRES,TEMP,PSAL,TEMP_DOXY{phase}\n")
    with InputFile(str(tmp_path / "a"), Messages()) as file:
        assert argo_csv.matches(file, ReadOptions()) == is_argo
