"""Aanderaa's optodes and conductivity sensors, on published lines and real captures.

"OOI" labels a line that the Ocean Observatories Initiative logged at sea and published with
mi-instrument.
"""

import pytest
from pytest import approx

import fuzz
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.aanderaa_conductivity import AanderaaConductivity
from ctdo.solubility import Fit
from helpers.drivers import (
    captured,
    check_no_reading,
    only_reading,
    optode,
    readings,
    streaming,
)
from helpers.support import NAN, vectors

OLD_4330 = (
    b"MEASUREMENT\t4330F\t829\tO2Concentration(uM)\t263.870\tAirSaturation(%)\t99.293\t"
    b"Temperature(Deg.C)\t23.349\tCalPhase(Deg)\t27.110\tTCPhase(Deg)\t30.200\t"
)
A3830 = (
    b"MEASUREMENT\t  3830\t  1420\tOxygen: \t   247.94\tSaturation: \t    91.36\tTemperature: \t"
    b"    22.25\tDPhase: \t    31.46\tBPhase: \t    32.02\tRPhase: \t     0.00\t"
)
RAW = b"\t32.971\t32.971\t41.373\t8.402\t738.5\t797.6\t448.6"
NO_SATURATION = b"4831\t209\t314.944\t9.830\t32.922\t32.922\t42.189\t9.266\t970.4\t1012.8\t614.8"


PUBLISHED = {
    "Aanderaa 4831 after the noise of a power-up: OOI": (
        Aanderaa,
        {},
        b"5\xe735\x9133\xfd\xff!4831\t379\t353.413\t94.738\t7.658"
        b"\t33.000\t33.000\t41.400\t8.400\t738.9\t794.9\t448.6",
        optode(353.413, 94.738, 7.658, 33.0),
    ),
    "Aanderaa 4831 without saturation: OOI": (
        Aanderaa,
        {"omitted": "saturation"},
        b"4831\t209\t301.299\t9.822\t33.461\t33.461\t42.708\t9.247\t954.9\t976.3\t615.0",
        optode(301.299, None, 9.822, 33.461),
    ),
    "Aanderaa 4330F: the notes of stanleylio/fishie": (
        Aanderaa,
        {"model": "4330"},
        b"MEASUREMENT\t4330F\t832\tO2Concentration[uM]\t299.573\tAirSaturation[%]\t111.641"
        b"\tTemperature[Deg.C]\t22.893\tCalPhase[Deg]\t26.866\tTCPhase[Deg]\t28.905"
        b"\tC1RPh[Deg]\t36.820\tC2RPh[Deg]\t7.915\tC1Amp[mV]\t3048.6\tC2Amp[mV]\t1312.1"
        b"\tRawTemp[mV]\t88.3",
        optode(299.573, 111.641, 22.893, 28.905),
    ),
    "Aanderaa 3835: the notes of stanleylio/fishie": (
        Aanderaa,
        {"model": "3835"},
        b"MEASUREMENT\t  3835\t   506\tOxygen: \t   264.81\tSaturation: \t    90.54"
        b"\tTemperature: \t    18.47",
        optode(264.81, 90.54, 18.47, None),
    ),
    "Aanderaa 4319, whose own salinity is not used: the notes of stanleylio/fishie": (
        AanderaaConductivity,
        {},
        b"MEASUREMENT\t4319\t1412\tConductivity[mS/cm]\t-0.007\tTemperature[Deg.C]\t22.654"
        b"\tSalinity[PSU]\t0.013\tDensity[kg/m3]\t997.632\tSoundspeed[m/s]\t1490.236",
        {"conductivity": -0.007, "temperature": 22.654},
    ),
    "Aanderaa 5819: a log of hugocruzz/anderaa_reader": (
        AanderaaConductivity,
        {"model": "5819"},
        b"5819\t385\t-0.007\t23.221",
        {"conductivity": -0.007, "temperature": 23.221},
    ),
}


