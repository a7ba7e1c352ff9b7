"""Seeded instruments in changing water, with faults. It uses only what the first release had, so
that the two can be compared, and leaves out what it had wrong: the profiling corrections,
lines that wait unread, and the check of an optode's salinity."""

import math
import random

import mangling
import rigs
from ctdo.sensors import serial
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.rbr import RBR
from ctdo.sensors.sbe63 import SBE63
from ctdo.sensors.seabird import SBE37, SBE49
from ctdo_tools.targets.simulation import devices, physics
from devtools.simulation import serial_devices

serial._EARLY_MS = 3  # as it was, so that both look for a line at the same moments
SHEET = {"equation": "svu", "SVUFoilCoef": physics.SVU}
CELL = {"inputs": [("temperature", 10)], "terms": [(10.01, 0), (1.002, 1)]}
CHOICES = (
    ("KERNEL", ("ocean", "coastal", "freshwater")),
    ("ALTITUDE_M", (300, 1800)),
    ("SALINITY", (0, 35)),
    ("PRESSURE_DBAR", (0, 100)),
    ("CALIBRATION", ({"temperature": CELL},)),
    ("OPTODE", (SHEET,)),
    ("OXYGEN_OFFSET", (-1.5,)),
    ("OXYGEN_GAIN", (1.04,)),
    ("PAIRING_S", (1, 10)),
    ("LIMITS", ({"oxygen": {"flat_s": (8, 30), "spike": (2, 9)}}, {"pressure": {"fail": None}})),
)


def some_water():
    c, t, p, o2 = random.choice(
        ((38, 10, 100, 250), (0.3, 4, 3, 380), (55, 30, 1, 2), (30, 0, 0, 9))
    )
    swing, period_ms = random.choice((0, 0.02, 0.3)), random.choice((7000, 60000))

    def water(time_ms):
        wave = swing * math.sin(time_ms / period_ms)
        dry = swing and time_ms // 10000 % 9 == 8
        return 0.0 if dry else c * (1 + wave), t + 9 * wave, p + 9 * wave, o2 * (1 - wave)

    return water


def noisy(device, streams):
    """One reply in twenty is mangled. Which, and how, depends only on its time."""
    line = device.line

    def mangled(time_ms):
        random.seed(time_ms)
        sent = line(time_ms) if random.getrandbits(16) % 20 else mangling.mangled(line(time_ms))
        return sent if len(sent) < 400 else b""  # a longer one would be a backlog

    device.line, device.period_ms = line if streams else mangled, streams
    return device


def serial_sensors(rig, water):
    def port(device, period_ms):
        rig.ports.append(rig.uart(noisy(device(water), period_ms)))
        return rig.ports[-1]

    def aanderaa(period_ms, **settings):
        return Aanderaa(port(devices.Aanderaa4831, period_ms), check_salinity=False, **settings)

    ctds = (
        lambda: SBE37(port(devices.SBE37, 0)),
        lambda: SBE37(port(devices.SBE37, 1500), polled=False),
        lambda: SBE49(port(serial_devices.SBE49, 63), process_real_time=False, max_age_s=0.5),
        lambda: RBR(port(serial_devices.RBR, 0), polled=True),
        lambda: None,
    )
    optodes = (
        lambda: aanderaa(random.choice((1000, 1130, 2000, 5000)), max_age_s=5.5),
        lambda: aanderaa(0, polled=True, depth="uchida"),
        lambda: SBE63(port(serial_devices.SBE63, 0), salinity_setting=35, reference_dbar=50),
        lambda: None,
    )
    rig.ports = []
    made = (random.choice(ctds)(), random.choice(optodes)())
    return [sensor for sensor in made if sensor]


def low_cost_sensors(rig):
    """They are set up already, since the time that takes differs from release to release."""
    sensors = rig.low_cost(INTERVAL_MS=20000).run(10000).config["SENSORS"]
    for sensor in sensors:
        sensor.reading(20000)  # which drops it, as too old
    rig.lines = []
    return sensors


def run(seed, folder):
    """Print the records of one instrument, or why its config is refused."""
    random.seed(seed)
    rig = rigs.Rig()
    settings = {name: random.choice(each) for name, each in CHOICES if random.random() < 0.3}
    settings["INTERVAL_MS"] = random.choice((250, 1000, 2000, 4000))
    settings.update(LOG_FOLDER=random.choice((None, folder)), LOG_SYNC_S=random.choice((5, 60)))
    faults = ("silent", "garbled") + (None,) * 4
    plan = [(random.random(), random.choice(faults), random.randrange(9000)) for _ in range(20)]
    try:
        if seed % 6:
            rig.start(serial_sensors(rig, some_water()), **settings)
        else:
            rig.start(low_cost_sensors(rig), **settings)
    except ValueError as error:
        print(seed, "refused:", error)
        return
    for share, fault, ms in plan:
        # Of the low-cost set only the pressure sensor, as the EZO circuits now recover otherwise.
        index = int(share * len(rig.config["SENSORS"])) if seed % 6 else 2
        if rig.config["SENSORS"][index].polled:  # a stream's lines were dated late after a gap
            rig.set_fault(index, fault)
        rig.run(ms)
    for line in rig.lines:
        if line.startswith(b"$PCTDO"):
            print(seed, line.decode().partition("*")[0])
