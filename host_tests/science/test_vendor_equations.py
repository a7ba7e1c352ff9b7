"""A few published rows for each vendor's equation, typed in so that any clone checks them.

test_corrections.py and test_equations.py run the whole tables where those are at hand. They also
hold the 3830 optode, the calibrations in air and specific conductance. Unless a test says
otherwise, its bound is one in the last digit that the source prints.
"""

import numpy as np
import pytest
from pytest import approx
from scipy import constants
from seabirdscientific.cal_coefficients import Oxygen43Coefficients
from seabirdscientific.conversion import convert_sbe43_oxygen

from ctdo import oxygen_units, scales, scor, units
from ctdo.corrections import aanderaa, compensation, dynamic, sbe43, seabird
from ctdo.salinity import practical_salinity
from ctdo.solubility import Fit

UMOL_PER_ML = 44.6596  # UNESCO (1981), annex 2
COUNTS_PER_VOLT, COUNTS_PER_HZ = 13107, 256  # in a Sea-Bird CTD's raw data


def gauge(**rows):
    sheet = {f"{stem}{at}": value for stem, row in rows.items() for at, value in enumerate(row)}
    return seabird.StrainGauge(**sheet)


@pytest.mark.parametrize(
    "counts, t_c, s_m, p_dbar",
    [
        ((322798, 675415, 533539, 20625), 20.4459, 0.008453, -0.105),
        ((305668, 1626758, 619709, 20637), 21.8633, 4.96678, 91.62),
        ((337247, 1592606, 734461, 20594), 19.3001, 4.716668, 213.869),
    ],
)
def test_sbe19plus_counts(counts, t_c, s_m, p_dbar):
    """Serial 6130 by SBE Data Processing 7.26.7, from Sea-Bird's tests of seabirdscientific."""
    thermistor = seabird.Thermistor(1.28015621e-3, 2.58367774e-4, -1.39527596e-8, 1.39024630e-7)
    cell = seabird.ConductivityCell(-1.02365730, 1.49306223e-1, -5.63206187e-4, 6.51821272e-5)
    strain = gauge(
        PA=(6.51546669e-2, 1.54424116e-3, 6.13653149e-12),
        PTEMPA=(-62.8624239, 54.1620689, -0.296026659),
        PTCA=(524108.391, 5.47371611, -0.153365246),
        PTCB=(25.900875, 7.75e-4, 0),
    )
    assert thermistor.sbe16plus(counts[0]) == approx(t_c, abs=1e-4)
    assert cell.ms_cm(counts[1] / COUNTS_PER_HZ, t_c, p_dbar) / 10 == approx(s_m, abs=1e-6)
    assert strain.dbar(counts[2], counts[3] / COUNTS_PER_VOLT) == approx(p_dbar, abs=1e-3)


@pytest.mark.parametrize(
    "counts, t_c, s_m, p_dbar",
    [
        ((366964, 1564991, 533152, 1608), 10.9818, 3.891373, 16.159),
        ((465784, 1484332, 632465, 1471), 5.452, 3.399795, 325.258),
        ((500403, 1462659, 828170, 1453), 3.8255, 3.272396, 933.882),
    ],
)
def test_sbe37_counts(counts, t_c, s_m, p_dbar):
    """A 37-IM by SBE Data Processing, from the Ocean Observatories Initiative's ion-functions.

    Pressure is held to 2 mm of water, which is less than one count.
    """
    thermistor = seabird.Thermistor(-1.179278e-4, 3.097942e-4, -4.688854e-6, 2.081274e-7)
    cell = seabird.ConductivityCell(
        -0.9899853, 0.1314100, -4.181710e-4, 4.723872e-5, 3.25e-6, -9.57e-8, WBOTC=4.8429e-7
    )
    strain = gauge(
        PA=(0.1202594, 4.514834e-3, -1.091899e-11),
        PTEMPA=(-69.53022, 5.115592e-2, -3.918145e-7),
        PTCA=(524720.4, 0.9617295, 6.296724e-3),
        PTCB=(24.98163, -2.75e-4, 0),
    )
    assert thermistor.sbe37(counts[0]) == approx(t_c, abs=1e-4)
    assert cell.ms_cm(counts[1] / COUNTS_PER_HZ, t_c, p_dbar) / 10 == approx(s_m, abs=1e-6)
    assert strain.dbar(counts[2], counts[3]) == approx(p_dbar, abs=2e-3)


