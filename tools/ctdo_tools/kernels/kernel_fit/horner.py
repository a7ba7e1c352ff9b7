"""A sparse polynomial in several variables as nested multiplications, and what they cost."""

import functools
import itertools
from collections.abc import Mapping, Sequence

from ctdo_tools.data.calibration.regression import Term

_WIDTH = 86  # leaves space for two indents and `return`


def _groups(terms: Sequence[Term], at: int) -> list[list[Term]]:
    """Group the terms by their power of variable `at`, highest first."""
    top = max(term[at] for term in terms)
    return [[term for term in terms if term[at] == power] for power in range(top, -1, -1)]


def _cost(terms: Sequence[Term], order: Sequence[int]) -> int:
    if not order or not terms:
        return 0
    groups = _groups(terms, order[0])
    additions = sum(map(bool, groups)) - 1
    return len(groups) - 1 + additions + sum(_cost(group, order[1:]) for group in groups)


@functools.lru_cache(maxsize=4096)
def plan(terms: frozenset[Term]) -> tuple[int, tuple[int, ...]]:
    """Return the fewest float operations, and the order of nesting that has them."""
    orders = itertools.permutations(range(len(next(iter(terms)))))
    return min((_cost(sorted(terms), order), order) for order in orders)


def _factor(text: str) -> str:
    """Put an expression in brackets if it is a sum."""
    depth = 0
    for at, letter in enumerate(text):
        depth += (letter == "(") - (letter == ")")
        if depth == 0 and text[at : at + 3] in (" + ", " - "):
            return f"({text})"
    return text


def _step(text: str, variable: str, addend: str) -> str:
    product, addend = f"{_factor(text)} * {variable}", _factor(addend)
    if not addend:
        return product
    return f"{product} - {addend[1:]}" if addend[0] == "-" else f"{product} + {addend}"


def _nested(
    literals: Mapping[Term, str], names: Sequence[str], order: Sequence[int], spare: str
) -> tuple[list[str], str]:
    """Return statements, then an expression. What is too long for a line goes in `spare[0]`."""
    if not order:
        return [], next(iter(literals.values()))
    lines: list[str] = []
    text = ""
    for group in _groups(list(literals), order[0]):
        inner_literals = {term: literals[term] for term in group}
        before, inner = _nested(inner_literals, names, order[1:], spare[1:]) if group else ([], "")
        if text and (before or len(_step(text, names[order[0]], inner)) > _WIDTH):
            lines.append(f"{spare[0]} = {text}")
            text = spare[0]
        if text and len(_step(text, names[order[0]], inner)) > _WIDTH:
            before, inner = [*before, f"{spare[1]} = {inner}"], spare[1]
        lines += before
        text = _step(text, names[order[0]], inner) if text else inner
    return lines, text


def statements(literals: Mapping[Term, str], names: Sequence[str]) -> tuple[list[str], str]:
    """Return the lines that prepare a polynomial, and the expression for its value."""
    _, order = plan(frozenset(literals))
    return _nested(literals, names, order, "yzx")
