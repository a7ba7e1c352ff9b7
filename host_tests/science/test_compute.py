"""`ctdo.compute`: known cases, flags, bad input, accuracy and cost."""

import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

from ctdo import compute, compute_from_salinity, flags, quality
from ctdo.constants import UMOL_PER_ML
from ctdo.oxygen import solubility_umol_l
from ctdo.salinity import conductivity, practical_salinity
from devtools.bench import measure
from helpers import accuracy
from helpers.support import EVERYWHERE, INF, NAN, awkward_rows

IMPORT = "from ctdo import compute"


@pytest.mark.parametrize("name", EVERYWHERE[:5])
def test_cases_others_got_wrong(on, name):
    """Salinities are gsw's SP_from_C; oxygen is Garcia and Gordon's equation 8 and EOS-80."""
    rows = [(38, 10, 100), (42.914, 15, 0), (0.01, 10, 0), (conductivity(35, 10, 0), 10, 0)]
    got = on(name).map("compute", [(*row, 250) for row in rows], IMPORT)
    assert got[0][0] == approx(34.8618, abs=5e-5)
    assert got[1][0] == approx(34.99677, abs=1.5e-5)
    assert got[2][0] == approx(0.00520, abs=5e-6)
    assert got[3][2:4] == approx((88.65, 243.44), abs=0.005)
    assert [result[4] for result in got] == [0] * 4


def test_solubility_far_from_the_check_point():
    """A stray A3 term in Garcia and Gordon's equation 8 hides at 10 °C, but not at 30."""
    assert solubility_umol_l(0, 30) / UMOL_PER_ML == approx(5.2893, abs=5e-5)


@pytest.mark.parametrize("name", EVERYWHERE)
def test_dry_cell(on, name):
    rows = [(c, 10, 0, 250) for c in (0.001, 0, -0.001, 1e-9, 1e-20, 1e-38)]
    for result in on(name).map("compute", rows, IMPORT):
        assert (repr(float(result[0])), result[4]) == ("0.0", flags.DRY_CELL)
        assert not any(map(math.isnan, result))


@pytest.mark.parametrize(
    "sample, expected, numbers, qartod",
    [
        ((38, 10, 100, 250), 0, 4, (1, 1)),
        ((1, 10, 100, 250), 0, 4, (1, 1)),
        ((60, 10, 100, 250), flags.SALINITY_RANGE, 4, (3, 3)),
        ((38, 36, 100, 250), flags.TEMPERATURE_RANGE, 4, (3, 3)),
        ((38, 10, 10001, 250), flags.PRESSURE_RANGE, 4, (3, 3)),
        ((38, 10, -0.1, 250), flags.PRESSURE_RANGE, 4, (3, 3)),
        ((38, 10, 100, -0.5), flags.OXYGEN_RANGE, 4, (3, 1)),
        ((0, 10, 0, 250), flags.DRY_CELL, 4, (4, 4)),
        ((38, 10, 100, NAN), flags.OXYGEN_MISSING, 2, (9, 1)),
        ((38, 10, 100, INF), flags.OXYGEN_INVALID, 2, (4, 1)),
        ((NAN, 10, 100, 250), flags.CTD_MISSING, 0, (9, 9)),
        ((38, 10, NAN, 250), flags.CTD_MISSING, 0, (9, 9)),
        ((-14.9, 10, 100, 250), flags.CTD_INVALID, 0, (4, 4)),
        ((38000, 10, 100, 250), flags.CTD_INVALID, 0, (4, 4)),
        ((38, 283.15, 100, 250), flags.CTD_INVALID, 0, (4, 4)),
    ],
)
def test_flags(sample, expected, numbers, qartod):
    *values, got = compute(*sample)
    assert got == expected
    assert [not math.isnan(v) for v in values] == [True] * numbers + [False] * (4 - numbers)
    assert (quality.qartod(got), quality.qartod_salinity(got)) == qartod


def test_flag_numbers_are_those_in_stored_logs():
    assert quality.reasons((1 << 17) - 1) == [
        *("salinity_range", "temperature_range", "pressure_range", "oxygen_range", "dry_cell"),
        *("ctd_missing", "oxygen_missing", "ctd_invalid", "oxygen_invalid", "outside_envelope"),
        *("ctd_suspect", "ctd_fail", "oxygen_suspect", "oxygen_fail"),
        *("spike", "flat_line", "gross_range"),
    ]


