"""The equations in double precision against papers, `gsw`, `seawater` and vendors' vectors."""

import math
from pathlib import Path

import gsw
import numpy as np
import pytest
from pytest import approx

from ctdo import air, density, flags, oxygen, salinity, scales, scor, unesco44, units
from ctdo.oxygen_units import UNITS, convert
from ctdo.scales import t68_from_t90, t90_from_t68
from ctdo.solubility import FITS, Fit
from devtools.generate import fold, published
from helpers.accuracy import garcia_gordon, seawater
from helpers.support import vectors

GRID = [(s, t) for s in (0, 7, 20, 35, 40) for t in (-2, 0, 4, 12.5, 20, 30, 40)]


def test_folded_modules_are_current():
    on_disk = {p.stem: p.read_text() for p in fold.FOLDER.glob("[a-z]*.py")}
    assert on_disk == fold.modules(), "run `make generate`"


def as_printed(fit, unit, s, t):
    """Each paper's own form, which double precision can afford."""
    k = t + 273.15
    if fit.startswith("garcia"):
        return garcia_gordon(s, t, fit.replace("-", "_"), unit)
    c = [float(v) for v in getattr(published, fit.upper().replace("-", "_"))[unit]]
    if fit == "benson-krause":
        return math.exp(np.polyval(c[4::-1], 1 / k) - s * np.polyval(c[:4:-1], 1 / k))
    x = k / 100 if fit == "weiss" else k
    salt = c[4] + c[5] * x + c[6] * x * x if fit == "weiss" else c[4] + c[5] / x + c[6] * s
    return math.exp(c[0] + c[1] / x + c[2] * math.log(x) + c[3] * x + s * salt)


@pytest.mark.parametrize(
    "fit, unit",
    [(fit, unit) for fit in FITS if "garcia" in fit for unit in ("ml_l", "umol_kg")]
    + [("chen", unit) for unit in published.CHEN]
    + [("weiss", unit) for unit in published.WEISS]
    + [("benson-krause", unit) for unit in published.BENSON_KRAUSE],
)
def test_recentring_is_exact(fit, unit):
    ours = Fit(fit, unit.replace("_", "/"))
    for s, t in GRID:
        assert ours.solubility(s, t) == approx(as_printed(fit, unit, s, t), rel=1e-11)


@pytest.mark.parametrize("fit", FITS)
def test_a_fits_units_agree_through_eos80(fit):
    """A mistyped coefficient in one of a paper's sets parts it from the others."""
    for s, t in GRID:
        if not Fit(fit).flags(s, t):
            for unit in units.OXYGEN:
                value = convert(Fit(fit, unit).solubility(s, t), unit, "umol/L", s, t)
                # As printed, Chen's equation 4 lies 0.14 % above his other two.
                offset = 1.0014 if (fit, unit) == ("chen", "umol/kg") else 1
                assert value == approx(offset * Fit(fit).solubility(s, t), rel=5e-4)


@pytest.mark.parametrize("fit", ["garcia-gordon", "benson-krause"])
def test_fresh_water_at_20_c(fit):
    """The USGS tables' 9.092 mg/L. A plain pressure ratio would give 7.18 at 800 hPa."""
    assert Fit(fit, "mg/L").solubility(0, 20) == approx(9.092, abs=5e-4)
    assert Fit(fit, "mg/L").saturation_pct(7.133, 0, 20, 800) == approx(100, abs=0.01)
    assert Fit(unit="mg/L").solubility(0, 20, 800) == approx(7.133, abs=5e-4)


def test_single_published_values():
    assert density.density(0, 4, 0) == approx(999.9750, abs=5e-5)  # SMOW's maximum
    # Benson and Krause (1984)
    assert Fit("benson-krause", "umol/kg").solubility(40, 40) == approx(159.53, abs=5e-3)
    assert oxygen.solubility_umol_kg(35, 10) == approx(274.610, abs=5e-4)  # Garcia and Gordon
    assert oxygen.apparent_utilisation_umol_kg(200, 35, 10) == approx(74.610, abs=5e-4)
    # UNESCO (1981), annexes 1 and 2
    assert scales.salinity_from_chlorinity(19.3740) == approx(35, abs=2e-4)
    assert convert(1, "mL/L", "ug-at/L", 0, 0) == approx(89.319, abs=5e-4)
    assert convert(1, "mL/L", "mg/L", 0, 0) == approx(1.4291, abs=5e-5)
    # The International Standard Atmosphere's table, by geopotential height
    assert air.air_pressure_hpa(2000) == approx(794.95, abs=0.005)
    assert air.altitude_m(500) == approx(5574, abs=1)


