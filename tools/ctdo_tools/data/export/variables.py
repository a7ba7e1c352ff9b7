"""The names, units and CF standard names of what is exported."""

import re
import unicodedata
from collections.abc import Iterable

from ctdo_tools.data.export.dataset import Variable

PRESSURE = Variable(
    "pressure_dbar", "Sea pressure", "dbar", "sea_water_pressure_due_to_sea_water", 3, True
)
DEPTH = Variable("depth_m", "Depth", "m", "depth", 3, True)
TEMPERATURE = Variable(
    "temperature_c", "Temperature, ITS-90", "degree_Celsius", "sea_water_temperature", 4, True
)
CONDUCTIVITY = Variable(
    "conductivity_ms_cm", "Conductivity", "mS cm-1", "sea_water_electrical_conductivity", 5, True
)
SALINITY = Variable("salinity", "Salinity, PSS-78", "1", "sea_water_practical_salinity", 5, True)
SIGMA_T = Variable("sigma_t", "Sigma-t, EOS-80", "kg m-3", "sea_water_sigma_t", 4, True)
PER_KG = Variable(
    "o2_umol_kg", "Oxygen", "umol kg-1", "moles_of_oxygen_per_unit_mass_in_sea_water", 3, True
)
MG_L = Variable(
    "o2_mg_l", "Oxygen", "mg L-1", "mass_concentration_of_oxygen_in_sea_water", 4, True
)
PERCENT = Variable(
    "o2_sat_pct",
    "Oxygen saturation, by Garcia and Gordon's Benson-Krause fit",
    "percent",
    "fractional_saturation_of_oxygen_in_sea_water",
    3,
    True,
)
OXYGEN = (PER_KG, MG_L, PERCENT)
RESULTS = (PRESSURE, DEPTH, TEMPERATURE, CONDUCTIVITY, SALINITY, SIGMA_T, *OXYGEN)
# These need a position.
TEOS10 = (
    Variable(
        "absolute_salinity_g_kg",
        "Absolute Salinity, TEOS-10",
        "g kg-1",
        "sea_water_absolute_salinity",
        5,
        True,
    ),
    Variable(
        "conservative_temperature_c",
        "Conservative Temperature, TEOS-10",
        "degree_Celsius",
        "sea_water_conservative_temperature",
        4,
        True,
    ),
    Variable(
        "sigma0",
        "Potential density anomaly at 0 dbar, TEOS-10",
        "kg m-3",
        "sea_water_sigma_theta",
        4,
        True,
    ),
)
FLAGS = Variable("flags", "The reasons that ctdo gave for doubting the sample", decimals=0)
RECONSTRUCTED = Variable(
    "utc_reconstructed",
    "1 where the board gave no date and one was reconstructed, and else 0",
    "1",
    decimals=0,
    is_code=True,
)
COUNT = Variable("count", "Number of samples", "1", decimals=0)
# A log's columns, as far as its results.
LOGGED = (
    Variable("sequence", "Record number since start-up", "1"),
    Variable("time_ms", "Time since start-up", "ms"),
    Variable("raw_conductivity", "Conductivity as logged", "mS cm-1"),
    Variable("raw_temperature", "Temperature as logged", "degree_Celsius"),
    Variable("raw_pressure", "Pressure as logged, absolute if the config says so", "dbar"),
    Variable("raw_oxygen", "Oxygen as logged, before compensation", "umol L-1"),
    Variable("raw_optode_temperature", "Optode's temperature as logged", "degree_Celsius"),
    Variable("raw_phase", "Optode's phase, in degrees or from an SBE 63 in microseconds"),
    Variable("oxygen_age_ms", "Age of the oxygen reading", "ms"),
)
OF_ONE_RECORD = ("sequence", "time_ms", "oxygen_age_ms", "flags")  # their mean is meaningless
_RESERVED = "utc time sample_time latitude longitude cast direction profile station row_size obs"


def for_user_columns(
    labels: Iterable[str], prefix: str, taken: Iterable[Variable]
) -> list[Variable]:
    """Make a variable for each of the user's columns, under a new name that netCDF takes."""
    ends = ("", "_qc", "_spread", "_count")
    used = {
        *_RESERVED.split(),
        *(v.name + end for v in (*taken, *TEOS10, COUNT, FLAGS, RECONSTRUCTED) for end in ends),
    }
    variables = []
    for label in labels:
        plain = unicodedata.normalize("NFKD", re.sub("[µμ]", "u", label)).encode("ascii", "ignore")
        base = re.sub(r"\W+", "_", plain.decode()).strip("_")[:100] or "column"
        base = prefix + base
        base = f"extra_{base}" if base.lower() in used or base[0].isdigit() else base
        name, repeats = base, 1
        while name.lower() in used:
            repeats += 1
            name = f"{base}_{repeats}"
        used.add(name.lower())
        variables.append(Variable(name, f"As given: {label}"))
    return variables
