"""Known reasons why results differ from the file's. Most are tried on a sample of the rows."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ctdo import air, scales, scor, solubility
from ctdo.corrections.compensation import Compensation
from ctdo.oxygen import solubility_umol_l
from ctdo.salinity import practical_salinity
from ctdo.unesco44 import potential_density
from ctdo_tools.data.analysis.recompute import Result
from ctdo_tools.data.analysis.statistics import Statistics
from ctdo_tools.data.analysis.suggest_options import suggest
from ctdo_tools.data.mapping.infer import implied_air_hpa
from ctdo_tools.data.recording import FileInputs, FileSettings, LogSettings, Recording, Row
from ctdo_tools.data.table.input_columns import median_difference

_PUBLISHED = ("full", "fpu", "rp2040")  # the kernels that are not reduced tables
_ROUNDING = {"salinity": 1e-4, "o2_sat_pct": 0.003, "o2_umol_kg": 0.001}  # nothing to explain
_COARSE = 0.003
_FITS_DIFFER_PCT = 1.0  # at most
_FITS_PART_C = 3.0  # over less than this, any steady offset looks like some fit
_DENSITIES = {"sigma_t": "sigma-t", "sigma_theta": "sigma-theta", "density_anomaly": "in situ"}


class _Pair(NamedTuple):
    row: Row
    result: Result
    in_file: float


_Method = Callable[[_Pair], float]  # how the file's value may have been computed


def _pairs(recording: Recording, stats: Statistics, name: str) -> list[_Pair]:
    if name not in recording.compared:
        return []
    at = list(recording.compared).index(name)
    return [
        _Pair(row, result, row.file_values[at])
        for row, result, differences in (*stats.unflagged_rows.items, *stats.flagged_rows.items)
        if differences and math.isfinite(differences[at])
    ]


def _miss(pairs: list[_Pair], method: _Method) -> float:
    return median_difference([*map(method, pairs)], [pair.in_file for pair in pairs])


def _of(value: Callable[[Result], float]) -> _Method:
    return lambda pair: value(pair.result)


def _computed(name: str) -> _Method:
    return _of(lambda result: getattr(result, name))


def _best(
    pairs: list[_Pair], name: str, methods: dict[str, _Method], share: float = 1 / 3
) -> list[str]:
    """Name the method for `name` that leaves under `share` of the difference, if there is one."""
    now = _miss(pairs, _computed(name))
    if not now > _ROUNDING.get(name, _COARSE):
        return []
    miss, reason = min((_miss(pairs, method), text) for text, method in methods.items())
    if not miss < now * share:
        return []
    return [f"{reason}; that way the median difference is {miss:.2g}, not {now:.2g}"]


def _salinity(recording: Recording, pairs: list[_Pair]) -> Iterator[str]:
    plain = "plain PSS-78 below 2: the file leaves out Hill's extension, as Sea-Bird and RBR do"
    fresh = [p for p in pairs if p.result.salinity < 2]
    fresh = [p for p in fresh if abs(p.result.salinity - p.in_file) > _ROUNDING["salinity"]]
    without_hill = _of(
        lambda r: practical_salinity(r.conductivity, r.temperature, r.pressure, hill=False)
    )
    yield from _best(fresh, "salinity", {plain: without_hill})
    scale: Callable[[float], float]
    if recording.mapping and recording.mapping.inputs.temperature.ipts68:
        yield "IPTS-68: the file's temperatures are on that scale, and were converted to ITS-90"
        scale, text = scales.t68_from_t90, "IPTS-68: the file's salinity takes them for ITS-90"
    else:
        scale = scales.t90_from_t68
        text = "IPTS-68: the file's salinity takes its temperatures to be on it (try --ipts68)"
    salty = [pair for pair in pairs if pair.result.salinity >= 2]
    rescaled = _of(lambda r: practical_salinity(r.conductivity, scale(r.temperature), r.pressure))
    found = _best(salty, "salinity", {text: rescaled})
    if not found and recording.mapping and salty:
        found = suggest(recording.mapping, [pair.row.cells for pair in salty], is_far=True)
    yield from found


def _by_the_optode(settings: FileSettings, pairs: list[_Pair]) -> list[str]:
    """Try the optode's method: its reading over the solubility at its setting, with no depth."""
    applied = settings.optode_applied or {}
    setting, name = applied.get("salinity_setting"), applied.get("fit", "garcia-gordon")
    if setting is None:
        return []
    compensation, fit = Compensation(**applied), solubility.Fit(name)

    def method(pair: _Pair) -> float:
        r, inputs = pair.result, pair.row.inputs
        s, t, p = r.salinity, r.temperature, r.pressure
        assert isinstance(inputs, FileInputs)
        t_optode = inputs.optode_temperature_c if math.isfinite(inputs.optode_temperature_c) else t
        reading = r.o2_sat_pct * solubility_umol_l(s, t) / compensation.factor(s, t, p, t_optode)
        return reading * air.air_factor(s, t, settings.air_hpa) / fit.solubility(setting, t_optode)

    text = f"the optode's own saturation is at salinity {setting:g} and no depth, by {name}"
    return _best(pairs, "o2_sat_pct", {text: method})


