"""Good data that must not be flagged, beside the bad data of the same kind that must be.

The water is simulated, and the right values are its own, by gsw and Garcia and Gordon's fit.
"""

import pytest
from pytest import approx

from ctdo import flags
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.seabird import SBE37
from ctdo_tools.targets.simulation import devices, physics
from helpers.support import records
from helpers.waters import Truth, sensed
from rigs import Rig

SHEET = {"equation": "svu", "SVUFoilCoef": physics.SVU}


def recorded(water, ms, **settings):
    """Less the first record, which comes before the optode's first line."""
    return records(Rig().oceanographic(water, **settings).run(ms).lines)[1:]


@pytest.mark.parametrize("salinity, t_c", [(35, 10), (0.2, 2), (20, 28)])
@pytest.mark.parametrize("warmer", [0.95, -0.95])
@pytest.mark.parametrize(
    "stored, settings",
    [
        (0, {}),
        (35, {}),
        (0, {"PAIRING_S": 6}),
        (0, {"OPTODE": SHEET}),
        (0, {"RESPONSE_TIME_S": 25}),
    ],
)
def test_a_warmer_optode_senses_the_same_partial_pressure(salinity, t_c, warmer, stored, settings):
    def at_the_foil(time_ms):
        """Air's oxygen is what is left by the vapour (Weiss and Price 1980), as sea.py has it."""
        dry_air = [physics.sea.dry_air_atm(salinity, t) for t in (t_c, t_c + warmer)]
        return Truth(salinity, t_c + warmer, 5, 100 * dry_air[0] / dry_air[1])

    rig, optode = Rig(), devices.Aanderaa4831(sensed(at_the_foil))
    optode.salinity = stored
    ctd = SBE37(rig.uart(devices.SBE37(sensed(lambda ms: Truth(salinity, t_c, 5, 100)))))
    rig.start([ctd, Aanderaa(rig.uart(optode), salinity_setting=stored)], **settings)
    last = records(rig.run(10_000).lines)[-1]
    assert (last["o2_sat_pct"], last["flags"] & ~flags.REPEATED) == (approx(100, abs=0.05), 0)
