"""Recognise a column from its short name and its description, which must agree."""

import dataclasses
import re
from collections.abc import Callable

from ctdo_tools.data.table.column_names import seabird_words
from ctdo_tools.data.table.quantities import Column, recognise

_NO_INPUT = re.compile(
    r"\bpot(ential|\b)|\bdiff|conservative|teos|preformed|anomaly|\braw\b|current|voltage|phase"
    r"|(oxygen|pressure|optode|sbe ?63).*temp|temp.*(oxygen|pressure|optode|sbe ?63|internal)"
)
_SCALE = re.compile(r"\bi[pt]{1,2}s?[- ]?(?:19)?(68|90)\b")
_OLD_NAME = re.compile(r"t[01](68|90)|pr")  # these keep their names in English units
_AANDERAA = re.compile(r"(?i)^opox|aanderaa")
_OXYGEN = ("oxygen", "saturation")


def _described(index: int, name: str, description: str) -> Column:
    what, _, rest = description.partition("[")
    kind, parts = what.split(",")[0].strip(), rest.partition("]")[0].split(",")
    if kind == "density":
        sigma = re.search(r"sigma-?\w+", description)
        return recognise(index, name, words=sigma[0] if sigma else kind)
    if kind.startswith("oxygen") and re.search("percent|%", description):
        return recognise(index, name, words="oxygen [%]")
    if re.fullmatch(r"oxygen (saturation|solubility)", kind):
        return recognise(index, name, words="oxsol")
    kind = kind.removesuffix(" optode")
    if not kind:
        return Column(index, name)
    # The unit is one of the parts in the brackets, and a scale may come before it.
    parts.sort(key=lambda part: bool(_SCALE.search(part)))
    tried = [recognise(index, name, words=f"{kind} [{part.strip()}]") for part in parts]
    return next((column for column in tried if column.unit), tried[0])


def _other_sensor(column: Column, description: str) -> Column:
    """Rank a sensor that only its description shows after the usual ones."""
    if column.quantity in _OXYGEN and not column.unit:
        return Column(column.index, column.label)
    # An SBE 38 must not be taken for the CTD's own thermometer.
    sensor = 3 if re.search(r",\s*2\s*(\[|$)", description) else 2
    return dataclasses.replace(column, sensor=sensor, absolute=bool(column.absolute))


def _agreed(named: Column, described: Column, warn: Callable[[str], None]) -> Column:
    label = named.label
    if described.quantity and described.quantity != named.quantity:
        if {named.quantity, described.quantity} <= {*_OXYGEN} and not described.unit:
            return named
        warn(
            f"{label!r} is {named.quantity} by its name, "
            f"and {described.quantity} by its description"
        )
        return Column(named.index, label)
    if not described.unit:
        return named
    if _OLD_NAME.fullmatch(label.lower()):
        return dataclasses.replace(named, unit=described.unit, absolute=bool(described.absolute))
    if named.unit and described.unit != named.unit:
        warn(f"{label!r} is in {named.unit} by its name, and {described.unit} by its description")
        return dataclasses.replace(named, unit=None)
    if described.absolute:
        warn(f"{label!r} is sea pressure by its name, and absolute by its description")
        return dataclasses.replace(named, absolute=None)
    return named


def _scaled(column: Column, description: str, named: bool, warn: Callable[[str], None]) -> Column:
    if column.quantity != "temperature" or not (scale := _SCALE.search(description)):
        return column
    ipts68 = scale[1] == "68"
    if named and ipts68 != column.ipts68:
        warn(
            f"the name and the description of {column.label!r} give different scales: "
            "it is taken as ITS-90, unless you give --ipts68"
        )
        ipts68 = False
    return dataclasses.replace(column, ipts68=ipts68)


def column_of(index: int, name: str, description: str, warn: Callable[[str], None]) -> Column:
    """Recognise one column.

    If its name and description disagree, it loses its unit or quantity, so that the user is asked.
    """
    words = "pressure [dbar]" if name.lower() == "pr" else seabird_words(name)
    description = description.lower()
    if words == "":
        return Column(index, name)
    if _NO_INPUT.search((description or name.lower()).partition("[")[0]):
        if words:
            warn(f"{name!r} is not used, as it is described as {description!r}")
        return Column(index, name)
    described = _described(index, name, description or name.lower())
    if words:
        column = _agreed(recognise(index, name, words=words), described, warn)
    else:
        column = _other_sensor(described, description)
    if is_aanderaa(name, description):
        column = dataclasses.replace(column, sensor=2)
    return _scaled(column, description or name.lower(), bool(words), warn)


def is_aanderaa(name: str, description: str) -> bool:
    """Return whether a column is from an Aanderaa optode."""
    return bool(_AANDERAA.search(f"{name} {description}"))
