"""Sea-Bird's CTDs and the SBE 63, on published lines and real captures.

"OOI" labels a line that the Ocean Observatories Initiative logged at sea and published with
mi-instrument.
"""

import pytest
from pytest import approx

import fuzz
from ctdo.salinity import practical_salinity
from ctdo.sensors.sbe63 import SBE63
from ctdo.sensors.seabird import SBE37, SBE49, SBE16plus
from ctdo.sensors.serial import LINE_LIMIT
from helpers.drivers import (
    CTP,
    UMOL_PER_ML,
    captured,
    check_no_reading,
    ctd,
    only_reading,
    optode,
    readings,
    streaming,
)
from helpers.support import NAN

PUBLISHED = {
    "SBE 16plus with its own salinity: OOI": (
        SBE16plus,
        {"fields": (*CTP, "salinity", "sound_speed", "time", "sigma_t", "skip", "skip")},
        b"#  8.2148,  3.62699,   12.621,  34.8420, 1483.295, 18 Sep 2014 00:32:54,  27.1173,"
        b" 11.5,   2.2",
        ctd(8.2148, 36.2699, 12.621, salinity=34.842),
    ),
    "SBE 16plus with an optode: OOI": (
        SBE16plus,
        {"fields": (*CTP, "oxygen", "time")},
        b" 12.1508,  3.78195,   22.786,  369.833, 05 Oct 2016 05:35:16",
        ctd(12.1508, 37.8195, 22.786, oxygen=369.833),
    ),
    "SBE 16plus in air: OOI": (
        SBE16plus,
        {},
        b"# 24.4098,  0.00005,   -0.003, 29 Jun 2015 19:17:14",
        ctd(24.4098, 0.0005, -0.003),
    ),
    "SBE 37: Sea-Bird's manual of the 37-SM, revision 041, page 46": (
        SBE37,
        {},
        b"24.8339,  0.97795,   -9.262, 07 Jan 2000, 04:51:39",
        ctd(24.8339, 9.7795, -9.262),
    ),
    "SBE 49 in hex: Sea-Bird's manual, revision 016": (
        SBE49,
        {},
        b"3385C40F42FE0186DE",
        ctd(23.7658, 0.0019, 0.062),
    ),
    "SBE 63 in format 2: Sea-Bird's manual, revision 005, page 28": (
        SBE63,
        {},
        b"01/01/11\t00:00:00\t660\t16649\t695\t12736\t570\t4303\t25255",
        optode(4.303 * UMOL_PER_ML, None, 25.255, 16.649),
    ),
}


@pytest.mark.parametrize("make, settings, line, expected", PUBLISHED.values(), ids=list(PUBLISHED))
def test_a_published_line(make, settings, line, expected):
    assert only_reading(streaming(make, **settings), line) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "make, settings, line, expected",
    [
        (SBE37, {}, b"S>" + fuzz.GOOD[2][1], (9.7795, 24.8339, -9.262, NAN, NAN, NAN)),
        (
            SBE37,
            {"fields": (*CTP, "oxygen"), "conductivity_unit": "uS/cm", "pressure_unit": "psi"},
            b"#9.6583, 32888.2, 10.000, 6.299",
            (32.8882, 9.6583, 6.89476, 6.299 * UMOL_PER_ML, NAN, NAN),
        ),
        (
            SBE49,
            {"fields": CTP},
            b"23.7658, 0.00019, 0.062",
            (0.0019, 23.7658, 0.062, NAN, NAN, NAN),
        ),
        (SBE49, {}, b"3385C40F42FE0186DE", (0.0019, 23.7658, 0.062, NAN, NAN, NAN)),
        (
            SBE16plus,
            {},
            b"<Executed/>" + fuzz.GOOD[4][1],
            (36.6046, 11.6507, 7.226, NAN, NAN, NAN),
        ),
        (SBE63, {}, b"4.303 ml/l, 25.255 C", (NAN, NAN, NAN, 4.303 * UMOL_PER_ML, 25.255, NAN)),
        (
            SBE63,
            {},
            b"16.649, 0.641321, 4.303, 25.255",
            (NAN, NAN, NAN, 4.303 * UMOL_PER_ML, 25.255, 16.649),
        ),
        (SBE63, {}, fuzz.GOOD[5][1], (NAN, NAN, NAN, 4.303 * UMOL_PER_ML, 25.255, 16.649)),
        (SBE63, {}, b"SBE63\t0013\t\t04.304", (NAN, NAN, NAN, 4.304 * UMOL_PER_ML, NAN, NAN)),
    ],
)
def test_lines(make, settings, line, expected):
    (got,) = readings(streaming(make, **settings), [line + b"\r\n"])
    assert got[:6] == approx(expected, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    "make, settings, line, problem",
    [
        (SBE37, {}, b"24.8339, 9.7795, -9.262, 07 Jan 2000, 04:51:39", "check units"),
        (SBE37, {}, b"24.839, 0.97795, -9.262, 07 Jan 2000, 04:51:39", "decimals"),
        (SBE37, {}, b"24.8339, 0.97795, 07 Jan 2000, 04:51:39", "4 fields"),
        (SBE37, {}, b"4.8339, 0.97795, .262, 07 Jan 2000, 04:51:39", "decimals"),
        (SBE37, {}, b"4.8339, 0.97795, 9.26 , 07 Jan 2000, 04:51:39", "decimals"),
        (SBE37, {}, b"4.8339, 0.97795, 9.2_2, 07 Jan 2000, 04:51:39", "not a number"),
        (SBE37, {}, b"S>TS", ""),
        (SBE49, {}, b"Start", ""),
        (SBE37, {}, b"S>?cmd S>", "it says: S>?cmd S>"),
        (SBE16plus, {}, b"<ERROR type='INVALID ARGUMENT' msg='out of range'/>", "out of range"),
        (SBE16plus, {}, b"<Executed/><ERROR msg='a, b, c, d'/>", "a, b, c, d"),
        (SBE63, {}, b"?CMD", "it says: ?CMD"),
        (SBE63, {}, b"1" * (LINE_LIMIT + 1), "too long"),
    ],
)
def test_what_is_not_a_reading(make, settings, line, problem):
    check_no_reading(streaming(make, **settings), line, problem)


WITH_DERIVED = (*CTP, "salinity", "sound_speed", "time", "sigma_t", "skip", "skip")


@pytest.mark.parametrize(
    "file, settings, count",
    [
        ("sbe16plus_salinity_a.log", {"fields": WITH_DERIVED}, 291),
        ("sbe16plus_in_air.log", {}, 229),
        ("sbe16plus_optode.log", {"fields": (*CTP, "oxygen", "time")}, 24),
    ],
)
def test_captures_lose_no_sample(file, settings, count):
    found = captured(file, SBE16plus, **settings)
    assert len(found) == count
    if "salinity" in file:
        for c, t, p, *_, printed_salinity, _ in found:
            assert practical_salinity(c, t, p) == approx(printed_salinity, abs=2e-4)
