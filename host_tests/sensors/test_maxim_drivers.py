"""Maxim's DS3231 clock, against its datasheet."""

from datetime import UTC, datetime
from types import SimpleNamespace

from ctdo.sensors.ds3231 import DS3231


def test_ds3231_is_read_and_set_as_maxim_lays_out_its_registers():
    """By figure 1 of the datasheet, which has no worked example. A Thursday is our day 4."""
    unix_s = int(datetime(2024, 2, 29, 23, 58, 47, tzinfo=UTC).timestamp())
    registers, written = bytes.fromhex("47 58 23 04 29 02 24"), []
    bus = SimpleNamespace(
        writeto=lambda address, data: written.append((address, data)),
        readfrom=lambda address, count: registers.ljust(count, b"\0"),
    )
    assert DS3231(bus).read() == (unix_s, "")
    DS3231(bus).set(unix_s)
    assert (0x68, b"\0" + registers) in written
