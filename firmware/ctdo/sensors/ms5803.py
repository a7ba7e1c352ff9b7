"""TE's MS5803-14BA pressure sensor on I2C, as in OpenCTD."""

from ctdo.sensors._te_chip import Chip, crc4, pressure_counts
from ctdo.sensors.base import PRESSURE, blank

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

    from ctdo._types import I2c, Steps

_CONVERT_D1, _CONVERT_D2 = 0x48, 0x58  # pressure and temperature, at its finest
_CONVERSION_MS = 11


def ms5803_counts(prom: "Sequence[int]", d1: int, d2: int) -> "tuple[int, int]":
    """Return (0.1 mbar absolute, 0.01 °C), to second order: datasheet DA5803-14BA_005."""
    return pressure_counts(prom, d1, d2, warm_factor=7, shift=15)


class MS5803(Chip):
    """Reads absolute pressure from an MS5803-14BA.

    It is for the 14-bar part only: nothing in the chip distinguishes it from the other ranges.
    """

    def __init__(self, i2c: "I2c", address: int = 0x76, max_age_s: float = 3.0) -> None:
        super().__init__(i2c, "pressure", address, 8, max_age_s)
        self.applied["absolute_pressure"] = True

    def _prom_is_valid(self, prom: "list[int]") -> bool:
        return crc4(prom[:7] + [prom[7] & 0xFF00]) == prom[7] & 0xF

    def measure(self) -> "Steps":
        d1 = yield from self._convert(_CONVERT_D1, _CONVERSION_MS)
        d2 = yield from self._convert(_CONVERT_D2, _CONVERSION_MS)
        values = blank()
        values[PRESSURE] = ms5803_counts(self._prom, d1, d2)[0] / 1000.0
        self.publish(values)
