"""The reduced tables, and the tool that makes them."""

import ast
import itertools
import math
import re
import shlex

import numpy as np
import pytest
from pytest import approx

from ctdo import compute, flags
from ctdo_tools.kernels.codegen.kernel import reduced
from ctdo_tools.kernels.kernel_fit.arithmetic import Arithmetic
from ctdo_tools.kernels.kernel_fit.request import PRESETS
from helpers import accuracy
from helpers.kernel_errors import FOLDER, measured, stated
from helpers.support import EVERYWHERE, awkward_rows, csv_rows


@pytest.mark.parametrize("name", EVERYWHERE[:3])
@pytest.mark.parametrize("table", PRESETS)
def test_a_shipped_table_meets_its_stated_errors(on, name, table):
    errors = stated((FOLDER / f"{table}.py").read_text())
    assert (np.array(errors) <= (0.001, 0.005, 0.02)).all()
    source, count = f"from ctdo.kernels.{table} import compute", 1000 if name == "m0" else 15000
    worst, got = measured(on(name), source, PRESETS[table].spans(), count)
    assert (worst <= errors).all()
    assert (worst > 0.7 * np.array(errors)).all()
    assert not got.any()


def terms(source):
    """The monomials of each polynomial in a table, however its lines are broken."""

    def expand(node, known):
        match node:
            case ast.BinOp(left, ast.Add() | ast.Sub(), right):
                return expand(left, known) | expand(right, known)
            case ast.BinOp(left, ast.Mult(), right):
                pairs = itertools.product(expand(left, known), expand(right, known))
                return {tuple(sorted(a + b)) for a, b in pairs}
            case ast.BinOp(_, ast.Div(), divisor):
                found.append(expand(divisor, known))
                return {("ratio",)}
            case ast.Name(name):
                return known.get(name, {(name,)})
            case ast.Call(_, [argument]):
                return {(f"sqrt{sorted(expand(argument, known))}",)}
        return {()}

    found = []
    for function in ast.parse(source).body:
        if isinstance(function, ast.FunctionDef) and function.name != "compute":
            known = {}
            steps = (n for n in ast.walk(function) if isinstance(n, ast.Assign | ast.Return))
            for step in sorted(steps, key=lambda node: node.lineno):
                if isinstance(step, ast.Return):
                    found.append(expand(step.value, known))
                else:
                    known[step.targets[0].id] = expand(step.value, known)
    return found


def operations(source):
    return sum(isinstance(node, ast.BinOp | ast.Call) for node in ast.walk(ast.parse(source)))


def test_terms_see_through_line_breaks_but_not_through_a_change():
    one = "def _f(s, t):\n    return (2.0 * t + 1.0) * s + 3.0 * t"
    two = "def _f(s, t):\n    y = 2.1 * t - 1.0\n    z = -3.0 * t\n    return y * s + z"
    assert terms(one) == terms(two) == [{("s", "t"), ("s",), ("t",)}]
    assert terms(two.replace("-3.0 * t", "-3.0")) != terms(one)


@pytest.mark.parametrize("table", PRESETS)
def test_a_shipped_table_came_from_this_tool(ctdo, on, tmp_path, table):
    """Its digits, and so its line breaks, are a solver's and change with the processor."""
    source = (FOLDER / f"{table}.py").read_text()
    command = shlex.split(re.search(r"ctdo (tables.*\\\n.*)", source)[1].replace("\\\n", ""))
    assert ctdo(*command, "--output", tmp_path / "again.py")[0] == 0
    again = (tmp_path / "again.py").read_text()
    assert terms(again) == terms(source)
    assert operations(again) == operations(source)
    assert stated(again) == approx(stated(source), rel=0.03)
    worst, got = measured(on("float32"), again, PRESETS[table].spans(), 15000)
    assert (worst <= stated(again)).all()
    assert not got.any()