@pytest.mark.parametrize("hz, t_c", [(4651.168, 16.6799), (4084.508, 10.3732), (3771.953, 6.6247)])
def test_sbe3_frequency(hz, t_c):
    """Serial 5102, from Sea-Bird's tests of seabirdscientific."""
    thermistor = seabird.Thermistor(4.39377604e-3, 6.43356818e-4, 2.23495143e-5, 2.02840480e-6)
    assert thermistor.sbe3(hz) == approx(t_c, abs=1e-4)


@pytest.mark.parametrize("volts, t_c", [(0.64528, 19.9998), (0.82934, 12.0), (1.12015, 2.0002)])
def test_sbe63_thermistor(volts, t_c):
    """Serial 2568, from Sea-Bird's tests of seabirdscientific. Rounded volts add 0.0002 °C."""
    thermistor = seabird.Thermistor(7.059180e-4, 2.504670e-4, 7.402389e-7, 9.756123e-8)
    assert thermistor.sbe63(volts) == approx(t_c, abs=3e-4)


@pytest.mark.parametrize(
    "phase_us, t_c, s, p_dbar, ml_l, bound",
    [
        (31.06, 30, 0, 0, 0.706, 1e-3),
        (33.92, 12, 0, 0, 0.892, 1e-3),
        (35.44, 2, 0, 1000, 1.1398, 1e-4),
        (35.44, 2, 35, 100, 0.8647, 1e-4),
    ],
)
def test_sbe63_by_sea_birds_route(phase_us, t_c, s, p_dbar, ml_l, bound):
    """Serial 2568, from Sea-Bird's tests of seabirdscientific."""
    foil = seabird.SBE63Foil(
        1.0513, -1.5e-3, 0.41907, -0.25004, 1.6524, 0.10355, 4.4295e-3, 6.0011e-5
    )
    factor = compensation.Compensation(depth="sbe63", vapour=False).factor(s, t_c, p_dbar)
    assert foil.umol_l(phase_us, t_c) * factor / UMOL_PER_ML == approx(ml_l, abs=bound)


def argo_doxy(fresh_umol_l, s, t_c, p_dbar):
    umol_l = fresh_umol_l * compensation.Compensation(depth="phase").factor(s, t_c, p_dbar)
    return oxygen_units.convert(umol_l, "umol/L", "umol/kg", s, t_c, p_dbar)


@pytest.mark.parametrize(
    "phase_us, t_optode_c, water, doxy",
    [
        (18.244, 10.743, (35.236, 10.755, 27.9), 259.6419),
        (40.058, 3.805, (37.32, 3.812, 885.2), 9.967286),
        (33.043, 1.942, (37.703, 1.942, 2020.1), 57.605118),
    ],
)
def test_sbe63_by_argos_route(phase_us, t_optode_c, water, doxy):
    """Float 4901784, cycle 208: the Argo Program and Canada's MEDS, doi:10.17882/42182.

    The bound is a hundredth of the 1 µmol/kg that the best calibrations reach.
    """
    foil = seabird.SBE63Foil(
        1.0513, -1.5e-3, 0.435069, -0.2316, 1.6508, 0.098794, 4.1925e-3, 5.5958e-5
    )
    assert argo_doxy(foil.umol_l(phase_us, t_optode_c, water[2]), *water) == approx(doxy, abs=0.01)


@pytest.mark.parametrize(
    "blue, red, t_optode_c, water, doxy",
    [
        (40.416, 7.924, 6.396, (34.214, 6.415, 7.2), 321.08084),
        (43.63, 7.804, 3.294, (34.852, 3.303, 963.0), 285.95084),
        (44.852, 7.838, 3.438, (34.914, 3.449, 2013.4), 266.8332),
    ],
)
def test_aanderaa_4330_by_argos_route(blue, red, t_optode_c, water, doxy):
    """Float 4902481, cycle 2, with the same source and bound as the SBE 63's."""
    optode = aanderaa.SternVolmer(
        (2.74913e-3, 1.21343e-4, 2.22187e-6, 217.390, -0.314270, -47.5586, 4.37026),
        PhaseCoef=(-1.849, 1, 0, 0),
    )
    fresh_umol_l = optode.umol_l(blue - red, t_optode_c, water[2])
    assert argo_doxy(fresh_umol_l, *water) == approx(doxy, abs=0.01)


