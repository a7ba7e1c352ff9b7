"""Earlier releases' faults, which make a replay of their logs differ from the board's results."""

from collections.abc import Iterator
from typing import Any

from ctdo import flags
from ctdo_tools.data.analysis.statistics import Statistics
from ctdo_tools.data.recording import Recording

_FIRST = "0.1.0"
_ROUNDING = {"salinity": 3e-4, "o2_sat_pct": 0.003}
_BY_FLAG = {
    flags.DRY_CELL: "lost dry_cell under THERMAL_MASS or a CALIBRATION",
    flags.SPIKE: "took smooth curves for spikes, and missed some true ones",
    flags.FLAT_LINE: "took anoxia for a stuck sensor",
    flags.TEMPERATURE_MISMATCH: "did not flag an optode at another temperature than the CTD's",
}
_BY_SETTING = {
    "response_time_s": ("o2_sat_pct", "applied RESPONSE_TIME_S to the concentration"),
    "thermal_mass": (
        "salinity",
        "applied seawater's THERMAL_MASS in any water, and not after gaps",
    ),
}


def traits(header: dict[str, Any]) -> set[str]:
    """What `told` needs to know of a header."""
    if header.get("ctdo") != _FIRST:
        return set()
    return {_FIRST} | {f"{_FIRST} {name}" for name in _BY_SETTING if header.get(name)}


def told(source: Recording, stats: Statistics) -> Iterator[str]:
    if _FIRST not in source.traits:
        return
    faults = [text for bit, text in _BY_FLAG.items() if stats.changed_flags & bit]
    for name, (result, text) in _BY_SETTING.items():
        differs = stats.differences[result].worst > _ROUNDING[result]
        if differs and f"{_FIRST} {name}" in source.traits:
            faults.append(text)
    for fault in faults:
        yield f"a corrected fault changes these results: ctdo {_FIRST} {fault}"
