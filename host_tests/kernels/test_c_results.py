"""The numbers and flags of the C headers, compiled for this computer and for emulated cores."""

import functools
import itertools
import re

import numpy as np
import pytest
from pytest import approx

from ctdo import compute, compute_from_salinity
from ctdo.corrections.compensation import Compensation
from ctdo.salinity import conductivity
from ctdo_tools.kernels.codegen import c_optode
from ctdo_tools.kernels.codegen.kernel import reduced
from ctdo_tools.kernels.kernel_fit.arithmetic import Arithmetic
from ctdo_tools.kernels.kernel_fit.request import PRESETS, WHOLE_RANGE
from ctdo_tools.targets.c import calls
from ctdo_tools.targets.c.host import Library
from devtools import bare_c
from devtools.bench import measure
from helpers import accuracy
from helpers.support import NAN, ROOT, awkward_rows

header = functools.cache(calls.header)
LIMITS = (  # every number that a kernel compares an argument with
    (-0.1, 0, 0.01, 4.607, 23.75, 68.94, 1e4),
    (-20, -2, 0, 32, 35, 100),
    (-1000, 0, 300, 500, 2000, 10000, 20000),
    (-1e4, 0, 1000, 1e4),
)


@functools.cache
def library(kernel):
    return Library(header(kernel), ["gcc"])


def run(board, kernel, function, rows):
    if board == "c":
        return np.array([library(kernel).call(function, *row) for row in rows])
    return np.array(bare_c.run(board, header(kernel), function, rows).results)


def edge_cases(good):
    """Awkward floats, each limit with its neighbours, and salinities beside each of theirs."""
    rows = awkward_rows(good)
    for place, limits in enumerate(LIMITS):
        for limit in limits:
            step = abs(float(np.spacing(np.float32(limit)))) if limit else 1e-30
            values = (float(np.float32(limit)) + side * step for side in (-1, 0, 1))
            rows += [[*good[:place], value, *good[place + 1 :]] for value in values]
    for s, side in itertools.product((2, 30, 38, 40, 42), (-0.002, 0.002)):
        rows += [[conductivity(s + side, 10, 100), 10, 100, 250]]
    return rows + [[c, 10, 0, 250] for c in (-0.001, 0.0003, 0.001, 0.002, 0.005, 200, 400)]


@pytest.mark.parametrize(
    "board, kernel",
    [
        *itertools.product(("c", "m0"), ("full", *PRESETS)),
        *(("m4f", "full"), ("pico", "full"), ("avr", "full")),
    ],
)
def test_the_bounds_and_flags_are_the_pythons(need, on, board, kernel):
    """The bounds are against gsw and seawater, and the flags against float32 MicroPython.

    The M4F fuses multiply-adds, and the Pico's ROM takes a NaN for infinity.
    """
    need(board)
    s_span, *spans = PRESETS.get(kernel, WHOLE_RANGE).spans()
    good = accuracy.samples({"c": 4000, "avr": 0}.get(board, 700), s_span, *spans)
    good = good[::3] if board == "avr" else good
    edges = edge_cases((1 if kernel == "freshwater" else 38, 10, 100, 250))
    got = run(board, kernel, "compute", good.tolist() + edges)
    got, at_edges = got[: len(good)], got[len(good) :]

    right = accuracy.reference(good)
    errors = np.abs(got[:, :4] - right) / np.where([0, 0, 1, 1], right, 1)
    bounds = (2e-5, 3e-5, 2e-6, 2e-6)
    if kernel != "full":
        s, sigma_t, percent = map(float, re.findall(r"(\S+) +at \S+ mS/cm", header(kernel)))
        bounds = (s, sigma_t, percent / 100, sigma_t / 1000 + 2e-7)
    assert (errors.max(axis=0) <= bounds).all()
    assert not got[(right[:, 0] > 0.001) & (right[:, 0] < 41.999), 4].any()

    setup = f"from ctdo import kernels\ncompute = kernels.load({kernel!r})"
    python = np.array(on("float32").map("compute", edges, setup))
    assert len(set(python[:, 4])) > 20
    np.testing.assert_array_equal(at_edges[:, 4], python[:, 4])
    np.testing.assert_allclose(at_edges, python, rtol=2e-5, atol=2e-5)


