"""OXYGEN_DRIFT, a setting that only the host takes: a factor on oxygen that follows time."""

import math
from typing import NamedTuple

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError

KEY = "oxygen_drift"  # among a run's settings
START_UP = "start-up"  # as `since`, for a log with no dates
YEAR_S = 365.25 * 86400
MOST_PER_YEAR = 1.0
_EXAMPLE = '{"since": "2026-01-01T00:00:00Z", "per_year": 0.05}'


class OxygenDrift(NamedTuple):
    """Oxygen, after its offset and gain, is multiplied by 1 + per_year * years."""

    since_s: float | None  # since 1970, or None to count from start-up
    per_year: float

    def factor(self, time_s: float) -> float:
        """Return the factor at a time that is counted as `since_s` is."""
        return 1.0 + self.per_year * (time_s - (self.since_s or 0.0)) / YEAR_S

    def as_setting(self) -> dict[str, str | float]:
        """Return the value of OXYGEN_DRIFT."""
        since = START_UP if self.since_s is None else dates.iso(round(1000 * self.since_s))
        return {"since": since, "per_year": round(self.per_year, 5)}


def parse(setting: object) -> OxygenDrift | None:
    """Check a value of OXYGEN_DRIFT. None stands for no drift."""
    if setting is None:
        return None
    if not isinstance(setting, dict) or setting.keys() != {"since", "per_year"}:
        raise UserError(f"write OXYGEN_DRIFT as {_EXAMPLE}")
    since, per_year = setting["since"], setting["per_year"]
    if type(per_year) not in (int, float) or not abs(per_year) <= MOST_PER_YEAR:
        raise UserError(
            f"OXYGEN_DRIFT's per_year is a fraction, such as 0.05 for 5 %, and not {per_year!r}"
        )
    if since == START_UP:
        return OxygenDrift(None, per_year)
    since_s = dates.to_unix_s(dates.parse_iso(since)) if isinstance(since, str) else math.nan
    if math.isnan(since_s):
        raise UserError(f'OXYGEN_DRIFT\'s since is "{START_UP}" or a date, as in {_EXAMPLE}')
    return OxygenDrift(since_s, per_year)
