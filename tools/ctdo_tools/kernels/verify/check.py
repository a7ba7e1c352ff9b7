"""One line of the report, and the data files behind it."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources

from ctdo_tools.targets.base import Rows, Target

SETUP = """
from ctdo import compute, density, fofonoff_bryden, green_carritt, oxygen, salinity
from ctdo import scales, scor, solubility, unesco44
"""


@dataclass(frozen=True)
class Check:
    source: str
    function: str  # an expression, evaluated on the target after SETUP
    rows: Rows  # the arguments, then the expected value
    limit: float | None  # in double precision; None where the figure is only for information
    float32: float = 0.0  # what single precision may add to the limit
    rms_in_paper: str | None = None  # set for measurements, whose limit is on the rms


@dataclass(frozen=True)
class Outcome:
    worst: float
    rms: float
    limit: float | None
    verdict: str


def evaluate(check: Check, target: Target, fraction_bits: int) -> Outcome:
    """The target must have run SETUP."""
    got = target.map(check.function, [row[:-1] for row in check.rows])
    misses = [abs(value[0] - row[-1]) for value, row in zip(got, check.rows, strict=True)]
    misses = [math.inf if math.isnan(miss) else miss for miss in misses]
    worst, rms = max(misses), math.sqrt(sum(miss * miss for miss in misses) / len(misses))
    if check.limit is None:
        return Outcome(worst, rms, None, "info" if math.isfinite(worst) else "MISS")
    # 30-bit floats lose two bits and truncate, which together cost up to ten times as much.
    limit = check.limit + check.float32 * (fraction_bits <= 23) * (10 if fraction_bits < 23 else 1)
    judged = worst if check.rms_in_paper is None else rms
    return Outcome(worst, rms, limit, "ok" if judged <= limit else "MISS")


def data(name: str) -> Sequence[list[str]]:
    """A data file's rows, the header first."""
    text = (resources.files("ctdo_tools.kernels.verify") / "data" / f"{name}.csv").read_text(
        "utf-8"
    )
    return list(csv.reader(line for line in text.splitlines() if not line.startswith("#")))
