"""Run one check of `ctdo verify` on a target, and read the data files behind the checks."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ctdo_tools.targets.base import Rows, Target

SETUP = """
from ctdo import compute, density, fofonoff_bryden, green_carritt, oxygen, salinity
from ctdo import scales, scor, solubility, unesco44
"""


@dataclass(frozen=True)
class Check:
    """A function, the published values that it must give, and how closely."""

    source: str
    function: str  # an expression, evaluated on the target after SETUP
    rows: Rows  # the arguments, then the expected value
    limit: float | None  # in double precision; None where the figure is only for information
    float32: float = 0.0  # what single precision may add to the limit
    rms_in_paper: str | None = None  # set for measurements, whose limit is on the rms


@dataclass(frozen=True)
class Outcome:
    """A check's errors on one target, and its verdict: "ok", "MISS" or "info"."""

    worst: float
    rms: float
    limit: float | None
    verdict: str


def evaluate(check: Check, target: Target, fraction_bits: int) -> Outcome:
    """Run a check on a target, which must have run SETUP."""
    got = target.map(check.function, [row[:-1] for row in check.rows])
    misses = [abs(value[0] - row[-1]) for value, row in zip(got, check.rows, strict=True)]
    misses = [math.inf if math.isnan(miss) else miss for miss in misses]
    worst, rms = max(misses), math.sqrt(sum(miss * miss for miss in misses) / len(misses))
    if check.limit is None:
        return Outcome(worst, rms, None, "info" if math.isfinite(worst) else "MISS")
    limit = check.limit
    if fraction_bits <= 23:
        # 30-bit floats lose two bits and truncate, which together cost up to ten times as much.
        limit += check.float32 * (10 if fraction_bits < 23 else 1)
    judged = worst if check.rms_in_paper is None else rms
    return Outcome(worst, rms, limit, "ok" if judged <= limit else "MISS")


def data(name: str) -> Sequence[list[str]]:
    """Return a data file's rows, the header first."""
    text = (Path(__file__).with_name("data") / f"{name}.csv").read_text("utf-8")
    return list(csv.reader(line for line in text.splitlines() if not line.startswith("#")))
