"""Look up vendors' names for columns in column_names.toml."""

import re
import tomllib
from pathlib import Path

_SECTIONS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_SEABIRD = [(re.compile(name, re.I), words) for name, words in _SECTIONS["seabird"].items()]
QUANTITY_PATTERNS: dict[str, str] = {
    quantity: "|".join(words).format(**_SECTIONS["stems"])
    for quantity, words in _SECTIONS["quantities"].items()
}


def aliases(section: str) -> dict[str, str]:
    """Return what each name of a section means, by the name in lower case."""
    return {name.lower(): words for name, words in _SECTIONS[section].items()}


def seabird_words(label: str) -> str | None:
    """Return what a Sea-Bird short name means: "" if it is no input, and None if it is unknown."""
    for pattern, words in _SEABIRD:
        if found := pattern.fullmatch(label.lower()):
            return str(found.expand(words))
    return None
