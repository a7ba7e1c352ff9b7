"""Which fields an upload's rows hold, from the instrument's settings and the fixed decimals."""

import itertools
import re
import statistics

from ctdo_tools.data.readers.seabird.header import SeaBirdHeader
from ctdo_tools.data.table.cells import NUMBER
from ctdo_tools.data.table.quantities import recognise

THERMOMETERS = ("38", "39", "48", "56")
_CONDUCTIVITY_DECIMALS = {"S/m": 5, "mS/cm": 4, "uS/cm": 1}
# What may follow temperature and conductivity on an SBE 37, in order, with its decimals.
_OPTIONAL = {
    "pressure": (2, 3),
    "depth": (3,),
    "oxygen": (3,),
    "salinity": (4,),
    "sound velocity": (2, 3),
    "local density": (4,),
    "specific conductivity": (1, 4, 5),
}
_ON_EVERY_MODEL = ("pressure", "salinity", "sound velocity")
_TAGS = {"sound velocity": "SV", "specific conductivity": "SC", "local density": "Density"}


def decimals(cell: str) -> int:
    """Count a number's decimals."""
    return len(cell.partition(".")[2])


class UploadSettings:
    """What the replies to DS, DC and GetCD in the header say, less the user's comments."""

    def __init__(self, header: SeaBirdHeader) -> None:
        self.model = header.model
        own = (line for line in header.lines if not re.match(r"(?i)\*\*|\*\s*FileName", line))
        self._text = "\n".join(line.lstrip("*# ") for line in own)

    def _find(self, *patterns: str) -> str | None:
        found = (re.search(pattern, self._text, re.I | re.M) for pattern in patterns)
        return next((match[match.lastindex or 0] for match in found if match), None)

    @property
    def reference_dbar(self) -> float | None:
        """Return the pressure that an instrument with no pressure sensor assumes."""
        text = self._find(r"reference ?pressure\s*[=>]\s*([-+.\de]+)")
        return float(text) if text and NUMBER.fullmatch(text) else None

    def is_off(self, field: str) -> bool:
        """Return whether the header says that a field is not output."""
        tag = _TAGS.get(field, field)
        return bool(self._find(rf"^do not output {field}|<Output{tag}>no|<{tag}Installed>no"))

    def has(self, field: str) -> bool | None:
        """Return whether the rows have a field, or None where the header does not say."""
        if self.is_off(field):
            return False
        if field == "pressure":
            if self._find(r"<PressureInstalled>yes|^pressure sensor = (strain|quartz)"):
                return True
            if self.reference_dbar is not None:
                return False
            if self._find(r"^pressure S/N|^<?PA0\b"):
                return True
        if self._find(rf"^output {field}", rf"<Output{_TAGS.get(field, field)}>yes"):
            return True
        if field in _ON_EVERY_MODEL or (field == "oxygen" and self._find(r"-[OI]DO")):
            return None
        return False

    def unit(self, quantity: str) -> str | None:
        """Return a quantity's unit. Older firmware has no choice of units, and names none."""
        text = self._find(rf"^output {quantity}, *(\S+)", rf"<{quantity}Units>([^<]+)")
        usual = {"temperature": "C", "conductivity": "S/m", "pressure": "dbar"}
        return recognise(0, f"{quantity} ({text})", quantity).unit if text else usual.get(quantity)


def _fits(
    settings: UploadSettings, places: list[int], values: list[float]
) -> list[tuple[str, ...]]:
    """List each choice of optional fields that would be printed with these decimals."""
    allowed = [field for field in _OPTIONAL if settings.has(field) is not False]
    fits = [
        fields
        for fields in itertools.combinations(allowed, len(places))
        if all(
            place in _OPTIONAL[field] and (field != "sound velocity" or 1300 < value < 1700)
            for field, place, value in zip(fields, places, values, strict=True)
        )
    ]
    promised = {field for field in allowed if settings.has(field)}
    return [fields for fields in fits if promised <= set(fields)] or fits


def _optional(settings: UploadSettings, places: list[int], values: list[float]) -> list[str]:
    if settings.model == "37":
        fits = _fits(settings, places, values) or [("",) * len(places)]
        return [each[0] if len(set(each)) == 1 else "" for each in zip(*fits, strict=True)]
    # Other models put voltages here, with the same decimals as salinity.
    has_pressure = settings.has("pressure") or settings.model in THERMOMETERS
    first = "pressure" if has_pressure and places[:1] == [3] else ""
    return [first, *[""] * len(places)][: len(places)]


def fields_of(settings: UploadSettings, rows: list[list[str]]) -> list[tuple[str, int]]:
    """Return each cell's field, or "" if that is not certain, and its decimals."""
    columns = list(zip(*rows, strict=True))
    places = [statistics.mode(map(decimals, column)) for column in columns]
    values = [
        statistics.median([float(cell) for cell in column if NUMBER.fullmatch(cell)] or [0])
        for column in columns
    ]
    measured = [at for at, place in enumerate(places) if place]  # the others count or identify
    leading = ["temperature"]
    if settings.model not in THERMOMETERS and not settings.is_off("conductivity"):
        leading.append("conductivity")
    if [places[at] for at in measured[:2]] == [5, 4]:  # an inductive modem's other format
        leading.reverse()
    rest = measured[len(leading) :]
    fields = leading + _optional(
        settings, [places[at] for at in rest], [values[at] for at in rest]
    )
    known = dict(zip(measured, fields, strict=False))
    at = next((at for at, field in known.items() if field == "temperature"), None)
    if at is None or places[at] != 4 or settings.is_off("temperature"):
        known = {}
    elif measured[-1] == len(places) - 2:
        known[len(places) - 1] = "sample number"
    return [(known.get(at, ""), place) for at, place in enumerate(places)]


def unit_for(settings: UploadSettings, field: str, places: int) -> str | None:
    """Return a field's unit, or None if the header lacks it or the decimals show another."""
    unit = settings.unit(field)
    if field == "conductivity" and _CONDUCTIVITY_DECIMALS.get(unit or "") != places:
        return None
    return unit
