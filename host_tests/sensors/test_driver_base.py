"""What every driver shares: parsing numbers, splitting lines and stepping a measurement."""

import pytest

from ctdo.sensors.base import Sensor, number
from ctdo.sensors.serial import LINE_LIMIT, LineReader
from ctdo_tools.targets.simulation import peripherals
from helpers.drivers import (
    measured,
    splits,
)
from helpers.support import NAN


@pytest.mark.parametrize(
    "text", [b"", b".", b"-", b"nan", b"1_0.5", b"1.2.3", b"1. 5", b"-.", b"1e99", b"1-2.0"]
)
def test_not_numbers(text):
    with pytest.raises(ValueError):
        number(text)


def test_the_line_reader_ignores_how_bytes_are_split():
    data = b"a\rb\nc\r\n\n\x11d\x13d\n" + b"x" * 900 + b"\n" + b"y" * LINE_LIMIT + b"\re\nf"
    for chunks in splits(data):
        reader = LineReader()
        lines = [line for chunk in chunks for line in reader.feed(chunk)]
        assert lines == [b"a", b"b", b"c", b"dd", b"y" * LINE_LIMIT, b"e"]
        assert (reader.dropped, reader.partial) == (1, b"f")


def test_a_measurement_that_needs_no_wait_may_be_a_plain_function():
    class Instant(Sensor):
        def measure(self):
            self.publish([NAN, 4.0] + [NAN] * 6)

    assert measured(peripherals.Time(), Instant(("temperature",))) == {"temperature": 4.0}