@pytest.mark.parametrize(
    "phase, t_c, s, p_dbar, fresh_umol_l, umol_kg",
    [
        (32, 16.67, 34.2845, 72.58, 289.131248, 229.721597),
        (39.825, 30, 33.2716, 43.58, 104.634998, 85.5210885),
        (63.3, 10, 35.7594, 42.98, 8.06153583, 6.25456746),
    ],
)
def test_aanderaa_by_oois_route(phase, t_c, s, p_dbar, fresh_umol_l, umol_kg):
    """From the tests of the Ocean Observatories Initiative's ion-functions.

    Their density is TEOS-10's, so the result per kilogram has the same bound as Argo's.
    """
    optode = aanderaa.SternVolmer(
        (0.002848, 0.000114, 1.51e-6, 70.42301, -0.10302, -12.9462, 1.265377)
    )
    assert optode.umol_l(phase, t_c) == approx(fresh_umol_l, abs=1e-6)
    umol_l = fresh_umol_l * compensation.salinity_factor(s, t_c, "garcia-gordon-combined")
    umol_l *= compensation.depth_factor(t_c, p_dbar, "uchida")
    found = oxygen_units.convert(umol_l, "umol/L", "umol/kg", s, t_c, p_dbar)
    assert found == approx(umol_kg, abs=0.01)


def test_salinity_factor_as_an_rbrcoda_applies_it():
    """A T.ODO's oxygen before and after its stored salinity, from APL-UW's tests of basestation3.

    Both are rounded, so the bound is two in the last digit.
    """
    factor = compensation.salinity_factor(35.5, 16.4204, "garcia-gordon-combined")
    assert 257.3308 * factor == approx(207.4710, abs=2e-4)


@pytest.mark.parametrize("t_c, p_dbar, factor", [(0, 1000, 1.0328), (20, 2000, 1.0756)])
def test_depth_factor_of_an_optode_that_gives_no_phase(t_c, p_dbar, factor):
    """No worked example is published, so these follow from the coefficients of Bittig and others
    (2015): 3.28 % for each 1000 dbar, and 0.025 % more for each degree."""
    assert compensation.depth_factor(t_c, p_dbar, "aanderaa") == approx(factor, abs=1e-4)


@pytest.mark.parametrize(
    "cal_phase, t_c, umol_l",
    [(31.91, 5.672, 343.709), (31.177, 6.474, 353.504), (30.772, 6.683, 362.763)],
)
def test_aanderaa_foil_polynomial(cal_phase, t_c, umol_l):
    """What optode 799 printed on Seaglider 561, from APL-UW's tests of basestation3.

    One in the last digit of the phase and of the temperature is together worth 0.04 µmol/L.
    """
    a = (-3.738569e-6, -8.656474e-6, 2.206881e-3, -2.269625e-1, 7.958562e-4, -6.780085e-7)
    a += (11.89709, -6.533028e-2, 1.284304e-4, -2.894669e-7, -324.9648, 2.497815)
    a += (-7.050041e-3, -1.363821e-5)
    b = (5.316651e-7, 3832.035, -38.71124, 0.1475505, -3.303319e-4, 2.289283e-5, -5.008295e-7)
    optode = aanderaa.FoilPolynomial(a, b + (0,) * 7)
    assert optode.umol_l(cal_phase, t_c) == approx(umol_l, abs=0.04)


SBE43_SHEET = (0.4396, -0.5186, -3.1867e-3, 1.7749e-4, -3.5718e-6)
SBE43F_SHEET = (2.9968e-4, -839.55, -4.1168e-3, 2.4818e-4, -3.8820e-6)


@pytest.mark.parametrize(
    "sheet, signal, water, ml_l",
    [
        (SBE43_SHEET, 16384 / COUNTS_PER_VOLT, (31.2, 30.3, 201.2), 1.412078813),
        (SBE43_SHEET, 32768 / COUNTS_PER_VOLT, (33.4, 0, 307.5), 7.347649726),
        (SBE43_SHEET, 65535 / COUNTS_PER_VOLT, (0, 20.2, 307.5), 12.68706213),
        (SBE43F_SHEET, 4143, (34.2845, 15.3317, 72.58), 5.567807),
        (SBE43F_SHEET, 841, (33.3132, 12.0996, 42.98), 0.002612),
    ],
)
def test_sbe43_and_43f(sheet, signal, water, ml_l):
    """From the tests of the Ocean Observatories Initiative's ion-functions.

    The bound is the last digit that Sea-Bird's software prints.
    """
    assert sbe43.SBE43(*sheet).umol_l(signal, *water) / UMOL_PER_ML == approx(ml_l, abs=1e-4)


