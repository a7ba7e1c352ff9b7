"""Give each record of a log its factor from OXYGEN_DRIFT, and sum up what was applied."""

import math

from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.logs.oxygen_drift import START_UP, OxygenDrift
from ctdo_tools.data.recording import Row

_BELIEVABLE = (0.5, 2.0)
_LONG_BEFORE_S = 90 * 86400


class DriftFactors:
    """The factors for one log's records, which must be asked for in order."""

    def __init__(self, drift: OxygenDrift) -> None:
        self._drift = drift
        self._runs = self._undated = self._wild = self._early = 0
        self._least, self._most = math.inf, -math.inf

    def of(self, row: Row) -> float:
        """Return a record's factor. It is NaN, and so is its oxygen, if its date is of no use."""
        self._runs += bool(row.new_run)
        since_s = self._drift.since_s
        if since_s is None and self._runs > 1:
            raise UserError(
                f"OXYGEN_DRIFT counts from {START_UP}, but there is a restart at line {row.place}"
            )
        time_s = row.time.elapsed if since_s is None else row.time.unix_s
        time_s = row.reconstructed_s if math.isnan(time_s) else time_s
        factor = self._drift.factor(time_s)
        if not _BELIEVABLE[0] <= factor <= _BELIEVABLE[1]:
            self._undated += math.isnan(time_s)
            self._wild += not math.isnan(time_s)
            return math.nan
        self._early += time_s < (since_s or 0.0) - _LONG_BEFORE_S
        self._least, self._most = min(self._least, factor), max(self._most, factor)
        return factor

    def sum_up(self, messages: Messages) -> None:
        """Add to the summary, or raise UserError if no record had a factor."""
        wild = "OXYGEN_DRIFT would more than halve or double it: check its date, and the log's"
        if self._least > self._most:
            raise UserError(
                f"no record has oxygen, as {wild}"
                if self._wild
                else f'no record has a date for OXYGEN_DRIFT: give it "since": "{START_UP}"'
            )
        lines = messages.summary
        lines.append(f"OXYGEN_DRIFT multiplied oxygen by {self._least:.4f} to {self._most:.4f}")
        for count, cause in ((self._undated, "OXYGEN_DRIFT needs a date"), (self._wild, wild)):
            if count:
                lines.append(f"warning: {count} records have no oxygen, as {cause}")
        if self._early:
            lines.append(f"warning: {self._early} records are months before OXYGEN_DRIFT's date")
