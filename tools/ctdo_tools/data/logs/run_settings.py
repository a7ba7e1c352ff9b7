"""What a header means for the records under it."""

import re
from typing import TYPE_CHECKING, cast

from ctdo import compute, flags
from ctdo.instrument import pipeline
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.logs import sentences
from ctdo_tools.data.logs.overrides import Overrides, Settings, stored_salinity

if TYPE_CHECKING:
    from ctdo._types import Settings as BoardSettings

_ONLY_THE_BOARD_KNOWS = flags.REPEATED | flags.SALINITY_SETTING | flags.UNPUMPED
_SALINITY_SLACK = 0.3  # between a stored salinity and the one that the optode's lines show


class Run:
    """The part of a log that is under one header."""

    def __init__(self, header: Settings, overrides: Overrides) -> None:
        self.header, self.settings = header, overrides.applied_to(header)
        self.is_overridden = bool(overrides.differing(header))
        try:
            pipeline.Pipeline(cast("BoardSettings", self.settings), compute)
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise UserError(f"the log's settings cannot be used: {error}") from error
        self.extras = sentences.Header(header).extras
        interval_ms = header.get("interval_ms")
        self.interval_ms = interval_ms if isinstance(interval_ms, int) else 0
        self._salinity = stored_salinity(self.settings)
        self.has_corrected_salinity = (
            self._salinity != stored_salinity(header)
            and bool(header)
            and not self.settings.get("optode")
        )

    def has(self, header: Settings) -> bool:
        """Return whether a header is this run's, even from another boot of a deep sleep."""
        of_boot = dict.fromkeys(("started", "reset") if header.get("deep_sleep") else ())
        return header | of_boot == self.header | of_boot

    def sensor_flags(self, logged: int) -> int:
        """Return the logged flags that replay cannot recompute.

        Drop SALINITY_SETTING if the user corrected the setting.
        """
        kept = logged & _ONLY_THE_BOARD_KNOWS
        return kept & ~flags.SALINITY_SETTING if self.has_corrected_salinity else kept

    def advice(self, status: sentences.Status) -> str | None:
        """Return advice if a status names the optode's salinity setting, and else None."""
        named = re.search(r"set salinity_setting=(\d+(\.\d)?)", status.text)
        if not named or self.header.get("optode"):
            return None
        if not self.has_corrected_salinity:
            return f"to recover the flagged oxygen, replay with --optode-salinity {named[1]}"
        if self._salinity is None or abs(self._salinity - float(named[1])) > _SALINITY_SLACK:
            return f"warning: the optode's lines showed salinity {named[1]}, not {self._salinity}"
        return ""
