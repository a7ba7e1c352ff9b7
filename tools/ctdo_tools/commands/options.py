"""Argument types and options that several commands share."""

import argparse
import math
from collections.abc import Callable

from ctdo import air
from ctdo_tools.common.errors import UserError


def number(text: str) -> float:
    """Parse a finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number")
    return value


def positive(text: str) -> float:
    """Parse a number above zero."""
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not above zero")
    return value


def between(low: float, high: float) -> Callable[[str], float]:
    """Return a parser of numbers from `low` to `high`, inclusive."""

    def checked(text: str) -> float:
        if not low <= (value := number(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not from {low:g} to {high:g}")
        return value

    return checked


def add_air(parser: argparse.ArgumentParser) -> None:
    """Add --air-pressure and --altitude."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--air-pressure", type=number, metavar="HPA", help="default 1013.25")
    group.add_argument("--altitude", type=number, metavar="M", help="sets a standard air pressure")


def air_hpa(arguments: argparse.Namespace) -> float | None:
    """Return the air pressure that --air-pressure or --altitude gives, if either was used."""
    low, high = air.AIR_RANGE_HPA
    if arguments.altitude is not None:
        if not low <= (hpa := air.air_pressure_hpa(arguments.altitude)) <= high:
            raise UserError("--altitude must be from -1400 to 9000 m")
        return hpa
    if arguments.air_pressure is None:
        return None
    if not low <= arguments.air_pressure <= high:
        raise UserError(f"--air-pressure is in hPa, from {low:g} to {high:g}")
    return float(arguments.air_pressure)
