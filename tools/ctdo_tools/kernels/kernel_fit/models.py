"""The shapes that a reduced kernel can take. Each gives its errors, and their slopes."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ctdo_tools.data.calibration.regression import Array, Regression, Term, monomials, next_terms
from ctdo_tools.kernels.kernel_fit import horner

Key = tuple[int, Term]  # which polynomial of the model, and which term
Coefficients = dict[Key, float]


@dataclass(frozen=True)
class Predictor:
    """A polynomial's input: `name` or its square root, less `centre`. Each costs an operation."""

    name: str
    centre: float = 0.0
    root: bool = False

    def of(self, values: Array) -> Array:
        """Return its values for those of `name`."""
        return (np.sqrt(values) if self.root else values) - self.centre

    def _text(self) -> str:
        text = f"sqrt({self.name})" if self.root else self.name
        sign = "-" if self.centre > 0 else "+"
        return f"{text} {sign} {abs(self.centre)!r}" if self.centre else text

    def lines(self) -> list[str]:
        """Return the statement that computes it in place, if one is needed."""
        return [f"{self.name} = {self._text()}"] if self.centre or self.root else []

    def __str__(self) -> str:
        return f"({self._text()})" if self.centre else self._text()


def _terms(keys: Collection[Key], part: int) -> list[Term]:
    return [term for which, term in keys if which == part]


def _value(at: Sequence[Array], coefficients: Coefficients, part: int) -> Array:
    terms = _terms(coefficients, part)
    return np.asarray(monomials(at, terms) @ [coefficients[part, term] for term in terms])


def _fitted(at: Sequence[Array], keys: Collection[Key], part: int, goal: Array) -> Coefficients:
    terms = _terms(keys, part)
    values = Regression(monomials(at, terms), goal).coefficients
    return {(part, term): float(value) for term, value in zip(terms, values, strict=True)}


class Model(ABC):
    """One or more polynomials that give a result, and the points on which they are fitted."""

    variables: Sequence[Sequence[Predictor]]  # of each polynomial
    degrees: Sequence[Term]
    first_terms: Sequence[Key]
    fixed: frozenset[Key] = frozenset()  # never refitted, nor dropped
    linear = True

    @abstractmethod
    def start(self, keys: Collection[Key]) -> Coefficients:
        """Return coefficients for these terms that are near the best."""

    @abstractmethod
    def linearise(self, coefficients: Coefficients, keys: Sequence[Key]) -> tuple[Array, Array]:
        """Return the error at each point, and its slope with respect to each of `keys`."""

    @abstractmethod
    def body(self, coefficients: Coefficients, literals: Mapping[Key, str]) -> list[str]:
        """Return the lines of the function that evaluates it."""

    def _allows(self, key: Key) -> bool:
        return True

    def candidates(self, keys: Collection[Key], gapless: bool) -> list[Key]:
        """Return terms to add. A set with no gaps gives the same fit however it is centred."""
        found = []
        for part, degrees in enumerate(self.degrees):
            for term in next_terms(_terms(keys, part), degrees):
                below = ((part, t) for t in itertools.product(*(range(n + 1) for n in term)))
                gaps = sum(key not in keys for key in below if self._allows(key)) - 1
                if self._allows((part, term)) and not (gapless and gaps):
                    found.append((part, term))
        return found

    def cost(self, keys: Collection[Key]) -> int:
        """Count the float operations, with a square root as two: it is a call as well."""
        parts = (frozenset(_terms(keys, part)) for part in range(len(self.variables)))
        distinct = {variable for variables in self.variables for variable in variables}
        preparing = sum(bool(v.centre) + 2 * v.root for v in distinct)
        return sum(horner.plan(terms)[0] for terms in parts) + preparing + len(self.variables) - 1

    def _statements(self, literals: Mapping[Key, str], part: int, ending: str) -> list[str]:
        of_part = {term: literals[part, term] for term in _terms(literals, part)}
        lines, last = horner.statements(of_part, [v.name for v in self.variables[part]])
        return [*lines, f"{ending} {last}"]


