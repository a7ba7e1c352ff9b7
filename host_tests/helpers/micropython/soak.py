import gc
import os
import random

import moorings
import rigs
from devtools.simulation.faulty_uart import FAULTS


class Soak(rigs.Rig):
    good = 0

    def write(self, line):
        self.good += b",0*" in line
        return len(line)


def run(kind, samples, folder):
    """Print records, good records, loop errors, sensor faults, and the heap at each tenth."""
    random.seed(7)
    rig = Soak()
    options = {"RESPONSE_TIME_S": 8, "PAIRING_S": 10, "THERMAL_MASS": (0.03, 7), "KERNEL": "ocean"}
    if kind == "low_cost":  # whose simulated readings never change
        options["LIMITS"] = {n: {"flat_s": None} for n in ("temperature", "salinity", "oxygen")}
    getattr(rig, kind)(LOG_FOLDER=folder, **options)
    instrument, sensors = rig.instrument, rig.config["SENSORS"]
    heap = [0] * 10
    while instrument.sequence < samples:
        tenth = instrument.sequence * 10 // samples
        broken = random.randrange(len(sensors))
        rig.set_fault(broken, random.choice(FAULTS))
        rig.run(random.randrange(100, 20000))
        rig.set_fault(broken, None)
        rig.run(60000)
        instrument.log.write()
        gc.collect()
        heap[tenth] = max(heap[tenth], gc.mem_alloc())
    faults = sum(sensor.bad + sensor.errors for sensor in sensors)
    print((instrument.sequence, rig.good, instrument.errors, faults, instrument.log.problem, heap))


def mooring(days, folder):
    """The shipped mooring's schedule and log. Print its records, how many were unflagged, loop
    errors, the worst error of a date in ms, records with none, and the heap at each tenth."""

    class Soaked(moorings.Mooring):
        write = Soak.write
        good = worst_ms = undated = 0

        def check(self, record):
            if record["unix_ms"] is None:
                self.undated += 1
            else:
                true_ms = self.chip.unix_ms() - (self.instrument.clock() - record["time_ms"])
                self.worst_ms = max(self.worst_ms, abs(record["unix_ms"] - true_ms))

    random.seed(7)
    os.chdir(folder)
    rig, heap, records, errors = Soaked(fast=40e-6), [0] * 10, 0, 0
    settings = {"LOG_FORMAT": "packed", "LOG_FOLDER": "log", "ON_RECORD": rig.check}
    settings["EXTRAS"] = {
        "battery_v": (lambda: 14 - rig.time.now // 1000 / 1e7 + random.random() / 50, 2)
    }
    rig.boot(**settings)
    for day in range(days):
        broken = random.randrange(3)
        if broken < 2:
            rig.ports[broken].fault = random.choice(FAULTS)
        else:
            rig.i2c.faults[moorings.CLOCK_ADDRESS] = random.choice(FAULTS)
        faulty_ms = random.randrange(7200000)
        rig.run(faulty_ms)
        rig.ports[0].fault = rig.ports[1].fault = rig.i2c.faults[moorings.CLOCK_ADDRESS] = None
        rig.run(86400000 - faulty_ms)
        rig.instrument.log.write()
        if day % 30 == 2 or day == days - 1:  # a power cut
            records, errors = records + rig.instrument.sequence, errors + rig.instrument.errors
            errors += bool(rig.instrument.log.problem)
            rig.power(0)
            rig.boot(**settings)
        gc.collect()
        heap[day * 10 // days] = max(heap[day * 10 // days], gc.mem_alloc())
    print((records, rig.good, errors, rig.worst_ms, rig.undated, heap))
