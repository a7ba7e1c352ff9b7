"""What a column holds, and in which unit, from its name. No unit is guessed from a magnitude."""

import re
from dataclasses import dataclass

from ctdo import scales, units
from ctdo.constants import KELVIN
from ctdo_tools.data.table.aliases import sea_bird_words
from ctdo_tools.data.table.unit_names import AROUND, DBAR, UNITS, squashed, unit_of

_O2 = "(?:dissolved|diss)?(?:o2|do|odo|ldo|rdo|hdo|doxy?|oxy?|oxygen)"
_COND = "(?:cond|cndct|conduct|conductivity|conductance|ec)"
_NAMES = {
    "specific": f"specc|spc|sp(?:ec|ecific)?{_COND}|{_COND}(?:at)?25(?:deg)?c?",
    "conductivity": f"c|cndc|(?:electrical|actual)?{_COND}",
    "temperature": "t|te?mp|temperature|wtemp|te(?=90|68)",
    "pressure": "p|pr|prs|press?|pressure",
    "solubility": f"{_O2}sol(?:ubility)?|oxsat",
    "saturation": f"(?:{_O2})?%?(?:air)?sat(?:uration)?",
    "oxygen": f"{_O2}(?:conc|concentration|content)?",
    "salinity": "s|sp|p?sal|salin|(?:practical)?salinity(?:practical)?",
    "sigma_theta": "sigma(?:theta|0)",
    "sigma_t": "sigmat|sigt",
    "density_anomaly": "densityanomaly",
    "density": "density|dens|rho",
    "time": "(?:date|elapsed)?time(?:stamp|elapsed)?|date|utc|unixtime(?:stamp)?",
}
_BEFORE = r"(?:ctd|sbe\d\d|sea|water|insitu|absolute|abs|gauge)*"
_PATTERNS = {
    role: re.compile(
        rf"{_BEFORE}(?:{names})(\d)?{AROUND}({'|'.join(UNITS[role])})?{AROUND}([12])?"
    )
    for role, names in _NAMES.items()
}
BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
_SERIAL = re.compile(
    r"(?i)(?<![a-z])(?:s/?n|serial(?: n[ou]\w*)?)[\s.:#=]*\w*\d\w*|#\s*\d+"
    r"|(?<![a-z\d])(?=[a-z]?\d)(?=(?:[a-z]*\d){4})[a-z\d]{5,}"
)
# Referred to 25 °C. Whole numbers only, as a serial number may hold these digits too.
_SPECIFIC = re.compile(
    r"(?i)(?<![\d.])(?<!sbe)(?<!sbe.)(?<!ctd.)25(?!\d| ?(hz|k?m\b|s\b|%))"
    r"|specif|spe?c?[\W_]*c(o?nd|on\b)"
    r"|(?<![a-z])(spc|spec|sp|sc|nlf)(?![a-z])|(?<![a-z])(a?tc|sec)[\W_]*($|[(\[]|[umµ]?s/)"
    r"|normali[sz]ed|(?<![a-z])t(emp\w*)?[\W_]*(corr|comp)(?!\w*\W+off)"
    r"|(?<!un)(?<!non.)(?<!not )(?<!non)(?<!pressure )comp(ensated|(?![a-z]))"
)
_NOT_WATER = re.compile(r"(?i)potential|\bair\b")


@dataclass(frozen=True)
class Column:
    index: int
    label: str
    role: str | None = None
    unit: str | None = None
    sensor: int = 0  # the lowest is the primary
    ipts68: bool = False
    absolute: bool | None = None  # None where the name does not say
    words: str = ""  # what was read in place of the label
    loose: bool = False  # the name has other words too, so a plain one is preferred


def scale_of(column: Column) -> tuple[float, float]:
    """(gain, offset) to mS/cm, °C ITS-90 or dbar."""
    unit = str(column.unit)
    if column.role == "temperature":
        gain, offset = {"C": (1.0, 0.0), "K": (1.0, -KELVIN), "F": (1 / 1.8, -32 / 1.8)}[unit]
        scale = scales.t90_from_t68(1.0) if column.ipts68 else 1.0
        return gain * scale, offset * scale
    return (DBAR if column.role in ("pressure", "barometer") else units.CONDUCTIVITY)[unit], 0.0


def without_serials(text: str) -> str:
    return _SERIAL.sub("", text[:200])


def _unit(role: str, words: str, in_name: str | None) -> str | None:
    """`in_name` is the unit that ends a known name, and None if the name is the user's own."""
    if role == "specific":
        words = re.sub(r"(?i)(@|\bat\b)?\s*25(\s*(°|deg\w*)?\s*c\b)?", "", words)
    brackets = BRACKETS.findall(words)
    parts = [part for text in brackets for part in re.split("[,;]", text)]
    # A name such as ref_cond_ms_cm may have its unit after any separator.
    name = BRACKETS.sub("", words)
    ends = [name[found.end() :] for found in re.finditer("^|[-_ ;,:]", name)]
    if in_name is not None:
        ends = [] if re.search(r"[?\ufffd]s", name.lower()) else [in_name]
    found = (unit_of(role, text) for text in (*brackets, *parts, *ends))
    unit = next((unit for unit in found if unit is not None), None)
    if role == "temperature" and not unit and re.search("(its|ipts)(90|68)", squashed(words)):
        return "C"  # a scale's name is how hydrographers write °C
    return unit


def recognise(index: int, label: str, role: str | None = None, words: str = "") -> Column:
    """`role` is the user's word for what the column is. `words` is read in place of `label`."""
    words = without_serials(words or sea_bird_words(label) or label)
    unknown = Column(index, label, words=words)
    name, whole = squashed(BRACKETS.sub("", words)), squashed(words)
    roles = [role] if role else _PATTERNS
    matches = ((r, _PATTERNS[r].fullmatch(name)) for r in roles if r in _PATTERNS)
    role, match = next(((r, m) for r, m in matches if m), (role, None))
    if not role or (role == "temperature" and match and _NOT_WATER.search(words)):
        return unknown
    if role == "salinity" and match and ("abs" in whole or "gkg" in whole):
        return unknown  # TEOS-10's Absolute Salinity is another quantity
    if role == "conductivity" and _SPECIFIC.search(words):
        role = "specific"
    unit = _unit(role, words, (match[2] or "") if match else None)
    if role in ("oxygen", "saturation", "solubility"):
        if unit == "%" or (unit is None and "%" in whole):
            role, unit = "saturation", "%"
        elif role == "saturation" and unit:
            role = "solubility"
    elif role == "density" and re.search("anomaly|excess|sigma|1000", whole):
        role = "density_anomaly"
    absolute = None
    if re.search("abs|psia", whole):
        absolute = True
    elif re.search("^sea|gauge|psig", whole):
        absolute = False
    sensor = int(match[1] or match[3] or 0) if match else 0
    ipts68 = bool(re.search(r"(?<!\d)0?68(?!\d)", words))
    return Column(index, label, role, unit, sensor, ipts68, absolute, words)