def test_older_scales_against_seawater():
    for t in (-2, 10, 30):
        assert t90_from_t68(scales.t68_from_t48(t)) == approx(seawater.library.T90conv(t, "T48"))
        assert scales.t48_from_t68(scales.t68_from_t48(t)) == approx(t, abs=1e-10)
    assert scales.knudsen_salinity(19.374) == approx(35, abs=1e-4)  # where the definitions meet
    assert scales.knudsen_chlorinity(0.030) == 0


@pytest.mark.parametrize("fit", FITS)
def test_extrapolation_is_flagged(fit):
    """Two of Kinsman's brines (Chen 1981), and water below any fit's range."""
    brine = scales.salinity_from_chlorinity(122.51)
    assert Fit(fit).flags(brine, 23) == flags.SALINITY_RANGE
    assert Fit(fit).solubility(brine, 23) > 0
    assert Fit(fit).flags(32.9, 50) == Fit(fit).flags(0, -1.5) == flags.TEMPERATURE_RANGE
    assert Fit(fit).flags(35, 10) == 0


def test_bad_settings_name_the_field_and_the_choices():
    with pytest.raises(ValueError, match="fit: 'wiess' is not one of .*weiss"):
        Fit("wiess")
    with pytest.raises(ValueError, match="unit: 'ppm' is not one of .*mg/L"):
        convert(1, "ppm", "mg/L", 0, 0)


def test_oxygen_units_round_trip():
    for unit in UNITS:
        there = convert(250, "µmol/L", unit, 35, 10, 1000, 990)
        assert convert(there, unit, "umol/l", 35, 10, 1000, 990) == approx(250, rel=1e-13)
    assert convert(250, "umol/L", "%", 35, 10, 1000) == approx(88.65, abs=0.005)
    assert convert(250, "umol/L", "scor%", 35, 2, 1000) == approx(
        1.1486 * convert(250, "umol/L", "%", 35, 2), rel=5e-5
    )


def test_specific_conductance_and_pressure_as_the_vendors_print():
    """One row of a Sea-Bird lake cast, and one of an RBR Ruskin export."""
    assert units.specific_conductance(73.153913, 14.4844) == approx(92.634, abs=0.02)
    in_situ = units.in_situ_conductivity(56421.1357403, 29.0086629, 0.0191)
    assert units.convert_conductivity(in_situ, "uS/cm") == approx(60.7410460, abs=1e-6)
    assert units.sea_pressure_dbar(10.2747327) == approx(0.1422327, abs=1e-7)
    assert units.convert_pressure(14.695949, "psi", "hPa") == approx(1013.25, abs=1e-4)


def test_against_seawater():
    for s, t in GRID:
        for p in (0, 3000, 10000):
            assert density.specific_volume(s, t, p) == approx(
                1 / seawater.dens(s, t, p), rel=1e-12
            )
            assert unesco44.sound_speed_m_s(s, t, p) == approx(seawater.svel(s, t, p), rel=1e-12)
            for to in (0, 4000):
                ours = unesco44.potential_density(s, t, p, to)
                assert ours == approx(seawater.pden(s, t, p, to), rel=1e-12)
        plain = salinity.practical_salinity(s + 0.1, t, 50, hill=False)
        assert plain == approx(seawater.salt((s + 0.1) / 42.914, t, 50), abs=1e-9)


