"""Earlier releases' faults, which make a replay of their logs differ from the board's results."""

from typing import Any, NamedTuple

from ctdo import flags


class KnownBug(NamedTuple):
    """A corrected fault. It shows as a change in `flag`, or in `result` if `setting` was used."""

    release: str
    text: str
    flag: int = 0
    setting: str = ""
    result: str = ""


KNOWN_BUGS = (
    KnownBug("0.1.0", "lost dry_cell under THERMAL_MASS or a CALIBRATION", flags.DRY_CELL),
    KnownBug("0.1.0", "took smooth curves for spikes, and missed some true ones", flags.SPIKE),
    KnownBug("0.1.0", "took anoxia for a stuck sensor", flags.FLAT_LINE),
    KnownBug(
        "0.1.0",
        "did not flag an optode at another temperature than the CTD's",
        flags.TEMPERATURE_MISMATCH,
    ),
    KnownBug(
        "0.1.0",
        "applied RESPONSE_TIME_S to the concentration",
        setting="response_time_s",
        result="o2_sat_pct",
    ),
    KnownBug(
        "0.1.0",
        "applied seawater's THERMAL_MASS in any water, and not after gaps",
        setting="thermal_mass",
        result="salinity",
    ),
)


def bugs_of(header: dict[str, Any]) -> list[KnownBug]:
    """Return the faults that the run under a header may have had."""
    of_release = (bug for bug in KNOWN_BUGS if bug.release == header.get("ctdo"))
    return [bug for bug in of_release if not bug.setting or header.get(bug.setting)]
