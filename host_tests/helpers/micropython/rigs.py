"""Simulated instruments for the tests. This folder runs on MicroPython as well as on CPython."""

from ctdo.instrument.loop import Instrument
from ctdo.sensors import te
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.atlas import EzoDO, EzoEC
from ctdo.sensors.seabird import SBE37
from ctdo_tools.targets.simulation import devices, peripherals
from devtools.simulation import i2c_devices
from devtools.simulation.faulty_uart import FaultyUart


def still_water(time_ms):
    ripple = 0.001 * (time_ms // 1000 % 7)
    return 38.0 + ripple, 10.0 + ripple, 100.0, 250.0


class CommandPort:
    """A UART for COMMANDS, on which a controller has `typed` and gets `lines`."""

    def __init__(self):
        self.typed, self.lines = b"", []

    def any(self):
        return len(self.typed)

    def read(self, count):
        data, self.typed = self.typed[:count], self.typed[count:]
        return data

    def write(self, line):
        self.lines.append(line)


class Rig:
    """An instrument on simulated time. `lines` gathers its live output."""

    def __init__(self):
        self.time, self.lines = peripherals.Time(), []

    def write(self, line):
        self.lines.append(line)
        return len(line)

    def start(self, sensors, *reset, **settings):
        self.config = dict({"SENSORS": sensors, "OUTPUT": self, "LOG_FOLDER": None}, **settings)
        self.instrument = Instrument(self.config, self.time, *reset)
        self.instrument.start()
        return self

    def run(self, ms):
        end = self.time.now + ms
        while self.time.now < end:
            self.time.sleep_ms(min(self.instrument.step(), end - self.time.now))
        return self

    def uart(self, device, rxbuf=1024):
        return FaultyUart(self.time, device, rxbuf)

    def oceanographic(self, water=still_water, **settings):
        self.ports = [self.uart(devices.SBE37(water)), self.uart(devices.Aanderaa4831(water))]
        sensors = [SBE37(self.ports[0]), Aanderaa(self.ports[1])]
        return self.start(sensors, **dict({"INTERVAL_MS": 2000}, **settings))

    def low_cost_bus(self):
        self.bus = i2c_devices.low_cost_bus(self.time)
        return self.bus

    def low_cost(self, **settings):
        bus = self.low_cost_bus()
        thermometer = te.TSYS01(bus)
        sensors = [EzoDO(bus, thermometer), thermometer, te.MS5837(bus), EzoEC(bus)]
        return self.start(sensors, **dict({"INTERVAL_MS": 2000}, **settings))

    def set_fault(self, index, fault):
        """Break the sensor at `index` in SENSORS, or repair it with None."""
        if hasattr(self, "bus"):
            self.bus.faults[(97, 0x77, 0x76, 100)[index]] = fault
        else:
            self.ports[index].fault = fault
