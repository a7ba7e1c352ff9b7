"""Months of samples with injected faults, on float32 MicroPython. `make soak` runs a million,
and a mooring's year."""

import os

import pytest

from ctdo_tools.targets.emulators.desktop import Desktop
from helpers.support import csv_rows, program

SAMPLES = int(os.environ.get("CTDO_SOAK_SAMPLES", 4000))
DAYS = int(os.environ.get("CTDO_SOAK_DAYS", 5))


@pytest.mark.parametrize("kind", ["oceanographic", "low_cost"])
def test_no_exception_and_no_heap_growth(need, tmp_path, kind):
    need("float32")
    with Desktop(heap="400K") as micropython:
        call = f"soak.run({kind!r}, {SAMPLES}, {str(tmp_path)!r})"
        count, good, errors, faults, log_problem, heap = program(micropython, call)
    print(f"\n{kind}: {count} records, {good} unflagged, {faults} faults; heap by tenths {heap}")
    assert count >= SAMPLES
    assert errors == 0
    assert log_problem == ""
    assert faults > SAMPLES / 100
    assert 0.7 * count < good < 0.95 * count
    assert max(heap[5:]) <= max(heap[:5]) + 256
    logged = sum(
        line.startswith(b"$PCTDO") for path in tmp_path.iterdir() for line in path.open("rb")
    )
    assert logged == count


def test_a_mooring_keeps_its_dates_its_heap_and_a_small_log(need, ctdo, tmp_path):
    need("float32")
    with Desktop(heap="400K") as micropython:
        call = f"soak.mooring({DAYS}, {str(tmp_path)!r})"
        count, good, errors, worst_ms, undated, heap = program(micropython, call)
    size = sum(path.stat().st_size for path in tmp_path.glob("log/*"))
    status, out, _ = ctdo("replay", tmp_path / "log")
    print(f"\nmooring: {count} records, {good} unflagged, {undated} undated, dates within")
    print(f"{worst_ms} ms, {size / count:.1f} B a record; heap by tenths {heap}")
    assert count >= 96 * DAYS - DAYS // 30 - 2
    assert errors == 0
    assert worst_ms < 2000
    assert 0.9 * count < good < count
    assert undated < 0.01 * count
    assert size < 24 * count + 4000  # each start has copies of its header
    assert max(heap[5:]) <= max(heap[:5]) + 1024
    rows = csv_rows(out)
    assert (status, len(rows), sum(not row["utc"] for row in rows)) == (0, count, undated)
