"""What a column holds, and in which unit, from its name. No unit is guessed from a magnitude."""

import re
import unicodedata
from dataclasses import dataclass

from ctdo import scales, units
from ctdo.constants import KELVIN
from ctdo_tools.reading.sea_bird_names import sea_bird_words


def _spellings(**words: str) -> dict[str, str]:
    return {word: unit.replace("_", "/") for unit, text in words.items() for word in text.split()}


_PERCENT = dict.fromkeys(("%", "%sat", "%saturation", "%airsat", "%airsaturation", "sat%"), "%")
_CONDUCTIVITY = _spellings(
    mS_cm="mscm mmhocm mmhoscm millisiemenscm dsm",
    S_m="sm mhom mhosm siemensm",
    uS_cm="uscm umhocm umhoscm microsiemenscm",
    mS_m="msm",
)
_OXYGEN = (
    _spellings(
        umol_L="umoll um mmolm3 micromoll micromolar umoldm3",
        umol_kg="umolkg micromolkg micromolekg",
        mL_L="mll",
        mL_kg="mlkg",
        mg_L="mgl mgo2l gm3",
        mg_kg="mgkg ppm",
        hPa="hpa mbar",
    )
    | {"ugatl": "ug-at/L"}
    | _PERCENT
)
_DENSITY = {"kgm3": "kg/m3"}
UNITS = {
    "conductivity": _CONDUCTIVITY,
    "specific": _CONDUCTIVITY,
    "temperature": _spellings(C="c celsius oc", F="f fahrenheit", K="k kelvin"),
    "pressure": _spellings(
        dbar="dbar dbars db decibar decibars",
        bar="bar bars",
        mbar="mbar millibar",
        hPa="hpa",
        kPa="kpa",
        MPa="mpa",
        Pa="pa",
        psi="psi psia psig",
        atm="atm",
    ),
    "oxygen": _OXYGEN,
    "saturation": _OXYGEN,
    "solubility": _OXYGEN,
    "salinity": dict.fromkeys(("psu", "pss", "pss78", "ppt", "1"), ""),
    "sigma_t": _DENSITY,
    "sigma_theta": _DENSITY,
    "density_anomaly": _DENSITY,
    "density": _DENSITY,
    "time": _spellings(s="s sec secs seconds", ms="ms", min="min minutes", h="h hours", UTC="utc"),
}
_O2 = "(?:dissolved|diss)?(?:o2|do|odo|doxy?|oxy?|oxygen)"
_COND = "(?:cond|conduct|conductivity|conductance|ec)"
_NAMES = {
    "specific": f"specc|spc|sp(?:ec|ecific)?{_COND}|{_COND}(?:at)?25(?:deg)?c?",
    "conductivity": f"c|cndc|(?:electrical|actual)?{_COND}",
    "temperature": "t|te?mp|temperature|wtemp",
    "pressure": "p|pr|prs|press?|pressure",
    "solubility": f"{_O2}sol(?:ubility)?|oxsat",
    "saturation": f"(?:{_O2})?%?(?:air)?sat(?:uration)?",
    "oxygen": f"{_O2}(?:conc|concentration|content)?",
    "salinity": "s|sp|p?sal|(?:practical)?salinity(?:practical)?",
    "sigma_theta": "sigma(?:theta|0)",
    "sigma_t": "sigmat|sigt",
    "density_anomaly": "densityanomaly",
    "density": "density|dens|rho",
    "time": "(?:date|elapsed)?time(?:stamp|elapsed)?|date",
}
_BEFORE = r"(?:ctd|sbe\d\d|sea|water|insitu|absolute|abs|gauge)*"
_AROUND = "(?:its90|ipts68|its68|90|68|degrees?|deg|absolute|abs|gauge|insitu)*"
_PATTERNS = {
    role: re.compile(
        rf"{_BEFORE}(?:{names})(\d)?{_AROUND}({'|'.join(UNITS[role])})?{_AROUND}([12])?"
    )
    for role, names in _NAMES.items()
}
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")


@dataclass(frozen=True)
class Column:
    index: int
    label: str
    role: str | None = None
    unit: str | None = None
    sensor: int = 0  # the lowest is the primary
    ipts68: bool = False
    absolute: bool | None = None  # None where the name does not say


def _squashed(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower()
    text = re.sub(r"[μæ]", "u", text)  # æ is µ from a DOS code page
    text = re.sub(r"percent|pct", "%", text.replace("σ", "sigma").replace("θ", "theta"))
    text = re.sub(r"(?<![a-z])per(?![a-z])|(?<=[a-z])\^?[-−]1(?!\d)", "", text)
    return re.sub(r"[^a-z0-9%]", "", text)


def unit_of(role: str, text: str) -> str | None:
    return UNITS[role].get(re.sub(f"^{_AROUND}|{_AROUND}$", "", _squashed(text)))


def scale_of(column: Column) -> tuple[float, float]:
    """(gain, offset) to mS/cm, °C ITS-90 or dbar."""
    unit = str(column.unit)
    if column.role == "temperature":
        gain, offset = {"C": (1.0, 0.0), "K": (1.0, -KELVIN), "F": (1 / 1.8, -32 / 1.8)}[unit]
        scale = scales.t90_from_t68(1.0) if column.ipts68 else 1.0
        return gain * scale, offset * scale
    return (units.PRESSURE if column.role == "pressure" else units.CONDUCTIVITY)[unit], 0.0


def recognise(index: int, label: str, role: str | None = None, words: str = "") -> Column:
    """`role` is the user's word for what the column is. `words` is read in place of `label`."""
    words = words or sea_bird_words(label) or label
    name, brackets = _squashed(_BRACKETS.sub("", words[:200])), _BRACKETS.findall(words[:200])
    roles = [role] if role else _PATTERNS
    found = next(((r, m) for r in roles if (m := _PATTERNS[r].fullmatch(name))), None)
    if not found and not role:
        return Column(index, label)
    role, match = found or (str(role), None)
    remarks = " ".join(brackets).lower()
    if role == "temperature" and found and "potential" in remarks:
        return Column(index, label)
    # Whole numbers only: a serial number may hold these digits too.
    if role == "conductivity" and re.search(r"(?<!\d)25(?!\d)|specific|compensated", remarks):
        role, brackets = "specific", [re.split(r"@|at\b|,|25", text)[0] for text in brackets]
    # A name of the user's own, such as ref_cond_ms_cm, may have its unit after any separator.
    spelt = [match[2] or ""] if match else [words[m.end() :] for m in re.finditer("[_ ]", words)]
    unit = next(
        (u for text in (*brackets, *spelt) if (u := unit_of(role, text)) is not None), None
    )
    whole = _squashed(words)
    if role in ("oxygen", "saturation", "solubility"):
        if unit == "%" or (unit is None and "%" in name):
            role, unit = "saturation", "%"
        elif role == "saturation" and unit:
            role = "solubility"
    elif role == "salinity" and ("abs" in whole or "gkg" in whole):
        return Column(index, label)  # TEOS-10's Absolute Salinity is another quantity
    if role == "temperature" and not unit and re.search("(its|ipts)(90|68)", whole):
        unit = "C"  # a scale's name is how hydrographers write °C
    absolute = None
    if re.search("abs|psia", whole):
        absolute = True
    elif re.search("^sea|gauge|psig", whole):
        absolute = False
    sensor = int(match[1] or match[3] or 0) if match else 0
    return Column(
        index, label, role, unit, sensor, bool(re.search(r"(?<!\d)0?68(?!\d)", words)), absolute
    )
