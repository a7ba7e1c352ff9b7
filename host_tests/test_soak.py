"""Months of samples with injected faults, on float32 MicroPython. `make soak` runs a million."""

import os

import pytest

from ctdo_tools.targets.desktop import Desktop
from support import program

SAMPLES = int(os.environ.get("CTDO_SOAK_SAMPLES", 4000))


@pytest.mark.parametrize("kind", ["oceanographic", "low_cost"])
def test_no_exception_and_no_heap_growth(need, tmp_path, kind):
    need("float32")
    with Desktop(heap="400K") as micropython:
        call = f"soak.run({kind!r}, {SAMPLES}, {str(tmp_path)!r})"
        count, good, errors, faults, log_problem, heap = program(micropython, call)
    print(f"\n{kind}: {count} records, {good} unflagged, {faults} faults; heap by tenths {heap}")
    assert count >= SAMPLES and errors == 0 and log_problem == ""
    assert faults > SAMPLES / 100 and 0.7 * count < good < 0.95 * count
    assert max(heap[5:]) <= max(heap[:5]) + 256
    logged = sum(
        line.startswith(b"$PCTDO") for path in tmp_path.iterdir() for line in path.open("rb")
    )
    assert logged == count
