"""Lists what programs may rely on. Run it at a release, and keep its output in formats/."""

import argparse
import ast
import importlib
import inspect
from pathlib import Path

import ctdo
from ctdo_tools import cli

PACKAGE = Path(ctdo.__file__).parent
COMMANDS = "replay verify solubility tables fit flash monitor fetch demo"


def public(name):
    return not name.startswith("_")


def arguments(function):
    """Each by its place, name and default, which is all that a call depends on."""
    code = function.__code__
    yield f"needs {code.co_argcount - len(function.__defaults__ or ())}"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            yield "**"
        elif each.name != "self":
            yield f"{place} {each.name}"
            if each.default is not each.empty:
                yield f"{place} {each.name}={each.default!r}"


def attributes(kind):
    """Its methods, and what they set on an instance, inherited ones included."""
    names = set(dir(kind))
    for base in kind.__mro__[:-1]:
        for node in ast.walk(ast.parse(inspect.getsource(base))):
            match node:
                case ast.Attribute(ast.Name("self"), name, ast.Store()):
                    names.add(name)
    return filter(public, names)


def defined(path):
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        match node:
            case ast.FunctionDef(name) | ast.ClassDef(name) | ast.AnnAssign(ast.Name(name)):
                yield name
            case ast.Assign(targets):
                yield from (n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name))
            case ast.ImportFrom(_, names):
                yield from (each.name for each in names if each.asname == each.name)


def described(name, thing):
    yield name
    if inspect.isclass(thing):
        constructors = [vars(base).get("__init__") for base in thing.__mro__[:-1]]
        for depth, constructor in enumerate(filter(None, constructors)):
            for each in (found := list(arguments(constructor))):
                # What ** passes on to a base class can only be given by name.
                if not depth or each[0].isdigit():
                    yield f"{name}({each.partition(' ')[2] if depth else each})"
            if "**" not in found:
                break
        for attribute in attributes(thing):
            method = getattr(thing, attribute, None)
            yield from described(f"{name}.{attribute}", method if callable(method) else None)
    elif inspect.isfunction(thing):
        yield from (f"{name}({each})" for each in arguments(thing))


def lines():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        parts = parts[:-1] if parts[-1] == "__init__" else parts
        if all(map(public, parts)):
            name, names = ".".join(parts), set(filter(public, defined(path)))
            names |= {"compute", "compute_from_salinity"} if name == "ctdo" else set()
            names |= {"Pipeline"} if parts[-1] == "loop" else set()
            # Machine code, or a module that needs a board.
            module = None if parts[-1] in ("fpu", "rp2040") else importlib.import_module(name)
            for each in names:
                yield from described(f"{name}.{each}", module and getattr(module, each))
    settings = importlib.import_module("ctdo.instrument.settings")
    yield from (f"config {name.upper()}={value!r}" for name, value in settings._DEFAULTS.items())
    for command in COMMANDS.split():
        (commands,) = (a for a in cli._parser(command)._actions if a.dest == "command")
        for action in commands.choices[command]._actions:
            if not isinstance(action, argparse._HelpAction):
                for option in action.option_strings or [action.dest]:
                    yield f"ctdo {command} {option}"
                    yield from (f"ctdo {command} {option} {each}" for each in action.choices or ())


if __name__ == "__main__":
    print(*sorted(set(lines())), sep="\n")
