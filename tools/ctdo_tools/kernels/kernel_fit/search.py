"""Choose a model's terms for the fewest operations within a limit, and round its coefficients."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from ctdo_tools.data.calibration.regression import Array, Regression
from ctdo_tools.kernels.kernel_fit.models import Coefficients, Key, Model

_MOST_TERMS = 40
_ROUNDS = 8
_REWEIGHTINGS = 60
_FEW_TERMS = 22  # a longer fit saves little, and searching it thoroughly takes minutes
_BEAM = 5
_SWAPS_TRIED = 8
_MINIMAX_GAIN = 0.35  # the most that minimax is hoped to take off least squares' worst error


@dataclass(frozen=True)
class Solution:
    """A model's coefficients, and their errors on its points."""

    model: Model
    coefficients: Coefficients
    worst: float
    sum_of_squares: float

    @property
    def cost(self) -> int:
        """Its float operations."""
        return self.model.cost(list(self.coefficients))


def _least_squares_step(slopes: Array, errors: Array) -> Array:
    with np.errstate(invalid="ignore"):  # a term with no effect gives NaN, and `refit` stays put
        return Regression(slopes, -errors).coefficients


def _minimax_step(slopes: Array, errors: Array) -> Array:
    """Solve a linear programme on the points that matter, adding those that it misses."""
    fit = Regression(slopes, -errors)
    scale = max(float(np.abs(fit.residuals).max()), 1e-300)
    basis, goal = fit.basis * math.sqrt(len(errors)), fit.residuals / scale
    count = basis.shape[1]
    step: Array = np.zeros(count)
    active = np.zeros(len(goal), dtype=bool)
    active[:: max(len(goal) // (3 * count), 1)] = True
    bound = 0.0
    for _ in range(12):
        misses = np.abs(basis @ step - goal)
        if misses.max() <= bound * 1.004:
            break
        over = np.flatnonzero(misses > bound)  # spread out, as the worst are all neighbours
        active[over[:: len(over) // (3 * count) + 1]] = active[misses.argmax()] = True
        rows, ones = basis[active], np.ones((int(active.sum()), 1))
        found = linprog(
            [0] * count + [1],
            np.block([[rows, -ones], [-rows, -ones]]),
            np.concatenate([goal[active], -goal[active]]),
            bounds=(-2, 2),
            options={"presolve": False},
        )
        if not found.success:
            break
        step, bound = found.x[:-1], found.x[-1]
    return fit.coefficients + fit.from_basis @ step * scale * math.sqrt(len(errors))


def refit(
    model: Model, coefficients: Coefficients, minimax: bool = False, hold: Collection[Key] = ()
) -> Solution:
    """Improve coefficients by Gauss-Newton, on the sum of squares or on the worst error."""
    keys = [key for key in coefficients if key not in model.fixed and key not in hold]
    step = _minimax_step if minimax else _least_squares_step
    errors, slopes = model.linearise(coefficients, keys)
    for _ in range((1 if model.linear else 3 if minimax else _ROUNDS) if keys else 0):
        size = np.linalg.norm(errors, np.inf if minimax else 2)
        change = step(slopes, errors)
        for share in (1, 0.5, 0.1, 0.01):
            moved = zip(keys, share * change, strict=True)
            trial = coefficients | {key: coefficients[key] + float(by) for key, by in moved}
            new_errors, new_slopes = model.linearise(trial, keys)
            new_size = np.linalg.norm(new_errors, np.inf if minimax else 2)
            # A long step bends off the linear model, and the next one corrects that.
            if new_size < size or (share == 1 and new_size < 30 * size and not model.linear):
                coefficients, errors, slopes = trial, new_errors, new_slopes
                break
        if abs(new_size - size) < 0.003 * size:
            break
    return Solution(model, coefficients, float(np.abs(errors).max()), float(errors @ errors))


def _regression(solution: Solution) -> tuple[list[Key], Regression]:
    keys = [key for key in solution.coefficients if key not in solution.model.fixed]
    errors, slopes = solution.model.linearise(solution.coefficients, keys)
    # The goal is the linearised model itself, so that `losses` is about the whole coefficient.
    return keys, Regression(slopes, slopes @ [solution.coefficients[key] for key in keys] - errors)


def _additions(solution: Solution, gapless: bool) -> list[Key]:
    """Return the terms that could be added, the best for its operations first."""
    model, keys = solution.model, list(solution.coefficients)
    candidates = model.candidates(keys, gapless)
    _, fit = _regression(solution)
    _, slopes = model.linearise(solution.coefficients, candidates)
    gains = fit.gains(slopes)
    extra = [max(model.cost([*keys, key]) - solution.cost, 1) for key in candidates]
    order = np.argsort(-gains / extra, kind="stable")
    return [candidates[at] for at in order if gains[at] > 0]


def _without(solution: Solution, limit: float) -> list[Solution]:
    """Return the least-squares fits with one term fewer that might still meet `limit`."""
    keys, fit = _regression(solution)
    points, found = len(fit.residuals), []
    for at, loss in enumerate(fit.losses()):
        its_part, _ = keys[at]
        is_last = sum(part == its_part for part, _ in solution.coefficients) <= 2
        if not is_last and math.sqrt((fit.sum_of_squares + loss) / points) < limit:
            # Start from the linear prediction: merely deleting a term is far from any optimum.
            covariance = fit.from_basis @ fit.from_basis[at]
            values = fit.coefficients - covariance * fit.coefficients[at] / covariance[at]
            start = solution.coefficients | dict(zip(keys, map(float, values), strict=True))
            del start[keys[at]]
            found.append(refit(solution.model, start))
    return sorted(found, key=lambda each: (each.cost, each.worst))


def _meets(solution: Solution, limit: float) -> bool:
    """Return whether these terms can be within `limit`, judged on the linearised model.

    Lawson's reweighting brackets the minimax error far sooner than a linear programme finds it:
    any weighted rms is a floor, and any worst error is a ceiling.
    """
    if not solution.worst * _MINIMAX_GAIN <= limit:
        return False
    _, fit = _regression(solution)
    errors, weights = fit.residuals, np.full(len(fit.residuals), 1 / len(fit.residuals))
    floor = 0.0
    for _ in range(_REWEIGHTINGS):
        if np.abs(errors).max() <= limit or floor > limit:
            break
        weights *= np.abs(errors)
        weights /= weights.sum()
        weighted = fit.basis.T * weights
        step, *_ = np.linalg.lstsq(weighted @ fit.basis, weighted @ errors, rcond=None)
        errors = errors - fit.basis @ step
        floor = math.sqrt(weights @ errors**2)
    else:
        return floor <= 0.985 * limit  # by now the floor is about that near the answer
    return floor <= limit


def _cheaper(solution: Solution, limit: float) -> Solution | None:
    """Drop a term; or add one in order to drop two, or a dearer one."""

    def dropping(start: Solution, depth: int) -> Solution | None:
        fewer = _without(start, limit)
        for each in [each for each in fewer if each.cost < solution.cost][:3]:
            if _meets(each, limit):
                return each
        for each in sorted(fewer, key=lambda each: each.worst)[: 2 * depth]:
            if set(each.coefficients) != set(solution.coefficients) and (
                found := dropping(each, 0)
            ):
                return found
        return None

    if found := dropping(solution, 0):
        return found
    swaps = _SWAPS_TRIED if len(solution.coefficients) <= _FEW_TERMS else 0
    for key in _additions(solution, gapless=False)[:swaps]:
        if found := dropping(refit(solution.model, solution.coefficients | {key: 0.0}), 1):
            return found
    return None


def grow(model: Model, limit: float) -> Solution:
    """Add terms by beam search. Return the first fit to meet `limit`, or else the best."""
    beam = [refit(model, model.start(model.first_terms))]
    best = beam[0]
    for _ in range(_MOST_TERMS):
        for each in beam[:3]:
            if _meets(each, limit):
                return each
        children = {
            frozenset([*parent.coefficients, key]): parent.coefficients | {key: 0.0}
            for parent in beam
            for key in _additions(parent, gapless=True)[:3]
        }
        width = _BEAM if len(beam[0].coefficients) <= _FEW_TERMS else 2
        fits = (refit(model, child) for child in children.values())
        if not (beam := sorted(fits, key=lambda each: each.sum_of_squares)[:width]):
            break
        best = min(best, beam[0], key=lambda each: each.worst)
    return best


def prune(solution: Solution, limit: float) -> list[Solution]:
    """Return ever cheaper fits within `limit`, starting with this one."""
    steps = [solution]
    while found := _cheaper(steps[-1], limit):
        steps.append(found)
    return steps


def rounded(model: Model, start: Coefficients, to_precision: Callable[[float], float]) -> Solution:
    """Round the coefficient whose last bit matters most, refit the rest around it, and go on."""
    solution = refit(model, start, True)
    done: set[Key] = set()
    while left := [key for key in solution.coefficients if key not in done]:
        values = np.array([solution.coefficients[key] for key in left])
        errors, slopes = model.linearise(solution.coefficients, left)
        key = left[int((np.abs(slopes).max(axis=0) * np.abs(values)).argmax())]
        done.add(key)
        coefficients = solution.coefficients | {key: to_precision(solution.coefficients[key])}
        solution = refit(model, coefficients, hold=coefficients)
        if solution.worst > 1.002 * np.abs(errors).max():
            solution = refit(model, coefficients, True, done)
    return solution
