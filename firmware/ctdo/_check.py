"""Checks on settings. Each raises a ValueError that names the field and what it accepts."""

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any, TypeVar

    Made = TypeVar("Made")


def refuse(field: str, value: object, accepts: str) -> ValueError:
    """Return the ValueError for a bad setting, for the caller to raise."""
    return ValueError("%s must be %s, not %r" % (field, accepts, value))


def number(field: str, value: "Any", low: float = -1e30, high: float = 1e30) -> float:
    """Return `value` as a float, if it is a number within these limits and not a bool."""
    if isinstance(value, (int, float)) and not isinstance(value, bool) and low <= value <= high:
        return float(value)
    raise refuse(field, value, "a number" + (" from %g to %g" % (low, high) if high < 1e9 else ""))


def whole(field: str, value: "Any", low: int, high: int) -> int:
    """Return `value`, if it is an int within these limits."""
    if type(value) is int and low <= value <= high:
        return value
    raise refuse(field, value, "a whole number from %d to %d" % (low, high))


def choice(field: str, value: "Any", options: "Any") -> "Any":
    """Return `value`, if it is one of `options`."""
    if value in tuple(options):
        return value
    raise refuse(field, value, "one of " + ", ".join(sorted(repr(each) for each in options)))


def sequence(field: str, values: "Any", count: int) -> "Any":
    """Return `values`, if it is a tuple or a list of this length."""
    if type(values) in (tuple, list) and len(values) == count:
        return values
    raise refuse(field, values, "a tuple of %d values" % count)


def numbers(field: str, values: "Any", count: int) -> "list[float]":
    """Return `values` as a list of floats, if it is this many numbers."""
    return [number(field, value) for value in sequence(field, values, count)]


def mapping(field: str, value: object) -> "dict[str, Any]":
    """Return a copy of `value`, if it is a dict. The caller may change the copy."""
    if isinstance(value, dict):
        return dict(value)
    raise refuse(field, value, "a dict")


def build(field: str, make: "Callable[..., Made]", arguments: object) -> "Made":
    """Call `make(**arguments)`, and report a missing or unknown name as a bad setting."""
    named = mapping(field, arguments)
    try:
        return make(**named)
    except (TypeError, ValueError) as error:
        raise ValueError("%s: %s" % (field, error))
