"""Waiting for the UARTs to finish sending, before a sleep or before POWER is turned off."""

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence
    from typing import Any

    from ctdo._types import Time
    from ctdo.sensors.base import Sensor

_BYTE_MS = 10  # at 1200 baud


def uarts(sensors: "Sequence[Sensor]", output: object = None) -> "list[Any]":
    """Return those of the sensors' UARTs and OUTPUT that can say whether they are sending."""
    found = [output] + [getattr(each, "port", None) for each in sensors]
    return [each for each in found if hasattr(each, "txdone")]


def wait_until_sent(uarts: "Sequence[Any]", time: "Time", limit_ms: int) -> bool:
    """Let the UARTs send what they hold, and return whether that took any time."""
    waited_ms = 0
    while waited_ms < limit_ms and not all([uart.txdone() for uart in uarts]):
        time.sleep_ms(_BYTE_MS)
        waited_ms += _BYTE_MS
    if waited_ms:
        time.sleep_ms(_BYTE_MS)  # some ports are done as their last byte begins
    return waited_ms > 0
