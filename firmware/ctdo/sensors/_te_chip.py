"""What TE's I2C chips share: a PROM of coefficients, and conversions that are asked for."""

from ctdo import _check
from ctdo.sensors.base import Sensor

if False:  # for type checkers; the compiler drops it
    from collections.abc import Generator, Sequence

    from ctdo._types import I2c

_RESET, _READ_ADC, _READ_PROM = 0x1E, 0x00, 0xA0


def crc4(words: "list[int]") -> int:
    """Return the CRC of TE's AN520, over eight words in which the CRC itself is cleared."""
    remainder = 0
    for word in words:
        for byte in (word >> 8, word & 0xFF):
            remainder ^= byte
            for _ in range(8):
                remainder = (remainder << 1 ^ (0x3000 if remainder & 0x8000 else 0)) & 0xFFFF
    return remainder >> 12


def pressure_counts(
    prom: "Sequence[int]", d1: int, d2: int, warm_factor: int, shift: int
) -> "tuple[int, int]":
    """Return (0.1 mbar absolute, 0.01 °C) from the conversions D1 and D2.

    This is from the MS5837-30BA's and MS5803-14BA's datasheets, which differ in two numbers.
    """
    dt = d2 - (prom[5] << 8)
    above_20 = dt * prom[6] >> 23
    offset = (prom[2] << 16) + (prom[4] * dt >> 7)
    sensitivity = (prom[1] << 15) + (prom[3] * dt >> 8)
    square = above_20 * above_20
    if above_20 >= 0:
        correction = warm_factor * dt * dt >> 37
        offset -= square >> 4
    else:
        correction = 3 * dt * dt >> 33
        frost = min(above_20 + 3500, 0) ** 2
        offset -= (3 * square >> 1) + 7 * frost
        sensitivity -= (5 * square >> 3) + 4 * frost
    return (d1 * sensitivity >> 21) - offset >> shift, 2000 + above_20 - correction


class Chip(Sensor):
    """The base of TE's drivers, which reads and checks the PROM, and runs conversions."""

    def __init__(
        self, i2c: "I2c", channel: str, address: int, words: int, max_age_s: float
    ) -> None:
        super().__init__((channel,), True, max_age_s)
        if not hasattr(i2c, "writeto"):
            raise _check.refuse("i2c", i2c, "an I2C bus")
        self._i2c, self._words = i2c, words
        self._address = _check.whole("address", address, 1, 127)
        self._prom: "list[int]" = []

    def restart(self) -> None:
        self._prom = []  # it may be another chip that comes back

    def _read(self, command: int, count: int) -> int:
        self._i2c.writeto(self._address, bytes((command,)))
        return int.from_bytes(self._i2c.readfrom(self._address, count), "big")

    def _prom_is_valid(self, prom: "list[int]") -> bool:
        raise NotImplementedError

    def _convert(self, command: int, wait_ms: int) -> "Generator[int, None, int]":
        if not self._prom:
            self._i2c.writeto(self._address, bytes((_RESET,)))
            yield 12
            prom = [self._read(_READ_PROM + 2 * i, 2) for i in range(self._words)]
            if not any(prom) or not self._prom_is_valid(prom):
                raise OSError("its PROM fails the checksum, or is another model's")
            self._prom = prom
        self._i2c.writeto(self._address, bytes((command,)))
        yield wait_ms
        result = self._read(_READ_ADC, 3)
        if result in (0, 0xFFFFFF):
            raise OSError("no conversion")
        return result
