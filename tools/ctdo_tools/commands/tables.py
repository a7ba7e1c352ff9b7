"""`ctdo tables`: generate a kernel, reduced or in full, as Python, machine code or C."""

import argparse
import dataclasses
import importlib
import os
from collections.abc import Callable
from pathlib import Path

from ctdo_tools.commands import options
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError, require
from ctdo_tools.common.output import replacing
from ctdo_tools.kernels.codegen import c, kernel
from ctdo_tools.kernels.kernel_fit.request import (
    PRECISIONS,
    PRESETS,
    SUFFIXES,
    WHOLE_RANGE,
    Request,
    Span,
)

_PUBLISHED_OPERATIONS = 104
_MACHINES = {"fpu": "an Arm FPU", "rp2040": "the Pico's RP2040"}  # each a module of codegen
_LANGUAGES = {
    **dict.fromkeys((".py", ".pyi", ".mpy"), "python"),
    **dict.fromkeys((".h", ".hh", ".hpp", ".hxx", ".c", ".cc", ".cpp", ".cxx", ".ino"), "c"),
}
_SPANS = {"salinity": "", "temperature": "°C, ", "pressure": "dbar, "}
_ERRORS = {"salinity": "", "density": "kg/m³, ", "saturation": "%% of the saturation, "}


def _span(limits: Span) -> Callable[[str], Span]:
    def checked(text: str) -> Span:
        # Six digits, as the generated file will state them.
        ends = [float(f"{options.between(*limits)(end):g}") for end in text.split(":")]
        if len(ends) != 2 or round(ends[1] - ends[0], 6) < 0.01:
            raise argparse.ArgumentTypeError(f"{text} is not LOW:HIGH, rising by 0.01 or more")
        return ends[0], ends[1]

    return checked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="a .py, or a .h for C")
    add("--preset", choices=PRESETS, help="start from a shipped envelope")
    for (name, unit), span in zip(_SPANS.items(), WHOLE_RANGE.spans(), strict=True):
        within = "{}:{}".format(*span)
        add(f"--{name}", type=_span(span), metavar="LOW:HIGH", help=f"{unit}within {within}")
    for (name, unit), limit in zip(_ERRORS.items(), WHOLE_RANGE.budget, strict=True):
        add(f"--{name}-error", type=options.positive, metavar="E", help=f"{unit}default {limit}")
    add("--precision", choices=PRECISIONS, help="of the coefficients (default float32)")
    add(
        "--full", action="store_true", help="the published equations, in place of a reduced kernel"
    )
    add("--language", choices=SUFFIXES, default="python", help="c writes one C99 header")
    back_ends = parser.add_mutually_exclusive_group()
    for name, chips in _MACHINES.items():
        back_ends.add_argument(
            f"--{name}",
            action="store_true",
            help=f"compile for {chips}: the reduced kernel, or with no envelope the full one",
        )


def _check_language(arguments: argparse.Namespace, machine: str) -> None:
    language, name = arguments.language, arguments.output
    implied = _LANGUAGES.get(name.suffix.lower(), language)
    if implied != language:
        raise UserError(
            f"{name} is a name for {implied.title()}, but the output would be {language.title()}: "
            f"give --language {implied}, or end the name in {SUFFIXES[language]}"
        )
    if name.suffix.lower() == ".mpy":
        raise UserError(f"{name} is a name for bytecode, but the output is source text")
    if language == "c" and machine:
        raise UserError(f"--{machine} writes MicroPython: leave out either it or --language c")
    if language == "c" and arguments.precision == "float30":
        raise UserError("C has no 30-bit floats, even on an ESP8266: leave out --precision")


def _is_full(arguments: argparse.Namespace, machine: str) -> bool:
    """Return whether the published equations are asked for. They take no options of a fit."""
    has_envelope = any(getattr(arguments, name) for name in ("preset", *_SPANS))
    if not arguments.full and (has_envelope or not machine):
        return False
    if not machine and arguments.language == "python":
        raise UserError("--full is ctdo.compute itself: add --language c, --fpu or --rp2040")
    for name in ("preset", "precision", *_SPANS, *(f"{each}_error" for each in _ERRORS)):
        if getattr(arguments, name):
            option = "--full" if arguments.full else f"--{machine} with no envelope"
            raise UserError(f"{option} is the whole range: leave out --{name.replace('_', '-')}")
    return True


def _request(arguments: argparse.Namespace) -> Request:
    spans = {name: span for name in _SPANS if (span := getattr(arguments, name))}
    if not arguments.preset and len(spans) < len(_SPANS):
        absent = ", ".join(f"--{name}" for name in _SPANS if name not in spans)
        full = ", or else give --full" if arguments.language == "c" else ""
        raise UserError(f"the envelope needs {absent} as LOW:HIGH, or a --preset{full}")
    base = PRESETS.get(arguments.preset, WHOLE_RANGE)
    base = dataclasses.replace(base, language=arguments.language)
    given = (getattr(arguments, f"{name}_error") for name in _ERRORS)
    s, density, saturation = (a or b for a, b in zip(given, base.budget, strict=True))
    precision = arguments.precision or base.precision
    return dataclasses.replace(base, **spans, budget=(s, density, saturation), precision=precision)


def _for_machine(machine: str, compiled: kernel.Kernel) -> str:
    return str(importlib.import_module(f"ctdo_tools.kernels.codegen.{machine}").source(compiled))


def _published(arguments: argparse.Namespace, machine: str) -> str:
    from ctdo_tools.kernels.kernel_fit import design

    if machine:
        return _for_machine(machine, kernel.published())
    errors = design.published_errors(dataclasses.replace(WHOLE_RANGE, language="c"))
    note(f"{arguments.output}: the published equations{errors.rstrip()}")
    return c.published(arguments.output.stem, errors)


def _reduced(arguments: argparse.Namespace, machine: str, source: str) -> str:
    if arguments.language == "c":
        return c.reduced(arguments.output.stem, source)
    return _for_machine(machine, kernel.reduced(source)) if machine else source


def run(arguments: argparse.Namespace) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads only slow such small matrices
    require("scipy", "making a kernel")
    from ctdo_tools.kernels.kernel_fit import design

    machine = next((name for name in _MACHINES if getattr(arguments, name)), "")
    _check_language(arguments, machine)
    with replacing(arguments.output) as draft:
        if _is_full(arguments, machine):
            draft.write_text(_published(arguments, machine), encoding="utf-8")
            return 0
        fitted, errors = design.design(_request(arguments))
        draft.write_text(_reduced(arguments, machine, fitted.source(errors)), encoding="utf-8")
    note(f"{arguments.output}: {fitted.cost} float operations{errors.rstrip()}")
    if fitted.cost >= _PUBLISHED_OPERATIONS:
        note(f"warning: ctdo.compute is as cheap ({_PUBLISHED_OPERATIONS}) and more accurate")
    fitted.print_coefficients()
    return 0