class Surface(Model):
    """A polynomial in salinity and temperature."""

    degrees = ((7, 8),)
    first_terms = ((0, (0, 0)),)

    def __init__(
        self, variables: Sequence[Predictor], points: Sequence[Array], goal: Array, weight: Array
    ) -> None:
        self.variables = [variables]
        self._at = [variable.of(p) for variable, p in zip(variables, points, strict=True)]
        self._goal, self._weight = goal, weight

    def start(self, keys: Collection[Key]) -> Coefficients:
        return _fitted(self._at, keys, 0, self._goal)

    def linearise(self, coefficients: Coefficients, keys: Sequence[Key]) -> tuple[Array, Array]:
        slopes = monomials(self._at, _terms(keys, 0)) * self._weight[:, None]
        return (_value(self._at, coefficients, 0) - self._goal) * self._weight, slopes

    def body(self, coefficients: Coefficients, literals: Mapping[Key, str]) -> list[str]:
        lines = [line for variable in self.variables[0] for line in variable.lines()]
        return lines + self._statements(literals, 0, "return")


class Salinity(Model):
    """Salinity as P(x, t, p), with x = c / D(t, p, c).

    That is PSS-78's shape, where x is Rt, and needs far fewer terms than one polynomial.
    """

    linear = False
    degrees = ((5, 4, 2), (9, 3, 2))
    first_terms = ((0, (0, 0, 0)), (0, (1, 0, 0)), (1, (0, 0, 0)), (1, (1, 0, 0)))
    fixed = frozenset(first_terms[:1])  # the scale of x is free, so one term must set it

    def __init__(
        self, x: Predictor, t: Predictor, points: Sequence[Array], goal: Array, divisor: Array
    ) -> None:
        """Fit on `points`, which is t, p and c. `divisor` is PSS-78's D, to start from."""
        self.variables = [(t, Predictor("p"), Predictor("c")), (x, t, Predictor("p"))]
        self._x, self._goal, self._divisor = x, goal, divisor
        t_c, p_dbar, self._c = points
        self._at = [t.of(t_c), p_dbar, self._c]

    def _allows(self, key: Key) -> bool:
        part, term = key
        _, p_power, c_power = term
        return bool(part or p_power or not c_power)  # c enters D only through pressure

    def start(self, keys: Collection[Key]) -> Coefficients:
        inner, constant = _fitted(self._at, keys, 0, self._divisor), self.first_terms[0]
        exact = round(inner[constant] * 4) / 4  # at any precision
        inner = {key: value * exact / inner[constant] for key, value in inner.items()}
        inner[constant] = exact
        outer = (self._x.of(self._ratio(inner)), *self._at[:2])
        return inner | _fitted(outer, keys, 1, self._goal)

    def _ratio(self, coefficients: Coefficients) -> Array:
        return np.abs(self._c / _value(self._at, coefficients, 0))

    def linearise(self, coefficients: Coefficients, keys: Sequence[Key]) -> tuple[Array, Array]:
        ratio = self._ratio(coefficients)
        outer = (self._x.of(ratio), *self._at[:2])
        derivative = {
            (1, (i - 1, *j)): i * coefficients[1, (i, *j)]
            for i, *j in _terms(coefficients, 1)
            if i
        }
        slope = _value(outer, derivative, 1) * -(outer[0] + self._x.centre) * ratio / self._c
        slope /= 2 if self._x.root else 1
        slopes = np.empty((len(ratio), len(keys)))
        is_outer = np.array([part for part, _ in keys], bool)
        slopes[:, is_outer] = monomials(outer, _terms(keys, 1))
        slopes[:, ~is_outer] = monomials(self._at, _terms(keys, 0)) * slope[:, None]
        return _value(outer, coefficients, 1) - self._goal, slopes

    def body(self, coefficients: Coefficients, literals: Mapping[Key, str]) -> list[str]:
        ratio = self._ratio(coefficients)
        low, high = outwards(float(ratio.min()), float(ratio.max()))
        inside = self._x.lines() + self._statements(literals, 1, "return")
        return [
            *self.variables[1][1].lines(),
            *self._statements(literals, 0, "y ="),
            "x = c / y",
            f"if x >= {low!r} and x <= {high!r}:  # further out, the polynomial may turn back",
            *(f"    {line}" for line in inside),
            "return -1.0",
        ]


def outwards(low: float, high: float) -> tuple[float, float]:
    """Widen a span to ends of four digits."""
    unit = 10.0 ** (np.floor(np.log10(high)) - 3)
    ends = (np.floor(low / unit) * unit, np.ceil(high / unit) * unit)
    return float(f"{ends[0]:.6g}"), float(f"{ends[1]:.6g}")
