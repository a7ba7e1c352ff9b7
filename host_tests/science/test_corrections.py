"""Raw signals to units, compensation, calibration, and the streaming corrections."""

import math

import pytest
from pytest import approx

from ctdo import flags
from ctdo.corrections import aanderaa, calibration, compensation, dynamic, qartod, seabird
from ctdo.solubility import Fit
from helpers.support import NAN, awkward_rows, vectors

BOTH = pytest.mark.parametrize("name", ["cpython", "float32"])
IMPORT = """
from ctdo.corrections import aanderaa, sbe43, seabird, dynamic
from ctdo.corrections.compensation import *
from ctdo import compute_from_salinity, salinity, solubility
"""
SBE63_NAMES = ("A0", "A1", "A2", "B0", "B1", "C0", "C1", "C2")
GAUGE = ("PA", "PTEMPA", "PTCA", "PTCB")
# Aanderaa 3830 serial 1420, from its own Get_All.
OPTODE_3830 = {
    "C0Coef": (4.537931e3, -1.625950e2, 3.295740, -2.792849e-2),
    "C1Coef": (-2.509530e2, 8.023220, -1.583980e-1, 1.311410e-3),
    "C2Coef": (5.664169, -1.596469e-1, 3.079099e-3, -2.462650e-5),
    "C3Coef": (-5.994490e-2, 1.483260e-3, -2.821099e-5, 2.151560e-7),
    "C4Coef": (2.436140e-4, -5.267590e-6, 1.000640e-7, -7.143200e-10),
    "PhaseCoef": (-6.566452, 1.187430, 0, 0),
}
SVU = (2.74913e-3, 1.21343e-4, 2.22187e-6, 217.390, -0.314270, -47.5586, 4.37026)


def holds(target, make, function, rows, inputs, output, limit):
    """`function` of the columns `inputs`, with `x = make`, is the column `output`."""
    arguments = [[row[name] for name in inputs.split()] for row in rows]
    got = target.map(function, arguments, f"{IMPORT}\nx = {make}")
    assert [each[0] for each in got] == approx([row[output] for row in rows], abs=limit)


@BOTH
def test_svu_against_ooi(on, name):
    rows, k = vectors("ooi_aanderaa_svu")
    limit = 1e-6 if name == "cpython" else 3e-4  # 367 µmol/L has steps of 3e-5 in float32
    holds(
        on(name), f"aanderaa.SternVolmer({k['SVU']})", "x.umol_l", rows, "calphase t", "o2", limit
    )


@BOTH
def test_foil_polynomial_against_the_optodes_own_output(on, name):
    rows, k = vectors("aanderaa4330_foil_firmware")
    make = f"aanderaa.FoilPolynomial({k['Foil'][:14]}, {k['Foil'][14:] + [0] * 7})"
    holds(on(name), make, "x.umol_l", rows, "calphase t", "o2", 0.04)


@pytest.mark.parametrize("as_text, limit", [(True, 5e-4), (False, 0.05)])
def test_3830_does_not_cancel_in_float32(on, as_text, limit):
    """Against the sheet's polynomial as printed, summed in double precision."""
    sheet = {
        k: [f"{v:.6E}" if as_text and k[0] == "C" else v for v in row]
        for k, row in OPTODE_3830.items()
    }
    rows = [{"phase": b, "t": t} for b in range(28, 63, 2) for t in range(0, 31, 5)]
    for row in rows:
        d = -6.566452 + 1.187430 * row["phase"]
        terms = ((OPTODE_3830[f"C{i}Coef"][j], i, j) for i in range(5) for j in range(4))
        row["o2"] = sum(k * d**i * row["t"] ** j for k, i, j in terms)
    holds(
        on("float32"), f"aanderaa.Optode3830(**{sheet})", "x.umol_l", rows, "phase t", "o2", limit
    )


def test_3830_against_its_own_output():
    """From its DPhase, whose last digit is worth 0.09 µmol/L."""
    optode = aanderaa.Optode3830(**OPTODE_3830 | {"PhaseCoef": (0, 1, 0, 0)})
    assert optode.umol_l(31.46, 22.25) == approx(247.94, abs=0.09)