@pytest.mark.parametrize(
    "words, spans",
    [
        ("--full", ((0, 42), (-2, 35), (0, 10000))),
        ("--salinity 34:35 --temperature 3:5 --pressure 0:10", ((34, 35), (3, 5), (0, 10))),
    ],
)
def test_the_command_states_errors_that_hold(ctdo, need, tmp_path, words, spans):
    """Against gsw and seawater. Rounding has no sharp worst case, so that has a tenth to spare."""
    need("c")
    assert ctdo("tables", *words.split(), "--language", "c", "-o", tmp_path / "k.h")[0] == 0
    text = (tmp_path / "k.h").read_text()
    opening = text.partition("*/")[0]
    assert f"ctdo tables {words}" in opening
    assert "--language c" in opening
    stated = np.array(re.findall(r"(\S+) +at \S+ mS/cm", opening), float)
    rows, library = accuracy.samples(5000, *spans), Library(text, ["gcc"])
    got, right = np.array([library.compute(*row) for row in rows]), accuracy.reference(rows)
    errors = np.abs(got[:, :3] - right[:, :3]) / np.where([0, 0, 1], right[:, :3] / 100, 1)
    assert (errors.max(axis=0) <= stated * (1.1 if words == "--full" else 1)).all()
    assert (errors.max(axis=0) > stated / 2).all()
    assert library.compute(20, 20, 20, 250)[:4] == approx(compute(20, 20, 20, 250)[:4], rel=2e-6)


def test_from_salinity(need):
    need("c")
    rows = awkward_rows((35, 10, 100, 250)) + [[s, 10, 100, 250] for s in (42, 42.01, 300, 301)]
    python = [compute_from_salinity(*row) for row in rows]
    got = run("c", "full", "compute_from_salinity", rows)
    np.testing.assert_allclose(got, python, rtol=2e-6, atol=2e-5)


@pytest.mark.parametrize("board", ["c", "m0", "pico", "avr"])
def test_compensation_with_every_setting_is_the_pythons(need, board):
    """test_corrections.py holds the Python to Argo's, Sea-Bird's and OOI's numbers."""
    need(board)
    options = {"salinity_setting": [None, 0, 35], "reference_dbar": [0, 1000]}
    for name, option in c_optode.SYMBOLS:
        options.setdefault(name, []).append(option)
    every = [
        dict(zip(options, each, strict=True)) for each in itertools.product(*options.values())
    ]
    rng = np.random.default_rng(6)
    cases = [(each, rng.uniform((0, -2, 0, -2), (42, 35, 6000, 35))) for each in every]
    cases += [(each, (35, 10, 100, NAN)) for each in every[::7]]
    awkward = [(35, 100, 0, 10), (35, 10, 0, 101), *awkward_rows((35, 10, 100, 10))[::5]]
    cases += [({"salinity_setting": 35}, row) for row in awkward]
    got = run(board, "full", "factor", [[*row, *calls.optode(**each)] for each, row in cases])
    python = [Compensation(**each).factor(*row) for each, row in cases]
    assert len(every) == 120
    assert np.isnan(python).any()
    np.testing.assert_allclose(got[:, 0], python, rtol=1e-6)


def test_the_tools_arithmetic_is_the_compilers(need):
    """So the errors that a header states are its own. A compiler may choose what it fuses."""
    need("m4f")
    source = (ROOT / "firmware/ctdo/kernels/coastal.py").read_text()
    rows = accuracy.samples(300, (3, 37), (-1, 34), (1, 299))
    ways = (Arithmetic("float32", False, fused) for fused in (False, True))
    plain, fused = (way.evaluate(reduced(source), *rows.T)[0] for way in ways)
    assert (run("c", "coastal", "compute", rows)[:, 0] == plain).all()
    on_m4f = run("m4f", "coastal", "compute", rows.tolist())[:, 0]
    assert (on_m4f == fused).mean() > 0.95 > 0.7 > (on_m4f == plain).mean()


def test_the_benchmark_counts_the_header(need):
    """A table of 65 operations takes at least as many instructions, and few more on an FPU."""
    need("m4f")
    cost = measure.in_c("m4f", "ocean", 35)
    assert cost.work == approx(130, abs=65)
    assert 1000 < cost.flash < 8000
