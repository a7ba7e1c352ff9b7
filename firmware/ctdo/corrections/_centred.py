"""A polynomial in two variables whose printed terms cancel, re-expanded where they do not.

A board has no double precision to do that in, so it is done in integers, once.
"""

from math import frexp

from ctdo import _check
from ctdo._poly import poly2

if False:  # for type checkers; the compiler drops it
    from collections.abc import Iterable

_ONE = 10**24


def _fixed(field: str, value: "float | str") -> int:
    """Return value x 1e24, as an integer. Text keeps digits that a board's float would lose."""
    if isinstance(value, str):
        try:
            digits, _, power = value.strip().lower().partition("e")
            whole, _, fraction = digits.partition(".")
            shift = int(power or "0") - len(fraction) + 24
            if 0 <= shift < 32:
                return int(int(whole + fraction) * 10**shift)
        except ValueError:
            pass
        raise _check.refuse(field, value, "a number")
    mantissa, exponent = frexp(_check.number(field, value, -1e7, 1e7))
    return int(mantissa * float(1 << 27) * float(1 << 26)) * _ONE >> 53 - exponent


def _shift(row: "list[int]", centre: int) -> "list[int]":
    """Re-expand a polynomial's coefficients about `centre`, in place."""
    for start in range(len(row) - 1):
        for i in range(len(row) - 2, start - 1, -1):
            row[i] += centre * row[i + 1]
    return row


class Centred:
    """Evaluates a polynomial in x and y that is re-expanded about (x0, y0)."""

    def __init__(
        self, field: str, terms: "Iterable[tuple[float | str, int, int]]", x0: int, y0: int
    ) -> None:
        """Expand `terms`. Each is (coefficient, power of x, power of y), with powers up to 7."""
        grid = [[0] * 8 for _ in range(8)]
        for value, i, j in terms:
            grid[j][i] += _fixed(field, value)
        columns = [_shift(column, x0) for column in grid]
        self._x0, self._y0 = float(x0), float(y0)
        self._rows = []
        for i in range(8):
            row = _shift([column[i] for column in columns], y0)
            while len(row) > 1 and not row[-1]:
                row.pop()
            self._rows.append([value / _ONE for value in row])
        while len(self._rows) > 1 and self._rows[-1] == [0.0]:
            self._rows.pop()

    def at(self, x: float, y: float) -> float:
        """Return its value at (x, y)."""
        return poly2(x - self._x0, y - self._y0, self._rows)

    def near(self, dx: float, dy: float) -> float:
        """Return its value this far from the centre."""
        return poly2(dx, dy, self._rows)
