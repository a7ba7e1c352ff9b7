"""The checks that a C header can answer. It has only `compute` and the optode's compensation."""

from dataclasses import replace

from ctdo.constants import UMOL_PER_ML
from ctdo_tools.kernels.verify.check import Check

SETUP = f"""
from ctdo import compute, compute_from_salinity
from ctdo.corrections.compensation import Compensation

def ml_l(s, t):
    return 100.0 / compute_from_salinity(s, t, 0.0, {UMOL_PER_ML})[2]

salting = Compensation(depth=None, vapour=False).factor
"""
_SOLUBILITY = "solubility.Fit('garcia-gordon', 'mL/L').solubility"


def _covering(check: Check) -> list[Check]:
    if "compute(" in check.function:
        return [check]
    if check.function == "density.density":
        surface = [(s, t, density - 1000) for s, t, p, density in check.rows if p == 0]
        sigma_t = "lambda s, t: compute_from_salinity(s, t, 0.0, 0.0)[1]"
        return [replace(check, source=f"{check.source} at 0 dbar", function=sigma_t, rows=surface)]
    if check.function == _SOLUBILITY:
        salted = "lambda s, t: ml_l(0.0, t) * salting(s, t, 0.0)"
        return [
            replace(check, function="ml_l"),
            replace(check, source=f"{check.source}, by compensation", function=salted),
        ]
    return []


def covered(checks: list[Check]) -> tuple[list[Check], str]:
    """Return the checks put in terms of the header's functions, and a sentence on the others."""
    found = [_covering(check) for check in checks]
    return sum(found, []), (
        f"These rows come from {len(checks) - found.count([])} checks. {found.count([])} of the "
        f"{len(checks)} checks were not run, because their equations are\n"
        "not in the C header. Run `ctdo verify` without --on c for those."
    )
