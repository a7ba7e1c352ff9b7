"""A record's text, against CPython's own formatting and pynmea2's checksum."""

import random

import pynmea2
import pytest
from pytest import approx

from ctdo.instrument import record
from helpers.support import EVERYWHERE, INF, NAN

DECIMALS = (5, 4, 3, 3, 3, 3, 0, 4, 4, 3, 3)
TOPS = (80, 40, 10000, 1000, 40, 70, 5000, 42, 30, 200, 1000)


def rows(count):
    """Values of every size, some negative and some missing."""
    rng = random.Random(11)
    for _ in range(count):
        row = [top * rng.random() ** rng.choice((1, 1, 8)) for top in TOPS]
        row = [value * rng.choice((1,) * 7 + (-1, NAN)) for value in row]
        row[6] = row[6] if row[6] != row[6] else round(row[6])
        yield row


def cells(line):
    pynmea2.parse(line, check=True)
    return line.partition("*")[0].split(",")


def test_the_text_is_what_printf_gives():
    for row in rows(3000):
        line = record.sample(7, 2**40, row[:7], (*row[7:], 65536)).decode()
        printed = (f"{value:.{n}f}".strip("na") for value, n in zip(row, DECIMALS, strict=True))
        assert cells(line) == ["$PCTDO", "1", "7", str(2**40), *printed, "65536"]


@pytest.mark.parametrize("name", EVERYWHERE[1:])
def test_a_board_is_within_a_digit_or_its_floats_rounding(on, name):
    given = [*rows(40), [INF, -INF, 1e38, -1e38, NAN, -0.0, INF, 1.0, -INF, 1.0, 1.0]]
    source = "from ctdo.instrument.record import sample\nnan, inf = float('nan'), float('inf')\n"
    source += "".join(f"print(sample(0, 0, {r[:7]}, {(*r[7:], 0)}).decode())\n" for r in given)
    rounding = 1e-6 if name == "float30" else 3e-7
    for row, line in zip(given, on(name).run(source).split(), strict=True):
        for value, n, cell in zip(row, DECIMALS, cells(line)[4:-1], strict=True):
            if abs(value) < 1e30:
                assert len(cell.partition(".")[2]) == n
                assert float(cell) == approx(value, abs=0.5 * 10**-n + rounding * abs(value))
            else:
                assert cell == ""


def test_the_checksum_of_any_length():
    rng = random.Random(2)
    for length in range(40):
        text = "".join(chr(rng.randrange(32, 127)) for _ in range(length))
        assert record.checksum(text.encode()) == pynmea2.NMEASentence.checksum(text)