@BOTH
def test_argo_chains(on, name):
    """The data centre's DOXY, within each vector file's own tolerance."""
    finish = "compute_from_salinity(s, t, p, {} * Compensation(depth='phase').factor(s, t, p))[3]"
    rows, k = vectors("argo_aanderaa4330_svu_chain")
    make = f"aanderaa.SternVolmer({k['SVU']}, {k['PhaseCoef']}, {k['ConcCoef']})"
    function = "lambda s, t, p, a, b, o: " + finish.format("x.umol_l(a - b, o, p)")
    holds(on(name), make, function, rows, "S t pres c1phase c2phase t_optode", "DOXY", 0.01)
    rows, k = vectors("argo_sbe63_chain")
    make = f"seabird.SBE63Foil(*{k['SBE63_' + '_'.join(SBE63_NAMES)]})"
    function = "lambda s, t, p, a, o: " + finish.format("x.umol_l(a, o, p)")
    holds(on(name), make, function, rows, "S t pres phase t_optode", "DOXY", 0.005)


@BOTH
def test_sbe63_against_sea_bird(on, name):
    rows, k = vectors("sbe63_thermistor")
    holds(on(name), f"seabird.Thermistor(*{k['TA']})", "x.sbe63", rows, "volts", "t", 2e-4)
    rows, k = vectors("sbe63_vendor")
    make = f"seabird.SBE63Foil(*{k['SBE63_' + '_'.join(SBE63_NAMES)]})"
    factor = "Compensation(depth='sbe63', vapour=False).factor(s, t, p)"
    function = f"lambda a, t, s, p: x.umol_l(a, t) * {factor} / 44.6596"
    holds(on(name), make, function, rows, "phase t S pres", "o2", 0.001)


@BOTH
def test_older_compensation_against_ooi(on, name):
    rows, _ = vectors("ooi_legacy_compensation")
    factor = "salinity_factor(s, t, 'garcia-gordon-combined') * depth_factor(t, p, 'uchida')"
    function = f"lambda o2, s, t, p, rho: 1000 * o2 * {factor} / rho"
    holds(on(name), 0, function, rows, "o2_in S t pres rho0_kg_m3", "o2_out", 0.002)


@BOTH
@pytest.mark.parametrize(
    "file, thermistor, per_volt, dbar",
    [("sbe19plus_raw_to_salinity", "sbe16plus", 13107, 0.001), ("sbe37_raw", "sbe37", 1, 0.002)],
)
def test_raw_ctd_against_sea_bird(on, name, file, thermistor, per_volt, dbar):
    rows, k = vectors(file)
    holds(
        on(name), f"seabird.Thermistor(*{k['TA']})", f"x.{thermistor}", rows, "t_counts", "t", 1e-4
    )
    sheet = {f"{stem}{i}": k[stem][i] for stem in GAUGE for i in range(3)}
    function = f"lambda n, y: x.dbar(n, y / {per_volt})"
    holds(
        on(name),
        f"seabird.StrainGauge(**{sheet})",
        function,
        rows,
        "p_counts ptemp_counts",
        "pres",
        dbar,
    )
    make = f"seabird.ConductivityCell(*{k['g_h_i_j'] + k['CTcor_CPcor'] + k.get('WBOTC', [])})"
    for row in rows:
        row["ms_cm"] = 10 * row["cond"]
    function = "lambda n, t, p: x.ms_cm(n / 256, t, p)"
    holds(on(name), make, function, rows, "c_counts t pres", "ms_cm", 1e-5)


@BOTH
def test_sbe3_against_sea_bird(on, name):
    rows, k = vectors("sbe3_frequency")
    holds(on(name), f"seabird.Thermistor(*{k['g_h_i_j']})", "x.sbe3", rows, "freq", "t", 1e-4)


@BOTH
@pytest.mark.parametrize("kind, signal", [("43_voltage", "counts"), ("43f_frequency", "freq")])
def test_sbe43_against_ooi(on, name, kind, signal):
    rows, k = vectors(f"ooi_sbe{kind}")
    rows = [row for row in rows if -20 <= row["t"] <= 100]  # OOI's others are no water's
    function = f"lambda v, *w: x.umol_l(v / {13107 if signal == 'counts' else 1}, *w) / 44.6596"
    make = f"sbe43.SBE43(*{k['Soc_offset_A_B_C_E']})"
    holds(on(name), make, function, rows, f"{signal} S t pres", "o2", 3e-5)


