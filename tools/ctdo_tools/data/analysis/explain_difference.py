"""Known reasons for a difference. Those that can be are tried on a sample of the rows."""

import math
from collections.abc import Callable, Iterator

from ctdo import air, scales, scor, solubility
from ctdo.corrections.compensation import Compensation
from ctdo.oxygen import solubility_umol_l
from ctdo.salinity import practical_salinity
from ctdo.unesco44 import potential_density
from ctdo_tools.data.analysis.statistics import PLACE, Point, Result, Statistics
from ctdo_tools.data.mapping.infer import implied_air_hpa
from ctdo_tools.data.recording import Recording
from ctdo_tools.data.table.input_columns import median_difference

_PUBLISHED = ("full", "fpu", "rp2040")  # the kernels that are not reduced tables
_Pairs = list[tuple[Point, float]]  # our row, and the file's value
_Way = Callable[[Point], float]
_ROUNDING = {"salinity": 1e-4, "o2_sat_pct": 0.003, "o2_umol_kg": 0.001}  # nothing to explain
_COARSE = 0.003
_C, _T, _P = PLACE["c"], PLACE["t"], PLACE["p"]
_SAMPLE = 200
_FITS_DIFFER_PCT = 1.0  # at most
_FITS_PART_C = 3.0  # over less than this, any steady offset looks like some fit
_DENSITIES = {"sigma_t": "sigma-t", "sigma_theta": "sigma-theta", "density_anomaly": "in situ"}


def _pairs(recording: Recording, stats: Statistics, name: str) -> _Pairs:
    if name not in recording.compared:
        return []
    at = list(recording.compared).index(name)
    points = (*stats.good.items, *stats.doubtful.items)
    compared = (p for p in points if p.differences and math.isfinite(p.differences[at]))
    return [(point, point.row.theirs[at]) for point in compared]


def _miss(pairs: _Pairs, way: _Way) -> float:
    return median_difference([way(point) for point, _ in pairs], [theirs for _, theirs in pairs])


def _of(value: Callable[[Result], float]) -> _Way:
    return lambda point: value(point.result)


def _ours(name: str) -> _Way:
    return _of(lambda result: result[PLACE[name]] - 1000.0 * (name == "density_anomaly"))


def _best(pairs: _Pairs, name: str, others: dict[str, _Way], share: float = 1 / 3) -> list[str]:
    """The other way of computing `name` that leaves under `share` of the difference, if any."""
    ours = _miss(pairs, _ours(name))
    if not ours > _ROUNDING.get(name, _COARSE):
        return []
    miss, reason = min((_miss(pairs, way), text) for text, way in others.items())
    told = f"{reason}; that way the median difference is {miss:.2g}, not {ours:.2g}"
    return [told] * (miss < ours * share)


