"""CF and Argo netCDF."""

import gzip

import netCDF4
import numpy as np
import pytest

from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.readers import argo_csv
from helpers.small_cast import C, P, S, T, salinities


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


def test_sensor_is_still_accepted_for_netcdf(replay_bytes, netcdf):
    status, rows, _ = replay_bytes(netcdf(series()), "--sensor", "sbe37")
    assert (status, salinities(rows)) == (0, S)


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
def test_a_cf_series(replay_bytes, netcdf, kind):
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
    _, rows, err = replay_bytes(gzip.compress(content))
    assert salinities(rows) == S
    assert rows[1]["time"] == "2024-05-06T00:30:00Z"
    assert [row["x (umol/L)"] for row in rows] == ["250", "", ""]
    assert "valid range" in err
    status, _, err = replay_bytes(content[:-8])
    assert status == 2
    assert "cut short" in err


def test_padded_and_ragged_profiles(replay_bytes, netcdf):
    station = {"station": ("profile letters", characters("north", "south"), {})}
    padded = series("profile z", lambda values: np.reshape([*values, np.nan], (2, 2)))
    counted = series("obs") | {"n": ("profile", [2, 1], {"sample_dimension": "obs"})}
    indexed = series("obs") | {"n": ("obs", [0, 0, 1], {"instance_dimension": "profile"})}
    for variables in (padded, counted, indexed):
        rows = replay_bytes(netcdf(station | variables))[1]
        assert salinities(rows) == S
        assert [row["station"] for row in rows] == ["north", "north", "south"]


def test_separate_series_need_a_choice(replay_bytes, netcdf):
    other = {f"{name}x": each for name, each in series("fast", lambda v: np.array(v[:2])).items()}
    content = netcdf(series() | other)
    assert "--temperature-column" in replay_bytes(content)[2]
    assert salinities(replay_bytes(content, "--temperature-column", "bx")[1]) == S[:2]


def test_quality_codes_go_by_their_meanings(replay_bytes, netcdf):
    variables = series()
    variables["a"][2]["ancillary_variables"] = "judged"
    meanings = {"flag_values": np.int8([0, 4, 8]), "flag_meanings": "bad good suspect"}
    variables["judged"] = ("time", np.int8([4, 0, 4]), meanings)
    assert salinities(replay_bytes(netcdf(variables))[1]) == [S[0], np.nan, S[2]]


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


def test_argo_goes_by_each_profile_s_data_mode(replay_bytes, netcdf):
    core = profiles() | {"DATA_MODE": ("N_PROF", characters("RD")[0], {})}
    _, rows, err = replay_bytes(netcdf(core, "NETCDF3_CLASSIC"))
    assert salinities(rows) == [*S[:2], 33.25]
    assert "PSAL_ADJUSTED in 1 of 2" in err
    assert rows[0]["JULD"] == "1950-01-01T12:00:00Z"
    assert rows[0]["PRES (decibar)"] == "-0.25"
    names = [characters("PRES", "TEMP", "PSAL"), characters("PSAL", "PRES", "TEMP")]
    synthetic = profiles() | {
        "STATION_PARAMETERS": ("N_PROF N_PARAM STRING4", names, {}),
        "PARAMETER_DATA_MODE": ("N_PROF N_PARAM", characters("RRR", "RAA"), {}),
    }
    rows = replay_bytes(netcdf(synthetic))[1]
    assert salinities(rows) == S
    assert rows[2]["PRES (decibar)"] == "4.0"
    assert "synthetic" in replay_bytes(netcdf({"PRES": core["PRES"]}))[2]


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
