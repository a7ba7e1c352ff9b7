"""A BGC-Argo profile as CSV, with the float's coefficients in `# name = value` lines above it."""

import math
import re
from collections.abc import Iterator

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import FileInputs, FileSettings, FoilEquation, Recording, Row
from ctdo_tools.data.table.cells import NUMBER
from ctdo_tools.data.table.delimited import DelimitedText

OPTIONS: set[str] = set()
_CORE = ("PSAL", "TEMP", "PRES")
_SBE63_PHASE = "PHASE_DELAY_DOXY"
_PHASES = (("C1PHASE_DOXY", "C2PHASE_DOXY"), ("TPHASE_DOXY",), (_SBE63_PHASE,))
_COEFFICIENT = re.compile(r"#\s*([ABC][0-2]|c0?[0-6]|PhaseCoef[0-3])\s*=")
_BITTIG = {"Pcoef2": 0.00022, "Pcoef3": 0.0419, "Spreset": 0.0}


def matches(file: InputFile, options: ReadOptions) -> bool:
    """Look for a phase and the optode's coefficients. Without them, it is a plain table."""
    header = next((line for line in file.head if line.strip() and not line.startswith("#")), "")
    names = set(re.findall(r"\w+", header.upper()))
    return (
        not options.temperature_column  # whoever names columns has a table in mind
        and names >= {*_CORE, "TEMP_DOXY"}
        and any(names >= set(phases) for phases in _PHASES)
        and any(map(_COEFFICIENT.match, file.head))
    )


def _foil(head: list[str], is_sbe63: bool) -> FoilEquation:
    pairs = (re.match(r"#\s*(\w+)\s*=\s*([^\s;]+)", line) for line in head)
    given = {m[1]: float(m[2]) for m in pairs if m and NUMBER.fullmatch(m[2])}

    def value(*names: str) -> float:
        for name in names:
            if math.isfinite(given.get(name, math.nan)):
                return given[name]
        raise UserError(f"the profile has no `# {names[0]} = ...` line for its optode")

    for name, assumed in (_BITTIG | {"Pcoef1": 0.115 if is_sbe63 else 0.1}).items():
        if given.get(name, assumed) != assumed:
            raise UserError(f"the float's {name} is {given[name]:g}; the firmware has {assumed:g}")
    if is_sbe63:
        names = ("A0", "A1", "A2", "B0", "B1", "C0", "C1", "C2")
        return FoilEquation("seabird", "SBE63Foil", {name: value(name) for name in names})
    coefficients = {
        "SVUFoilCoef": [value(f"c{i}", f"c0{i}") for i in range(7)],
        "PhaseCoef": [value(f"PhaseCoef{i}") for i in range(4)],
        "ConcCoef": [given.get("ConcCoef0", 0.0), given.get("ConcCoef1", 1.0)],
    }
    return FoilEquation("aanderaa", "SternVolmer", coefficients)


def read(file: InputFile, options: ReadOptions) -> Recording:
    """Read a profile, whose oxygen is to be computed from its phase."""
    text = DelimitedText(file, lambda cells: sum(cell.upper() in _CORE for cell in cells))
    labels = [label.upper().split(" (")[0] for label in text.labels]
    phases = next((names for names in _PHASES if set(names) <= set(labels)), None)
    if not phases or not set(_CORE) <= set(labels):
        raise UserError(f"{file.name} has no phase column, such as {_SBE63_PHASE}")
    foil = _foil(file.head, _SBE63_PHASE in phases)
    compared = {"o2_umol_kg": "DOXY"} if "DOXY" in labels else {}
    places = [labels.index(name) for name in (*_CORE, "TEMP_DOXY", *phases, *compared.values())]
    numbers = text.numbers(places, options.decimal)

    def rows() -> Iterator[Row]:
        for line, cells, problem, _ in text.rows():
            try:
                values = [math.nan if problem else numbers.read(cells[at]) for at in places]
            except ValueError:
                values, problem = [math.nan] * len(places), "not a number"
            salinity, t, p, t_optode, phase, *in_file = values
            if len(phases) == 2:
                phase -= in_file.pop(0)
            cells = [numbers.with_point(cell) for cell in cells]
            yield Row(
                line, cells, FileInputs(salinity, t, p, phase, t_optode), tuple(in_file), problem
            )

    description = [
        "salinity: 'PSAL' in PSS-78",
        "temperature: 'TEMP' in °C ITS-90",
        "pressure: 'PRES' in dbar, sea pressure",
        f"oxygen: {' - '.join(map(repr, phases))} and 'TEMP_DOXY' through {foil.name}",
    ]
    settings = FileSettings(True, options.air_or_standard_hpa, "umol/L", {"depth": "phase"}, foil)
    return Recording("Argo profile", text.labels, rows(), settings, compared, description)