def _salinity(recording: Recording, pairs: _Pairs) -> Iterator[str]:
    plain = "plain PSS-78 below 2: the file leaves out Hill's extension, as Sea-Bird and RBR do"
    fresh = [(point, theirs) for point, theirs in pairs if point.result[0] < 2]
    fresh = [
        (p, theirs) for p, theirs in fresh if abs(p.result[0] - theirs) > _ROUNDING["salinity"]
    ]
    without_hill = _of(lambda r: practical_salinity(r[_C], r[_T], r[_P], hill=False))
    yield from _best(fresh, "salinity", {plain: without_hill})
    scale: Callable[[float], float]
    if "ipts68" in recording.traits:
        yield "IPTS-68: the file's temperatures are on that scale, and were converted to ITS-90"
        scale, text = scales.t68_from_t90, "IPTS-68: the file's salinity takes them for ITS-90"
    else:
        scale = scales.t90_from_t68
        text = "IPTS-68: the file's salinity takes its temperatures to be on it (try --ipts68)"
    salt = [pair for pair in pairs if pair[0].result[0] >= 2]
    rescaled = _of(lambda r: practical_salinity(r[_C], scale(r[_T]), r[_P]))
    found = _best(salt, "salinity", {text: rescaled})
    if not found and recording.causes and salt:
        found = recording.causes(
            [point.row.cells for point, _ in salt[:: 1 + len(salt) // _SAMPLE]], True
        )
    yield from found


def _by_the_optode(recording: Recording, pairs: _Pairs) -> list[str]:
    """It divides its own reading by the solubility at its setting, and knows nothing of depth."""
    applied = recording.applied or {}
    setting, name = applied.get("salinity_setting"), applied.get("fit", "garcia-gordon")
    if setting is None:
        return []
    compensation, fit = Compensation(**applied), solubility.Fit(name)

    def way(point: Point) -> float:
        (s, _, percent, *_), t, p = point.result, point.result[_T], point.result[_P]
        t_optode = point.row.inputs[4] if math.isfinite(point.row.inputs[4]) else t
        reading = percent * solubility_umol_l(s, t) / compensation.factor(s, t, p, t_optode)
        return (
            reading * air.air_factor(s, t, recording.air_hpa) / fit.solubility(setting, t_optode)
        )

    text = f"the optode's own saturation is at salinity {setting:g} and no depth, by {name}"
    return _best(pairs, "o2_sat_pct", {text: way})


def _by_another_fit(pairs: _Pairs) -> list[str]:
    def under(name: str, unit: str) -> _Way:
        fit, per_kg = solubility.Fit(name, unit), unit.endswith("kg")
        return _of(
            lambda r: (
                r[2]
                * solubility_umol_l(r[0], r[_T])
                / fit.solubility(r[0], r[_T])
                / (1 + per_kg * r[1] / 1e3)
            )
        )

    temperatures = [point.result[_T] for point, _ in pairs]
    is_sure = max(temperatures) - min(temperatures) > _FITS_PART_C
    text = (
        f"another solubility fit: the file's saturation {'follows' if is_sure else 'may follow'}"
    )
    others = {f"{text} {name}": under(name, "umol/L") for name in solubility.FITS}
    others[f"{text} Garcia and Gordon's per-kilogram fit"] = under("garcia-gordon", "umol/kg")
    return _best(pairs, "o2_sat_pct", others, 1 / 5 if is_sure else 1 / 20)


def _by_another_meaning(pairs: _Pairs) -> list[str]:
    others = {
        "the file's saturation is SCOR's, of partial pressure at depth": _of(
            lambda r: r[2] * scor.hydrostatic_factor(r[_T], r[_P])
        ),
        "the file's saturation is for fresh water: try --optode-salinity 0": _of(
            lambda r: r[2] * solubility_umol_l(r[0], r[_T]) / solubility_umol_l(0.0, r[_T])
        ),
    }
    return _best(pairs, "o2_sat_pct", others, 1 / 10)


def _by_another_air(recording: Recording, pairs: _Pairs) -> list[str]:
    hpa = implied_air_hpa(
        [(p.result[0], p.result[_T], p.result[2] / theirs) for p, theirs in pairs if theirs > 10],
        recording.air_hpa,
    )
    if not air.AIR_RANGE_HPA[0] < hpa < air.AIR_RANGE_HPA[1]:
        return []
    if _miss(pairs, _ours("o2_sat_pct")) < _FITS_DIFFER_PCT:
        return []
    way = _of(
        lambda r: (
            r[2]
            * air.air_factor(r[0], r[_T], recording.air_hpa)
            / air.air_factor(r[0], r[_T], hpa)
        )
    )
    text = f"the file may assume other air or another salinity: --air-pressure {hpa:.0f} fits it"
    return _best(pairs, "o2_sat_pct", {text: way}, 1 / 10)


def _densities(recording: Recording, stats: Statistics) -> Iterator[str]:
    for name in _DENSITIES.keys() & recording.compared.keys():
        text = f"the file's {recording.compared[name]!r} is " + "{}"
        others = {text.replace("{}", kind): _ours(other) for other, kind in _DENSITIES.items()}
        yield from _best(_pairs(recording, stats, name), name, others, 1 / 5)


def find(recording: Recording, stats: Statistics, kernel: str) -> Iterator[str]:
    traits = recording.traits
    if "binned" in traits:
        yield "bin averaging: the file's values were derived before averaging, so go by the median"
    if kernel != "full":
        yield f"kernel {kernel} is a reduced table: the top of its file states its errors"
    if "log" in traits:
        if "recalibrated" in traits:
            yield "the settings are not those that the board had"
        if not traits & {f"kernel {name}" for name in _PUBLISHED}:
            yield "the board ran a reduced table"
        return
    rounded = {
        name
        for name, step in recording.steps.items()
        if stats.differences[name].worst < 0.55 * step
    }
    for name in recording.compared:
        if name in rounded and stats.differences[name].worst > _COARSE:
            yield f"rounding: {recording.compared[name]!r} agrees to its last digit"
    if "from salinity" not in traits:
        yield from _salinity(
            recording, [] if "salinity" in rounded else _pairs(recording, stats, "salinity")
        )
    yield from _densities(recording, stats)
    if "o2_sat_pct" not in rounded and (pairs := _pairs(recording, stats, "o2_sat_pct")):
        if recording.applied:
            found = _by_the_optode(recording, pairs)
        else:
            found = _by_another_meaning(pairs) or _by_another_fit(pairs)
        yield from found or _by_another_air(recording, pairs)
    potential = "the file's oxygen per kilogram uses potential density, not 1000 + sigma-t"
    yield from _best(
        [pair for pair in _pairs(recording, stats, "o2_umol_kg") if pair[0].result[_P] > 500],
        "o2_umol_kg",
        {potential: _of(lambda r: r[3] * (1000 + r[1]) / potential_density(r[0], r[_T], r[_P]))},
    )
