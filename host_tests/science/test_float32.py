"""Every public equation in float32 against its own double-precision value, and on bad input.

The bounds are read from the table in docs/accuracy.md, so the manual cannot drift from them.
"""

import importlib
import inspect
import math
import random
import re

import pytest

from ctdo import units
from ctdo.oxygen_units import UNITS
from ctdo.solubility import FITS, Fit
from helpers.support import ROOT, awkward_rows

MODULES = "air density fofonoff_bryden green_carritt oxygen salinity scales scor unesco44 units"
SETUP = f"from ctdo import {', '.join(MODULES.split())}, oxygen_units, solubility"
DOMAIN = {
    **dict.fromkeys(("t_c", "theta_c", "t90_c", "t68_c", "t48_c"), (-2, 35)),
    **dict.fromkeys(("p_dbar", "reference_dbar", "absolute_dbar"), (0, 10000)),
    **dict.fromkeys(("o2_umol_l", "o2_umol_kg", "o2_hpa", "scor_pct"), (1, 450)),
    **dict.fromkeys(("c_ms_cm", "conductivity", "specific"), (0.01, 32)),
    "s": (0, 42),
    "rt": (0, 1.17),
    "chlorinity": (0, 30),
    "air_hpa": (500, 1100),
    "altitude_m": (-400, 5500),
    "latitude_deg": (-90, 90),
    "per_c": (0.019, 0.021),
}
TAKE_UNIT_NAMES = ("unit_name", "convert_conductivity", "convert_pressure")
FUNCTIONS = {
    f"{module}.{name}": [p for p in inspect.signature(function).parameters if p != "hill"]
    for module in MODULES.split()
    for name, function in vars(importlib.import_module(f"ctdo.{module}")).items()
    if inspect.isfunction(function) and name[0] != "_" and name not in TAKE_UNIT_NAMES
}


def stated_bound(function):
    for line in (ROOT / "docs/accuracy.md").read_text().splitlines():
        if line.startswith("|") and f"`{function}`" in line:
            bound, relative = re.search(r"\| ([\d.e-]+)( relative)?[^|]*\|$", line).groups()
            return float(bound), bool(relative)
    pytest.fail(f"docs/accuracy.md states no bound for {function}")


def spread(ranges, count):
    rng = random.Random(7)
    edges = [[rng.choice(r) for r in ranges] for _ in range(32)]
    return edges + [[rng.uniform(*r) for r in ranges] for _ in range(count)]


def worst(on, function, rows, relative):
    single, double = (on(name).map(function, rows, SETUP) for name in ("float32", "cpython"))
    misses = [
        abs(a - b) / (abs(b) if relative else 1) for (a,), (b,) in zip(single, double, strict=True)
    ]
    assert all(map(math.isfinite, misses))
    return max(misses)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_stated_bound(on, function):
    bound, relative = stated_bound(function)
    rows = spread([DOMAIN[name] for name in FUNCTIONS[function]], 3000)
    assert worst(on, function, rows, relative) <= bound


@pytest.mark.parametrize("fit", FITS)
def test_every_fit_in_every_unit_within_5e_6(on, fit):
    stated = Fit(fit)
    rows = spread([(0, stated.s_max), (stated.t_min_c or -2, stated.t_max_c)], 1500)
    for unit in units.OXYGEN:
        assert worst(on, f"solubility.Fit({fit!r}, {unit!r}).solubility", rows, True) <= 5e-6


def test_unit_converters(on):
    rows = spread([DOMAIN[name] for name in ("o2_umol_l", "s", "t_c", "p_dbar", "air_hpa")], 300)
    for unit in UNITS:
        function = f"lambda v, *a: oxygen_units.convert(v, {unit!r}, 'mg/L', *a)"
        assert worst(on, function, rows, True) <= stated_bound("oxygen_units.convert")[0]
    for kind, known in (("conductivity", units.CONDUCTIVITY), ("pressure", units.PRESSURE)):
        for unit in known:
            function = f"lambda v, *_: units.convert_{kind}(v, {unit!r})"
            assert worst(on, function, rows, True) <= stated_bound(f"units.convert_{kind}")[0]


@pytest.mark.parametrize("name", ["cpython", "float32", "m0", "pico"])
def test_no_float_raises_and_nan_gives_nan(on, name):
    cases = {f: [sum(DOMAIN[p]) / 2 for p in parameters] for f, parameters in FUNCTIONS.items()}
    cases |= {f"solubility.Fit({fit!r}, 'mg/kg').saturation_pct": [8, 35, 10, 900] for fit in FITS}
    for unit in ("%", "scor%", "hPa", "mL/kg"):
        cases[f"lambda v, *a: oxygen_units.convert(v, 'mg/L', {unit!r}, *a)"] = [8, 35, 10]
    target = on(name)
    for function, good in cases.items():
        rows = awkward_rows(good)[:: {"m0": 7, "pico": 23}.get(name, 1)]
        for row, (value,) in zip(rows, target.map(function, rows, SETUP), strict=True):
            assert math.isnan(value) or not any(map(math.isnan, row)), (function, row)


def test_nothing_raises_in_the_corners_of_the_computable_domain(on):
    corners = {"s": (0, 300), "t_c": (-20, 100), "p_dbar": (-1000, 20000), "c_ms_cm": (-0.1, 1e4)}
    for function, parameters in FUNCTIONS.items():
        rows = spread([corners.get(name, DOMAIN[name]) for name in parameters], 200)
        for name in ("cpython", "float32"):
            assert not any(math.isinf(v) for (v,) in on(name).map(function, rows, SETUP)), function
