"""The settings that a run of a log is recomputed with: its header's, and the user's overrides."""

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from ctdo import compute, flags
from ctdo.instrument import pipeline
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.logs import oxygen_drift, sentences
from ctdo_tools.data.options import ALREADY_COMPENSATED, ReadOptions

if TYPE_CHECKING:
    from ctdo._types import Settings as BoardSettings

Settings = dict[str, Any]
_NO_GAIN: Settings = {"oxygen_offset": 0.0, "oxygen_gain": 1.0}
_ONLY_THE_BOARD_KNOWS = flags.REPEATED | flags.SALINITY_SETTING | flags.UNPUMPED | flags.UNPAIRED
_SALINITY_SLACK = 0.3  # between a stored salinity and the one that the optode's lines show


def _as_logged(value: object) -> Any:
    return json.loads(json.dumps(value, skipkeys=True, default=repr))


def _entry(value: object, *keys: str) -> Any:
    """Look up keys in nested dicts, which a user or a damaged header may have made anything."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _stored_salinity(settings: Settings) -> Any:
    """Return the optode's salinity setting, or None if it has none."""
    return _entry(settings, "applied", "oxygen", "salinity_setting")


class Overrides:
    """The settings that the user's options put in place of a header's."""

    def __init__(self, options: ReadOptions) -> None:
        if options.optode_salinity == ALREADY_COMPENSATED:
            raise UserError("--optode-salinity none does not apply to a log: leave it out")
        fixed = {"salinity": options.salinity, "pressure_dbar": options.pressure}
        fixed["air_hpa"] = options.air_hpa
        self.given: Settings = dict(options.calibration or {}) | {
            k: v for k, v in fixed.items() if v is not None
        }
        self._optode_salinity = options.optode_salinity

    def _replaces_gain(self, header: Settings) -> bool:
        """Return whether a new polynomial, fitted to raw oxygen, does the old gain's work."""
        new = _as_logged(_entry(self.given, "calibration", "oxygen"))
        return bool(new) and new != _entry(header, "calibration", "oxygen")

    def applied_to(self, header: Settings) -> Settings:
        """Return a header's settings with these overrides."""
        merged: Settings = header | (_NO_GAIN if self._replaces_gain(header) else {}) | self.given
        if self._optode_salinity is not None:
            if _stored_salinity(merged) is None:
                raise UserError("--optode-salinity: this log's sensors store no salinity")
            oxygen = merged["applied"]["oxygen"] | {"salinity_setting": self._optode_salinity}
            merged["applied"] = merged["applied"] | {"oxygen": oxygen}
        return merged

    def differing(self, header: Settings) -> list[str]:
        """Return the names of the settings that change."""
        merged = _as_logged(self.applied_to(header))
        return sorted(name for name in merged if merged[name] != header.get(name))

    def describe(self, header: Settings) -> Iterator[str]:
        """Yield lines that tell the user what changes."""
        differing = self.differing(header)
        if differing:
            yield f"recomputed with other settings: {', '.join(differing).upper()}"
        if {"salinity", "pressure_dbar"} & set(differing):
            yield "a fixed salinity or pressure is used only where a record has none"
        if (_NO_GAIN.keys() & differing) - self.given.keys():
            yield "the new oxygen CALIBRATION replaces the log's OXYGEN_GAIN and OXYGEN_OFFSET"
        merged = self.applied_to(header)
        if drift := oxygen_drift.parse(merged.get(oxygen_drift.KEY)):
            since = drift.as_setting()["since"]
            yield f"oxygen is multiplied by 1 {drift.per_year:+g} for each year since {since}"
        for channel in _entry(header, "calibration") or ():
            if not _entry(merged, "calibration", channel):
                yield f"warning: the log's CALIBRATION of {channel} is no longer applied"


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
        self._salinity = _stored_salinity(self.settings)
        self.has_corrected_salinity = (
            self._salinity != _stored_salinity(header)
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