@pytest.mark.parametrize("table", PRESETS)
def test_outside_its_envelope_a_table_flags_and_is_right(on, table):
    rng = np.random.default_rng(2)
    rows = rng.uniform((0, -5, -50, 1), (90, 40, 3000, 450), (2500, 4)).tolist()
    rows += awkward_rows((38 if table != "freshwater" else 1, 10, 100, 250))
    got = on("float32").map("compute", rows, f"from ctdo.kernels.{table} import compute")
    for row, (*values, bits) in zip(rows, got, strict=True):
        *right, right_bits = compute(*row)
        assert values == approx(right, rel=2e-4, abs=0.005, nan_ok=True), row
        assert int(bits) & ~flags.OUTSIDE_ENVELOPE == right_bits, row
        spans = zip((right[0], *row[1:3]), PRESETS[table].spans(), strict=True)
        if any(not low - 0.001 <= value <= high + 0.001 for value, (low, high) in spans):
            assert int(bits) & flags.OUTSIDE_ENVELOPE or math.isnan(values[0]), row


@pytest.mark.parametrize("name, precision", [("m0", "float32"), ("float30", "float30")])
def test_the_tools_arithmetic_is_the_boards(on, name, precision):
    source = (FOLDER / "coastal.py").read_text()
    rows = accuracy.samples(1000, (3, 37), (-1, 34), (1, 299))
    got = np.array(
        on(name).map("compute", rows.tolist(), "from ctdo.kernels.coastal import compute")
    )
    simulated = np.transpose(Arithmetic(precision, True).evaluate(reduced(source), *rows.T))
    # A board's pow() can read a small coefficient one bit off, which now and then tips a rounding.
    assert (got[:, :4] == simulated).mean() > 0.995
    assert got[:, :4] == approx(simulated, rel=5e-7)


@pytest.mark.parametrize("name, precision", [("float30", "float30"), ("float32", "16")])
def test_a_table_for_a_users_envelope(ctdo, on, tmp_path, name, precision):
    envelope = ("--salinity", "33:36", "--temperature", "-1:12", "--pressure", "0:1000")
    path = tmp_path / "shelf.py"
    status, out, _ = ctdo(
        "tables", *envelope, "--precision", precision, "--salinity-error", 0.003, "-o", path
    )
    errors = stated(path.read_text())
    assert status == 0
    assert (np.array(errors) <= (0.003, 0.005, 0.02)).all()
    worst, got = measured(on(name), path.read_text(), ((33, 36), (-1, 12), (0, 1000)), 3000)
    assert (worst <= errors).all()
    assert not got.any()
    for row in csv_rows(out):
        integer = int(row["integer"])
        assert abs(integer) < (2**15 if precision == "16" else 2**22)
        assert math.ldexp(integer, int(row["power_of_2"])) == approx(float(row["coefficient"]))


@pytest.mark.parametrize(
    "words, cause",
    [
        (
            [
                "--salinity",
                "34:35",
                "--temperature",
                "3:4",
                "--pressure",
                "0:9",
                "--salinity-error",
                "1e-8",
            ],
            "best reached was",
        ),
        (["--salinity", "30:40"], "--temperature, --pressure"),
        (["--preset", "ocean", "--salinity", "30:50"], "not from 0 to 42"),
        (["--preset", "ocean", "--pressure", "9:1"], "rising"),
        (["--fpu", "--precision", "16"], "leave out --precision"),
        (["--rp2040", "--full", "--preset", "ocean"], "leave out --preset"),
        (["--rp2040", "--fpu"], "not allowed with"),
        (["--full"], "ctdo.compute itself"),
    ],
)
def test_a_refusal_leaves_the_old_file(ctdo, tmp_path, words, cause):
    (tmp_path / "k.py").write_text("old")
    status, _, err = ctdo("tables", *words, "-o", tmp_path / "k.py")
    assert (status, (tmp_path / "k.py").read_text()) == (2, "old")
    assert cause in err
