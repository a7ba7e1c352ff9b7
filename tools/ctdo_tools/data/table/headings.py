"""Recognise a whole header, whose names may have other words or depend on their neighbours."""

import dataclasses
import functools
import re

from ctdo_tools.data.table.column_names import aliases
from ctdo_tools.data.table.quantities import BRACKETS, Column, recognise
from ctdo_tools.data.table.unit_names import normalised, quantities_of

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
