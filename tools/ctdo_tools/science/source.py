"""Numbers and polynomials as Python source that is cheap on MicroPython."""

from collections.abc import Sequence
from fractions import Fraction

_WIDTH = 95  # inside a function, within the project's 99 columns
_DIGITS = 13


def literal(value: Fraction | float) -> str:
    return repr(float(f"{float(value):.{_DIGITS}g}")).replace("e+", "e")


def plus(value: Fraction | float) -> str:
    return f"{'-' if value < 0 else '+'} {literal(abs(float(value)))}"


def horner(target: str, x: str, row: Sequence[Fraction]) -> list[str]:
    """Statements that set `target`. Nesting to the left keeps the frame off the heap."""
    lines = []
    text = x if row[-1] == 1 else f"{literal(row[-1])} * {x}"
    text += f" {plus(row[-2])}" if row[-2] else ""
    for value in reversed(row[:-2]):
        step = f" * {x} {plus(value)}"
        if len(f"{target} = ({text}){step}") > _WIDTH:
            lines.append(f"{target} = {text}")
            text = target + step
        else:
            text = f"({text}){step}" if " + " in text or " - " in text else text + step
    return [*lines, f"{target} = {text}"]
