"""TE's MS5837-30BA pressure sensor and TSYS01 thermometer, on I2C.

Their datasheet arithmetic is done in integers: in float32 its terms cancel.
"""

from ctdo.sensors._te_chip import Chip, crc4, pressure_counts
from ctdo.sensors.base import PRESSURE, TEMPERATURE, blank

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

    from ctdo._types import I2c, Steps

_CONVERT_D1, _CONVERT_D2 = 0x4A, 0x5A  # the MS5837's pressure and temperature, at its finest
_CONVERT_TSYS01 = 0x48


def ms5837_crc(prom: "Sequence[int]") -> int:
    """Return the CRC-4 that belongs in the top four bits of word 0."""
    return crc4([prom[0] & 0x0FFF] + list(prom[1:7]) + [0])


def ms5837_counts(prom: "Sequence[int]", d1: int, d2: int) -> "tuple[int, int]":
    """Return (0.1 mbar absolute, 0.01 °C), to second order: the 30BA datasheet, revision C2."""
    return pressure_counts(prom, d1, d2, warm_factor=2, shift=13)


def tsys01_celsius(prom: "Sequence[int]", adc: int) -> float:
    """Return °C by the datasheet's polynomial in adc / 256, keeping the fraction.

    Words 1 to 5 are k4 to k0.
    """
    total = -2 * prom[1]
    for power, term in enumerate((4 * prom[2], -2 * prom[3], prom[4])):
        total = total * adc + term * 25600000 ** (power + 1)
    micro_c: int = total * adc // (25600000**3 * 256) - 15000 * prom[5]
    return micro_c / 1e6


class MS5837(Chip):
    """Reads absolute pressure from an MS5837, the 30-bar part only.

    Its temperature, good to 4 °C, is not offered.
    """

    def __init__(self, i2c: "I2c", address: int = 0x76, max_age_s: float = 3.0) -> None:
        super().__init__(i2c, "pressure", address, 7, max_age_s)
        self.applied["absolute_pressure"] = True

    def _prom_is_valid(self, prom: "list[int]") -> bool:
        # The 2-bar part shares the address but not the arithmetic, and has a larger C1.
        return ms5837_crc(prom) == prom[0] >> 12 and prom[1] <= 37000

    def measure(self) -> "Steps":
        d1 = yield from self._convert(_CONVERT_D1, 20)
        d2 = yield from self._convert(_CONVERT_D2, 20)
        values = blank()
        values[PRESSURE] = ms5837_counts(self._prom, d1, d2)[0] / 1000.0
        self.publish(values)


class TSYS01(Chip):
    """Reads temperature from a TSYS01."""

    def __init__(self, i2c: "I2c", address: int = 0x77, max_age_s: float = 3.0) -> None:
        super().__init__(i2c, "temperature", address, 8, max_age_s)

    def _prom_is_valid(self, prom: "list[int]") -> bool:
        return sum([(word >> 8) + word for word in prom]) & 0xFF == 0

    def measure(self) -> "Steps":
        adc = yield from self._convert(_CONVERT_TSYS01, 11)
        values = blank()
        values[TEMPERATURE] = tsys01_celsius(self._prom, adc)
        self.publish(values)