@pytest.mark.parametrize("make, settings, line, expected", PUBLISHED.values(), ids=list(PUBLISHED))
def test_a_published_line(make, settings, line, expected):
    assert only_reading(streaming(make, **settings), line) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "make, settings, line, expected",
    [
        (Aanderaa, {}, b"%!" + fuzz.GOOD[0][1], (NAN, NAN, NAN, 259.16, 23.662, NAN)),
        (Aanderaa, {}, OLD_4330, (NAN, NAN, NAN, 263.87, 23.349, 30.2)),
        (Aanderaa, {"model": "3830"}, A3830, (NAN, NAN, NAN, 247.94, 22.25, 32.02)),
        (
            Aanderaa,
            {"model": 3835},
            b"  3835\t   506\t   264.81\t    90.54\t    18.47",
            (NAN, NAN, NAN, 264.81, 18.47, NAN),
        ),
        (Aanderaa, {}, b"\xdb\t\xff!" + fuzz.GOOD[1][1], (NAN, NAN, NAN, 354.255, 7.658, 32.971)),
        (
            Aanderaa,
            {},
            b"4831\t1\t3.54255E02\t9.4962E+01\t7.658E00",
            (NAN, NAN, NAN, 354.255, 7.658, NAN),
        ),
        (
            Aanderaa,
            {"omitted": "saturation"},
            NO_SATURATION,
            (NAN, NAN, NAN, 314.944, 9.83, 32.922),
        ),
        *(  # with O2Content, in the places that it might have
            (
                Aanderaa,
                settings,
                b"4831\t379\t354.255\t" + rest,
                (*[NAN] * 3, 354.255, 7.658, phase),
            )
            for settings, rest, phase in (
                ({}, b"11.336\t94.962\t7.658", NAN),
                ({}, b"94.962\t11.336\t7.658" + RAW, 32.971),
                ({"omitted": "saturation"}, b"11.336\t7.658" + RAW, 32.971),
            )
        ),
        (AanderaaConductivity, {}, fuzz.GOOD[10][1], (-0.007, 22.654, NAN, NAN, NAN, NAN)),
        (
            AanderaaConductivity,
            {"model": 5819},
            b"5819\t385\t0.460\t22.353",
            (0.46, 22.353, *[NAN] * 4),
        ),
        (
            AanderaaConductivity,
            {"temperature": False},
            b"4319\t1\t38.001\t34.9\t1026.8\t1490.2",
            (38.001, *[NAN] * 5),
        ),
    ],
)
def test_lines(make, settings, line, expected):
    (got,) = readings(streaming(make, **settings), [line + b"\r\n"])
    assert got[:6] == approx(expected, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    "make, settings, line, problem",
    [
        (Aanderaa, {}, NO_SATURATION, "9 values"),
        (Aanderaa, {}, b"4831\t379\t54.255\t94.962\t7.658", "mangled"),
        (Aanderaa, {}, b"4831\t379\t354.255\t12.337\t94.962\t7.658", "4 values"),
        (Aanderaa, {}, fuzz.GOOD[0][1].replace(b"Temp", b"*Temp"), "Temperature[Deg.C] as faulty"),
        (Aanderaa, {}, b"Salinity[PSU]\t4831\t940\t0.00", ""),
        (Aanderaa, {}, fuzz.GOOD[0][1].replace(b"O2", b"*O2"), "faulty"),
        (Aanderaa, {}, b"!*\tSYNTAX ERROR", "it says: !* SYNTAX ERROR"),
        (Aanderaa, {}, b"Interval\t4831\t134\t5.000", ""),
        (Aanderaa, {}, b"#", ""),
        (AanderaaConductivity, {}, b"Interval[s]\t5819\t385\t30.000", ""),
        (AanderaaConductivity, {}, b"4319\t1\t38.001\t34.9\t1026.8\t1490.2", "no temperature"),
        (AanderaaConductivity, {}, b"4319\t1\t38.001\t10.0\t34.9", "3 values"),
        (AanderaaConductivity, {}, fuzz.GOOD[10][1].replace(b"mS/cm", b"S/m"), "no Conductivity"),
    ],
)
def test_what_is_not_a_reading(make, settings, line, problem):
    check_no_reading(streaming(make, **settings), line, problem)


def test_the_salinity_check_passes_a_real_optode():
    """Lines made of what a 4831 printed."""
    rows, _ = vectors("aanderaa4831_saturation_firmware")
    lines = [b"4831\t141\t%.3f\t%.3f\t%.3f\r\n" % (r["o2"], r["airsat"], r["t"]) for r in rows]
    assert len(readings(streaming(Aanderaa), lines)) == len(rows)


@pytest.mark.parametrize("name", ["cpython", "float32"])
@pytest.mark.parametrize("setting", [0, 35, 50])
def test_the_salinity_check_distinguishes_a_setting_from_the_next(on, name, setting):
    """Lines made with Garcia and Gordon's combined fit and either firmware's µmol per mL."""
    fit = Fit("garcia-gordon-combined", "mL/L")

    def lines(s, temperatures):
        rows = ((per_ml, t) for per_ml in (44.614, 44.659) for t in temperatures)
        return [b"4831\t1\t%.3f\t100.000\t%.3f" % (k * fit.solubility(s, t), t) for k, t in rows]

    other = abs(setting - 1)
    right, wrong = lines(setting, range(-10, 61)), lines(other, range(-5, 46))
    mangled = [b"4831\t1\t354.255\t94.962\t78", wrong[0]]  # the first had 7.658 °C
    source = f"""
from ctdo.sensors.aanderaa import Aanderaa
for lines in {right + mangled, wrong, wrong + right[:1]}:
    driver = Aanderaa(type("Port", (), dict(any=int)), salinity_setting={setting})
    for line in lines:
        driver.feed(b"\\n" + line + b"\\n")
    print(driver.good, driver.bad, *[text.split()[-1] for text in driver.status_warnings.values()])
"""
    expected = [
        f"{len(right)} 2",
        f"{len(wrong)} 0 salinity_setting={other}",
        f"{len(wrong) + 1} 0",
    ]
    assert on(name).run(source).splitlines() == expected


@pytest.mark.parametrize(
    "file, settings, count",
    [
        ("aanderaa4831_mooring.log", {}, 1467),
        ("aanderaa4831_profiler.txt", {"omitted": "saturation"}, 271),
    ],
)
def test_captures_lose_no_sample(file, settings, count):
    assert len(captured(file, Aanderaa, **settings)) == count
