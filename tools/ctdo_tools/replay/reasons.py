"""Known reasons for a difference. Those that can be are tried on a sample of the rows."""

import math
import statistics
from collections.abc import Callable, Iterator

from ctdo import scales, scor, solubility
from ctdo.oxygen import solubility_umol_l
from ctdo.salinity import practical_salinity
from ctdo.unesco44 import potential_density
from ctdo_tools.replay.source import Source
from ctdo_tools.replay.tally import PLACE, Result, Tally

_Pairs = list[tuple[Result, float]]  # our results, and the file's value
_ROUNDING = {"salinity": 1e-4, "o2_sat_pct": 0.003, "o2_umol_kg": 0.001}  # nothing to explain
_C, _T, _P = PLACE["c"], PLACE["t"], PLACE["p"]


def _pairs(source: Source, tally: Tally, name: str) -> _Pairs:
    if name not in source.compared:
        return []
    at = list(source.compared).index(name)
    points = (*tally.good.items, *tally.doubtful.items)
    compared = (p for p in points if p.differences and math.isfinite(p.differences[at]))
    return [(point.result, point.row.theirs[at]) for point in compared]


def _median_miss(pairs: _Pairs, value: Callable[[Result], float]) -> float:
    misses = (abs(value(result) - theirs) for result, theirs in pairs)
    return statistics.median(miss if miss == miss else math.inf for miss in misses)


def _best(pairs: _Pairs, name: str, others: dict[str, Callable[[Result], float]]) -> Iterator[str]:
    """The other way of computing `name` that explains most of the difference, if one does."""
    ours = _median_miss(pairs, lambda result: result[PLACE[name]]) if pairs else 0.0
    if ours > _ROUNDING[name]:
        miss, reason = min((_median_miss(pairs, value), text) for text, value in others.items())
        if miss < ours / 3:
            yield f"{reason}; that way the median difference is {miss:.2g}, not {ours:.2g}"


def _salinity(source: Source, pairs: _Pairs) -> Iterator[str]:
    plain = "plain PSS-78 below 2: the file leaves out Hill's extension, as Sea-Bird and RBR do"
    fresh = [pair for pair in pairs if pair[0][0] < 2]
    fresh = [pair for pair in fresh if abs(pair[0][0] - pair[1]) > _ROUNDING["salinity"]]
    yield from _best(
        fresh, "salinity", {plain: lambda r: practical_salinity(r[_C], r[_T], r[_P], hill=False)}
    )
    scale: Callable[[float], float]
    if "ipts68" in source.traits:
        yield "IPTS-68: the file's temperatures are on that scale, and were converted to ITS-90"
        scale, text = scales.t68_from_t90, "IPTS-68: the file's salinity takes them for ITS-90"
    else:
        scale = scales.t90_from_t68
        text = "IPTS-68: the file's salinity takes its temperatures to be on it (try --ipts68)"
    salt = [pair for pair in pairs if pair[0][0] >= 2]
    yield from _best(
        salt, "salinity", {text: lambda r: practical_salinity(r[_C], scale(r[_T]), r[_P])}
    )


def _saturation(pairs: _Pairs) -> Iterator[str]:
    def under(fit: solubility.Fit) -> Callable[[Result], float]:
        return lambda r: r[2] * solubility_umol_l(r[0], r[_T]) / fit.solubility(r[0], r[_T])

    def per_kg(r: Result) -> float:
        fit = solubility.Fit("garcia-gordon", "umol/kg")
        return (
            r[2] * solubility_umol_l(r[0], r[_T]) / fit.solubility(r[0], r[_T]) / (1 + r[1] / 1e3)
        )

    text = "another solubility fit: the file's saturation follows {}"
    others = {text.format(name): under(solubility.Fit(name)) for name in solubility.FITS}
    others[text.format("Garcia and Gordon's per-kilogram fit")] = per_kg
    others["the file's saturation is SCOR's, of partial pressure at depth"] = lambda r: (
        r[2] * scor.hydrostatic_factor(r[_T], r[_P])
    )
    yield from _best(pairs, "o2_sat_pct", others)


def find(source: Source, tally: Tally, kernel: str) -> Iterator[str]:
    traits = source.traits
    if "binned" in traits:
        yield "bin averaging: the file's values were derived before averaging, so go by the median"
    if kernel not in ("full", "fpu"):
        yield f"kernel {kernel} is a reduced table: the top of its file states its errors"
    if "log" in traits:
        if "recalibrated" in traits:
            yield "the settings are not those that the board had"
        if not traits & {"kernel full", "kernel fpu"}:
            yield "the board ran a reduced table"
        return
    if "from salinity" not in traits:
        yield from _salinity(source, _pairs(source, tally, "salinity"))
    pairs = _pairs(source, tally, "o2_sat_pct")
    yield from _saturation(pairs)
    if "sensor's saturation" in traits and pairs:
        yield "the optode's own saturation uses the combined solubility fit, and leaves out depth"
    potential = "the file's oxygen per kilogram uses potential density, not 1000 + sigma-t"
    yield from _best(
        [pair for pair in _pairs(source, tally, "o2_umol_kg") if pair[0][_P] > 500],
        "o2_umol_kg",
        {potential: lambda r: r[3] * (1000 + r[1]) / potential_density(r[0], r[_T], r[_P])},
    )
