"""From a request to the cheapest reduced kernel found that is measured to meet it."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np

from ctdo_tools.common.console import progress
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.calibration.regression import Array
from ctdo_tools.kernels.codegen import kernel
from ctdo_tools.kernels.kernel_fit import arithmetic, reference, search
from ctdo_tools.kernels.kernel_fit.fitted_kernel import FittedKernel, errors_text
from ctdo_tools.kernels.kernel_fit.measure import Gauge
from ctdo_tools.kernels.kernel_fit.models import Model, Predictor, Salinity, Surface, outwards
from ctdo_tools.kernels.kernel_fit.request import Request, Span
from ctdo_tools.kernels.kernel_fit.search import Solution

Families = list[list[Model]]  # those of a family differ only in their centring

# The most that a unit of salinity moves sigma-t, and the saturation in per cent.
_PER_SALINITY = (1.0, 0.83, 0.73)
_FIRST_AIM = 0.97  # of the budget: the rest is for rounding, and for what lies between the nodes
_ATTEMPTS = 3
_ROUNDED = 4  # fits, at most, are rounded in the search for one that still meets its limit
_STAGES = ("salinity", "density", "saturation")
_FLOOR = {"float32": 6e-8, "float30": 3e-7, "16": 1e-6}  # of a value: finer fits drown in rounding


def _centred(variable: Predictor, values: Array) -> Predictor:
    middle = float(variable.of(values).min() + variable.of(values).max()) / 2
    unit = 2.0 ** (math.frexp(middle)[1] - 5)  # a short binary fraction is exact on any board
    return Predictor(variable.name, round(middle / unit) * unit, variable.root)


def _shapes(name: str, values: Array, t: Array) -> list[list[tuple[Predictor, Predictor]]]:
    """Return the predictors with and without a square root, centred every way, fullest first."""
    temperatures = (_centred(Predictor("t"), t), Predictor("t"))
    plain = (Predictor(name), Predictor(name, root=True))
    return [list(itertools.product((_centred(v, values), v), temperatures)) for v in plain]


def _families(spans: list[Span], fineness: int) -> tuple[list[Families], Span]:
    """Return the models of salinity, sigma-t and saturation, and the span of conductivity."""
    s, t, p = reference.nodes(spans, (16 * fineness + 1, 12 * fineness + 1, 6 * fineness + 1))
    c = reference.conductivity(s, t, p)
    goal, rt = reference.salinity(c, t, p), reference.ratio(c, t, p)
    stages: list[Families] = [
        [[Salinity(*v, (t, p, c), goal, c / rt) for v in each] for each in _shapes("x", rt, t)]
    ]
    s, t = reference.nodes(spans[:2], (24 * fineness + 1,) * 2)
    per_umol_l = 1 / reference.one_percent_umol_l(s, t)
    for aim in ((reference.sigma_t(s, t), np.ones(len(s))), (per_umol_l, 100 / per_umol_l)):
        stages.append([[Surface(v, (s, t), *aim) for v in each] for each in _shapes("s", s, t)])
    low, high = outwards(float(c.min()), float(c.max()))
    return stages, (max(low, reference.DRY_MS_CM), high)


def _rounding(solution: Solution, precision: str) -> float:
    """Estimate what a board's rounding adds, which is large where the terms cancel."""
    _, slopes = solution.model.linearise(solution.coefficients, list(solution.coefficients))
    sizes = np.abs(slopes * list(solution.coefficients.values())).sum(axis=1)
    return float(sizes.max()) * _FLOOR[precision]


def _cheapest(
    coarse: Families, fine: Families, limit: float, precision: str, tick: Callable[[], object]
) -> Solution:
    """Choose the terms on few points, and the coefficients on many."""
    found = []
    for models in coarse:
        found.append(search.grow(models[0], limit))
        tick()
    grown = [each for each in found if each.worst < 3 * limit]
    least = min((each.cost for each in grown), default=0)
    for first, models in zip(found.copy(), coarse, strict=True):
        for model in models if first in grown and first.cost <= least + 2 else ():
            fit = search.refit(model, model.start(first.coefficients))
            if model is models[0] or _rounding(fit, precision) < 0.2 * limit:
                found += search.prune(fit, limit)[-2:]  # the last may miss between the points
            tick()
    if not grown:  # the limit is out of reach, and only the nearest is of interest
        found = [min(found, key=lambda each: each.worst)]
    finer = dict(zip(sum(coarse, []), sum(fine, []), strict=True))
    round_one = functools.partial(arithmetic.to_precision, precision=precision)
    tried = []
    for each in sorted(found, key=lambda each: (each.cost, each.worst))[:_ROUNDED]:
        tried.append(search.rounded(finer[each.model], each.coefficients, round_one))
        tick()
        if tried[-1].worst <= limit:
            break
    return min(tried, key=lambda each: each.worst)


def published_errors(request: Request) -> str:
    """Return the text of the errors that rounding alone makes in the published equations."""
    c = reference.conductivity(*reference.nodes(list(request.spans()), (2, 2, 2)))
    gauge = Gauge(request, (float(c.min()), float(c.max())))
    return errors_text(request, gauge.worst(kernel.published()), gauge.count)


def design(request: Request) -> tuple[FittedKernel, str]:
    """Fit a reduced kernel. Return it, and the text of its measured errors."""
    budget, precision = request.budget, request.precision
    # An error in salinity spends the other two budgets as well, so it may have only half of each.
    allowed = min(
        budget[0], *(b / k / 2 for b, k in zip(budget[1:], _PER_SALINITY[1:], strict=True))
    )
    low, high = request.salinity
    spans = [(max(low - allowed, 0.0), high + allowed), request.temperature, request.pressure]
    (coarse, _), (fine, c_span) = _families(spans, 1), _families(spans, 2)
    gauge = Gauge(request, c_span)
    floors = [_FLOOR[precision] * size for size in (high, max(high, 5.0), 100.0)]
    aims, solutions = [_FIRST_AIM] * 3, dict[int, Solution]()
    reached = []
    with progress("fitting", unit=" shapes") as bar:
        for _ in range(_ATTEMPTS):
            for at in sorted({0, 1, 2} - set(solutions)):
                spent = min(_PER_SALINITY[at] * solutions[0].worst, budget[at] / 2) if at else 0
                bar.set_postfix_str(f"{_STAGES[at]}, {at + 1} of 3")
                limit = aims[at] * (budget[at] - spent if at else allowed)
                solutions[at] = _cheapest(
                    coarse[at], fine[at], max(limit, floors[at]), precision, bar.update
                )
            fitted = FittedKernel(request, c_span, (solutions[0], solutions[1], solutions[2]))
            worst = gauge.worst(kernel.reduced(fitted.source()))
            excess = [each.error / limit for each, limit in zip(worst, budget, strict=True)]
            if max(excess) <= 1:
                return fitted, errors_text(request, worst, gauge.count)
            reached.append((max(excess), [each.error for each in worst]))
            if any(
                e > 1 and limit < 4 * f for e, limit, f in zip(excess, budget, floors, strict=True)
            ):
                break  # rounding alone is most of that budget
            for at in (0,) if excess[0] > 1 else [at for at in (1, 2) if excess[at] > 1]:
                aims[at] *= max(0.98 / excess[at] ** 2, 0.3)
                del solutions[at]
    _, (salinity, density, saturation) = min(reached)
    raise UserError(
        f"that budget cannot be met. The best reached was {salinity:.3g} in salinity, "
        f"{density:.3g} kg/m³ and {saturation:.3g} % of the saturation: widen the budget or "
        "narrow the envelope"
    )
