"""The errors that a kernel states, and those that it is measured to have."""

import re
from pathlib import Path

import numpy as np

from ctdo import kernels
from helpers import accuracy

FOLDER = Path(kernels.__file__).parent


def stated(source):
    return [float(error) for error in re.findall(r"(\S+) +at \S+ mS/cm", source)]


def measured(target, source, spans, count):
    """Worst errors against gsw and seawater in salinity, sigma-t and per cent, and the flags."""
    rows = accuracy.samples(count, *spans, seed=4)
    got = np.array(target.map("compute", rows.tolist(), source))
    right = accuracy.reference(rows)
    errors = np.abs(got[:, :3] - right[:, :3]) * [1, 1, 100] / np.where([0, 0, 1], right[:, :3], 1)
    return errors.max(axis=0), got[right[:, 0] > 0.001, 4]