@pytest.mark.parametrize(
    "volts, water, ml_l",
    [
        ((2.5575, 2.5586, 2.5606, 2.5627, 2.5638), (0.5865, 25.3387, -0.012), 4.4884),
        ((2.5638, 2.5637, 2.5635, 2.5629, 2.5621), (0.3936, 25.3316, -0.012), 4.4849),
    ],
)
def test_sbe43s_tau_term(volts, water, ml_l):
    """Serial 1686, from Sea-Bird's tests of seabirdscientific: the middle of 5 scans at 4 Hz."""
    sensor = sbe43.SBE43(0.3898, -0.498, -3.3982e-3, 1.5817e-4, -2.6651e-6, Tau20=1.08)
    volts_per_s = 4 * sum((at - 2) * each for at, each in enumerate(volts)) / 10  # least squares
    assert sensor.umol_l(volts[2], *water, volts_per_s) / UMOL_PER_ML == approx(ml_l, abs=1e-4)


def test_sbe43s_tau_term_at_depth():
    """The published scans are at the surface, so Sea-Bird's seabirdscientific gives this value."""
    soc, offset, a, b, c = SBE43_SHEET
    sheet = Oxygen43Coefficients(
        soc, offset, 1.08, a, b, c, e=0.036, d0=0, d1=1.92634e-4, d2=-4.64803e-2, h1=0, h2=0, h3=0
    )
    volts, t_c, p_dbar, s = np.array([(1.5 + 0.1 * second, 2, 4000, 35) for second in range(5)]).T
    ml_l = convert_sbe43_oxygen(
        volts, t_c, p_dbar, s, sheet, apply_tau_correction=True, window_size=2, sample_interval=1
    )
    umol_l = sbe43.SBE43(*SBE43_SHEET, Tau20=1.08).umol_l(1.7, 35, 2, 4000, volts_per_s=0.1)
    assert umol_l / UMOL_PER_ML == approx(ml_l[2], abs=1e-4)


def test_cell_thermal_mass():
    """Scans at 24 Hz from python-ctd's test data, corrected by Sea-Bird's seabirdscientific 3.1.1.

    The bound is a tenth of the last digit of a measured conductivity.
    """
    scans = (  # °C, and S/m before and after
        (26.328, 5.762645, 5.762645000),
        (26.3255, 5.762295, 5.762287238),
        (26.3233, 5.762087, 5.762072454),
        (26.3219, 5.761975, 5.761956194),
        (26.321, 5.761863, 5.761841512),
        (26.3201, 5.761744, 5.761719845),
        (26.3186, 5.761535, 5.761506332),
        (26.317, 5.761208, 5.761174535),
    )
    cell = dynamic.ThermalMass(alpha=0.03, tau_s=7)
    found = [cell.correct(10 * s_m, t_c, 1 / 24) / 10 for t_c, s_m, _ in scans]
    assert found == approx([corrected for *_, corrected in scans], abs=1e-7)


def test_optode_response_time():
    """By Argo Canada's bgcArgoDMQC, which interpolates the midpoints back to the sample times."""
    lag, midpoints = dynamic.ResponseTime(tau_s=45), dynamic.History(60_000)
    lag.correct(51.543, 0)
    for before_s, time_s, o2 in ((0, 10, 52.047), (10, 20, 52.715), (20, 40, 54.759)):
        midpoints.add(500 * (before_s + time_s), (lag.correct(o2, time_s - before_s),))
    assert midpoints.at(10_000) == approx((54.725,), abs=1e-3)
    assert midpoints.at(20_000) == approx((56.370,), abs=1e-3)


@pytest.mark.parametrize(
    "umol_l, water, air_hpa, o2_hpa, percent",
    [
        (200, (34.7, 2, 0), 1013.25, 123.776926, 58.721600),
        (30, (35, 12, 100), 1035, 23.552527, 11.010389),
        (170, (42, 38, 6000), 1013.25, 424.211409, 213.521021),
    ],
)
def test_scor_conversions_in_all_six_directions(umol_l, water, air_hpa, o2_hpa, percent):
    """By the Hakai Institute's python-o2-conversion, a port of SCOR WG 142's routines.

    The way back starts from a rounded figure, which costs one digit.
    """
    air = (*water[:2], air_hpa)
    assert scor.hpa_from_umol_l(umol_l, *water) == approx(o2_hpa, abs=1e-6)
    assert scor.scor_pct_from_umol_l(umol_l, *water, air_hpa) == approx(percent, abs=1e-6)
    assert scor.umol_l_from_hpa(o2_hpa, *water) == approx(umol_l, abs=1e-5)
    assert scor.scor_pct_from_hpa(o2_hpa, *air) == approx(percent, abs=1e-5)
    assert scor.hpa_from_scor_pct(percent, *air) == approx(o2_hpa, abs=1e-5)
    assert scor.umol_l_from_scor_pct(percent, *water, air_hpa) == approx(umol_l, abs=1e-5)
    for unit, value in (("hPa", o2_hpa), ("scor%", percent)):
        found = oxygen_units.convert(umol_l, "umol/L", unit, *water, air_hpa)
        assert found == approx(value, abs=1e-6)