def _by_another_fit(pairs: list[_Pair]) -> list[str]:
    def under(name: str, unit: str) -> _Method:
        fit = solubility.Fit(name, unit)

        def saturation(r: Result) -> float:
            kg_per_l = 1 + r.sigma_t / 1e3 if unit.endswith("kg") else 1
            oxygen = r.o2_sat_pct * solubility_umol_l(r.salinity, r.temperature)
            return oxygen / fit.solubility(r.salinity, r.temperature) / kg_per_l

        return _of(saturation)

    temperatures = [pair.result.temperature for pair in pairs]
    is_sure = max(temperatures) - min(temperatures) > _FITS_PART_C
    text = (
        f"another solubility fit: the file's saturation {'follows' if is_sure else 'may follow'}"
    )
    methods = {f"{text} {name}": under(name, "umol/L") for name in solubility.FITS}
    methods[f"{text} Garcia and Gordon's per-kilogram fit"] = under("garcia-gordon", "umol/kg")
    return _best(pairs, "o2_sat_pct", methods, 1 / 5 if is_sure else 1 / 20)


def _by_another_meaning(pairs: list[_Pair]) -> list[str]:
    def at_depth(r: Result) -> float:
        return r.o2_sat_pct * scor.hydrostatic_factor(r.temperature, r.pressure)

    def if_fresh(r: Result) -> float:
        t = r.temperature
        return r.o2_sat_pct * solubility_umol_l(r.salinity, t) / solubility_umol_l(0.0, t)

    methods = {
        "the file's saturation is SCOR's, of partial pressure at depth": _of(at_depth),
        "the file's saturation is for fresh water: try --optode-salinity 0": _of(if_fresh),
    }
    return _best(pairs, "o2_sat_pct", methods, 1 / 10)


def _by_another_air(assumed_hpa: float, pairs: list[_Pair]) -> list[str]:
    ratios = [
        (r.salinity, r.temperature, r.o2_sat_pct / value) for _, r, value in pairs if value > 10
    ]
    hpa, (low, high) = implied_air_hpa(ratios, assumed_hpa), air.AIR_RANGE_HPA
    if not low < hpa < high or _miss(pairs, _computed("o2_sat_pct")) < _FITS_DIFFER_PCT:
        return []

    def saturation(r: Result) -> float:
        s, t = r.salinity, r.temperature
        return r.o2_sat_pct * air.air_factor(s, t, assumed_hpa) / air.air_factor(s, t, hpa)

    text = f"the file may assume other air or another salinity: --air-pressure {hpa:.0f} fits it"
    return _best(pairs, "o2_sat_pct", {text: _of(saturation)}, 1 / 10)


def _densities(recording: Recording, stats: Statistics) -> Iterator[str]:
    for name in filter(recording.compared.__contains__, _DENSITIES):
        text = f"the file's {recording.compared[name]!r} is"
        methods = {f"{text} {kind}": _computed(other) for other, kind in _DENSITIES.items()}
        yield from _best(_pairs(recording, stats, name), name, methods, 1 / 5)


def _per_kilogram(pairs: list[_Pair]) -> list[str]:
    def by_potential_density(r: Result) -> float:
        return (
            r.o2_umol_kg
            * (1000 + r.sigma_t)
            / potential_density(r.salinity, r.temperature, r.pressure)
        )

    text = "the file's oxygen per kilogram uses potential density, not 1000 + sigma-t"
    deep = [pair for pair in pairs if pair.result.pressure > 500]
    return _best(deep, "o2_umol_kg", {text: _of(by_potential_density)})


def reasons(recording: Recording, stats: Statistics, kernel: str) -> Iterator[str]:
    """Yield each reason that explains a difference from the file's values."""
    settings = recording.settings
    if recording.is_binned:
        yield "bin averaging: the file's values were derived before averaging, so go by the median"
    if kernel != "full":
        yield f"kernel {kernel} is a reduced table: the top of its file states its errors"
    if isinstance(settings, LogSettings):
        if stats.is_overridden:
            yield "the settings are not those that the board had"
        if settings.header.get("kernel") not in _PUBLISHED:
            yield "the board ran a reduced table"
        return
    rounded = [
        n for n, size in recording.resolution.items() if stats.differences[n].worst < 0.55 * size
    ]
    for name in rounded:
        if stats.differences[name].worst > _COARSE:
            yield f"rounding: {recording.compared[name]!r} agrees to its last digit"
    if not settings.from_salinity:
        pairs = [] if "salinity" in rounded else _pairs(recording, stats, "salinity")
        yield from _salinity(recording, pairs)
    yield from _densities(recording, stats)
    if "o2_sat_pct" not in rounded and (pairs := _pairs(recording, stats, "o2_sat_pct")):
        if settings.optode_applied:
            found = _by_the_optode(settings, pairs)
        else:
            found = _by_another_meaning(pairs) or _by_another_fit(pairs)
        yield from found or _by_another_air(settings.air_hpa, pairs)
    yield from _per_kilogram(_pairs(recording, stats, "o2_umol_kg"))
