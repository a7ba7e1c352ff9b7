"""Seeded fuzzing of every serial driver. The good lines are vendors' examples and field lines."""

import random

from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.aanderaa_conductivity import AanderaaConductivity
from ctdo.sensors.rbr import RBR
from ctdo.sensors.rbr_odo import RBRcodaODO
from ctdo.sensors.sbe63 import SBE63
from ctdo.sensors.seabird import SBE37, SBE49, SBE16plus
from ctdo.sensors.serial import LINE_LIMIT
from mangling import mangled


class NoPort:
    def any(self):
        return 0


TEXT_ON = b"MEASUREMENT\t4531\t395\tO2Concentration[uM]\t259.160\tAirSaturation[%]\t97.999"
GOOD = (
    (Aanderaa, TEXT_ON + b"\tTemperature[Deg.C]\t23.662"),
    (
        Aanderaa,
        b"4831\t379\t354.255\t94.962\t7.658\t32.971\t32.971\t41.373\t8.402\t738.5\t797.6\t448.6",
    ),
    (SBE37, b"24.8339,  0.97795,   -9.262, 07 Jan 2000, 04:51:39"),
    (SBE49, b"3385C40F42FE0186DE"),
    (SBE16plus, b"# 11.6507,  3.66046,    7.226, 09 Apr 2015 16:44:21"),
    (SBE63, b"01/01/11\t00:00:00\t660\t16649\t695\t12736\t570\t4303\t25255"),
    (SBE63, b"16.649, 0.641321, 4.303, 25.2553"),
    (RBR, b"sch_fast_CTD 2024-06-10 11:24:14.125 38.6671142e+000 22.0217124e+000 1.95962418e+003"),
    (RBR, b"2018-07-26 14:56:24.000, 38.6671, 22.0217, 10.1325"),
    (RBRcodaODO, b"2000, 16.4204, 207.4710, 84.4289, 257.3308, 19.6732"),
    (
        AanderaaConductivity,
        b"MEASUREMENT\t4319\t1412\tConductivity[mS/cm]\t-0.007\tTemperature[Deg.C]\t22.654",
    ),
)


def run(rounds):
    random.seed(1)
    refused = 0
    for make, line in GOOD:
        driver = make(NoPort(), polled=False)
        driver.feed(b"\n" + line + b"\r\n")
        right = repr(driver.reading(0))
        assert driver.good == 1
        for _ in range(rounds):
            driver.feed(mangled(line))
            assert len(driver._lines.partial) <= LINE_LIMIT
            assert len(driver.problem) <= 80
            driver.feed(b"\r\n")
            assert not any(abs(value) > 1e11 for value in driver.reading(0))
            count = driver.good
            driver.feed(line + b"\r\n")
            assert driver.good == count + 1
            assert repr(driver.reading(0)) == right
        refused += driver.bad
    print(refused)