@pytest.mark.parametrize(
    "ml_l, water, umol_kg, percent",
    [
        (7.3258, (32.0656, 3.6086, 1), 319.039, 98.191),
        (7.4303, (32.0659, 3.6096, 67), 323.589, 99.594),
    ],
)
def test_oxygen_units_as_sea_bird_prints_them(ml_l, water, umol_kg, percent):
    """A Bering Sea cast by SBE Data Processing 7.26.7, from NOAA PMEL's EcoFOCIpy.

    The last digit of the mL/L is worth 0.004 µmol/kg and 0.0013 %. Sea-Bird's rounding of the
    millilitre to 44.660 µmol is worth 0.003 µmol/kg more.
    """
    assert oxygen_units.convert(ml_l, "mL/L", "umol/kg", *water) == approx(umol_kg, abs=0.007)
    assert oxygen_units.convert(ml_l, "mL/L", "%", *water) == approx(percent, abs=0.0013)


@pytest.mark.parametrize(
    "s_m, t_c, p_dbar, garcia_gordon, weiss",
    [
        (3.451923, 5.8589, 806.245, 301.45391, 302.029),
        (5.912965, 29.3072, 1.028, 191.56116, 191.07831),
    ],
)
def test_solubility_as_sea_bird_prints_it(s_m, t_c, p_dbar, garcia_gordon, weiss):
    """µmol/kg by SBE Data Processing 7.22.5, from python-ctd's test data.

    One in the last digit of the temperature is worth 0.001 µmol/kg.
    """
    s = practical_salinity(10 * s_m, t_c, p_dbar)
    for fit, t, umol_kg in (
        ("garcia-gordon", t_c, garcia_gordon),
        ("weiss", scales.t68_from_t90(t_c), weiss),
    ):
        ml_l = Fit(fit, "mL/L").solubility(s, t)
        ml_kg = oxygen_units.convert(ml_l, "mL/L", "mL/kg", s, t_c, p_dbar)
        assert 44.660 * ml_kg == approx(umol_kg, abs=1e-3)


@pytest.mark.parametrize(
    "t_c, percent, umol_l",
    [(10.998, 1.577, 5.431), (25.99, 28.796, 72.94), (29.987, 81.661, 192.692)],
)
def test_solubility_as_an_aanderaa_4831_uses_it(t_c, percent, umol_l):
    """What optode 141 printed on Seaglider 171, from APL-UW's tests of basestation3.

    One in the last digit of the saturation and of the temperature is worth 0.006 µmol/L.
    """
    ml_l = Fit("garcia-gordon-combined", "mL/L").solubility(0, t_c)
    assert 44.659 * ml_l * percent / 100 == approx(umol_l, abs=0.006)


@pytest.mark.parametrize(
    "t_c, chlorinity, mg_l", [(5, 5, 12.024), (20, 10, 8.174), (5, 20, 10.031)]
)
def test_solubility_as_ysi_prints_it(t_c, chlorinity, mg_l):
    """The MultiLab 4010-2W's manual, appendix 19.1. The bound is half of what a meter shows."""
    s = scales.salinity_from_chlorinity(chlorinity)
    assert Fit("benson-krause", "mg/L").solubility(s, t_c) == approx(mg_l, abs=0.005)


@pytest.mark.parametrize(
    "unit, pascals",
    [
        ("Pa", 1),
        ("hPa", constants.hecto),
        ("kPa", constants.kilo),
        ("MPa", constants.mega),
        ("mbar", constants.milli * constants.bar),
        ("bar", constants.bar),
        ("atm", constants.atm),
        ("psi", constants.psi),
    ],
)
def test_pressure_units_against_scipy(unit, pascals):
    """To a millimetre of water in the deepest trench."""
    dbar = pascals / (constants.deci * constants.bar)
    assert units.convert_pressure(1, unit) == approx(dbar, rel=1e-7)


@pytest.mark.parametrize(
    "unit, s_m",
    [("S/m", 1), ("mS/m", constants.milli), ("uS/cm", constants.micro / constants.centi)],
)
def test_conductivity_units_against_scipy(unit, s_m):
    ms_cm = s_m / (constants.milli / constants.centi)
    assert units.convert_conductivity(1, unit) == approx(ms_cm, rel=1e-12)
