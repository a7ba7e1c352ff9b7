"""Lists what programs may rely on, a fact to a line, for release_samples.py to store."""

import argparse
import ast
import contextlib
import importlib
import inspect
import re
from pathlib import Path
from unittest import mock

import ctdo
from ctdo import flags
from ctdo.instrument import settings
from ctdo.sensors.base import Sensor
from ctdo_tools import cli

PACKAGE = Path(ctdo.__file__).parent
NEEDS = re.compile(r"(.*needs )(\d+)(\)?)")


def public(name):
    return not name.startswith("_")


def arguments(function):
    """Each by its place, name and default, which is all that a call depends on."""
    found = inspect.signature(function).parameters.values()
    single = [each for each in found if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    yield f"needs {sum(each.default is each.empty for each in single)}"
    for place, each in enumerate(found):
        if each.kind is each.VAR_KEYWORD:
            yield "**"
        elif each.name != "self":
            place = "keyword" if each.kind is each.KEYWORD_ONLY else place
            yield f"{place} {each.name}"
            if each.default is not each.empty:
                yield f"{place} {each.name}={each.default!r}"


def own_bases(kind):
    return [base for base in kind.__mro__ if base.__module__.partition(".")[0] == "ctdo"]


def attributes(kind):
    """Its methods, and what they set on an instance, inherited ones included."""
    names = set(dir(kind))
    for base in own_bases(kind):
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
        constructors = [vars(base).get("__init__") for base in own_bases(thing)]
        for depth, constructor in enumerate(filter(None, constructors)):
            for each in (found := list(arguments(constructor))):
                # What ** passes on to a base class can only be given by name.
                if not depth or not each.startswith(("needs ", "**")):
                    yield f"{name}({each.partition(' ')[2] if depth else each})"
            if "**" not in found:
                break
        for attribute in attributes(thing):
            method = getattr(thing, attribute, None)
            yield from described(f"{name}.{attribute}", method if callable(method) else None)
    elif inspect.isfunction(thing):
        yield from (f"{name}({each})" for each in arguments(thing))


def imported(name):
    """None for machine code, and for a module that needs a board."""
    if not name.endswith((".fpu", ".rp2040")):
        with contextlib.suppress(ImportError):
            return importlib.import_module(name)
    return None


def modules():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        parts = parts[:-1] if parts[-1] == "__init__" else parts
        if all(map(public, parts)):
            name, names = ".".join(parts), set(filter(public, defined(path)))
            names |= {"compute", "compute_from_salinity"} if name == "ctdo" else set()
            names |= {"Pipeline"} if parts[-1] == "loop" else set()
            yield name
            module = imported(name)
            for each in names:
                yield from described(f"{name}.{each}", module and getattr(module, each))


def flag_values():
    return (f"ctdo.flags.{name}={bit}" for name, bit in vars(flags).items() if name.isupper())


def outcome(config):
    """All that a config comes to, or why it is refused."""
    try:
        plain, hardware = settings.read(config)
    except (ValueError, TypeError) as error:
        return {"refused": str(error)}
    return plain | hardware


def config_defaults():
    """A setting's default is any value that has the same outcome as leaving it out."""
    # Deployment settings get their defaults only beside another, so one of these two must stay.
    base = {"SENSORS": [Sensor(("temperature",))], "ALIGN": False, "AUTOSTART": True}
    refusal = outcome({"MISSPELT": 1})["refused"]  # which lists the settings
    for name in set(re.findall(r"\b[A-Z][A-Z_0-9]+\b", refusal)) - {"MISSPELT"}:
        yield f"config {name}"
        others = {key: value for key, value in base.items() if key != name}
        left_out = outcome(others)
        for value in (left_out.get(name.lower()), None, ()):
            if outcome(others | {name: value}) == left_out:
                yield f"config {name}={value!r}"


def parser_for(*words):
    """The parser that `ctdo` builds for these words."""
    method = mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with method as parse, contextlib.suppress(SystemExit):
        cli.main(list(words))
    return parse.call_args.args[0]


def subcommands(parser):
    (action,) = (each for each in parser._actions if each.nargs == argparse.PARSER)
    return action.choices


def options(command, parser):
    actions = [each for each in parser._actions if each.dest != "help"]
    yield f"{command} needs {sum(each.required for each in actions)}"
    for place, action in enumerate(each for each in actions if not each.option_strings):
        yield f"{command} {place} {action.dest}"
    for action in actions:
        default = str(action.default) if isinstance(action.default, Path) else action.default
        for option in action.option_strings or [action.dest]:
            yield f"{command} {option}"
            yield f"{command} {option} takes {'no' if action.nargs == 0 else 'a'} value"
            yield from (f"{command} {option} {each}" for each in action.choices or ())
            if not action.required:
                yield f"{command} {option}={default!r}"


def commands():
    yield from options("ctdo", top := parser_for())
    for name in subcommands(top):
        yield from options(f"ctdo {name}", subcommands(parser_for(name))[name])


def lines():
    return {*modules(), *flag_values(), *config_defaults(), *commands()}


def missing(released):
    """Those of a release's lines that no longer hold. To need fewer arguments breaks nothing."""
    today = lines()

    def holds(line):
        if found := NEEDS.fullmatch(line):
            return any(f"{found[1]}{n}{found[3]}" in today for n in range(int(found[2]) + 1))
        return line in today

    return [line for line in released if not holds(line)]
