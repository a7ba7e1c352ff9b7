"""Find the firmware files that a config needs, which are those that `--minimal` copies.

Two sources are combined. `watching` records what start-up really imports for this config, and
`files` adds whatever the source of those modules could import later.
"""

import ast
import builtins
import contextlib
from collections.abc import Iterable, Iterator
from typing import Any
from unittest import mock

from ctdo_tools.device.transport import mpy_compiler

# The top-level functions of these modules run only at start-up, where they import the features
# that a config uses. Skip them: `watching()` has already recorded their imports.
_SKIP_FUNCTIONS_OF = [
    f"ctdo.instrument.{name}"
    for name in (
        "_calibration",
        "_deployment",
        "_deployment_settings",
        "_lag",
        "pipeline",
        "settings",
    )
]
# Skip these modules' constructors, for the same reason.
_SKIP_CONSTRUCTORS_OF = ("ctdo.instrument.loop", "ctdo.instrument._deployment")
# For a module that works out names to import after start-up, how those names begin. Any other
# such name comes from the settings, and `watching()` records it.
_IMPORTS_BY_NAME = {"ctdo.solubility": ("ctdo._folded.",)}


@contextlib.contextmanager
def watching() -> Iterator[set[str]]:
    """Record the name of each module that the block imports, even if it is loaded already."""
    names: set[str] = set()
    real_import = builtins.__import__

    def recording_import(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        names.update([name, *(f"{name}.{each}" for each in fromlist or ())])
        return real_import(name, globals, locals, fromlist, level)

    with mock.patch.object(builtins, "__import__", recording_import):
        yield names


def _possible_imports(node: ast.AST, skip_constructors: bool = False) -> Iterator[str]:
    """Yield whatever may be a module's name in this code, however deep in a function."""
    match node:
        case ast.If(ast.Constant(False)):  # imports for type checkers
            return
        case ast.FunctionDef("__init__") if skip_constructors:
            return
        case ast.Import(names):
            yield from (each.name for each in names)
        case ast.ImportFrom(module, names):
            yield from (str(module), *(f"{module}.{each.name}" for each in names))
        case ast.Attribute(ast.Name("ctdo"), name):  # the package loads these on first use
            yield f"ctdo.{name}"
        case ast.Constant(str(text)):  # which may be given to __import__
            yield text
    for child in ast.iter_child_nodes(node):
        yield from _possible_imports(child, skip_constructors)


def files(programs: Iterable[bytes], modules: Iterable[str]) -> set[str]:
    """Return the board's path of each firmware file that `programs` and `modules` can import.

    `programs` is source code, such as main.py, and `modules` is what `watching` recorded.
    """
    sources = mpy_compiler.firmware_sources()
    paths = {mpy_compiler.module_name(path): path for path in sources}
    pending = list(modules)
    for text in programs:
        pending += _possible_imports(ast.parse(text))
    found = set()
    while pending:
        name = pending.pop()
        if name not in paths or paths[name] in found:
            continue
        found.add(paths[name])
        pending.append(name.rpartition(".")[0])  # its package
        for node in ast.parse(sources[paths[name]].read_bytes()).body:
            if not (name in _SKIP_FUNCTIONS_OF and isinstance(node, ast.FunctionDef)):
                pending += _possible_imports(node, name in _SKIP_CONSTRUCTORS_OF)
        pending += [each for each in paths if each.startswith(_IMPORTS_BY_NAME.get(name, ()))]
    return found
