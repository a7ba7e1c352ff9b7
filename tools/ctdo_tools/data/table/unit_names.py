"""The ways in which files spell a unit."""

import re
import unicodedata

from ctdo import units


def _spellings(**words: str) -> dict[str, str]:
    return {word: unit.replace("_", "/") for unit, text in words.items() for word in text.split()}


_PERCENT = dict.fromkeys(("%", "%sat", "%saturation", "%airsat", "%airsaturation", "sat%"), "%")
_CONDUCTIVITY = _spellings(mS_cm="mscm dsm", S_m="sm", uS_cm="uscm", mS_m="msm")
_OXYGEN = (
    _spellings(
        umol_L="umoll um mmolm3 micromolar umoldm3",
        umol_kg="umolkg",
        mL_L="mll",
        mL_kg="mlkg",
        mg_L="mgl mgo2l gm3 mgdm3",
        mg_kg="mgkg ppm",
        hPa="hpa mbar",
    )
    | {"ugatl": "ug-at/L"}
    | _PERCENT
)
_PRESSURE = _spellings(
    dbar="dbar db",
    bar="bar",
    mbar="mbar mb",
    hPa="hpa",
    kPa="kpa",
    MPa="mpa",
    Pa="pa",
    psi="psi psia psig",
    atm="atm",
)
_DENSITY = _spellings(kg_m3="kgm3 gl", g_cm3="gcm3 gml gcc kgl kgdm3")
_SALINITY = "psu pss pss78 ppt ppth 1 1e3 0001 practicalsalinityscale practicalsalinityunits"
UNITS = {
    "conductivity": _CONDUCTIVITY,
    "specific": _CONDUCTIVITY,
    "temperature": _spellings(C="c oc", F="f", K="k"),
    "pressure": _PRESSURE,
    "barometer": _PRESSURE | _spellings(mmHg="mmhg torr", inHg="inhg"),
    "oxygen": _OXYGEN,
    "saturation": _OXYGEN,
    "solubility": _OXYGEN,
    "salinity": dict.fromkeys(_SALINITY.split(), ""),
    "sigma_t": _DENSITY,
    "sigma_theta": _DENSITY,
    "density_anomaly": _DENSITY,
    "density": _DENSITY,
    "time": _spellings(s="s sec secs seconds", ms="ms", min="min minutes", h="h hours", UTC="utc"),
}
_MMHG_DBAR = units.PRESSURE["atm"] / 760
DBAR = units.PRESSURE | {"mmHg": _MMHG_DBAR, "inHg": 25.4 * _MMHG_DBAR}
# What may stand beside a unit and leave it the same.
AROUND = "(?:its90|ipts68|its68|90|68|degrees?|deg|absolute|abs|gauge|insitu)*"

_PREFIXES = dict(micro="u", milli="m", centi="c", deci="d", hecto="h", kilo="k", mega="m")
_SYMBOLS = {
    "siemens?|mhos?": "s",
    "met(?:er|re)s?": "m",
    "lit(?:er|re)s?": "l",
    "mol(?:es?|s)?": "mol",
    "gram(?:me)?s?": "g",
    "pascals?": "pa",
    "bars?": "bar",
    "celsius|centigrade": "c",
    "fahrenheit": "f",
    "kelvins?": "k",
    "pounds? per square inch": "psi",
    "parts per thousand": "ppt",
    "parts per million": "ppm",
}
_SPELT_OUT = re.compile(
    rf"(?<![a-z])(cubic )?(?:({'|'.join(_PREFIXES)})[- ]?|([umdk]))?"
    rf"({'|'.join(_SYMBOLS)})(?![a-z])"
)


def _symbol(found: re.Match[str]) -> str:
    cubic, prefix, letter, word = found.groups()
    symbol = next(symbol for words, symbol in _SYMBOLS.items() if re.fullmatch(words, word))
    return _PREFIXES.get(prefix, letter or "") + symbol + ("3" if cubic else "")


def normalised(text: str) -> str:
    """Put text in lower case, with units as their symbols, and no spaces or punctuation."""
    text = unicodedata.normalize("NFKC", text).lower().replace("_", " ")
    text = re.sub(r"[μæ]", "u", text)  # æ is µ from a DOS code page
    text = re.sub(r"percent|pct", "%", text.replace("σ", "sigma").replace("θ", "theta"))
    text = _SPELT_OUT.sub(_symbol, text)
    text = re.sub(r"(?<![a-z])per(?![a-z])|(?<=[a-z])(\^|\*\*)?[-−]1(?!\d)", "", text)
    return re.sub(r"[^a-z0-9%]", "", text)


def unit_of(quantity: str, text: str) -> str | None:
    """Return ctdo's name for the unit of `quantity` that the text spells, if it is one."""
    if re.search(r"\?|\ufffd", text):  # a lost µ would leave another unit
        return None if quantity != "temperature" else unit_of(quantity, re.sub(r"\W", "", text))
    return UNITS[quantity].get(re.sub(f"^{AROUND}|{AROUND}$", "", normalised(text)))


def quantities_of(text: str) -> set[str]:
    """Return the quantities that can be measured in this unit."""
    if re.fullmatch("(?:its|ipts)(?:90|68)", normalised(text)):
        return {"temperature"}
    return {quantity for quantity in UNITS if unit_of(quantity, text) is not None}
