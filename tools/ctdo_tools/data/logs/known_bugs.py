"""Earlier releases' faults, which make a replay of their logs differ from the board's results."""

from typing import Any, NamedTuple

from ctdo import flags


class KnownBug(NamedTuple):
    """A corrected fault. It shows as a change in `flag`, or in `result`."""

    release: str  # the last that had it
    text: str
    flag: int = 0
    setting: str = ""  # or a measured channel, without which it did no harm
    result: str = ""


RANGES = flags.SALINITY_RANGE | flags.TEMPERATURE_RANGE | flags.PRESSURE_RANGE | flags.OXYGEN_RANGE
_RELEASES = ("0.1.0", "0.2.0")
_KNOWN_BUGS = (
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
    KnownBug(
        "0.2.0",
        "did not carry the optode's partial pressure exactly to the water's temperature",
        setting="optode_temperature",
        result="o2_sat_pct",
    ),
    KnownBug(
        "0.2.0",
        "misjudged what RESPONSE_TIME_S makes of a slow thermistor or a late reading",
        flags.OXYGEN_SUSPECT | flags.TEMPERATURE_MISMATCH,
        "response_time_s",
    ),
    KnownBug("0.2.0", "flagged a value that LIMITS allowed", RANGES),
    KnownBug("0.2.0", "tested for spikes across a pause", flags.SPIKE),
    KnownBug("0.2.0", "took a damp cell in air for fresh water", flags.DRY_CELL),
)


def bugs_of(header: dict[str, Any]) -> list[KnownBug]:
    """Return the faults that the run under a header may have had, named by its own release."""
    if (release := header.get("ctdo")) not in _RELEASES:
        return []
    since = _RELEASES[_RELEASES.index(release) :]
    used = {"", *(name for name in header if header[name]), *header["measured"]}
    found = (bug for bug in _KNOWN_BUGS if bug.release in since and bug.setting in used)
    return [bug._replace(release=release) for bug in found]
