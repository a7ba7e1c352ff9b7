"""The instrument's flags in a few simulated waters, for a board's own interpreter to run."""

import rigs
from ctdo.sensors.atlas import EzoEC, EzoRTD
from ctdo_tools.targets.simulation import devices, sea
from devtools.simulation import i2c_devices


def flags_of(rig):
    """Of each record but the first, which comes before the optode's first line."""
    lines = [line.decode() for line in rig.lines if line.startswith(b"$PCTDO")]
    return [int(line.partition("*")[0].rpartition(",")[2]) for line in lines[1:]]


def warm_optode():
    """Saturated fresh water at 10 °C, and the same partial pressure in a foil at 10.95 °C."""
    share = sea.dry_air_atm(0.0, 10.0) / sea.dry_air_atm(0.0, 10.95)
    at_the_foil = 0.01, 10.95, 0.0, share * sea.solubility_umol_l(0.0, 10.95)
    rig = rigs.Rig().oceanographic(lambda ms: (0.01, 10.0, 0.0, 0.0))
    rig.ports[1].device = devices.Aanderaa4831(lambda ms: at_the_foil)
    return rig.run(4000).instrument.latest["o2_sat_pct"]


def two_sensors():
    rig = rigs.Rig()
    rtd = i2c_devices.Ezo(rig.time, "15.000", "RTD")
    bus = i2c_devices.I2c({100: i2c_devices.Ezo(rig.time, "38000"), 102: rtd})
    rig.start([EzoEC(bus), EzoRTD(bus)], INTERVAL_MS=4000, PRESSURE_DBAR=5).run(12000)
    rtd.reading = "14.600"
    return flags_of(rig.run(4000))


def run():
    def flags_in(water, ms, **settings):
        return flags_of(rigs.Rig().oceanographic(water, **settings).run(ms))

    def by_burst(time_ms):
        return 30.0 + 3.0 * (time_ms // 20000), 10.0, 5.0, 250.0

    found = {
        "warm optode": warm_optode(),
        "offsets": flags_in(lambda ms: (38.0, 10.0, -0.05, -1.44), 6000),
        "in air": flags_in(lambda ms: (38.0 if ms < 6000 else 0.005, 10.0, 0.1, 250.0), 10000),
        "bursts": flags_in(by_burst, 46000, INTERVAL_MS=20000, BURST=3),
        "two sensors": two_sensors(),
    }
    print(found)
