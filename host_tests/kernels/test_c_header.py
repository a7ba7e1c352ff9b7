"""`ctdo tables --language c`, and what compilers make of its headers."""

import re
import subprocess

import numpy as np
import pytest
from pytest import approx

from ctdo_tools.kernels.codegen import c
from ctdo_tools.kernels.codegen.c_syntax import literal
from ctdo_tools.targets.emulators.debian import ARDUINO
from helpers.support import ROOT

COMPILERS = {
    "c": ["gcc"],
    "m0": ["arm-none-eabi-gcc", "-mthumb", "-mcpu=cortex-m0"],
    "avr": ["avr-gcc", "-mmcu=atmega328p"],
}
WARNINGS = "-Wall -Wextra -Wdouble-promotion -Wpedantic -Wconversion -Wshadow -Wundef"
BOTH = '#include "ocean.h"\n#include "full.h"\n#include "ocean.h"\n'
USES_ALL = """
float f(const ctdo_optode *optode, float x) {
    return ctdo_compute(x, x, x, x).salinity + ctdo_full_compute(x, x, x, x).sigma_t
        + ctdo_compute_from_salinity(x, x, x, x).sigma_t + ctdo_optode_factor(optode, x, x, x, x);
}
"""
PRINTS = """
#include <stdio.h>
int main(void) {{
    printf("{}", {});
    return 0;
}}
"""


def table(name):
    return (ROOT / f"firmware/ctdo/kernels/{name}.py").read_text()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("headers")
    (made / "full.h").write_text(c.published("full"))
    (made / "ocean.h").write_text(c.reduced("ocean", table("ocean")))
    return made


def complaints(folder, text, *command):
    words = [*command, "-", "-c", "-o", "/dev/null"]
    ran = subprocess.run(words, input=text, cwd=folder, capture_output=True, text=True)
    assert ran.stderr or not ran.returncode
    return ran.stderr


def printed(folder, *units):
    """The numbers from a program of several translation units."""
    names = [f"unit{number}.c" for number in range(len(units))]
    for name, text in zip(names, units, strict=True):
        (folder / name).write_text(text)
    subprocess.run(["gcc", *names, "-lm", "-o", "program"], cwd=folder, check=True)
    return [float(word) for word in subprocess.check_output([folder / "program"]).split()]


@pytest.mark.parametrize("language", ["-xc -std=c99", "-xc++ -std=c++11"])
@pytest.mark.parametrize("name", COMPILERS)
def test_no_warning(need, folder, name, language):
    need(name)
    command = [*COMPILERS[name], *language.split(), *WARNINGS.split()]
    assert complaints(folder, BOTH, *command, "-O0") == ""  # with nothing used
    for level in ("-O0", "-Os" if name == "avr" else "-O2"):
        assert complaints(folder, BOTH + USES_ALL, *command, level) == ""


@pytest.mark.filterwarnings("error")
def test_no_warning_from_a_table_that_ignores_an_input(ctdo, need, tmp_path):
    need("c")
    envelope = ("--salinity", "35:35.01", "--temperature", "4:4.02", "--pressure", "0:1")
    assert ctdo("tables", *envelope, "--language", "c", "-o", tmp_path / "tank.h")[0] == 0
    assert "(void)" in (tmp_path / "tank.h").read_text()
    assert complaints(tmp_path, '#include "tank.h"', "gcc", "-xc", *WARNINGS.split()) == ""


def test_the_arduino_example_compiles_against_the_core(need, folder):
    need("arduino")
    sketch = (ROOT / "examples/arduino/saturation/saturation.ino").read_text()
    command = [*COMPILERS["avr"], "-xc++", "-std=gnu++11", "-Os", "-Wall", "-Wextra"]
    command += ["-DF_CPU=16000000L", f"-I{ARDUINO}/variants/standard"]
    command += [f"-I{ARDUINO}/cores/arduino", "-include", "Arduino.h"]
    assert complaints(folder, sketch, *command) == ""
    assert len(sketch.splitlines()) <= 10


def test_a_header_is_float_only_and_keeps_nothing(need, folder):
    need("m0")
    (folder / "all.c").write_text(BOTH + USES_ALL)
    subprocess.run([*COMPILERS["m0"], "-c", "all.c"], cwd=folder, check=True)
    listing = subprocess.check_output(["arm-none-eabi-nm", "all.o"], cwd=folder, text=True)
    symbols = [line.split()[-2:] for line in listing.splitlines()]
    assert {kind for kind, _ in symbols} == {"t", "T", "U"}  # code, and no data
    outside = {name for kind, name in symbols if kind == "U"}
    operations = {name for name in outside if re.fullmatch("__aeabi_f[a-z]+|mem(cpy|set)", name)}
    assert outside - operations == {"sqrtf", "expf", "logf"}
    text = (folder / "ocean.h").read_text()
    assert re.findall("#include.*", text) == ["#include <math.h>"]
    assert max(map(len, text.splitlines())) < 100