def plausible(low, high):
    return st.floats() | st.floats(low, high)


@given(plausible(-1, 400), plausible(-30, 110), plausible(-2e3, 3e4), plausible(-10, 2e3))
def test_no_float_raises_or_passes_unflagged(c, t, p, o2):
    for *values, got in (compute(c, t, p, o2), compute_from_salinity(c, t, p, o2)):
        assert not any(map(math.isinf, values))
        assert not values[0] < 0
        if got == 0:
            assert all(map(math.isfinite, values))
            assert values[0] <= 42
            assert -2 <= t <= 35
            assert 0 <= p <= 1e4
            assert 0 <= o2 <= 1e3


@pytest.mark.parametrize("name", EVERYWHERE[1:])
def test_awkward_floats_act_as_on_cpython(on, name):
    rows = awkward_rows((38, 10, 100, 250))
    for row, got in zip(rows, on(name).map("compute", rows, IMPORT), strict=True):
        assert got == approx(compute(*row), rel=2e-5, abs=2e-4, nan_ok=True), row


@given(st.floats(1e-6, 42), st.floats(-2, 35), st.floats(0, 1e4))
@example(2.0, 15.0, 0.0)
def test_inverse_round_trip(s, t, p):
    assert practical_salinity(conductivity(s, t, p), t, p) == approx(s, abs=1e-10)


@given(st.floats(-2, 35), st.floats(0, 1e4))
def test_continuous_at_salinity_2(t, p):
    c = conductivity(2, t, p)
    below, above = (practical_salinity(c * k, t, p) for k in (1 - 1e-8, 1 + 1e-8))
    assert below < 2 < above < below + 5e-8


@pytest.mark.parametrize("name", EVERYWHERE[1:5])
def test_round_trip_and_continuity_on_micropython(on, name):
    salinities = (0.001, 0.1, 1.99999, 2, 2.00001, 35, 42)
    rows = [(s, t, p) for s in salinities for t in (-2, 15, 35) for p in (0, 1e4)]
    trip = "lambda s, t, p: m.practical_salinity(m.conductivity(s, t, p), t, p)"
    got = on(name).map(trip, rows, "import ctdo.salinity as m")
    assert [value for (value,) in got] == approx([row[0] for row in rows], rel=5e-7, abs=1e-7)


@pytest.mark.parametrize("s_range", [(2, 42), (0, 2)])
@pytest.mark.parametrize(
    "name, count, bounds",
    [
        ("cpython", 30_000, (1e-9, 1e-9, 1e-11, 1e-11)),
        ("float32", 300_000, (2e-5, 3e-5, 2e-6, 2e-6)),
        ("m0", 3000, (2e-5, 3e-5, 2e-6, 2e-6)),
        ("m4f", 3000, (2e-5, 3e-5, 2e-6, 2e-6)),
        ("pico", 1000, (2e-5, 3e-5, 2e-6, 2e-6)),
        ("float30", 5000, (2e-4, 2e-4, 1e-5, 1e-5)),
    ],
)
def test_accuracy_against_gsw_and_seawater(on, name, count, bounds, s_range):
    rows = accuracy.samples(count if s_range[0] else count // 5, s_range)
    error, got = accuracy.errors(on(name), rows)
    for column, bound in enumerate(bounds):
        assert error[:, column].max() <= bound, rows[error[:, column].argmax()]
    s = accuracy.reference(rows)[:, 0]
    assert not got[(s > 0.001) & (s < 41.999)].any()


LOADED = "import sys\nprint(*sorted(m for m in sys.modules if m.startswith('ctdo')))"


@pytest.mark.parametrize("name", ["m0", "m4f"])
def test_import_fits_in_4_kb_of_mpy_and_6_kb_of_heap(on, name):
    loaded, kept = measure.footprint(on(name), "ctdo")
    assert 2000 < loaded <= 4000
    assert 2000 < kept <= 6000


def test_importing_one_thing_loads_only_what_it_needs(on):
    board = on("m0")
    board.reset()
    assert board.run(f"from ctdo import salinity\n{LOADED}").split() == [
        *("ctdo", "ctdo._folded", "ctdo._folded.pss78"),
        *("ctdo._salinity", "ctdo.salinity"),
    ]
    loaded = board.run(f"from ctdo.solubility import Fit\nFit('weiss')\n{LOADED}")
    assert "weiss" in loaded
    assert "chen" not in loaded
    assert "garcia" not in loaded
