"""What a netCDF variable holds, and what its quality codes mean, from its attributes."""

import dataclasses
import re

from ctdo import units
from ctdo_tools.data.readers.netcdf.variables import StoredVariable
from ctdo_tools.data.table.column_names import aliases
from ctdo_tools.data.table.quantities import Column, recognise

_STANDARD_NAMES = aliases("cf")
_OTHER_QUANTITY = {
    "temperature": r"potential|conservative|\bair\b|atmospher|internal",
    "salinity": r"absolute|preformed|reference salinity",
    "pressure": r"^(air|atmospheric|barometric|internal|partial)\b",
    "density": r"potential",
}
# CF's own units for oxygen, which no instrument writes.
_RESCALED = {
    ("oxygen", "molm3"): ("umol/L", 1e3),
    ("oxygen", "molkg"): ("umol/kg", 1e6),
    ("oxygen", "kgm3"): ("mg/L", 1e3),
    ("fraction", ""): ("%", 100.0),
}
_BELOW_THE_SURFACE_DBAR = 10.0
_QUALITY_ENDINGS = (
    "_qc",
    "_qc_agg",
    "_quality_control",
    "_quality_flag",
    "_flag",
    "_seadatanet_qc",
)
_SUSPECT = r"suspect|questionable|doubtful|(probably|potentially)_(bad|correctable)"


def _words(variable: StoredVariable) -> str:
    """Return the words that say what a variable holds. A standard name decides, if it has one."""
    if standard := variable.text("standard_name"):
        plain = standard.removeprefix("sea_water_")  # such as "conductivity", which is not CF's
        names = [_STANDARD_NAMES.get(standard, plain if plain.isalpha() else "")]
    elif variable.stored.ndim:
        names = [variable.stored.name, variable.text("long_name")]
    else:
        return ""  # such as a calibration's t0
    return next((name for name in names if name and recognise(0, "", words=name).quantity), "")


def _rescale(variable: StoredVariable, quantity: str | None) -> None:
    if variable.text("standard_name").startswith("fractional_") and variable.units == "1":
        quantity = "fraction"
    spelt = re.sub(r"[^a-z3]", "", variable.units.lower()).replace("mole", "mol")
    if not re.match(r"\d.", variable.units) and (found := _RESCALED.get((str(quantity), spelt))):
        variable.units, variable.gain = found


def column_of(variable: StoredVariable, words: str | None = None) -> Column:
    """Recognise a variable, from `words` if they are given. The column's index is left at 0."""
    if variable.is_text or variable.is_time:
        return Column(0, variable.name)
    words = _words(variable) if words is None else words
    quantity = recognise(0, "", words=words).quantity if words else None
    _rescale(variable, quantity)
    unit = variable.units
    label = f"{variable.name} ({unit})" if unit not in ("", "1") else variable.name
    described = f"{variable.text('long_name') or variable.name}".lower().replace("_", " ")
    if not quantity or re.search(_OTHER_QUANTITY.get(quantity, "(?!)"), described):
        return Column(0, label)
    if quantity == "conductivity" and re.search(r"specific|\b25\b", described):
        words = "specific conductance"
    if quantity == "pressure" and words != "sea pressure" and "absolute" in described:
        words = "absolute pressure"
    column = recognise(0, label, words=f"{words} ({unit})" if unit else words)
    if column.quantity == "pressure":
        # A valid_min of 0 is usual, and so is a sensor that reads a little under it on deck.
        variable.slack = _BELOW_THE_SURFACE_DBAR / units.PRESSURE.get(str(column.unit), 1.0)
    scale = f"{described} {variable.text('reference_scale')} {variable.text('scale')}"
    is_old = bool(re.search(r"(?i)ts\W?68", scale)) and not re.search(r"(?i)ts\W?90", scale)
    return (
        dataclasses.replace(column, ipts68=True)
        if is_old and quantity == "temperature"
        else column
    )


def with_sensors(found: dict[StoredVariable, Column]) -> dict[StoredVariable, Column]:
    """Take TEMP and TEMP2 for two sensors. Between unlike names, the user chooses."""
    numbered = dict(found)
    for quantity in {column.quantity for column in found.values()} - {None}:
        alike = [each for each, column in found.items() if column.quantity == quantity]
        stems = {each: re.sub(r"_?[12]$", "", each.name) for each in alike}
        if len(alike) > 1 and len(set(stems.values())) == 1:
            for each, stem in stems.items():
                sensor = int(each.name[-1]) if each.name != stem else 0
                numbered[each] = dataclasses.replace(found[each], sensor=sensor)
    return numbered


def is_quality(variable: StoredVariable) -> bool:
    """Return whether a variable holds QC codes."""
    return (
        bool(variable.text("flag_meanings"))
        or variable.name.lower().endswith(_QUALITY_ENDINGS)
        or variable.text("standard_name").endswith("_flag")
    )


def qualities_of(
    variable: StoredVariable, variables: dict[str, StoredVariable]
) -> list[StoredVariable]:
    """Return the QC variables of a variable, with any that sums up the others first."""
    group = "".join(variable.name.rpartition("/")[:2])
    named = [variable.name.lower() + ending for ending in _QUALITY_ENDINGS]
    found = [each for each in variables.values() if each.name.lower() in named]
    listed = (variables.get(group + name) for name in variable.text("ancillary_variables").split())
    found += [each for each in listed if each and is_quality(each) and each not in found]
    return sorted(found, key=lambda each: "aggregate" not in each.text("standard_name"))


def codes_of(quality: StoredVariable) -> tuple[frozenset[float], frozenset[float]] | None:
    """Return the codes for bad and for suspect values, or None if they are not known."""
    if quality.text("flag_masks"):
        return None
    if not (meanings := re.findall(r"[^\s,]+", quality.text("flag_meanings").lower())):
        return frozenset({4}), frozenset({3})  # as in Argo, OceanSITES, QARTOD and WOCE
    if len(values := quality.numbers("flag_values")) != len(meanings):
        return None
    pairs = list(zip(values, meanings, strict=True))
    suspect = frozenset(value for value, word in pairs if re.search(_SUSPECT, word))
    bad = frozenset(value for value, word in pairs if re.search("bad|fail|invalid|reject", word))
    return (bad - suspect, suspect) if bad or suspect else None
