"""The settings that a log is recomputed with: its header's, with the user's overrides."""

import json
from collections.abc import Iterator
from typing import Any

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.options import ALREADY_COMPENSATED, ReadOptions

Settings = dict[str, Any]
_NO_GAIN: Settings = {"oxygen_offset": 0.0, "oxygen_gain": 1.0}


def _as_logged(value: object) -> Any:
    return json.loads(json.dumps(value, skipkeys=True, default=repr))


def _entry(value: object, *keys: str) -> Any:
    """Look up keys in nested dicts, which a user or a damaged header may have made anything."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def stored_salinity(settings: Settings) -> Any:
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
            if stored_salinity(merged) is None:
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
        for channel in _entry(header, "calibration") or ():
            if not _entry(merged, "calibration", channel):
                yield f"warning: the log's CALIBRATION of {channel} is no longer applied"