def test_gsw_check_casts():
    cv = np.load(Path(gsw.__file__).parent / "tests" / "gsw_cv_v3_0.npz")
    names = ("SP_chck_cast", "t_chck_cast", "p_chck_cast", "C_from_SP", "Rt_chck_cast")
    names += ("SP_salinometer", "pt_from_t", "O2sol_SP_pt")
    rows = np.column_stack([cv[name].ravel() for name in names])
    rows = rows[np.isfinite(rows).all(axis=1)]
    assert len(rows) > 90
    for s, t, p, c, rt, bench, theta, o2 in rows:
        assert salinity.practical_salinity(c, t, p) == approx(s, abs=1e-9)
        assert salinity.conductivity(s, t, p) == approx(c, abs=1e-9)
        assert salinity.salinity_from_ratio(rt, t) == approx(bench, abs=1e-9)
        # gsw converts to IPTS-68 first, and its potential temperature is TEOS-10's.
        assert oxygen.solubility_umol_kg(s, t68_from_t90(theta)) == approx(o2, rel=1e-9)
        assert unesco44.potential_temperature(s, t, p) == approx(theta, abs=0.01)


def _s(r):
    return salinity.practical_salinity(10 * r["cond"], r["t"], r["pres"])


def _sea_bird(fit, r, t):
    per_kg = 44660 / unesco44.potential_density(_s(r), r["t"], r["pres"])
    return Fit(fit, "mL/L").solubility(_s(r), t) * per_kg


def _u44(function, r):
    return function(r["S"], t90_from_t68(r["t68"]), r["pres"])


def _scor(r):
    names = {"c": "umol/L", "p": "hPa", "s": "scor%"}
    return convert(
        r["value"], names[r["from"]], names[r["to"]], r["S"], r["t"], r["pres"], r["patm"]
    )


# file, expected column, our value, and the tolerance in the file's header
VECTORS = [
    (
        "hill_low_salinity",
        "S",
        lambda r: salinity.practical_salinity(r["cond"], r["t"], r["pres"]),
        1e-9,
    ),
    (
        "benson_krause_mg_per_l",
        "o2",
        lambda r: Fit("benson-krause", "mg/L").solubility(
            scales.salinity_from_chlorinity(r["chlorinity"]), r["t"]
        ),
        0.004,
    ),
    ("weiss1970", "o2", lambda r: Fit("weiss", "mL/L").solubility(r["S"], r["t68"]), 5e-4),
    ("seabird_solubility", "garcia_gordon", lambda r: _sea_bird("garcia-gordon", r, r["t"]), 5e-4),
    ("seabird_solubility", "weiss", lambda r: _sea_bird("weiss", r, t68_from_t90(r["t"])), 5e-4),
    (
        "seabird_percent_saturation",
        "sat",
        lambda r: convert(r["o2"], "umol/kg", "%", _s(r), r["t"], r["pres"]),
        0.003,
    ),
    (
        "aanderaa4831_saturation_firmware",
        "o2",
        lambda r: (
            Fit("garcia-gordon-combined", "mL/L").solubility(0, r["t"]) * r["airsat"] * 0.44659
        ),
        0.005,
    ),
    ("scor_grid", "pO2", lambda r: scor.hpa_from_umol_l(r["c"], r["S"], r["t"], r["pres"]), 1e-6),
    (
        "scor_grid",
        "sat",
        lambda r: scor.scor_pct_from_umol_l(r["c"], r["S"], r["t"], r["pres"], r["patm"]),
        1e-6,
    ),
    ("scor_published", "expected", _scor, 4.75e-6),
    ("unesco44_depth", "depth", lambda r: unesco44.depth_m(r["pres"], r["lat"]), 0.005),
    (
        "unesco44_freezing",
        "tf68",
        lambda r: t68_from_t90(unesco44.freezing_point_c(r["S"], r["pres"])),
        5e-4,
    ),
    (
        "unesco44_lapse_theta_sound",
        "lapse",
        lambda r: 1000 * t68_from_t90(_u44(unesco44.lapse_rate, r)),
        5e-5,
    ),
    (
        "unesco44_lapse_theta_sound",
        "theta68",
        lambda r: t68_from_t90(_u44(unesco44.potential_temperature, r)),
        5e-5 + 1e-8,  # one row is a rounding tie: 17.942650003 for 17.9426
    ),
    ("unesco44_lapse_theta_sound", "sound", lambda r: _u44(unesco44.sound_speed_m_s, r), 0.05),
]


@pytest.mark.parametrize("name, column, ours, tolerance", VECTORS)
def test_vectors(name, column, ours, tolerance):
    for row in vectors(name)[0]:
        assert ours(row) == approx(row[column], abs=tolerance), row
