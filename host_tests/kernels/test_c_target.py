"""`ctdo replay --on c` and `ctdo verify --on c`."""

import pytest
from pytest import approx

import ctdo as package
from ctdo.corrections import compensation
from ctdo_tools.targets.c import calls
from helpers.support import ROOT, csv_rows

CAST = ROOT / "examples/simulated_cast.csv"
LOG = ROOT / "host_tests/data/released/v1/00001.log"
KERNELS = ROOT / "firmware/ctdo/kernels"


@pytest.fixture(autouse=True)
def compiler(need):
    need("c")


def column(out, name):
    return [float(row[name] or "nan") for row in csv_rows(out)]


def altered(old, new):
    text = calls.header("full")
    assert text.count(old) == 1
    return text.replace(old, new)


@pytest.mark.parametrize("kernel", ["full", "ocean", KERNELS / "coastal.py"])
def test_replay_agrees_with_python_and_says_what_was_not_c(ctdo, kernel):
    _, python, _ = ctdo("replay", CAST, "--kernel", kernel)
    status, out, err = ctdo("replay", CAST, "--kernel", kernel, "--on", "c")
    assert status == 0
    assert "on C, float32" in err
    assert "not in C, but on CPython" in err
    assert out != python
    assert column(out, "flags") == column(python, "flags")
    for name in ("salinity", "sigma_t", "o2_sat_pct"):
        assert column(out, name) == approx(column(python, name), abs=2e-4)


@pytest.mark.parametrize("words", [[CAST, "--optode-salinity", "0"], [LOG]])
def test_replay_compensates_with_the_header_that_it_is_given(ctdo, tmp_path, words):
    """A header whose factor is a tenth too large shows it, and CPython's is left as it was."""
    before = package.compute, package.compute_from_salinity, compensation.Compensation
    (tmp_path / "k.h").write_text(altered("? factor : CTDO_NAN", "? 1.1f * factor : CTDO_NAN"))
    _, out, err = ctdo("replay", *words, "--on", "c", "--kernel", tmp_path / "k.h")
    expected = [1.1 * each for each in column(ctdo("replay", *words)[1], "o2_sat_pct")]
    assert column(out, "o2_sat_pct") == approx(expected, rel=2e-5, nan_ok=True)
    assert any(each > 50 for each in expected)
    assert "reduced table" not in err
    assert before == (package.compute, package.compute_from_salinity, compensation.Compensation)


def test_a_file_of_salinities_is_computed_in_c_too(ctdo, monkeypatch, tmp_path):
    text = altered("(s, t_c, p_dbar, o2_umol_l, s !=", "(s + 1, t_c, p_dbar, o2_umol_l, s !=")
    monkeypatch.setattr(calls, "header", lambda _: text)
    (tmp_path / "a.csv").write_text("Salinity,Temperature (degC),Oxygen (umol/L)\n30,10,250\n")
    words = ("--pressure", 0, "--on", "c")
    assert column(ctdo("replay", tmp_path / "a.csv", *words)[1], "salinity") == [31]


def test_verify_runs_what_the_header_has_and_counts_the_rest(ctdo):
    status, out, _ = ctdo("verify", "--on", "c")
    assert (status, out.splitlines()[-1]) == (0, "8 within their limits, 0 missed")
    assert "checks were not run" in out
    assert "sound speed" not in out


@pytest.mark.parametrize(
    "old, new, missed",
    [
        ("24.143887f", "24.144887f", "salinity by compute"),
        ("0.824493f", "0.824593f", "density at 0 dbar"),
        ("0.00624523f", "0.00625523f", "mL/L, by compensation"),
    ],
)
def test_a_slip_in_the_header_is_a_miss(ctdo, monkeypatch, old, new, missed):
    text = altered(old, new)
    monkeypatch.setattr(calls, "header", lambda _: text)
    status, out, _ = ctdo("verify", "--on", "c")
    (line,) = (line for line in out.splitlines() if "MISS" in line)
    assert status == 1
    assert missed in line


@pytest.mark.parametrize(
    "kernel, on, cause",
    [
        ("fpu", "c", "give --on m4f"),
        (KERNELS / "__init__.py", "c", "neither a header nor a plain Python table"),
        ("empty.py", "c", "is empty"),
        ("broken.h", "c", "cannot compile the header"),
        ("broken.h", "cpython", "is a C header: add --on c"),
        ("rp2040", "cpython", "give --on pico"),
    ],
)
def test_a_kernel_that_cannot_run_there(ctdo, tmp_path, monkeypatch, kernel, on, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.py").touch()
    (tmp_path / "broken.h").write_text(calls.header("full")[:9000])
    status, out, err = ctdo("replay", CAST, "--kernel", kernel, "--on", on)
    assert (status, out) == (2, "")
    assert cause in err


def test_no_compiler(ctdo, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    status, out, err = ctdo("verify", "--on", "c")
    assert (status, out) == (2, "")
    assert "needs a C compiler" in err
    monkeypatch.setenv("CC", "tcc -O")
    assert "CC is tcc" in ctdo("replay", CAST, "--on", "c")[2]
