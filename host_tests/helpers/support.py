"""Paths and helpers that the tests share."""

import ast
import csv
import io
import itertools
import math
from pathlib import Path

import pytest

from ctdo_tools.data.logs import sentences

ROOT = Path(__file__).parents[2]
EVERYWHERE = ("cpython", "float32", "m0", "m4f", "pico", "float30")
NAN, INF = math.nan, math.inf
AWKWARD = (NAN, INF, -INF, 0.0, -0.0, -1.0, 1e38, -1e38, 1e-38, -273.15, 298.15, -46.717183)


def program(target, call):
    """Return the value that a function of helpers/micropython prints, as for "fuzz.run(9)"."""
    path = f"import sys\nsys.path.append({str(ROOT / 'host_tests/helpers/micropython')!r})"
    output = target.run(f"{path}\nimport {call.partition('.')[0]}\n{call}")
    return ast.literal_eval(output.splitlines()[-1])  # the collector may report abandoned files


def parsed(lines, kind):
    found = (sentences.parse(line.decode()) for line in lines)
    return [each for each in found if isinstance(each, kind)]


def records(lines):
    samples = parsed(lines, sentences.Record)
    return [each.values | {"flags": int(each.values["flags"])} for each in samples]


def dated(lines):
    """The records, each with its `unix_ms` by the last time sentence of its run, or None."""
    found, utc = [], None
    for each in parsed(lines, sentences.Record | sentences.Utc):
        if isinstance(each, sentences.Utc):
            utc = each
        else:
            record = each.values | {name: int(each.values[name]) for name in ("time_ms", "flags")}
            found.append(record | {"unix_ms": utc and utc.unix_ms(record["time_ms"])})
    return found


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def shared(name):
    """Other people's data, which is not distributed with the project."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip("needs the reference data in ../shared")
    return path


def vectors(name):
    """A vector file's rows as dicts, and its coefficients by name."""
    lines = shared(f"reference/vectors/{name}.csv").read_text().splitlines()
    pairs = (line[7:].strip().split("=") for line in lines if line.startswith("# coef:"))
    coefficients = {key: [float(v) for v in values.split()] for key, values in pairs}
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    numbers = [{k: v if v.isalpha() else float(v) for k, v in row.items()} for row in rows]
    assert numbers
    return numbers, coefficients


def awkward_rows(good):
    """`good` with every awkward float in every pair of its places."""
    rows = [list(good)]
    for places in itertools.combinations(range(len(good)), min(2, len(good))):
        for values in itertools.product(*((*AWKWARD, good[i]) for i in places)):
            row = list(good)
            for place, value in zip(places, values, strict=True):
                row[place] = value
            rows.append(row)
    return rows


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