def test_two_headers_in_one_program(need, folder):
    """34.8618 is gsw's SP_from_C, which the table misses by more than the equations do."""
    need("c")
    sample = "(38, 10, 100, 250).salinity"
    other = f'#include "full.h"\nfloat other(void) {{ return ctdo_compute{sample}; }}'
    calls = [f"ctdo{name}_compute{sample}" for name in ("", "_ocean", "_full")]
    main = BOTH + "float other(void);" + PRINTS.format("%f " * 4, ", ".join([*calls, "other()"]))
    first, ocean, full, elsewhere = printed(folder, main, other)
    assert first == ocean != full == elsewhere
    assert full == approx(34.8618, abs=5e-5)
    assert ocean == approx(34.8618, abs=1e-3)


def test_headers_that_clash_do_not_compile(need, folder):
    need("c")
    (folder / "same_name.h").write_text(c.reduced("ocean", table("coastal")))
    older = re.sub(r"(CTDO_SHARED_ (!= )?0x)\w+", r"\g<1>1", (folder / "full.h").read_text())
    (folder / "older.h").write_text(older)
    for name, cause in (("same_name", "two kernels are called"), ("older", "two versions")):
        assert cause in complaints(folder, f'{BOTH}#include "{name}.h"', "gcc", "-xc")


@pytest.mark.parametrize("option", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
def test_fast_math_is_refused(need, folder, option):
    need("c")
    assert "without -ffast-math" in complaints(folder, BOTH, "gcc", "-xc", option)


@pytest.mark.parametrize(
    "stem, name",
    [('2 "sea"__é*\n#error', "2_sea_error"), ("море", "kernel"), ("ctdo_bay", "bay")],
)
def test_any_file_name_gives_an_identifier(need, tmp_path, stem, name):
    need("c")
    text = (
        f"{c.published(stem)}float f(void) {{ return ctdo_{name}_compute(1, 1, 1, 1).sigma_t; }}"
    )
    assert complaints(tmp_path, text, "gcc", "-xc++", "-Wall") == ""


def test_a_setting_that_is_left_out_or_misplaced_gives_nan(need, folder):
    """239.8 is 300 µmol/L by Argo's Scorr."""
    need("c")
    fit, depth, vapour = "CTDO_FIT_GARCIA_GORDON", "CTDO_DEPTH_AANDERAA", "CTDO_VAPOUR_TRUE"
    settings = [f"0, {fit}, {depth}, 0, {vapour}", "0", f"0, {fit}, {depth}"]
    settings += [f"0, {depth}, {fit}, 0, {vapour}", f"0, {fit}, {depth}, 0, 1"]
    settings += [f"{s}, {fit}, {depth}, {p}, {vapour}" for s, p in ((51, 0), ("NAN", 0), (0, -1))]
    calls = (f"300 * ctdo_optode_factor(&(ctdo_optode){{{s}}}, 35, 10, 0, NAN)" for s in settings)
    good, *bad = printed(folder, BOTH + PRINTS.format("%f " * len(settings), ", ".join(calls)))
    assert good == approx(239.8, abs=0.05)
    assert np.isnan(bad).all()
    assert len(bad) == 7


def test_a_literal_is_as_short_as_numpys_and_reads_back():
    values = np.random.default_rng(5).normal(size=300) * 10.0 ** np.linspace(-15, 15, 300)
    for value in (*values, 0.0, 1e10, 100.0, 1e-5):
        text = literal(float(value))
        assert re.fullmatch(r"-?\d+(\.\d+|(\.\d+)?e-?\d+)f", text)
        assert float(text[:-1]) == float(str(np.float32(value)))


@pytest.mark.parametrize(
    "name, words, cause",
    [
        ("ocean.h", "--preset ocean", "give --language c"),
        ("ocean.CPP", "--fpu", "give --language c"),
        ("ocean.py", "--preset ocean --language c", "end the name in .h"),
        ("ocean.h", "--language c --fpu", "leave out either"),
        ("ocean.h", "--language c --preset ocean --precision float30", "no 30-bit floats"),
        ("ocean.h", "--language c --full --preset ocean", "leave out --preset"),
        ("ocean.h", "--language c", "or else give --full"),
    ],
)
def test_a_contradiction_is_refused_before_any_fit(
    ctdo, monkeypatch, tmp_path, name, words, cause
):
    monkeypatch.delattr("ctdo_tools.kernels.kernel_fit.design.Gauge")
    (tmp_path / name).write_text("old")
    status, _, err = ctdo("tables", *words.split(), "-o", tmp_path / name)
    assert (status, (tmp_path / name).read_text()) == (2, "old")
    assert cause in err
