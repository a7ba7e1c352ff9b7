"""The latitude and longitude that a file's header gives."""

import math
import re

_ANGLE = r"\s*(?:\([^)]*\))?\s*[=:,]\s*([-+]?\d{1,3}(?:\.\d+)?)(?:[ °]+(\d\d?(?:\.\d+)?)'?)?\s*"
_AXES = (("lat(?:itude)?", "NS", 90), ("lon(?:g|gitude)?", "EW", 360))


def _degrees(head: list[str], name: str, sides: str, most: int) -> float:
    pattern = re.compile(rf"(?i)\W*(?:nmea |start )?{name}{_ANGLE}([{sides}])?\s*")
    for found in filter(None, map(pattern.fullmatch, head)):
        size = abs(float(found[1])) + float(found[2] or 0) / 60
        is_negative = found[1][0] == "-" or (found[3] or "").upper() == sides[1]
        # Minutes with no side are as people type them, who leave out W and S too.
        if size <= most and (found[3] or not found[2]):
            return -size if is_negative else size
    return math.nan


def stated_in(head: list[str]) -> tuple[float, float]:
    """Return the degrees north and east that these lines state, or NaN for both."""
    latitude, longitude = (_degrees(head, *axis) for axis in _AXES)
    is_known = math.isfinite(latitude + longitude) and (latitude or longitude)
    return (latitude, longitude) if is_known else (math.nan, math.nan)
