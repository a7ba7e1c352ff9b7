"""Recognise each column's quantity and unit from its name. No unit is guessed from a magnitude."""

import dataclasses
import functools
import re
from dataclasses import dataclass

from ctdo import scales, units
from ctdo.constants import KELVIN
from ctdo_tools.data.table.column_names import QUANTITY_PATTERNS, aliases, seabird_words
from ctdo_tools.data.table.unit_names import (
    AROUND,
    DBAR,
    UNITS,
    normalised,
    quantities_of,
    unit_of,
)

_BEFORE = r"(?:ctd|sbe\d\d|sea|water|insitu|absolute|abs|gauge)*"
_PATTERNS = {
    quantity: re.compile(
        rf"{_BEFORE}(?:{names})(\d)?{AROUND}({'|'.join(UNITS[quantity])})?{AROUND}([12])?"
    )
    for quantity, names in QUANTITY_PATTERNS.items()
}
# What a CTD or an optode measures, and so what shows that a table is one of their samples.
MEASURED = ("conductivity", "specific", "temperature", "pressure", "oxygen", "saturation")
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
_NO_INPUT = "other"  # a word that names no quantity
_NOT_WATER = re.compile(r"(?i)potential|\bair\b")
# Words that leave a quantity what it is. Any other, such as "air" or "std", may not.
_HARMLESS = re.compile(
    r"(?i)(?<![a-z])(?:calc|calculated|derived|measured|(?:un)?cal|(?:un)?calib(?:rated)?"
    r"|corr|corrected|adj|adjusted|avg|average|mean|value|primary|sensor|probe|ctd|water|wc"
    r"|sbe ?\d\d\w*|rbr|ysi|exo|sonde|tsg|ext|external|z|(?<=[a-z][-_ ])[ab](?![\w/]))(?![a-z])"
    r"|(?<![\d.])0\d(?!\d)"
)
_BAROMETER = re.compile(
    r"baro|^bp|^patm|(?:air|atm|atmos|atmospheric)press?|press?(?:ure)?(?:air|atmos)|(mm|in)hg"
)
_ALIASES = aliases("any")
_DEGREES = re.compile(r"(?i)\W*(?:°|º|deg\w*)\W*([cf])\W*")
_LETTERED = re.compile(r"(.+)(?:[-_ ]|(?<=[a-z])(?=[A-Z]))([A-Za-z])")
_ELSEWHERE = re.compile(
    r"(?i)\b(int|internal|optode|oxygen|housing|case|board|batt\w*|cell|ref\w*)\b"
)


@dataclass(frozen=True)
class Column:
    """A table's column, and the quantity and unit that it is known to hold, if any."""

    index: int
    label: str
    quantity: str | None = None
    unit: str | None = None
    sensor: int = 0  # the lowest is the primary
    ipts68: bool = False
    absolute: bool | None = None  # None where the name does not say
    words: str = ""  # what was recognised, in place of the label
    loose: bool = False  # the name has other words too, so a plain one is preferred


def scale_of(column: Column) -> tuple[float, float]:
    """Return the gain and offset that convert a column to mS/cm, °C ITS-90 or dbar."""
    unit = str(column.unit)
    if column.quantity == "temperature":
        gain, offset = {"C": (1.0, 0.0), "K": (1.0, -KELVIN), "F": (1 / 1.8, -32 / 1.8)}[unit]
        scale = scales.t90_from_t68(1.0) if column.ipts68 else 1.0
        return gain * scale, offset * scale
    return (DBAR if column.quantity in ("pressure", "barometer") else units.CONDUCTIVITY)[
        unit
    ], 0.0


def with_label(columns: list[Column], name: str) -> list[Column]:
    """Find the columns that the user means: by their whole label, or the part before its unit."""
    wanted = name.strip().lower()
    found = [c for c in columns if c.label == name] or [
        c for c in columns if c.label.lower() == wanted
    ]
    return found or [c for c in columns if re.split(r"\s*[(\[]", c.label.lower())[0] == wanted]


def _unit(quantity: str, words: str, in_name: str | None) -> str | None:
    """Find the unit in a column's name.

    `in_name` is the unit that ends a known name, and None if the name is the user's own.
    """
    if quantity == "specific":
        words = re.sub(r"(?i)(@|\bat\b)?\s*25(\s*(°|deg\w*)?\s*c\b)?", "", words)
    brackets = BRACKETS.findall(words)
    parts = [part for text in brackets for part in re.split("[,;]", text)]
    # A name such as ref_cond_ms_cm may have its unit after any separator.
    name = BRACKETS.sub("", words)
    ends = [name[found.end() :] for found in re.finditer("^|[-_ ;,:]", name)]
    if in_name is not None:
        ends = [] if re.search(r"[?\ufffd]s", name.lower()) else [in_name]
    found = (unit_of(quantity, text) for text in (*brackets, *parts, *ends))
    unit = next((unit for unit in found if unit is not None), None)
    if (
        quantity == "temperature"
        and not unit
        and re.search("(its|ipts)(90|68)", normalised(words))
    ):
        return "C"  # a scale's name is how hydrographers write °C
    return unit


