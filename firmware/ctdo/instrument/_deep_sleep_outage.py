"""DEEP_SLEEP with a disk that fails: the count of the records that its wakes have lost."""

import json
import os

from ctdo.instrument.log import Log, disk_status

_PATH = "ctdo.outage"  # on the board's own flash, while its card is failing


class Outage:
    """Counts the records that wakes without a disk have lost, and logs that once there is one."""

    def __init__(self) -> None:
        try:
            with open(_PATH) as file:
                self.cause, self._errors, self._missed = json.load(file)
        except (OSError, ValueError, TypeError):
            self.cause, self._errors, self._missed = "", 0, 0
        self._is_saved = bool(self.cause)

    def sync(self, log: Log, now_ms: int) -> None:
        """Sync the log for a deep sleep, and save what that will lose, or log what was lost."""
        was_out = log.outage
        log.write()
        if log.outage and not was_out:  # try once more, since the sleep loses what it holds
            log.write()
        if log.outage:
            self._is_saved = True
            missed = self._missed + log.missed + len(log.held_records())
            with open(_PATH, "w") as file:
                json.dump((self.cause or log.outage, self._errors + log.errors, missed), file)
        elif self._is_saved and not log.problem:
            if self.cause:
                log.add(disk_status(now_ms, self.cause, self._errors, self._missed), now_ms)
                log.write()
            if not log.problem:
                self.cause, self._errors, self._missed, self._is_saved = "", 0, 0, False
                os.remove(_PATH)