def test_sbe43s_tau_term_against_sea_bird(on):
    rows, k = vectors("sbe43_tau")
    for at in range(2, len(rows) - 2):  # the least-squares slope over five scans
        rows[at]["slope"] = sum(n * rows[at + n]["volts"] for n in range(-2, 3)) / 10 / k["dt"][0]
    make = f"sbe43.SBE43(*{k['Soc_offset_A_B_C_E'] + k['tau20_D1_D2'][:1]})"
    function = "lambda *given: x.umol_l(*given) / 44.6596"
    holds(on("cpython"), make, function, rows[2:-2], "volts S t pres slope", "o2", 1e-4)


@BOTH
def test_thermal_mass_against_seabirdscientific(on, name):
    rows, k = vectors("cell_thermal_mass")
    alpha, tau, dt = k["alpha_tau_dt"]
    function = f"lambda c, t: x.correct(10 * c, t, {dt}) / 10"
    limit = 1e-9 if name == "cpython" else 1e-6  # float32 has steps of 5e-7 here
    holds(
        on(name),
        f"dynamic.ThermalMass({alpha}, {tau})",
        function,
        rows,
        "cond t",
        "cond_corrected",
        limit,
    )


def test_response_time_against_bgcargo():
    """That program interpolates the midpoints back to the sample times, as History does."""
    rows, k = vectors("response_time")
    lag, history = dynamic.ResponseTime(k["tau"][0]), dynamic.History(1000, 100)
    lag.correct(rows[0]["o2"], 0)
    for before, row in zip(rows, rows[1:], strict=False):
        middle = round(500 * (before["time"] + row["time"]))
        history.add(middle, (lag.correct(row["o2"], row["time"] - before["time"]),))
    got = [history.at(round(1000 * row["time"]))[0] for row in rows[1:-1]]
    assert got == approx([row["o2_corrected"] for row in rows[1:-1]], abs=1e-6)


def test_response_time_undoes_a_first_order_lag():
    """The exact response to a step from 100 to 200 is 200 - 100 exp(-t / tau)."""
    lag = dynamic.ResponseTime(20)
    got = [lag.correct(200 - 100 * math.exp(-t / 20), 1) for t in range(30)]
    assert math.isnan(got[0])
    assert got[1:] == approx([200] * 29, abs=0.03)
    assert math.isnan(lag.correct(200, 41))
    assert math.isnan(lag.correct(NAN, 1))
    assert math.isnan(lag.correct(200, 1))
    assert lag.correct(200, 1) == 200


def test_a_bad_sample_does_not_poison_thermal_mass():
    cell = dynamic.ThermalMass()
    for t in (10, 1e30, NAN, 10):
        cell.correct(40, t, 0.25)
    assert cell.correct(40, 10, 0.25) == 40


def test_history_is_bounded_and_covers_its_span():
    history = dynamic.History(5000)
    for ms in range(0, 100_001, 50):
        history.add(ms, (ms / 10,))
    assert len(history._rows) <= 32
    assert history.at(90_000) is None
    assert [history.at(ms) for ms in (95_000, 99_987, 200_000)] == [
        (9500,),
        approx((9998.7,)),
        (1e4,),
    ]


@BOTH
def test_salinity_is_compensated_exactly_once(on, name):
    """Argo's Scorr, with Garcia and Gordon's fit: twice would give 191.7."""
    rows = [{"o2": 300, "true": 239.8}]
    holds(
        on(name), "Compensation()", "lambda o2: o2 * x.factor(35, 10, 0)", rows, "o2", "true", 0.05
    )


@pytest.mark.parametrize("fit", ["garcia-gordon", "garcia-gordon-combined"])
def test_what_the_sensor_applied_is_undone(fit):
    solubility = Fit(fit).solubility
    true = 300 * compensation.Compensation(depth="sbe63").factor(20, 2, 500)
    reported = 300 * solubility(35, 2.5) / solubility(0, 2.5) * math.exp(0.011 * 100 / 275.65)
    set_up = compensation.Compensation(35, fit, "sbe63", reference_dbar=100)
    assert reported * set_up.factor(20, 2, 500, 2.5) == approx(true, rel=1e-9)
    assert compensation.Compensation(None, depth=None).factor(35, 10, 1000) == 1


