"""Least squares over polynomial terms, and what adding or dropping a term would do."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Term = tuple[int, ...]  # the power of each variable


def monomials(variables: Sequence[Array], terms: Sequence[Term]) -> Array:
    """Evaluate the terms, with a row for each point and a column for each term."""
    columns = np.ones((len(terms), len(variables[0])))
    for column, term in zip(columns, terms, strict=True):
        for variable, power in zip(variables, term, strict=True):
            for _ in range(power):
                column *= variable
    return columns.T


def next_terms(terms: Iterable[Term], limits: Sequence[int]) -> list[Term]:
    """Return the terms that are one power above one of `terms`."""
    have = set(terms)
    raised = {
        (*term[:at], term[at] + 1, *term[at + 1 :])
        for term in have
        for at, limit in enumerate(limits)
        if term[at] < limit
    }
    return sorted(raised - have, key=lambda term: (sum(term), term))


class Regression:
    """A least-squares fit, by QR with scaled columns.

    The normal equations would square the condition number.
    """

    def __init__(self, columns: Array, values: Array) -> None:
        scale = np.linalg.norm(columns, axis=0)
        self.basis, triangle = np.linalg.qr(columns / scale)
        # From coordinates in the orthonormal basis to coefficients.
        self.from_basis: Array = np.linalg.inv(triangle) / scale[:, None]
        coordinates = self.basis.T @ values
        self.coefficients: Array = self.from_basis @ coordinates
        self.residuals: Array = values - self.basis @ coordinates
        self.sum_of_squares = float(self.residuals @ self.residuals)

    def variance_factors(self, columns: Array) -> Array:
        """Return the estimate's variance at each row, over that of one measurement."""
        return np.asarray(np.square(columns @ self.from_basis).sum(axis=1))

    def losses(self) -> Array:
        """Return how much the sum of squares would grow without each term."""
        return self.coefficients**2 / self.variance_factors(np.eye(len(self.coefficients)))

    def gains(self, candidates: Array) -> Array:
        """Return how much the sum of squares would shrink with each candidate column."""
        new = candidates - self.basis @ (self.basis.T @ candidates)
        size = np.square(new).sum(axis=0)
        adds_something = size > 1e-20 * np.square(candidates).sum(axis=0)
        return np.where(adds_something, (self.residuals @ new) ** 2 / np.maximum(size, 1e-300), 0)
