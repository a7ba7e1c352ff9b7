"""Merge the settings of several --calibration files."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from ctdo_tools.common.messages import Messages

_Keys = tuple[str, ...]  # a setting's name, then keys within it

# How many levels of keys are merged. A polynomial is taken whole, and a channel's limits by test.
_LEVELS = {"calibration": 1, "limits": 2}


class SettingsFile(NamedTuple):
    """What one file sets, and if it is a whole config, the defaults that it leaves as they are."""

    name: str
    explicit: dict[str, Any]
    defaults: dict[str, Any]


def _as_text(value: object) -> object:
    """Return a value in a form in which a tuple equals a list."""
    return json.loads(json.dumps(value, skipkeys=True, default=repr))


def merge(files: Sequence[SettingsFile], messages: Messages) -> dict[str, Any]:
    """Return the settings of all the files. Where two differ, warn and take the later."""
    setters: dict[_Keys, str] = {}

    def put(into: dict[str, Any], path: _Keys, value: Any, file: str) -> None:
        key = path[-1]
        is_merged = len(path) <= _LEVELS.get(path[0], 0) and isinstance(value, dict)
        if is_merged and isinstance(into.setdefault(key, {}), dict):
            for inner, each in value.items():
                put(into[key], (*path, inner), each, file)
            setters.setdefault(path, file)
            return
        if key in into and _as_text(into[key]) != _as_text(value):
            name = path[0].upper() + "".join(f"[{each!r}]" for each in path[1:])
            earlier = setters.get(path, "an earlier file")
            messages.warn(f"{earlier} and {file} differ in {name}: that of {file} is used")
        into[key], setters[path] = value, file

    defaults: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for each in files:
        defaults |= each.defaults
        for name, value in each.explicit.items():
            put(merged, (name,), value, each.name)
    return defaults | merged
