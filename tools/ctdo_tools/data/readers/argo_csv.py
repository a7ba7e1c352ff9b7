"""A BGC-Argo profile as CSV, with the float's coefficients in `# name = value` lines above it."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import Recording, Row, cast_program
from ctdo_tools.data.table.delimited import DelimitedText
from ctdo_tools.data.table.numbers import NUMBER

_CORE = ("PSAL", "TEMP", "PRES")
_PHASES = (("C1PHASE_DOXY", "C2PHASE_DOXY"), ("TPHASE_DOXY",), ("PHASE_DELAY_DOXY",))
_COEFFICIENT = re.compile(r"#\s*([ABC][0-2]|c0?[0-6]|PhaseCoef[0-3])\s*=")
_BITTIG = {"Pcoef2": 0.00022, "Pcoef3": 0.0419, "Spreset": 0.0}


def matches(head: list[str]) -> bool:
    """Without a phase and the optode's coefficients, it is a table like any other."""
    header = next((line for line in head if line.strip() and not line.startswith("#")), "")
    names = set(re.findall(r"\w+", header.upper()))
    return (
        names >= {*_CORE, "TEMP_DOXY"}
        and any(names >= set(phases) for phases in _PHASES)
        and any(map(_COEFFICIENT.match, head))
    )


def _optode(head: list[str], is_sbe63: bool) -> tuple[str, str, dict[str, Any]]:
    pairs = (re.match(r"#\s*(\w+)\s*=\s*([^\s;]+)", line) for line in head)
    given = {m[1]: float(m[2]) for m in pairs if m and NUMBER.fullmatch(m[2])}

    def value(*names: str) -> float:
        for name in names:
            if math.isfinite(given.get(name, math.nan)):
                return given[name]
        raise UserError(f"the profile has no `# {names[0]} = ...` line for its optode")

    for name, ours in (_BITTIG | {"Pcoef1": 0.115 if is_sbe63 else 0.1}).items():
        if given.get(name, ours) != ours:
            raise UserError(f"the float's {name} is {given[name]:g}; the firmware has {ours:g}")
    if is_sbe63:
        names = ("A0", "A1", "A2", "B0", "B1", "C0", "C1", "C2")
        return "seabird", "SBE63Foil", {name: value(name) for name in names}
    table = {
        "SVUFoilCoef": [value(f"c{i}", f"c0{i}") for i in range(7)],
        "PhaseCoef": [value(f"PhaseCoef{i}") for i in range(4)],
        "ConcCoef": [given.get("ConcCoef0", 0.0), given.get("ConcCoef1", 1.0)],
    }
    return "aanderaa", "SternVolmer", table


def read(file: InputFile, options: ReadOptions) -> Recording:
    text = DelimitedText(file, lambda cells: sum(cell.upper() in _CORE for cell in cells))
    labels = [label.upper().split(" (")[0] for label in text.labels]
    phases = next((names for names in _PHASES if set(names) <= set(labels)), None)
    if not phases or not set(_CORE) <= set(labels):
        raise UserError(f"{file.name} has no phase column, such as {_PHASES[2][0]}")
    optode = _optode(file.head, phases == _PHASES[2])
    compared = {"o2_umol_kg": "DOXY"} if "DOXY" in labels else {}
    places = [labels.index(name) for name in (*_CORE, "TEMP_DOXY", *phases, *compared.values())]
    numbers = text.numbers(places, options.decimal)

    def rows() -> Iterator[Row]:
        settings = {"oxygen_unit": "umol/L", "applied": {"depth": "phase"}, "optode": optode}
        program = cast_program(True, options.air_or_standard_hpa, **settings)
        for line, cells, problem in text.rows():
            try:
                values = [math.nan if problem else numbers.read(cells[at]) for at in places]
            except ValueError:
                values, problem = [math.nan] * len(places), "not a number"
            phase = values[4] - (values[5] if len(phases) == 2 else 0.0)
            inputs, theirs = (*values[:3], phase, values[3]), values[4 + len(phases) :]
            cells = [numbers.with_point(cell) for cell in cells]
            yield Row(line, cells, inputs, tuple(theirs), problem, program=program)
            program = ""

    description = [
        "salinity: 'PSAL' in PSS-78",
        "temperature: 'TEMP' in °C ITS-90",
        "pressure: 'PRES' in dbar, sea pressure",
        f"oxygen: {' - '.join(map(repr, phases))} and 'TEMP_DOXY' through {optode[1]}",
    ]
    return Recording("Argo profile", text.labels, rows(), compared, description, {"from salinity"})
