"""Numbers and polynomials as Python source that is cheap on MicroPython."""

from collections.abc import Sequence
from fractions import Fraction

_DIGITS = 13


def literal(value: Fraction | float) -> str:
    """Format a number to 13 significant digits."""
    return repr(float(f"{float(value):.{_DIGITS}g}")).replace("e+", "e")


def plus(value: Fraction | float) -> str:
    """Format a number as a term of a sum, as in "- 1.5"."""
    return f"{'-' if value < 0 else '+'} {literal(abs(float(value)))}"


def nested(x: str, row: Sequence[Fraction]) -> str:
    """Format a polynomial. Nesting to the left needs little stack, so no frame on the heap."""
    text = x if row[-1] == 1 else f"{literal(row[-1])} * {x}"
    for power in reversed(range(len(row) - 1)):
        text = f"({text} {plus(row[power])})" if row[power] else text
        text += f" * {x}" if power else ""
    return text
