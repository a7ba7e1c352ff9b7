"""`Compensation` for C: its settings are a struct, and each that has options is an enum."""

import ast
import inspect
import re
import textwrap
from typing import Any

from ctdo.corrections import compensation
from ctdo.corrections.compensation import Compensation
from ctdo_tools.kernels.codegen.c_syntax import literal, wrapped
from ctdo_tools.kernels.codegen.function import Function
from ctdo_tools.kernels.codegen.program import Given, Program

_STRUCT = """\
/* What an oxygen sensor has already applied, so that each correction is applied once.

{meanings}
*/
typedef struct {{
{members}}} ctdo_optode;
"""
_FACTOR = """\
/* Multiply the sensor's µmol/L by this for the true in-situ concentration. t_optode_c is the
   sensor's own temperature, or CTDO_NAN. A bad sample or a bad setting gives NaN. */
static inline float ctdo_optode_factor(const ctdo_optode *optode, float s, float t_c, float p_dbar,
        float t_optode_c) {{
    float factor;
    const int has_setting = optode->salinity_setting != CTDO_TRUE_SALINITY;
{refusals}\
    if (has_setting) {{
        factor = {};
    }} else {{
        factor = {};
    }}
    /* The RP2040's ROM makes zero or infinity of a NaN. */
    return factor > 0.0f && factor < (float)INFINITY ? factor : CTDO_NAN;
}}
"""


def _checks(kind: str) -> dict[str, list[Any]]:
    """Return what each setting accepts, read from the constructor's calls of `_check`."""
    tree = ast.parse(textwrap.dedent(inspect.getsource(Compensation.__init__)))
    return {
        ast.literal_eval(node.args[0]): [
            eval(ast.unparse(each), dict(vars(compensation))) for each in node.args[2:]
        ]
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) == f"_check.{kind}"
    }


SETTINGS = tuple(inspect.signature(Compensation).parameters)
_LIMITS = _checks("number")
_CHOICES = _checks("choice")
_OPTIONS = {name: tuple(*_CHOICES[name]) for name in SETTINGS if name in _CHOICES}
TYPES = {name: f"ctdo_{name}" for name in _OPTIONS}
SYMBOLS = {
    (name, option): f"CTDO_{name}_{option}".upper().replace("-", "_")
    for name, options in _OPTIONS.items()
    for option in options
}
# From 1 and never repeated, so that a member that is left out or misplaced gives NaN.
_CODES = {symbol: code for code, symbol in enumerate(SYMBOLS.values(), 1)}


def _given(name: str) -> Given:
    """Describe a setting. Its options are as the object holds them, so a fit is its function."""
    made = {SYMBOLS[name, o]: Compensation(**{name: o}) for o in _OPTIONS.get(name, ())}
    return Given(name, {symbol: vars(each)[f"_{name}"] for symbol, each in made.items()})


def add(program: Program) -> list[Function]:
    """Compile `factor` for a sensor with a salinity setting, and for one without."""
    stored, true = Compensation(), Compensation(salinity_setting=None)
    vars(stored).update({f"_{name}": _given(name) for name in SETTINGS})
    vars(true).update({f"_{name}": _given(name) for name in SETTINGS[1:]})
    return [program.add(stored.factor, "with_setting"), program.add(true.factor, "no_setting")]


def declarations() -> str:
    """Return the enums and the struct of an optode's settings."""
    enums = [
        "typedef enum {\n"
        + ",\n".join(f"    {SYMBOLS[name, o]} = {_CODES[SYMBOLS[name, o]]}" for o in options)
        + f"\n}} {TYPES[name]};\n"
        for name, options in _OPTIONS.items()
    ]
    meanings = inspect.cleandoc(Compensation.__doc__ or "").partition("\n\n")[2]
    meanings = re.sub(r"(?m)^(depth:.*)None", rf"\1{SYMBOLS['depth', None]}", meanings)
    meanings = meanings.replace("; None if it uses the true salinity", ", or CTDO_TRUE_SALINITY")
    struct = _STRUCT.format(
        meanings=textwrap.indent(meanings, "   "),
        members="".join(f"    {TYPES.get(name, 'float')} {name};\n" for name in SETTINGS),
    )
    return "\n".join([*enums, "#define CTDO_TRUE_SALINITY ((float)INFINITY)\n", struct])


def factor(variants: list[Function], names: dict[str, str]) -> str:
    """Return the public function, which checks the settings as the constructor does."""
    refusals = ""
    for name in SETTINGS:
        if name in _LIMITS:
            low, high = map(literal, _LIMITS[name])
        else:
            low, high = (SYMBOLS[name, _OPTIONS[name][end]] for end in (0, -1))
        test = f"!(optode->{name} >= {low} && optode->{name} <= {high})"
        test = f"has_setting && {test}" if name == "salinity_setting" else test
        refusals += f"    if ({test}) {{\n        return CTDO_NAN;\n    }}\n"
    calls = []
    for each in variants:
        arguments = (f"optode->{name}" if name in SETTINGS else name for name in each.parameters)
        calls.append(f"{names[each.name]}({', '.join(arguments)})")
    return wrapped(_FACTOR.format(*calls, refusals=refusals))
