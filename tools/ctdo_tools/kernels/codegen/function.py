"""A function as the front end hands it to the back ends. It has only these forms:

- floats: names, constants, + - * /, `a if test else b`, sqrt, exp, log, and calls by plain name
- tests: a comparison of two floats, and, or, not, `flags & bits`, and calls of one-line tests
- the one integer, which is always called `flags`, with `|`, constants and `if else`
- statements: assignment to one name, `if`, `return`, and `a, b, c, d, flags = call(...)`
"""

import ast
from dataclasses import dataclass
from typing import Literal

FLAGS = "flags"
ELEMENTARY = ("sqrt", "exp", "log")
Kind = Literal["float", "test", "result"]  # a result is four floats and the flags


@dataclass
class Function:
    """A compiled function, whose body has only the forms above."""

    name: str
    parameters: list[str]
    body: list[ast.stmt]
    kind: Kind
    origin: str = ""  # the Python function's qualified name


def names_in(body: list[ast.stmt]) -> set[str]:
    """Return every name that the statements use."""
    return {n.id for node in body for n in ast.walk(node) if isinstance(n, ast.Name)}


def assigned_in(body: list[ast.stmt]) -> list[str]:
    """Return the names that the statements assign, each once, in the same order every time."""
    nodes = ast.walk(ast.Module(body, []))
    targets = (node.targets[0] for node in nodes if isinstance(node, ast.Assign))
    names = (n.id for target in targets for n in ast.walk(target) if isinstance(n, ast.Name))
    return list(dict.fromkeys(names))