def test_two_point_and_in_air():
    """Benson and Krause's tables: 9.092 mg/L at 20 °C, and 7.133 at 800 hPa."""
    offset, gain = calibration.two_point(1.5, 215, 20, 800)
    assert offset + gain * 1.5 == approx(0, abs=1e-9)
    assert (offset + gain * 215) * 0.0319988 == approx(7.133, abs=0.001)
    assert calibration.in_air_gain(270, 20, 1013.25) * 270 * 0.0319988 == approx(9.092, abs=0.001)
    dry = calibration.in_air_gain(270, 20, 1013.25, 0) / calibration.in_air_gain(270, 20, 1013.25)
    assert dry == approx(1013.25 / (1013.25 - 23.38), abs=1e-4)


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: aanderaa.SternVolmer(SVU[:6]), "SVUFoilCoef must be a tuple of 7"),
        (lambda: aanderaa.FoilPolynomial(["x"] * 14, [0] * 14), "FoilCoefA"),
        (lambda: seabird.StrainGauge(PA0=1), "PA1"),
        (lambda: seabird.Thermistor(1, 2, 3, NAN), "TA3"),
        (lambda: compensation.Compensation(depth="deep"), "depth must be one of"),
        (lambda: calibration.two_point(0, 8.9, 20), "saturated_umol_l"),
        (lambda: calibration.in_air_gain(270, 20, 101.3), "air_hpa"),
    ],
)
def test_bad_settings_name_the_field(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@BOTH
@pytest.mark.parametrize(
    "function, good",
    [
        (f"aanderaa.SternVolmer({SVU}).umol_l", (32, 10, 100)),
        (f"aanderaa.Optode3830(**{OPTODE_3830}).umol_l", (32, 10, 100)),
        ("aanderaa.FoilPolynomial([1e-6] * 14, [1] * 7 + [0] * 7).umol_l", (32, 10, 100)),
        (
            "seabird.SBE63Foil(1.05, -1.5e-3, 0.42, -0.25, 1.65, 0.1, 4e-3, 6e-5).umol_l",
            (18, 10, 0),
        ),
        ("seabird.Thermistor(7e-4, 2.5e-4, 7e-7, 1e-7).sbe63", (0.7,)),
        ("seabird.Thermistor(1.3e-3, 2.6e-4, 0, 1.4e-7).sbe16plus", (322798,)),
        ("seabird.ConductivityCell(-1, 0.13, -4e-4, 5e-5, WBOTC=5e-7).ms_cm", (6000, 10, 100)),
        ("sbe43.SBE43(0.44, -0.52, -3e-3, 2e-4, -4e-6, Tau20=1).umol_l", (2.5, 35, 10, 100, 0.01)),
        ("Compensation(35, reference_dbar=10).factor", (35, 10, 100, 10)),
    ],
)
def test_no_float_raises(on, name, function, good):
    got = on(name).map(function, awkward_rows(good), IMPORT)
    assert math.isfinite(got[0][0])
    assert not any(math.isinf(value) for (value,) in got)


def checked(values, step_s=1, **limits):
    tests = qartod.Tests((flags.CTD_SUSPECT, flags.CTD_FAIL), **limits)
    return [tests.check(1000 * step_s * at, value, value) for at, value in enumerate(values)]


def test_qartod():
    suspect, fail = flags.CTD_SUSPECT, flags.CTD_FAIL
    gross = checked([0, 42, 43, 50, 51, NAN], suspect=(0, 42), fail=(0, 50))
    assert gross == [0, 0, *[suspect | flags.GROSS_RANGE] * 2, fail | flags.GROSS_RANGE, 0]
    spikes = checked([5, 5, 7, 5, 5, 1, 5, 5, NAN, 9], spike=(1, 3))
    assert spikes == [0, 0, suspect | flags.SPIKE, 0, 0, fail | flags.SPIKE, 0, 0, 0, 0]
    assert not any(checked(range(0, 50, 5), spike=(1, 3)))
    flat = checked([1, 1.01, 1, 1, 1, 1, 1, 2], 10, flat_s=(20, 60), flat_tolerance=0.02)
    assert flat == [0] * 4 + [suspect | flags.FLAT_LINE] * 2 + [fail | flags.FLAT_LINE, 0]