def recognise(index: int, label: str, quantity: str | None = None, words: str = "") -> Column:
    """Work out what one column holds from its label, or from `words` if they are given.

    `quantity` is what the user says that it holds.
    """
    if not words:
        alias = seabird_words(label)
        words = label if alias is None else alias or _NO_INPUT
    words = _SERIAL.sub("", words[:200])
    unknown = Column(index, label, words=words)
    name, whole = normalised(BRACKETS.sub("", words)), normalised(words)
    quantities = [quantity] if quantity else _PATTERNS
    matches = ((r, _PATTERNS[r].fullmatch(name)) for r in quantities if r in _PATTERNS)
    quantity, match = next(((r, m) for r, m in matches if m), (quantity, None))
    if not quantity or (quantity == "temperature" and match and _NOT_WATER.search(words)):
        return unknown
    if quantity == "salinity" and match and ("abs" in whole or "gkg" in whole):
        return unknown  # TEOS-10's Absolute Salinity is another quantity
    if quantity == "conductivity" and _SPECIFIC.search(words):
        quantity = "specific"
    unit = _unit(quantity, words, (match[2] or "") if match else None)
    if quantity in ("oxygen", "saturation", "solubility"):
        if unit == "%" or (unit is None and "%" in whole):
            quantity, unit = "saturation", "%"
        elif quantity == "saturation" and unit:
            quantity = "solubility"
    elif quantity == "density" and re.search("anomaly|excess|sigma|1000", whole):
        quantity = "density_anomaly"
    absolute = None
    if re.search("abs|psia", whole):
        absolute = True
    elif re.search("^sea|gauge|psig", whole):
        absolute = False
    sensor = int(match[1] or match[3] or 0) if match else 0
    ipts68 = bool(re.search(r"(?<!\d)0?68(?!\d)", words))
    return Column(index, label, quantity, unit, sensor, ipts68, absolute, words)


@functools.lru_cache(maxsize=4096)
def _recognise_loosely(label: str) -> Column:
    """Recognise a label, allowing for aliases and for harmless words around the name."""
    plain = recognise(0, label)
    name = BRACKETS.sub("", plain.words)
    if degrees := _DEGREES.fullmatch(name):
        return Column(0, label, "temperature", degrees[1].upper(), loose=True)
    if plain.quantity in (None, "pressure") and _BAROMETER.search(normalised(plain.words)):
        barometer = recognise(0, label, "barometer")
        if barometer.unit or not plain.quantity and "baro" in normalised(name):
            return barometer
    if plain.quantity == "temperature" and _ELSEWHERE.search(plain.words):
        return dataclasses.replace(plain, loose=True)  # so that any other is asked about
    if plain.quantity:
        return plain
    name = _ALIASES.get(name.strip().lower(), name)
    brackets = " ".join(f"({text})" for text in BRACKETS.findall(plain.words))
    column = recognise(0, label, words=f"{_HARMLESS.sub(' ', name)} {brackets}")
    if not column.quantity:
        # Specific conductance must be known under any name, or it could be taken as in situ.
        specific = recognise(0, label, "conductivity")
        is_conductance = specific.unit or re.search("(?i)cond", name)
        column = specific if specific.quantity == "specific" and is_conductance else column
    if column.quantity == "conductivity" and re.search("(?i)corr", name):
        return plain  # perhaps for temperature
    if (
        len(normalised(name)) > 1
        and len(normalised(_HARMLESS.sub("", name))) < 2
        and not column.unit
    ):
        return plain  # one letter is too little to be left with
    return dataclasses.replace(column, words=plain.words, loose=True) if column.quantity else plain


def quantity_of(label: str) -> str | None:
    """Return the quantity that a label names, if any."""
    return _recognise_loosely(label).quantity


def is_unit(text: str) -> bool:
    """Return whether the text is a unit of any quantity."""
    return bool(quantities_of(text)) and not text.strip().isdigit()


def columns_of(labels: list[str]) -> list[Column]:
    """Return a column for each label of a header, with its quantity and unit if known."""
    columns = [
        dataclasses.replace(_recognise_loosely(label), index=at) for at, label in enumerate(labels)
    ]
    lettered = [_LETTERED.fullmatch(label) for label in labels]
    letters = {(found[1].lower(), found[2].upper()) for found in lettered if found}
    for at, found in enumerate(lettered):
        others = sum((found[1].lower(), letter) in letters for letter in "AB") if found else 0
        if found and others:  # the C of Temp A, Temp B, Temp C is no unit
            stem = _recognise_loosely(found[1] if others == 2 else labels[at])
            columns[at] = dataclasses.replace(stem, index=at, label=labels[at], loose=False)
    return columns
