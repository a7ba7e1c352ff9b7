"""Which of the firmware's files a program can come to import."""

import ast
import builtins
import contextlib
from collections.abc import Iterable, Iterator
from typing import Any
from unittest import mock

from ctdo_tools.device.transport import mpy_compiler

# Outside their classes these only set things up, so `watching` sees what they import there.
_SET_UP = [f"ctdo.instrument.{name}" for name in ("pipeline", "settings", "_calibration", "_lag")]
_SET_UP += ["ctdo.instrument._deployment_settings"]
# Their classes are made once, when the config is checked, so it sees what those import too.
_MADE_AT_START = ("ctdo.instrument.loop", "ctdo.instrument._deployment")
# Other names that are worked out come from the settings, and `watching` sees those too.
_IMPORTS_BY_NAME = {"ctdo.solubility": ("ctdo._folded.",)}


@contextlib.contextmanager
def watching() -> Iterator[set[str]]:
    """The names of the modules that the block asks for, whether or not they are loaded already."""
    names: set[str] = set()
    real = builtins.__import__

    def noting(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        names.update([name, *(f"{name}.{each}" for each in fromlist or ())])
        return real(name, globals, locals, fromlist, level)

    with mock.patch.object(builtins, "__import__", noting):
        yield names


def _mentioned(node: ast.AST, skip_constructors: bool = False) -> Iterator[str]:
    """Whatever may be a module's name, however deep in a function."""
    match node:
        case ast.If(ast.Constant(False)):
            return
        case ast.FunctionDef("__init__") if skip_constructors:
            return
        case ast.Import(names):
            yield from (each.name for each in names)
        case ast.ImportFrom(module, names):
            yield from (str(module), *(f"{module}.{each.name}" for each in names))
        case ast.Attribute(ast.Name("ctdo"), name):  # the package loads these on first use
            yield f"ctdo.{name}"
        case ast.Constant(str(text)):
            yield text
    for child in ast.iter_child_nodes(node):
        yield from _mentioned(child, skip_constructors)


def files(programs: Iterable[bytes], modules: Iterable[str]) -> set[str]:
    """The paths on a board of all that `programs` and `modules` can lead to."""
    sources = mpy_compiler.firmware_sources()
    paths = {mpy_compiler.module_name(path): path for path in sources}
    waiting = [*modules, *(name for text in programs for name in _mentioned(ast.parse(text)))]
    found = set()
    while waiting:
        name = waiting.pop()
        if name in paths and paths[name] not in found:
            found.add(paths[name])
            waiting += [name.rpartition(".")[0]]
            for node in ast.parse(sources[paths[name]].read_bytes()).body:
                if not (name in _SET_UP and isinstance(node, ast.FunctionDef)):
                    waiting += _mentioned(node, name in _MADE_AT_START)
            waiting += [each for each in paths if each.startswith(_IMPORTS_BY_NAME.get(name, ()))]
    return found
