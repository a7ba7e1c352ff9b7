"""Sea-Bird's short names for columns, old and new, put into words."""

import re

NO_INPUT = "other"  # for a name that looks like an input's, and is not one

_SBE_OXYGEN = r"(?:sbe?(?:op)?|op|iow)?ox([01]?)"  # SBE 43 and 63, Aanderaa, IOW and Beckman
_SEA_BIRD = (
    (r"c(?:ond)?([01]?)_?((?:m|u)?s/c?m)", r"conductivity\1 [\2]"),
    (r"t(?:v2|nc2?|49)(90|68)([cf])", r"temperature [\1 \2]"),
    (r"t([01])(90|68)([cf])m?", r"temperature\1 [\2 \3]"),
    (r"t([01])(90|68)", r"temperature\1 [\2 c]"),
    (r"pr(?:d|s|50)?m", "pressure [dbar]"),
    (r"pr(?:d|s|50)e", "pressure [psi gauge]"),
    (r"(sal|sigma-t|density)([01])\2", r"\1\2"),
    # Theta is one byte in the file, and each code page and editor shows it differently.
    (r"sigma-(?:[^ -~]{1,3}|\?|theta)([01])\1", r"sigmatheta\1"),
    (rf"{_SBE_OXYGEN}mm/(kg|l)", r"oxygen\1 [umol/\2]"),
    (rf"{_SBE_OXYGEN}(m[lg]/l)", r"oxygen\1 [\2]"),
    (rf"{_SBE_OXYGEN}ps", r"oxygen\1 [%]"),
    (r"(?:oxsol|oxsat)m[lgm]/(?:l|kg)", "oxsol"),
    (r"times", "time [s]"),
    (r"timem", "time [min]"),
    (r"timeh", "time [h]"),
    (r"potemp[01](?:90|68)[cf]?|ptempc", NO_INPUT),
    (r"(?:t2-t1|c2-c1|secs-pris|d2-d1|potemp(?:90|68)[cf]diff)\S*", NO_INPUT),
    (r"(?:sbe?(?:op)?|op|iow)?oxs?[01]?(?:t[cf]?|c|v|f|pdv?|d[cv]/dt)", NO_INPUT),
)


def sea_bird_words(label: str) -> str | None:
    for pattern, words in _SEA_BIRD:
        if found := re.fullmatch(pattern, label.lower()):
            return found.expand(words)
    return None
