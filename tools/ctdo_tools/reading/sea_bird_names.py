"""Sea-Bird's short names for columns, put into words."""

import re

_SEA_BIRD = (
    (r"c(?:ond)?([01]?)((?:m|u)?s/c?m)", r"conductivity\1 [\2]"),
    (r"t(?:v2|nc|49)(90|68)([cf])", r"temperature [\1 \2]"),
    (r"t([01])(90|68)([cf])", r"temperature\1 [\2 \3]"),
    (r"pr(?:d|s|50)?m", "pressure [dbar]"),
    (r"pr(?:d|s|50)e", "pressure [psi gauge]"),
    (r"(sal|sigma-t|density)([01])\2", r"\1\2"),
    (r"sigma-(?:é|θ|theta)([01])\1", r"sigmatheta\1"),
    (r"sbe?(?:op)?ox([01]?)mm/(kg|l)", r"oxygen\1 [umol/\2]"),
    (r"sbe?(?:op)?ox([01]?)(m[lg]/l)", r"oxygen\1 [\2]"),
    (r"sbe?(?:op)?ox([01]?)ps", r"oxygen\1 [%]"),
    (r"(?:oxsol|oxsat)m[lgm]/(?:l|kg)", "oxsol"),
    (r"times", "time [s]"),
)


def sea_bird_words(label: str) -> str | None:
    for pattern, words in _SEA_BIRD:
        if found := re.fullmatch(pattern, label.lower()):
            return found.expand(words)
    return None
