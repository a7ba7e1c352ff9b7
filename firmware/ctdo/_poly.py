"""Polynomials, lowest power first, for equations that are not on a hot path."""

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence


def poly(x: float, row: "Sequence[float]") -> float:
    """Return the sum over k of row[k] * x**k, by Horner's rule."""
    i = len(row) - 1
    total = row[i]
    while i:
        i -= 1
        total = total * x + row[i]
    return total


def poly2(x: float, y: float, rows: "Sequence[Sequence[float]]") -> float:
    """Return the sum over k of x**k * poly(y, rows[k])."""
    i = len(rows) - 1
    total = poly(y, rows[i])
    while i:
        i -= 1
        total = total * x + poly(y, rows[i])
    return total
